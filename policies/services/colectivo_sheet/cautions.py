"""The warnings that the form gives of a declaration, for the entries of a sheet."""

from collections import defaultdict
from collections.abc import Sequence

from django.utils.translation import gettext as _

from common.formats import format_number
from common.sheets import Remarks
from common.text import fold
from office.models import Role, User
from policies.models import Application, Parcel
from policies.services.declarations import Entry, canonical, version_in_use
from policies.services.declarations.warnings import warnings_for
from tariffs.models import Line

# Each suspect costs a few queries. Past this, the warnings are left to each application's page.
MOST_APPLICATIONS = 2000

_Plot = tuple[int, str, str, str]


def warn_of_entries(
    line: Line, entries: Sequence[Entry], remarks: Remarks, by: User | None
) -> None:
    """Add the form's warnings on each entry to the sheet's remarks.

    Call it before saving, so that a dry run and the import itself warn alike.
    """
    if len(entries) > MOST_APPLICATIONS:
        message = _(
            "With more than %(limit)s applications, unpaid premiums and parcels declared by "
            "someone else are not looked for here. Each application's page shows them."
        )
        remarks.warn(message % {"limit": format_number(MOST_APPLICATIONS)})
        return
    tidy = canonical(version_in_use(line).terms)
    entries = [entry._replace(declaration=tidy(entry.declaration)) for entry in entries]
    declarers = _declarers(entries, remarks)
    suspects = _owing(line, entries) | _sharing(line, declarers)
    reader = by or User(role=Role.STAFF)  # Whoever runs a command may see every tomador.
    for entry in entries:
        if (nif := entry.insured.nif) in suspects:
            parcels = entry.declaration.parcels
            for message in warnings_for(line=line, nif=nif, parcels=parcels, user=reader):
                remarks.warn(message, "nif", entry.rows[0])


def _declarers(entries: Sequence[Entry], remarks: Remarks) -> dict[_Plot, set[str]]:
    """Who declares each cadastral parcel in the sheet, with a warning where several do."""
    declarers: dict[_Plot, set[str]] = defaultdict(set)
    first: dict[_Plot, tuple[str, int]] = {}
    for entry in entries:
        for each, row in zip(entry.declaration.parcels, entry.rows, strict=True):
            if not (each.polygon and each.parcel):
                continue
            plot = each.province, each.polygon, each.parcel, fold(each.municipality)
            declarers[plot].add(entry.insured.nif)
            nif, at = first.setdefault(plot, (entry.insured.nif, row))
            if nif != entry.insured.nif:
                message = _("Someone else declares the same cadastral parcel in row %(row)s.")
                remarks.warn(message % {"row": at}, "parcel", row)
    return declarers


def _owing(line: Line, entries: Sequence[Entry]) -> set[str]:
    earlier = Application.objects.filter(
        nif__in={entry.insured.nif for entry in entries},
        line__plan_year__lt=line.plan_year,
        paid_on=None,
    )
    return set(earlier.values_list("nif", flat=True))


def _sharing(line: Line, declarers: dict[_Plot, set[str]]) -> set[str]:
    stored = Parcel.objects.filter(
        application__line=line,
        province__in={plot[0] for plot in declarers},
        polygon__in={plot[1] for plot in declarers},
    ).values_list("province", "polygon", "parcel", "municipality", "application__nif")
    nifs: set[str] = set()
    for province, polygon, parcel, municipality, holder in stored.iterator():
        nifs |= declarers.get((province, polygon, parcel, fold(municipality)), set()) - {holder}
    return nifs
