"""What every indemnity method gives to field work, appraisals and settlement."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING

from django import forms
from django.db.models import Q

from policies.models import Parcel
from policies.services.declarations.facts import Facts
from tariffs.rules import Appraisal, Findings, MethodPart, Terms

if TYPE_CHECKING:
    from common.sheets import Column

# A hold's code, its text, and the claims that it holds on a day.
OwnHold = tuple[str, object, Callable[[date], Q]]

# Losses have checks of their own, and the other two state facts that hold under any method.
_NEVER_REFUSED = ("losses", "stage_on", "false_cadastre")


class ClaimMethod(MethodPart, ABC):
    """Every process that settles loads it, so sheets and forms are imported where they are used."""

    # Why an appraisal of a parcel is refused; empty if the method takes them.
    why_no_appraisal: object = ""
    # Printed on a parcel's acta, and shown on its page while it has no amount.
    acta_note: object = ""

    @property
    @abstractmethod
    def amount_label(self) -> object:
        """What to call the amount that one appraisal leads to."""

    @property
    @abstractmethod
    def holds(self) -> Sequence[OwnHold]:
        """What its claims wait for, beyond what all do. No two methods share a code."""

    @property
    @abstractmethod
    def needed_figures(self) -> Sequence[str]:
        """The fields of the appraisal form that only a forfeit lets the adjuster leave empty."""

    @cached_property
    def refused_figures(self) -> tuple[str, ...]:
        """The figures that an appraisal may not give, since the indemnity would ignore them."""
        taken = {*self.rules.figures, *_NEVER_REFUSED}
        return tuple(name for name in Appraisal._fields if name not in taken)

    @abstractmethod
    def sheet_columns(self, terms: Terms) -> list[Column]:
        """The appraisal sheet's. Raises Refusal if the method has no such sheet."""

    @abstractmethod
    def production_fields(self, terms: Terms, parcel: Parcel) -> dict[str, forms.Field]:
        """The appraisal form's first fields. Raises Refusal if the method has no such form."""

    @abstractmethod
    def left_to_visit(self) -> Q | None:
        """The claims with field work to do though every notice is appraised; None if never."""

    def load_findings(
        self, facts: Mapping[int, Facts], findings: Mapping[int, Findings]
    ) -> Mapping[int, Findings]:
        """Those of the claims in `facts` that hold more than their parcels' appraisals.

        Both go by claim. It takes a fixed number of queries.
        """
        return {}

    def awaits_valuation(self, findings: Findings) -> bool:
        """Whether something other than a parcel is yet to be appraised."""
        return False
