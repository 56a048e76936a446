"""Notices of loss."""

from datetime import date
from typing import Annotated, Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _
from ninja import Query, Router
from pydantic import BaseModel, Field, StrictBool

from claims.models import Claim, Notice
from claims.services.notices.admission import JUDGED_FROM, judge
from claims.services.notices.causes import OTHER_CAUSE, read_cause
from claims.services.notices.giving import complete_notice, give_notice
from claims.services.notices.rejections import ground_text
from common.errors import Refusal
from policies.models import Application, Parcel
from tariffs import wording
from tariffs.case_input import Day

from .applications import applications_of
from .callers import Call
from .errors import answers
from .figures import fields_of
from .links import leads_to
from .paging import OfInsured, Page, page
from .parsing import Code, Count, Id, Input, example, text
from .states import NoticeState
from .writing import Key, write

router = Router(tags=["Notices"])

_TODAY_UNLESS_PAST = "Today if left out. An earlier day is refused while the campaign runs."


class Particulars(Input):
    phone: Annotated[str, text(30)] = ""
    expected_harvest_on: Day | None = None
    account: Annotated[str, text(4000, lines=True)] = Field("", description="What happened.")


class NewNotice(Particulars):
    model_config = example(
        application_id=1,
        parcel=1,
        risk="pedrisco",
        occurred_on="1993-07-10",
        notified_on="1993-07-12",
        urgent=True,
    )

    application_id: Count
    parcel: Count | None = Field(None, description="Its number. None for a cooperative's own loss.")
    risk: Code = Field(description=f"The line's, another line's (not covered), or `{OTHER_CAUSE}`.")
    occurred_on: Day
    notified_on: Day | None = Field(None, description=_TODAY_UNLESS_PAST)
    known_on: Day | None = None
    impeded_until: Day | None = Field(None, description="The end of a force majeure.")
    address: Annotated[str, text(250)] = Field("", description="The insured's, if left out.")
    urgent: StrictBool = Field(False, description="The full notice will follow.")


class Completion(Particulars):
    model_config = example(
        address="Calle Inventada, 1",
        account="Granizó durante diez minutos.",
        completed_on="1993-07-13",
    )

    address: Annotated[str, text(250, least=1)]
    completed_on: Day | None = Field(None, description=_TODAY_UNLESS_PAST)


class Reason(BaseModel):
    text: str
    article: str


class NoticeSummary(BaseModel):
    id: int
    reference: str
    claim: str
    application_id: int
    nif: str
    parcel: int | None
    risk: str
    state: NoticeState
    occurred_on: date
    notified_on: date
    inspect_by: date | None
    inspected_on: date | None
    awaits_completion: bool


class NoticeDetail(NoticeSummary):
    known_on: date | None
    impeded_until: date | None
    expected_harvest_on: date | None
    address: str
    phone: str
    account: str
    in_cover: bool
    cover: Reason
    on_time: bool
    timing: Reason
    rejection: Reason | None


class NoticeFilter(OfInsured):
    state: NoticeState | None = None
    application_id: Id | None = None


def _notices(request: Call) -> QuerySet[Notice]:
    return Notice.objects.visible_to(request.auth.user).select_related(*JUDGED_FROM)


def _summary(notice: Notice) -> NoticeSummary:
    own = fields_of(
        notice, "id", "reference", "risk", "state", "occurred_on", "notified_on", "inspect_by",
        "inspected_on", "awaits_completion",
    )  # fmt: skip
    return NoticeSummary(
        **own,
        claim=Claim.reference_of(notice.claim_id),
        application_id=notice.claim.application_id,
        nif=notice.claim.application.nif,
        parcel=notice.parcel.number if notice.parcel else None,
    )


def _detail(request: Call, pk: int) -> NoticeDetail:
    notice = get_object_or_404(_notices(request), pk=pk)
    verdict = judge(notice, notice.claim.application.version.terms)
    return NoticeDetail(
        **dict(_summary(notice)),
        **fields_of(notice, "known_on", "impeded_until", *Particulars.model_fields, "address"),
        in_cover=verdict.in_cover,
        cover=Reason(text=verdict.cover.text, article=verdict.cover.article),
        on_time=verdict.on_time,
        timing=Reason(text=verdict.timing.text, article=verdict.timing.article),
        rejection=_rejection(notice) if notice.state == Notice.State.REJECTED else None,
    )


def _rejection(notice: Notice) -> Reason:
    reasons = f"{ground_text(notice)} {notice.rejection_reason}".strip()
    return Reason(text=reasons, article=wording.article(notice.rejection_article))


def _parcel(application: Application, number: int | None) -> Parcel | None:
    parcel = application.parcels.filter(number=number).first() if number else None
    if number and parcel is None:
        raise Refusal(_("That parcel is not in this application."), "parcel")
    return parcel


@router.get("/notices", response=answers(200, Page[NoticeSummary]))
def list_notices(request: Call, filters: Query[NoticeFilter]) -> Any:
    """A withdrawn notice is listed only when that state is asked for."""
    notices = _notices(request) if filters.state else _notices(request).filter(withdrawn_on=None)
    return page(
        notices.defer("claim__application__receipt_steps"),
        filters,
        _summary,
        state=filters.state,
        claim__application=filters.application_id,
        claim__application__nif=filters.nif,
        claim__application__line__code=filters.line,
    )


@router.post(
    "/notices",
    response=answers(201, NoticeDetail, 409),
    openapi_extra=leads_to(201, "read_notice", "complete"),
)
@write(201)
def notify(request: Call, body: NewNotice, key: Key = None) -> NoticeDetail:
    """Gives notice of one loss on one parcel. One out of cover is recorded, as `rejected`."""
    application = get_object_or_404(applications_of(request), pk=body.application_id)
    today = timezone.localdate()
    received = body.notified_on or today
    notice = give_notice(
        application=application,
        parcel=_parcel(application, body.parcel),
        risk=read_cause(application.version.terms, body.risk),
        notified_on=received,
        sent_on=received,
        today=today,
        by=request.auth.user,
        **body.model_dump(exclude={"application_id", "parcel", "risk", "notified_on"}),
    )
    return _detail(request, notice.pk)


@router.get("/notices/{id}", response=answers(200, NoticeDetail))
def read_notice(request: Call, id: Id) -> NoticeDetail:
    return _detail(request, id)


@router.post("/notices/{id}/completion", response=answers(200, NoticeDetail, 409))
@write(200)
def complete(request: Call, id: Id, body: Completion, key: Key = None) -> NoticeDetail:
    """Completes an urgent notice, or one that has no effect for want of an address."""
    today = timezone.localdate()
    complete_notice(
        notice=get_object_or_404(_notices(request), pk=id),
        today=today,
        by=request.auth.user,
        **dict(body) | {"completed_on": body.completed_on or today},
    )
    return _detail(request, id)
