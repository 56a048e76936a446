"""Asking the insured to prove the area or supply documents."""

from collections.abc import Collection
from datetime import date

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Claim, DocumentRequest
from claims.services.locks import lock_claims
from claims.services.notices.reasons import require_reason, require_staff_and_reason
from common.day_checks import before, in_future
from common.errors import Refusal, refuse_any
from common.formats import format_date
from office.models import Role, User
from office.services import audit, deadlines
from tariffs import rules


@transaction.atomic
def request_documents(
    *, claim: Claim, kind: str, wanted: str = "", requested_on: date, today: date, by: User | None
) -> DocumentRequest:
    refuse_any(in_future(today, requested_on=requested_on))
    lock_claims([claim.pk])
    if claim.requests.filter(
        kind=kind, wanted=wanted, supplied_on=None, withdrawn_on=None
    ).exists():
        raise Refusal(_("That is already requested, and still awaited."), "wanted")
    terms = claim.application.version.terms
    due_on = rules.deadline_day(terms, rules.DeadlineKind(kind), requested_on)
    action = gettext_noop("Requested documents on %(day)s")
    audit.record(by, action, claim, day=format_date(requested_on), wanted=wanted)
    request = claim.requests.create(
        kind=kind, wanted=wanted, requested_on=requested_on, due_on=due_on, entered_by=by
    )
    deadlines.refresh(Claim, [claim.pk])
    return request


@transaction.atomic
def record_supplied(
    *, request: DocumentRequest, supplied_on: date, today: date, by: User | None
) -> None:
    text = _("It cannot be before the request, on %(day)s.")
    refuse_any(
        in_future(today, supplied_on=supplied_on)
        + before(request.requested_on, text, supplied_on=supplied_on)
    )
    lock_claims([request.claim_id])
    awaited = DocumentRequest.objects.filter(pk=request.pk, supplied_on=None)
    if awaited.exclude(withdrawn_on=None).exists():
        raise Refusal(_("That request is withdrawn."))
    if not awaited.update(supplied_on=supplied_on):
        raise Refusal(_("They are already recorded as supplied."))
    deadlines.refresh(Claim, [request.claim_id])
    action = gettext_noop("Received the documents on %(day)s")
    audit.record(by, action, request.claim, day=format_date(supplied_on))


def may_withdraw(request: DocumentRequest, user: User | None) -> bool:
    """Staff may waive any request, and an adjuster take back their own."""
    return (
        user is None
        or user.works_for_pool
        or (user.role == Role.ADJUSTER and request.entered_by_id == user.pk)
    )


@transaction.atomic
def withdraw_request(
    *, request: DocumentRequest, reason: str, today: date, by: User | None
) -> None:
    """Stop waiting for what was asked by mistake, or will never come."""
    if not may_withdraw(request, by):
        raise Refusal(_("Only the Agrupación can put that right."))
    require_reason(reason)
    lock_claims([request.claim_id])
    awaited = DocumentRequest.objects.filter(pk=request.pk, supplied_on=None, withdrawn_on=None)
    if not awaited.update(withdrawn_on=today):
        raise Refusal(_("That request is no longer awaited."))
    deadlines.refresh(Claim, [request.claim_id])
    action = gettext_noop("Withdrew the request of %(day)s: %(reason)s")
    day = format_date(request.requested_on)
    audit.record(by, action, request.claim, day=day, reason=reason, wanted=request.wanted)


@transaction.atomic
def await_again(*, request: DocumentRequest, reason: str, by: User | None) -> None:
    """Take back the record that a request was supplied or withdrawn. Its term is the first one."""
    require_staff_and_reason(by, reason)
    lock_claims([request.claim_id])
    stored = DocumentRequest.objects.filter(pk=request.pk)
    before_now = dict(stored.values("supplied_on", "withdrawn_on").get())
    if not (changes := audit.changes(DocumentRequest, before_now, {})):
        raise Refusal(_("That is already requested, and still awaited."))
    stored.update(supplied_on=None, withdrawn_on=None)
    deadlines.refresh(Claim, [request.claim_id])
    action = gettext_noop("The documents are awaited again: %(reason)s")
    audit.record(by, action, request.claim, reason=reason, changes=changes)


def suspending(on: date) -> QuerySet[DocumentRequest]:
    """Documents overdue on that day, for which valuation and payment wait.

    Only a line with a term for documents suspends (order of 28 December 1998, condition 10).
    """
    overdue = DocumentRequest.objects.filter(due_on__lt=on, withdrawn_on=None)
    return overdue.exclude(kind=DocumentRequest.Kind.AREA_PROOF).exclude(supplied_on__lte=on)


def suspended(claim_ids: Collection[int], on: date) -> set[int]:
    return set(suspending(on).filter(claim__in=claim_ids).values_list("claim_id", flat=True))
