"""An application's indemnity, by its line's method."""

from datetime import date
from decimal import localcontext

from tariffs.rules.book import Book
from tariffs.rules.bounds import EXACT
from tariffs.rules.findings import ground_name
from tariffs.rules.tally import Tally
from tariffs.rules.values import (
    ZERO,
    Declaration,
    Fault,
    Findings,
    Indemnity,
    PricedParcel,
    Refused,
)


def indemnity(
    book: Book,
    declaration: Declaration,
    priced: tuple[PricedParcel, ...],
    cover_from: date,
    findings: Findings,
) -> Indemnity:
    """Works on the parcels as they were priced. Raises Refused for impossible findings."""
    terms, method = book.terms, book.terms.method.rules
    if absent := method.missing_to_settle(terms):
        raise Refused([Fault("term_missing", "line", {"term": name}) for name in absent])
    tally = Tally(book, [])
    with localcontext(EXACT):
        if ground := method.forfeit(findings):
            tally.start("forfeit", "forfeit_grounds", ZERO, {"ground": ground_name(terms, ground)})
            amounts = [book.zero] * len(priced) if method.pays_by_parcel else []
        else:
            amounts = method.settle(tally, declaration, priced, cover_from, findings)
        tally.start("indemnity", "indemnity", sum(amounts, tally.amount), {})
    return Indemnity(tally.amount, tuple(amounts), tuple(tally.steps))
