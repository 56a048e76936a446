"""The cooperative's notice, and the documents that must follow it (condition 11)."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from claims.models import DocumentRequest, LossEstimate, Notice
from claims.services.notices.giving import give_notice
from claims.services.notices.requests import request_documents, suspending
from common.errors import Refusal
from common.fields import number_fault
from office.models import User
from policies.models import CooperativeCover

FOLLOW_THE_NOTICE = DocumentRequest.Kind.NOTICE_DOCUMENTS
DOCUMENTS = (
    _("The members, with their area and production, and what each has not insured"),
    _("Annual reports of the last three years, with balance sheet and depreciation plan"),
    _("Last year's corporation tax return"),
    _("Operating accounts of the last three years"),
    _("Certificate of the loans and of their use"),
)


@transaction.atomic
def give_cooperative_notice(
    *, cover: CooperativeCover, estimated_kg: Decimal, today: date, by: User | None, **report: Any
) -> Notice:
    """Give notice of a cooperative's loss, with its estimate of the kilograms.

    The other keywords are a `Report`'s. The first notice that stands asks for the documents.
    """
    if fault := number_fault(estimated_kg, 2, 1, cover.production_kg):
        raise Refusal(fault, "estimated_kg")
    notice = give_notice(application=cover.application, parcel=None, today=today, by=by, **report)
    LossEstimate.objects.create(notice=notice, lost_kg=estimated_kg)
    asked = notice.claim.requests.filter(kind=FOLLOW_THE_NOTICE).exists()
    if notice.state != Notice.State.REJECTED and not asked:
        # What is asked for is stored as text, so it goes in the office's language.
        with translation.override(settings.LANGUAGE_CODE):
            wanted = [str(document) for document in DOCUMENTS]
        for text in wanted:
            request_documents(
                claim=notice.claim, kind=FOLLOW_THE_NOTICE, wanted=text,
                requested_on=notice.notified_on, today=today, by=by,
            )  # fmt: skip
    return notice


def missing_documents(on: date) -> QuerySet[DocumentRequest]:
    """The requests for documents that are outstanding on that day.

    Those that follow the notice, until they come; any others, once they are overdue.
    """
    awaited = DocumentRequest.objects.filter(withdrawn_on=None).exclude(supplied_on__lte=on)
    return awaited.filter(Q(kind=FOLLOW_THE_NOTICE) | Q(pk__in=suspending(on)))
