"""Valuing a cooperative's loss: its members' harvests and its real costs (condition 15)."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from claims.models import Appraisal, Claim, CostsAppraisal, MemberResult, Notice
from claims.services.appraisals import served
from claims.services.cooperatives.notices import missing_documents
from claims.services.cooperatives.signed_figures import allow_change
from claims.services.locks import lock_claims, mark_changed
from claims.services.notices.admission import JUDGED_FROM, judge
from claims.services.notices.claims import lock_tomadores_of, require_open
from claims.services.notices.dates import before_notice
from common.bulk import update_rows
from common.day_checks import in_future
from common.errors import Problem, Refusal, refuse_any
from common.fields import number_fault
from common.formats import format_units
from common.merging import Ruling, Said, SheetHistory
from common.sheets import Column, Kind
from common.sheets.outcome import CellChange, why_kept
from office.models import User
from office.services import audit, deadlines
from policies.models import Application, CooperativeMember
from policies.models.cooperatives import COSTS
from policies.services.cooperatives.drafts import money_problems
from policies.services.cooperatives.ending import unperfected
from policies.services.cooperatives.members import NIF, OPTION, in_sheet, read_rows
from policies.services.declarations.corrections import correcting
from policies.services.locks import require_revision
from tariffs import rules, wording
from tariffs.rules.bounds import MAX_KG

Agreement = Appraisal.Agreement
FINAL_KG_HINT = gettext_lazy(
    "Count each parcel whose loss was not indemnifiable at its expected production."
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


class HarvestResult(NamedTuple):
    """A member's expected and final harvest, and whether their own loss was indemnifiable."""

    expected_kg: Decimal | None = None
    final_kg: Decimal | None = None
    indemnifiable: bool = False


def result_of(member: CooperativeMember) -> HarvestResult:
    """A member's stored result, or a blank one."""
    stored = getattr(member, "result", None)
    return (
        HarvestResult._make(getattr(stored, name) for name in HarvestResult._fields)
        if stored
        else HarvestResult()
    )


def members_of(claim: Claim) -> Any:
    """The members listed on the claim's cover, with their results."""
    listed = CooperativeMember.objects.filter(cover__application=claim.application_id)
    return listed.select_related("result")


def locked(claim: Claim, revision: int | None = None) -> Claim:
    """Lock and reload a claim, refusing it if its valuation may not change."""
    lock_tomadores_of([claim.application_id])
    lock_claims([claim.pk])
    require_open(claim)
    claim = Claim.objects.select_related("application__version").get(pk=claim.pk)
    require_revision(claim.revision, revision)
    application = claim.application
    if not application.version.terms.method.rules.declares_cooperative:
        raise Refusal(_("This line does not insure a cooperative's fixed costs."))
    if application.state != Application.State.IN_FORCE:
        raise Refusal(_("The insurance is not in force, so there is nothing to appraise."))
    if unperfected().filter(application=application).exists():
        raise Refusal(_("The definitive declaration, or its balance, is missing."))
    return claim


@transaction.atomic
def record_result(
    *,
    claim: Claim,
    member: CooperativeMember,
    result: HarvestResult,
    by: User | None,
    reason: str = "",
    today: date | None = None,
) -> None:
    """Record one member's harvest."""
    claim = locked(claim)
    stored = members_of(claim).filter(pk=member.pk).first()
    if stored is None:
        raise Refusal(_("That member is no longer on the list."))
    refuse_any(list(_result_problems(stored, result)))
    _store_results(claim, {stored: result}, reason, today, by)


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
            found = list(_result_problems(named[0], results[named[0]]))
            if row.final_kg is not None and row.indemnifiable is None:
                found.append(Problem(_("Say whether the loss was indemnifiable."), "indemnifiable"))
            found += _merge(named[0], results, said)
        problems += in_sheet(found, row.row, COLUMNS)
    refuse_any(sorted(problems, key=lambda problem: problem.row or 0))
    count = _store_results(claim, results, reason, today, by)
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
    for name, ruling, old, new in zip(
        stored._fields, rulings, stored, results[member], strict=True
    ):
        history.note(name, new)
        # The three figures come from one acta, so a row is never taken in part.
        if ruling in (Ruling.UNTOUCHED, Ruling.CONFLICT) or (
            ruling is Ruling.OLDER and old and new
        ):
            kept = CellChange(0, member.nif, None, name, old, new).kept_text(why_kept(ruling))
            advice = _("If the sheet is right, make the change on screen.")
            problems.append(Problem(f"{kept} {advice}", name))
    said[member.pk] = history.said
    return problems


def _result_problems(member: CooperativeMember, result: HarvestResult) -> Iterator[Problem]:
    expected = member.declared_kg if result.expected_kg is None else result.expected_kg
    if fault := number_fault(expected, 2, 0, MAX_KG):
        yield Problem(fault, "expected_kg")
    elif result.final_kg is None:
        if result.indemnifiable:
            yield Problem(_("An indemnifiable loss needs the final production."), "final_kg")
    elif fault := number_fault(result.final_kg, 2, 0, expected if result.indemnifiable else MAX_KG):
        yield Problem(fault, "final_kg")


def _store_results(
    claim: Claim,
    results: Mapping[CooperativeMember, HarvestResult],
    reason: str,
    today: date | None,
    by: User | None,
) -> int:
    changed = {member: new for member, new in results.items() if new != result_of(member)}
    if not changed:
        return 0
    only_adds = all(_only_loses_more(result_of(member), new) for member, new in changed.items())
    changes = [
        change
        for member, new in changed.items()
        if hasattr(member, "result")
        for change in audit.changes(
            MemberResult, result_of(member)._asdict(), new._asdict(), member.name
        )
    ]
    with _revising(claim, today or timezone.localdate(), by):
        allow_change(claim, only_adds=only_adds, reason=reason, by=by)
        MemberResult.objects.bulk_create(
            [MemberResult(member_id=member.pk, **new._asdict()) for member, new in changed.items()],
            batch_size=1000,
            update_conflicts=True, unique_fields=["member"], update_fields=HarvestResult._fields,
        )  # fmt: skip
        _mark_revalued(claim, by)
        action = gettext_noop("Recorded members' harvests. Members: %(count)s")
        audit.record(by, action, claim, count=len(changed), changes=changes)
    return len(changed)


def _only_loses_more(old: HarvestResult, new: HarvestResult) -> bool:
    rises = old.final_kg is not None and (new.final_kg is None or new.final_kg > old.final_kg)
    return (
        old.expected_kg == new.expected_kg and not rises and new.indemnifiable >= old.indemnifiable
    )


def _revising(claim: Claim, today: date, by: User | None) -> AbstractContextManager[object]:
    """A change is a correction once the costs have been valued."""
    if CostsAppraisal.objects.filter(claim=claim).exists():
        return correcting([claim.application_id], today=today, by=by)
    return nullcontext()


@transaction.atomic
def appraise_costs(
    *,
    claim: Claim,
    appraised_on: date,
    real_costs: rules.Costs,
    deductions: Decimal = rules.ZERO,
    forfeited: str = "",
    remarks: str = "",
    reason: str = "",
    revision: int | None = None,
    today: date,
    by: User | None,
) -> CostsAppraisal:
    """Value all the notices that stand. A forfeit needs no documents: it may be for their lack."""
    claim = locked(claim, revision)
    terms = claim.application.version.terms
    notices = list(claim.notices.filter(state__in=Notice.STANDING).select_related(*JUDGED_FROM))
    if not notices:
        raise Refusal(_("It has no notice of loss that has effect."))
    amounts = real_costs._asdict() | {"deductions": deductions}
    problems = [
        *in_future(today, appraised_on=appraised_on),
        *before_notice(max(each.notified_on for each in notices), appraised_on=appraised_on),
        *money_problems(amounts, terms.currency),
        *_barred(notices, terms),
    ]
    if not forfeited:
        problems += _valuation_problems(claim, real_costs, appraised_on)
    elif not any(ground.code == forfeited for ground in terms.forfeit_grounds):
        problems.append(Problem(_("This line has no such ground of forfeit."), "forfeited"))
    refuse_any(problems)
    figures: dict[str, Any] = {name: terms.currency.to_units(x) for name, x in amounts.items()}
    figures |= {"appraised_on": appraised_on, "remarks": remarks}
    same = CostsAppraisal.objects.filter(claim=claim, claim__forfeited=forfeited, **figures).first()
    if same and all(each.state == Notice.State.APPRAISED for each in notices):
        return same
    with _revising(claim, today, by):
        _store_costs(claim, figures, forfeited, reason, by)
    return CostsAppraisal.objects.get(claim=claim)


def _store_costs(
    claim: Claim, figures: dict[str, Any], forfeited: str, reason: str, by: User | None
) -> None:
    terms, money = claim.application.version.terms, (*COSTS, "deductions")
    ground, changes = wording.ground_label(forfeited, terms), []
    if old := CostsAppraisal.objects.filter(claim=claim).values(*figures).first():
        same = forfeited == claim.forfeited and all(old[name] == figures[name] for name in money)
        allow_change(claim, only_adds=same, reason=reason, by=by)
        was, now = (
            side | {name: format_units(side[name], terms.currency) for name in money}
            for side in (dict(old), figures)
        )
        old_ground = wording.ground_label(claim.forfeited, terms)
        changes = audit.changes(CostsAppraisal, was, now)
        changes += audit.changes(Claim, {"forfeited": old_ground}, {"forfeited": ground})
    CostsAppraisal.objects.update_or_create(
        claim=claim, defaults=figures, create_defaults=figures | {"entered_by": by}
    )
    Claim.objects.filter(pk=claim.pk).update(forfeited=forfeited)
    claim.notices.filter(state=Notice.State.OPEN).update(state=Notice.State.APPRAISED)
    _mark_revalued(claim, by)
    action = gettext_noop("Appraised the real fixed costs")
    audit.record(by, action, claim, forfeit=ground, changes=changes)


def _barred(notices: list[Notice], terms: rules.Terms) -> Iterator[Problem]:
    """The end of cover may have been recorded after a notice was admitted."""
    for notice in notices:
        if bar := judge(notice, terms).bar:
            text = _("Notice %(notice)s must be rejected first. %(reason)s")
            yield Problem(text % {"notice": notice, "reason": bar.text})


def _valuation_problems(claim: Claim, costs: rules.Costs, on: date) -> Iterator[Problem]:
    for request in missing_documents(on).filter(claim=claim):
        text = _("Valuation is suspended until this is supplied: %(document)s.")
        yield Problem(text % {"document": request.wanted or request.get_kind_display()})
    if not any(costs._replace(unjustified=rules.ZERO)):
        yield Problem(_("Give the real fixed costs."), "wages")


def _mark_revalued(claim: Claim, by: User | None) -> None:
    """A signature was given to other figures. In a dispute, the experts' acta is still to come."""
    signed = CostsAppraisal.objects.filter(claim=claim).exclude(agreement=Agreement.DISPUTED)
    signed.update(agreement=Agreement.PENDING)
    served.void(claim.served_actas.all(), by)
    mark_changed([claim.pk])
    deadlines.refresh(Claim, [claim.pk])
