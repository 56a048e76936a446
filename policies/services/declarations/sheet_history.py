"""What sheets said of a declaration."""

from collections import Counter
from collections.abc import Collection, Iterable

from common.bulk import update_rows
from common.chunks import chunks
from common.merging import SheetHistory
from policies.models import Application
from policies.services.declarations.facts import load_facts
from policies.services.parties.sheet_history import HISTORY_FIELDS
from tariffs import rules


def by_plot(parcels: Iterable[rules.Parcel]) -> dict[str, rules.Parcel]:
    """Each parcel under its cadastral numbers, which stay when the rows around it move."""
    seen: Counter[str] = Counter()
    plots = {}
    for parcel in parcels:
        plot = f"{parcel.polygon}/{parcel.parcel}"
        seen[plot] += 1
        plots[f"{plot}#{seen[plot]}"] = parcel
    return plots


def declared_cells(declaration: rules.Declaration, tenure: str) -> dict[str, object]:
    """A plot's own cell says that it is declared."""
    cells: dict[str, object] = {
        "modality": declaration.modality, "signed_on": declaration.signed_on, "tenure": tenure,
    }  # fmt: skip
    for plot, parcel in by_plot(declaration.parcels).items():
        cells[plot] = True
        cells |= {f"{plot}:{name}": value for name, value in parcel._asdict().items()}
    return cells


def remember_declared(ids: Collection[int]) -> None:
    """Keep what a sheet said of these applications. Call it before changing what they declare."""
    for chunk in chunks(ids):
        imported = Application.objects.filter(pk__in=chunk, as_imported=True)
        if tenures := dict(imported.values_list("pk", "tenure")):
            rows = []
            for pk, facts in load_facts(tenures).items():
                cells = declared_cells(facts.declaration, tenures[pk])
                rows.append((pk, False, SheetHistory.of(True, None, cells).said))
            update_rows(Application, HISTORY_FIELDS, rows)
