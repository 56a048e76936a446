"""What sheets said of an insured."""

from collections.abc import Collection

from common.bulk import update_rows
from common.merging import SheetHistory
from common.text import fold
from policies.models import Insured

HISTORY_FIELDS = ("as_imported", "sheets_said")
DETAIL_CELLS = ("name", "address", "phone", "email", "iban")


def detail_cells(name: str, address: str, phone: str, email: str, iban: str) -> dict[str, str]:
    """A name is the same whatever its case and accents."""
    return dict(zip(DETAIL_CELLS, (fold(name), address, phone, email, iban), strict=True))


def remember_party(party: object) -> None:
    """`remember_details` for any holder of an account, of whom only an insured comes by sheet."""
    if isinstance(party, Insured):
        remember_details([party.pk])


def remember_details(ids: Collection[int]) -> None:
    """Keep what a sheet said of these insured. Call it before changing them."""
    imported = Insured.objects.filter(pk__in=ids, as_imported=True)
    rows = [
        (pk, False, SheetHistory.of(True, None, detail_cells(*details)).said)
        for pk, *details in imported.values_list("pk", *DETAIL_CELLS)
    ]
    update_rows(Insured, HISTORY_FIELDS, rows)
