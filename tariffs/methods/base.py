"""What every indemnity method gives to the line editor, the product sheet and the estimator."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from tariffs.rules import Appraisal, MethodPart, Terms

if TYPE_CHECKING:
    from tariffs.catalogue.groups import TermGroup
    from tariffs.estimator.deductions import Deduction
    from tariffs.estimator.losses import Outcome, Supposition


class LineMethod(MethodPart, ABC):
    @property
    @abstractmethod
    def name(self) -> object:
        """As people read it, translated lazily."""

    @property
    def term_groups(self) -> Mapping[str, TermGroup]:
        """Its own pages of terms, each under the slug of the shared page that it follows."""
        return {}

    def term_doubts(self, terms: Terms) -> Iterable[tuple[str, str]]:
        """Warnings before a draft is published: each one's message, and its term."""
        return ()

    @property
    @abstractmethod
    def rates_by_yield(self) -> bool:
        """Whether a new rate may be given for a yield."""

    @property
    @abstractmethod
    def why_no_tariff(self) -> object:
        """Why its lines take no rates; empty if they do."""

    @abstractmethod
    def estimator(self) -> Estimator:
        """Raises Refusal, saying why, if a loss cannot be supposed on one parcel."""


class Estimator(ABC):
    """How a loss supposed on one parcel is asked for, appraised and explained."""

    # Said under the steps, of what one parcel cannot show.
    caveat: object = ""

    @property
    @abstractmethod
    def reading_template(self) -> str:
        """The sentence that says where payment starts."""

    @abstractmethod
    def questions(self, terms: Terms) -> set[str]:
        """Which of `risk`, `affected_ha`, `unidentified` and the unit `final` it asks for."""

    @abstractmethod
    def appraisal(self, case: Supposition, lost_kg: Decimal, day: date) -> Appraisal:
        """What an adjuster would find."""

    @abstractmethod
    def unpaid_kg(self, case: Supposition) -> Decimal | None:
        """The greatest loss that is paid nothing; None if not even a total one is paid."""

    @abstractmethod
    def corners(self, case: Supposition, unpaid_kg: Decimal) -> list[Decimal]:
        """The losses at which the chart's line bends or jumps."""

    @abstractmethod
    def deductions(self, case: Supposition, outcome: Outcome) -> list[Deduction]:
        """What comes off the value of the loss, and what else could."""
