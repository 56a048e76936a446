from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from claims.services.books import check_books, worded_differences
from common.commands import OfficeCommand, progress_bar
from common.formats import format_number


class Command(OfficeCommand):
    help = "Recompute the ledger, and cover and money from the facts. Exits 1 on any difference."

    def run(self, **options: Any) -> dict[str, Any]:
        with progress_bar() as progress:
            check = check_books(by=None, progress=progress)
        return {
            "differences": check.differences,
            "documents": check.documents,
            "entries": check.entries,
            "listed": [each._asdict() for each in worded_differences(check)],
        }

    def failed(self, result: dict[str, Any]) -> bool:
        return result["differences"] > 0

    def describe(self, result: dict[str, Any]) -> str:
        lines = [_described(row) for row in result["listed"]]
        if rest := result["differences"] - len(lines):
            lines.append(_("Further differences: %(count)s.") % {"count": format_number(rest)})
        total = _("Documents: %(documents)s. Entries: %(entries)s. Differences: %(differences)s.")
        counts = {name: format_number(result[name]) for name in result.keys() - {"listed"}}
        return "\n".join([*lines, total % counts])


def _described(row: dict[str, Any]) -> str:
    text = _("%(line)s, %(record)s: %(problem)s Recomputed: %(expected)s. Stored: %(found)s.")
    if not row["url"]:
        return text % row
    if not (row["expected"] or row["found"]):
        text = "%(line)s, %(record)s: %(problem)s"
    return f"{text % row} {row['remedy']} {settings.SITE_URL}{row['url']}"
