"""A Norma 43 file as unsaved lines, each with the key that makes it import only once."""

import re
from collections import Counter
from collections.abc import Iterator

from stdnum import iso11649

from common.errors import Refusal
from common.fields import too_large
from common.norma43 import Movement, Statement, parse_statements
from common.text import fold, sha256_of
from policies.models import BankLine, BankPeriod

MOST_BYTES = 10 * 2**20
_TRANSFER = "04"
_RETURNS = ("14", "98")  # Returned or unpaid items; annulments and corrections.
_REFERENCE = re.compile(r"RF[0-9]{10}")


def read_lines(data: bytes) -> list[BankLine]:
    """Parse a Norma 43 file into unsaved lines, refusing one that is too large."""
    return [
        _line(period, iban, movement, fingerprint, occurrence)
        for period, iban, movement, fingerprint, occurrence in _numbered(_parsed(data))
    ]


def read_periods(data: bytes) -> list[BankPeriod]:
    """Parse a Norma 43 file into unsaved periods."""
    return [_period(period) for period in _parsed(data)]


def _parsed(data: bytes) -> list[Statement]:
    if len(data) > MOST_BYTES:
        raise Refusal(too_large(MOST_BYTES))
    return parse_statements(data)


def _period(period: Statement) -> BankPeriod:
    days: Counter[str] = Counter()
    for movement in period.movements:
        days[movement.booked_on.isoformat()] += int(movement.amount.scaleb(2))
    return BankPeriod(
        account=period.iban,
        currency_code=period.currency,
        starts_on=period.starts_on,
        ends_on=period.ends_on,
        opening=int(period.opening_balance.scaleb(2)),
        days=dict(days),
    )


def quoted(text: str) -> list[str]:
    """Whatever has the shape of a remesa's reference, in any case and with any spacing."""
    return _REFERENCE.findall(_bare(text))


def _bare(text: str) -> str:
    return re.sub(r"[^A-Z0-9]", "", fold(text).upper())


def _numbered(periods: list[Statement]) -> Iterator[tuple[Statement, str, Movement, str, int]]:
    """The count runs on into a period that continues the last, and restarts at an overlap."""
    last: dict[tuple[str, str], tuple[Statement, Counter[str]]] = {}
    for period in periods:
        account, iban = (period.account, period.currency), period.iban
        before, seen = last.get(account, (None, Counter()))
        if before and not _continues(before, period):
            seen = Counter()
        last[account] = period, seen
        for movement in period.movements:
            fingerprint = _fingerprint(period, movement)
            seen[fingerprint] += 1
            yield period, iban, movement, fingerprint, seen[fingerprint]


def _continues(before: Statement, period: Statement) -> bool:
    return (
        period.starts_on >= before.ends_on
        and period.opening_balance == before.closing_balance != before.opening_balance
    )


def _fingerprint(period: Statement, movement: Movement) -> str:
    """Leaves out accents and padding, which differ between two downloads of one movement."""
    text = _bare(movement.text.encode("ascii", "ignore").decode())
    facts = (period.account, period.currency, movement.booked_on, movement.amount, text)
    return sha256_of("|".join(map(str, facts)))[:32]


def _line(
    period: Statement, iban: str, movement: Movement, fingerprint: str, occurrence: int
) -> BankLine:
    # A field of zeros is usually filler, but may be the middle of a split reference.
    whole = movement.document + movement.reference_1 + movement.reference_2 + movement.concept
    found = dict.fromkeys(quoted(movement.text) + quoted(whole))
    return BankLine(
        row=movement.line,
        account=iban,
        currency_code=period.currency,
        booked_on=movement.booked_on,
        value_on=movement.value_on,
        hundredths=int(movement.amount.scaleb(2)),
        is_transfer=movement.common_code == _TRANSFER,
        is_return=movement.common_code in _RETURNS,
        text=movement.text,
        search_text=fold(" ".join([movement.text, *found])),
        references=" ".join(filter(iso11649.is_valid, found)),
        fingerprint=fingerprint,
        occurrence=occurrence,
    )
