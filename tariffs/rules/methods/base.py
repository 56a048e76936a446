"""What every indemnity method gives the rules, and how it names its parts in higher packages."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from pkgutil import resolve_name
from typing import Self

from tariffs.rules.book import Book
from tariffs.rules.tally import Tally
from tariffs.rules.term_rows import Frozen
from tariffs.rules.terms import Method, Terms
from tariffs.rules.values import Appraisal, Declaration, Fault, Findings, PricedParcel, Receipt


class IndemnityMethod(ABC):
    """One way of paying a loss, found as `terms.method.rules`.

    A subclass gives the abstract properties as plain class attributes.
    """

    @property
    @abstractmethod
    def line_part(self) -> str:
        """The dotted name of its `tariffs.methods.LineMethod`."""

    @property
    @abstractmethod
    def policy_part(self) -> str:
        """The dotted name of its `policies.methods.PolicyMethod`."""

    @property
    @abstractmethod
    def claim_part(self) -> str:
        """The dotted name of its `claims.methods.ClaimMethod`."""

    @property
    @abstractmethod
    def own_terms(self) -> frozenset[str]:
        """The keys of the terms that it uses, beyond those that every method does."""

    @property
    def sections(self) -> Mapping[str, type[Frozen]]:
        """The fields of `Terms` that hold a group of its own terms, keyed `<field>.<name>`."""
        return {}

    @property
    @abstractmethod
    def figures(self) -> frozenset[str]:
        """The fields of a parcel's `Appraisal` that it uses."""

    @property
    @abstractmethod
    def declares_parcels(self) -> bool:
        """Whether an application lists parcels, and so has a tariff and may join a colectivo."""

    @property
    @abstractmethod
    def declares_cooperative(self) -> bool:
        """Whether an application gives a cooperative's figures and its members' policies."""

    @property
    @abstractmethod
    def pays_by_parcel(self) -> bool:
        """Whether each parcel has an amount of its own, which a forfeit can strike alone."""

    @property
    @abstractmethod
    def pays_by_farm(self) -> bool:
        """Whether parcels are weighed together, so that one with no notice is appraised too."""

    @property
    def takes_losses(self) -> bool:
        """Whether an appraisal gives a loss for each notice, to be dated against the cover."""
        return "losses" in self.figures

    @abstractmethod
    def missing_to_price(self, book: Book) -> list[str]:
        """The unset terms without which there is no receipt."""

    @abstractmethod
    def missing_to_cover(self, terms: Terms) -> list[str]:
        """The unset terms without which cover cannot be dated."""

    @abstractmethod
    def missing_to_settle(self, terms: Terms) -> list[str]:
        """The unset terms without which there is no indemnity."""

    @abstractmethod
    def price(self, book: Book, declaration: Declaration, faults: list[Fault]) -> Receipt:
        """The receipt. Raises Refused with `faults`, found already, and its own."""

    @abstractmethod
    def appraisal_faults(
        self, terms: Terms, number: int, area_ha: Decimal, appraisal: Appraisal
    ) -> list[Fault]:
        """Why one parcel's findings cannot be true."""

    def forfeit(self, findings: Findings) -> str:
        """The ground on which the whole application is forfeited, if it is."""
        return findings.forfeited

    @abstractmethod
    def settle(
        self,
        tally: Tally,
        declaration: Declaration,
        priced: tuple[PricedParcel, ...],
        cover_from: date,
        findings: Findings,
    ) -> list[Decimal]:
        """Works out the indemnity, recording its steps. Raises Refused for impossible findings.

        It returns each parcel's amount, if it pays by parcel, and leaves in `tally` what belongs
        to no one parcel. The indemnity is their sum.
        """


class MethodPart:
    """The base of what a method gives to a package above the rules."""

    def __init__(self, rules: IndemnityMethod) -> None:
        self.rules = rules

    @classmethod
    def load(cls, path: str, rules: IndemnityMethod) -> Self:
        """Builds the part with that dotted name, which must be a whole subclass of this one."""
        part = resolve_name(path)
        if not issubclass(part, cls):
            raise TypeError(f"{path} is not a {cls.__name__}")
        return part(rules)


def term_applies(key: str, method: Method) -> bool:
    """Whether the method uses a term. One that no method claims applies to all."""
    return key in method.rules.own_terms or not any(key in it.rules.own_terms for it in Method)


def term_sections() -> dict[str, type[Frozen]]:
    """Every method's groups of terms, by their field in `Terms`."""
    return {name: model for it in Method for name, model in it.rules.sections.items()}
