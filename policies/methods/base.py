"""What every indemnity method gives to declarations and their documents."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from datetime import date
from typing import TYPE_CHECKING, Any

from tariffs.rules import Declaration, MethodPart, Terms

if TYPE_CHECKING:
    from common import pdf
    from policies.models import Application
    from policies.services.declarations.facts import Facts


class PolicyMethod(MethodPart, ABC):
    """Every process that settles loads it, so the PDF library is imported where it is used."""

    @abstractmethod
    def require_colectivos(self) -> None:
        """Raises Refusal if its applications cannot be gathered in a colectivo."""

    @abstractmethod
    def require_parcel_form(self) -> None:
        """Raises Refusal if its applications are not typed as a list of parcels."""

    def next_step(self, application: Application, today: date) -> str:
        """What to do with an application that has steps of its own; empty for the usual ones."""
        return ""

    def load_declarations(self, facts: Mapping[int, Facts]) -> Mapping[int, Declaration]:
        """The declarations that hold more than parcels, read whole in a fixed number of queries."""
        return {}

    @abstractmethod
    def what_is_covered(self, terms: Terms) -> str:
        """One sentence, for the declaration and the certificate."""

    @abstractmethod
    def when_it_covers(self, terms: Terms) -> Iterable[str]:
        """Sentences on what opens and ends the cover, beyond its dates."""

    @abstractmethod
    def how_it_pays(self, terms: Terms) -> Iterable[str]:
        """A paragraph for each rule that decides the amount."""

    def late_notice(self, terms: Terms) -> Iterable[str]:
        """Sentences on what a late notice costs under this method."""
        return ()

    @abstractmethod
    def payment_needed(self, terms: Terms) -> str:
        """The declaration's sentence on what must be paid before there is cover."""

    @abstractmethod
    def holder_facts(self, application: Application) -> list[tuple[Any, Any]]:
        """What the declaration says of the insured, beyond who they are."""

    @abstractmethod
    def declared(self, application: Application) -> Iterable[pdf.Block]:
        """What the insured declares, as the declaration prints it."""

    @abstractmethod
    def statement(self) -> str:
        """What the insured states by signing."""

    @abstractmethod
    def last_covered_day(self, application: Application) -> date | None:
        """The latest day on which anything in the application is covered, if it is known."""

    def proviso(self, application: Application) -> str:
        """The certificate's warning of what could still undo the cover."""
        return ""
