"""A line's terms with its tariff: all that the rules need to price and to settle."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol, TypeVar

from common.text import fold
from tariffs.rules.tariff import Tariff
from tariffs.rules.terms import Terms

if TYPE_CHECKING:
    from tariffs.rules.sites import Site


class _Named(Protocol):
    @property
    def code(self) -> str: ...

    @property
    def name(self) -> str: ...


_Row = TypeVar("_Row", bound=_Named)


def find_row(rows: Sequence[_Row], text: str) -> _Row | None:
    """The crop, risk, zone, modality or protection with that code or name, however it is cased."""
    for row in rows:
        if row.code == text:
            return row
    folded = fold(text)
    return next((row for row in rows if folded in (fold(row.code), fold(row.name))), None)


class _Articles(dict[str, str]):
    def __init__(self, terms: Terms) -> None:
        self._terms = terms

    def __missing__(self, term: str) -> str:
        return self.setdefault(term, self._terms.article(term))


class Book:
    """Build one per version of a line and keep it: it remembers the places it has rated."""

    def __init__(self, terms: Terms, tariff: Tariff) -> None:
        self.terms = terms
        self.tariff = tariff
        self.articles = _Articles(terms)
        self.round = terms.currency.round
        self.zero = terms.currency.from_units(0)
        self.sites: dict[tuple[int, int, str, str, str, str], Site] = {}


def missing_to_price(book: Book) -> list[str]:
    """The terms whose absence stops a declaration from being priced."""
    return book.terms.method.rules.missing_to_price(book)


def missing(book: Book) -> list[str]:
    """The terms whose absence stops the line from taking declarations."""
    terms, method = book.terms, book.terms.method.rules
    return [
        *method.missing_to_price(book),
        *method.missing_to_settle(terms),
        *method.missing_to_cover(terms),
    ]
