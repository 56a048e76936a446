import json
from collections.abc import Iterable, Iterator
from typing import Any

from django.core.management.base import CommandParser
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from claims.services.settlement.line_report import AMOUNTS, ReportRow, report_rows
from common.chunks import chunks
from common.commands import OfficeCommand
from common.formats import format_number, format_units
from common.money import Currency
from policies.models import Application
from tariffs.services.books import line_for_code

_LAYOUT = "{:<9}  {:<32.32}  {:<18.18}  {:>18}  {:>16}  {:>16}  {:>18}\n"


class Command(OfficeCommand):
    help = "List a line's applications, drafts included, with what has been settled on each."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("code", metavar="CODE", help="the line")

    def run(self, **options: Any) -> dict[str, Any]:
        line = line_for_code(options["code"])
        return {"currency": line.currency, "applications": report_rows(line)}

    def print_result(self, result: dict[str, Any], *, as_json: bool) -> None:
        pieces = (_as_json if as_json else _as_table)(result["applications"], result["currency"])
        for some in chunks(pieces):
            self.stdout.write("".join(some), ending="")


def _as_json(rows: Iterable[ReportRow], currency: Currency) -> Iterator[str]:
    yield f'{{"currency": "{currency}", "applications": ['
    for at, row in enumerate(rows):
        fields = row._asdict() | {name: currency.plain(getattr(row, name)) for name in AMOUNTS}
        fields["reference"] = Application.reference_of(fields.pop("application_id"))
        yield (", " if at else "") + json.dumps(fields)
    yield "]}\n"


def _as_table(rows: Iterable[ReportRow], currency: Currency) -> Iterator[str]:
    headers = _("NIF"), _("name"), _("state"), _("insured capital"), _("premium"), _("payable")
    yield _LAYOUT.format(*map(capfirst, (*headers, _("indemnity"))))
    states = {state: str(label) for state, label in Application.State.choices}
    count, totals = 0, [0] * len(AMOUNTS)
    for row in rows:
        amounts = [getattr(row, name) for name in AMOUNTS]
        count, totals = count + 1, [sum(pair) for pair in zip(totals, amounts, strict=True)]
        name = "".join(letter if letter.isprintable() else " " for letter in row.name)
        figures = (format_units(amount, currency) for amount in amounts)
        yield _LAYOUT.format(row.nif, name, states[row.state], *figures)
    label = _("Applications in all: %(count)s") % {"count": format_number(count)}
    yield _LAYOUT.format("", label, "", *(format_units(total, currency) for total in totals))
