"""Bank statements in the Spanish banks' Norma 43: records of 80 characters in fixed columns.

11 opens an account's period, 22 is a movement, 23 its text, 24 its foreign amount, 33 closes the
period and 88 the file. Amounts have two implied decimals, whatever the currency.

Not csb43: strict, it refuses references with letters; lenient, it only warns of wrong totals.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _
from stdnum.es import ccc

from common.codepages import single_byte_encoding
from common.errors import Problem, Refusal, refuse_any
from common.filetypes import wide_encoding
from common.formats import format_number
from common.parsing import parse_day, shorten

_WIDTH = 80
_CURRENCIES = {"978": "EUR", "724": "ESP", "840": "USD", "826": "GBP", "756": "CHF"}
_DEBIT, _CREDIT, _UNSIGNED = "1", "2", "0"
_CONTROL = re.compile(r"[\x00-\x09\x0b\x0c\x0e-\x1f\x7f-\x9f]")


@dataclass(frozen=True, slots=True)
class Movement:
    line: int
    booked_on: date
    value_on: date
    amount: Decimal  # A credit is positive.
    common_code: str  # The banks' shared kind of operation: 04 is a transfer.
    own_code: str
    document: str
    reference_1: str
    reference_2: str
    concept: str = ""

    @property
    def text(self) -> str:
        """Everywhere that a payer's reference may be."""
        parts = (self.document.lstrip("0"), self.reference_1, self.reference_2, self.concept)
        return " ".join(part for part in parts if part.strip("0"))


@dataclass(frozen=True, slots=True)
class Statement:
    """One account over one period."""

    account: str  # Bank, branch and number: 18 digits.
    holder: str
    currency: str  # EUR, ESP…, or the file's own numeric code for a rarer one.
    starts_on: date
    ends_on: date
    opening_balance: Decimal
    closing_balance: Decimal
    movements: tuple[Movement, ...]

    @property
    def total(self) -> Decimal:
        return sum((movement.amount for movement in self.movements), Decimal("0.00"))

    @property
    def iban(self) -> str:
        """The format leaves out the check digits, so they are worked out."""
        office, number = self.account[:8], self.account[8:]
        return str(ccc.to_iban(office + ccc.calc_check_digits(f"{office}00{number}") + number))


class _Record(NamedTuple):
    line: int
    text: str

    @property
    def kind(self) -> str:
        return self.text[:2]

    def words(self, start: int, end: int) -> str:
        return " ".join(self.text[start:end].split())

    def digits(self, start: int, end: int) -> str:
        found = self.text[start:end].lstrip()
        if not (found.isascii() and found.isdigit()):
            raise self.unreadable(start, end)
        return found.zfill(end - start)

    def amount(self, start: int) -> Decimal:
        return Decimal(self.digits(start, start + 14)).scaleb(-2)

    def signed(self, start: int) -> Decimal:
        sign, amount = self.text[start], self.amount(start + 1)
        if amount and sign not in (_DEBIT, _CREDIT):
            raise self.unreadable(start, start + 1)
        return -amount if sign == _DEBIT else amount

    def balances(self, start: int) -> set[Decimal]:
        """What a balance may be: some banks leave out its sign."""
        if self.text[start] == _UNSIGNED:
            return {self.amount(start + 1), -self.amount(start + 1)}
        return {self.signed(start)}

    def day(self, start: int) -> date:
        digits = self.digits(start, start + 6)
        try:
            return parse_day(digits[4:] + digits[2:4] + digits[:2])
        except ValueError:
            raise self.unreadable(start, start + 6) from None

    def unreadable(self, start: int, end: int) -> Refusal:
        return Refusal(
            _("The record is damaged: “%(value)s”, at position %(position)s, cannot be read.")
            % {"value": shorten(self.text[start:end]), "position": start + 1},
            row=self.line,
        )


def parse_statements(data: bytes) -> list[Statement]:
    """Every statement in the file, or a Refusal whose `row` is the line at fault.

    Record counts are not checked, since banks get them wrong. The sums must agree.
    """
    statements: list[Statement] = []
    problems: list[Problem] = []
    try:
        for opening, *body, closing in _periods(data):
            statements.append(_statement(opening, body, closing))
            problems.extend(_imbalances(statements[-1], closing))
    except Refusal as refusal:
        problems.extend(refusal.problems)
    refuse_any(problems)
    return statements


def _decode(data: bytes) -> str:
    if encoding := wide_encoding(data[:4096]):
        return data.decode(encoding, "replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        data = data.removeprefix(b"\xef\xbb\xbf")
        return data.decode(single_byte_encoding(data, "cp850"), "replace")


def _records(data: bytes) -> Iterator[_Record]:
    text = _CONTROL.sub(" ", _decode(data).replace("\ufeff", "").replace("\x1a", ""))
    lines = re.split(r"\r*\n|\r", text.rstrip())
    if len(lines) == 1:  # Mainframes write the records end to end.
        lines = [text[at : at + _WIDTH] for at in range(0, len(text), _WIDTH)]
    for number, line in enumerate(lines, 1):
        if line.strip():
            yield _Record(number, line.ljust(_WIDTH))


def _periods(data: bytes) -> Iterator[list[_Record]]:
    """The records of each statement, from its 11 to its 33."""
    period: list[_Record] = []
    started = False
    for record in _records(data):
        if record.kind == "11" and period:
            break
        if record.kind == "11" or (period and record.kind in ("22", "23", "24", "33")):
            period.append(record)
            started = True
        elif record.kind not in ("00", "88"):
            raise _out_of_place(record, started)
        if record.kind == "33":
            yield period
            period = []
    if period:
        raise Refusal(
            _(
                "The statement of account %(account)s has no closing record (33), so it is "
                "incomplete. Download it again from the bank."
            )
            % {"account": period[0].words(2, 20)},
            row=period[-1].line,
        )
    if not started:
        raise Refusal(_("The file is empty."))


def _out_of_place(record: _Record, started: bool) -> Refusal:
    if not started:
        return Refusal(_("This is not a Norma 43 statement: it does not open with an account."))
    return Refusal(
        _("A record of type “%(kind)s” does not belong here.") % {"kind": shorten(record.kind)},
        row=record.line,
    )


def _statement(opening: _Record, body: list[_Record], closing: _Record) -> Statement:
    account, currency = opening.digits(2, 20), opening.words(47, 50)
    if closing.digits(2, 20) != account:
        raise Refusal(_("The closing record is for another account."), row=closing.line)
    movements = _movements(body)
    first, last = _balances(opening, closing, sum((m.amount for m in movements), Decimal(0)))
    return Statement(
        account=account,
        holder=opening.words(51, 77),
        currency=_CURRENCIES.get(currency, currency),
        starts_on=opening.day(20),
        ends_on=opening.day(26),
        opening_balance=first,
        closing_balance=last,
        movements=movements,
    )


def _balances(opening: _Record, closing: _Record, total: Decimal) -> tuple[Decimal, Decimal]:
    """The signs that balance. If none do, the period is refused for that."""
    firsts, lasts = opening.balances(32), closing.balances(58)
    fitting = [(first, first + total) for first in firsts if first + total in lasts]
    if len(fitting) > 1:
        raise closing.unreadable(58, 59)
    return fitting[0] if fitting else (max(firsts), max(lasts))


def _movements(records: list[_Record]) -> tuple[Movement, ...]:
    found: list[tuple[Movement, list[str]]] = []
    for record in records:
        if record.kind == "22":
            found.append((_movement(record), []))
        elif not found:
            raise _out_of_place(record, started=True)
        elif record.kind == "23":
            found[-1][1].append(record.text[4:])
    # Joined with their padding, so a reference that runs over into the next record stays whole.
    return tuple(
        replace(movement, concept=" ".join("".join(texts).split())) for movement, texts in found
    )


def _movement(record: _Record) -> Movement:
    return Movement(
        line=record.line,
        booked_on=record.day(10),
        value_on=record.day(16 if record.words(16, 22).strip("0") else 10),
        amount=record.signed(27),
        common_code=record.words(22, 24),
        own_code=record.words(24, 27),
        document=record.words(42, 52),
        reference_1=record.words(52, 64),
        reference_2=record.words(64, 80),
    )


def _imbalances(statement: Statement, closing: _Record) -> Iterator[Problem]:
    credits = sum((m.amount for m in statement.movements if m.amount > 0), Decimal(0))
    balance = statement.opening_balance + statement.total
    for what, stated, found in (
        (_("closing balance"), statement.closing_balance, balance),
        (_("total of debits"), closing.amount(25), credits - statement.total),
        (_("total of credits"), closing.amount(44), credits),
    ):
        if stated != found:
            message = _(
                "The statement of account %(account)s does not balance: its %(what)s is "
                "%(stated)s, but the movements give %(found)s."
            ) % {
                "account": statement.account,
                "what": what,
                "stated": format_number(stated, 2),
                "found": format_number(found, 2),
            }
            yield Problem(message, None, closing.line)
