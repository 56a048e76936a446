"""Each member's harvest, in the valuation of a cooperative's loss."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from claims.models import Claim, MemberResult
from claims.services.cooperatives.signed_figures import allow_change
from claims.services.cooperatives.valuation import locked, mark_revalued, revising
from common.errors import Problem, Refusal, refuse_any
from common.fields import number_fault
from office.models import User
from office.services import audit
from policies.models import CooperativeMember
from tariffs.rules.bounds import MAX_KG

FINAL_KG_HINT = gettext_lazy(
    "Count each parcel whose loss was not indemnifiable at its expected production."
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
    refuse_any(list(result_problems(stored, result)))
    store_results(claim, {stored: result}, reason, today, by)


def result_problems(member: CooperativeMember, result: HarvestResult) -> Iterator[Problem]:
    expected = member.declared_kg if result.expected_kg is None else result.expected_kg
    if fault := number_fault(expected, 2, 0, MAX_KG):
        yield Problem(fault, "expected_kg")
    elif result.final_kg is None:
        if result.indemnifiable:
            yield Problem(_("An indemnifiable loss needs the final production."), "final_kg")
    elif fault := number_fault(result.final_kg, 2, 0, expected if result.indemnifiable else MAX_KG):
        yield Problem(fault, "final_kg")


def store_results(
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
    with revising(claim, today or timezone.localdate(), by):
        allow_change(claim, only_adds=only_adds, reason=reason, by=by)
        MemberResult.objects.bulk_create(
            [MemberResult(member_id=member.pk, **new._asdict()) for member, new in changed.items()],
            batch_size=1000,
            update_conflicts=True, unique_fields=["member"], update_fields=HarvestResult._fields,
        )  # fmt: skip
        mark_revalued(claim, by)
        action = gettext_noop("Recorded members' harvests. Members: %(count)s")
        audit.record(by, action, claim, count=len(changed), changes=changes)
    return len(changed)


def _only_loses_more(old: HarvestResult, new: HarvestResult) -> bool:
    rises = old.final_kg is not None and (new.final_kg is None or new.final_kg > old.final_kg)
    return (
        old.expected_kg == new.expected_kg and not rises and new.indemnifiable >= old.indemnifiable
    )
