"""The sheet of members' harvests: its columns, its import and its preview."""

from collections.abc import Hashable
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from claims.models import Claim, MemberResult
from claims.services.cooperatives.results import (
    HarvestResult,
    members_of,
    result_of,
    result_problems,
    store_results,
)
from claims.services.cooperatives.valuation import locked
from common.bulk import update_rows
from common.errors import Problem, refuse_any
from common.merging import Ruling, Said, SheetHistory
from common.sheets import Column, Kind
from common.sheets.outcome import CellChange, why_kept
from office.models import User
from policies.models import CooperativeMember
from policies.services.cooperatives.members import NIF, OPTION, in_sheet, read_rows
from policies.services.cooperatives.sheet_previews import Listed, MemberSheet


def results_sheet(claim: Claim, by: User) -> MemberSheet:
    def stored() -> dict[Hashable, Listed]:
        return {
            member.pk: Listed(member.nif, member.name, result_of(member)._asdict())
            for member in members_of(claim).filter(result__isnull=False)
        }

    return MemberSheet(
        "cooperative_results",
        claim.application,
        COLUMNS,
        lambda sheet, reason: import_results(claim=claim, source=sheet, reason=reason, by=by),
        stored,
        {
            "expected_kg": (_("Expected production"), "kg"),
            "final_kg": (_("Final production"), "kg"),
        },
    )


COLUMNS = (
    NIF,
    Column("name", "Nombre", aliases=["Name", "Socio"]),
    OPTION,
    Column("declared_kg", "Producción declarada (kg)", Kind.NUMBER, shown_places=2),
    Column(
        "expected_kg",
        "Producción esperada (kg)",
        Kind.NUMBER,
        aliases=["Expected (kg)"],
        large_figures=True,
        shown_places=2,
    ),
    Column(
        "final_kg",
        "Producción final (kg)",
        Kind.NUMBER,
        aliases=["Final (kg)"],
        large_figures=True,
        shown_places=2,
    ),
    Column("indemnifiable", "Indemnizable", Kind.YES_NO, aliases=["Indemnifiable"]),
)


@transaction.atomic
def import_results(
    *, claim: Claim, source: Any, by: User | None, reason: str = "", today: date | None = None
) -> int:
    """Record the members' harvests from a sheet.

    Counts the members whose figures changed. Those that the sheet omits keep theirs, as do
    those corrected on screen whose row is as it was.
    """
    rows, problems = read_rows(source, COLUMNS, expects=HarvestResult._fields)
    claim = locked(claim)
    by_nif: dict[str, list[CooperativeMember]] = {}
    for member in members_of(claim):
        by_nif.setdefault(member.nif, []).append(member)
    results: dict[CooperativeMember, HarvestResult] = {}
    said: dict[int, Said] = {}
    for row in rows:
        named = by_nif.get(row.nif, [])
        if row.option or len(named) > 1:
            named = [each for each in named if each.option == (row.option or "").upper()]
        if not named:
            found = [Problem(_("No member on the list has this NIF and option."), "nif")]
        elif named[0] in results:
            found = [Problem(_("This member is in the sheet twice."), "nif")]
        else:
            results[named[0]] = HarvestResult(
                row.expected_kg, row.final_kg, bool(row.indemnifiable)
            )
            found = list(result_problems(named[0], results[named[0]]))
            if row.final_kg is not None and row.indemnifiable is None:
                found.append(Problem(_("Say whether the loss was indemnifiable."), "indemnifiable"))
            found += _merge(named[0], results, said)
        problems += in_sheet(found, row.row, COLUMNS)
    refuse_any(sorted(problems, key=lambda problem: problem.row or 0))
    count = store_results(claim, results, reason, today, by)
    keys = MemberResult.objects.filter(member__cover__application=claim.application_id)
    rows = [(pk, said[member]) for pk, member in keys.values_list("pk", "member") if member in said]
    update_rows(MemberResult, ("sheets_said",), rows)
    return count


def _merge(
    member: CooperativeMember,
    results: dict[CooperativeMember, HarvestResult],
    said: dict[int, Said],
) -> list[Problem]:
    """Leave in the member's result only what the sheet's author changed, and note it in `said`."""
    stored, problems = result_of(member), []
    history = SheetHistory(member.result.sheets_said if hasattr(member, "result") else None)
    rulings = [
        history.rule(*cell) for cell in zip(stored._fields, stored, results[member], strict=True)
    ]
    if Ruling.UNTOUCHED in rulings and set(rulings) <= {Ruling.SAME, Ruling.UNTOUCHED}:
        results[member] = stored
        return []
    if not history.is_known and results[member] == HarvestResult():
        results[member] = stored
        return []
    for name, ruling, old, new in zip(
        stored._fields, rulings, stored, results[member], strict=True
    ):
        history.note(name, new)
        was_given = (stored.final_kg if name == "indemnifiable" else old) is not None
        # The three figures come from one acta, so a row is never taken in part.
        if (
            ruling in (Ruling.UNTOUCHED, Ruling.CONFLICT)
            or (ruling is Ruling.OLDER and old and new)
            or (ruling is Ruling.UNKNOWN and was_given)
        ):
            kept = CellChange(0, member.nif, None, name, old, new).kept_text(why_kept(ruling))
            advice = _("If the sheet is right, make the change on screen.")
            problems.append(Problem(f"{kept} {advice}", name))
    said[member.pk] = history.said
    return problems
