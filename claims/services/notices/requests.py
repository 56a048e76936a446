"""Asking the insured to prove the area or supply documents."""

from collections.abc import Collection
from datetime import date

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Claim, DocumentRequest
from claims.services.locks import lock_claims
from common.day_checks import before, in_future
from common.errors import Refusal, refuse_any
from common.formats import format_date
from office.models import User
from office.services import audit, deadlines
from tariffs import rules


@transaction.atomic
def request_documents(
    *, claim: Claim, kind: str, wanted: str = "", requested_on: date, today: date, by: User | None
) -> DocumentRequest:
    refuse_any(in_future(today, requested_on=requested_on))
    lock_claims([claim.pk])
    if claim.requests.filter(kind=kind, wanted=wanted, supplied_on=None).exists():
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
    if not awaited.update(supplied_on=supplied_on):
        raise Refusal(_("They are already recorded as supplied."))
    deadlines.refresh(Claim, [request.claim_id])
    action = gettext_noop("Received the documents on %(day)s")
    audit.record(by, action, request.claim, day=format_date(supplied_on))


def suspending(on: date) -> QuerySet[DocumentRequest]:
    """Documents overdue on that day, for which valuation and payment wait.

    Only a line with a term for documents suspends (order of 28 December 1998, condition 10).
    """
    overdue = DocumentRequest.objects.filter(due_on__lt=on)
    return overdue.exclude(kind=DocumentRequest.Kind.AREA_PROOF).exclude(supplied_on__lte=on)


def suspended(claim_ids: Collection[int], on: date) -> set[int]:
    return set(suspending(on).filter(claim__in=claim_ids).values_list("claim_id", flat=True))
