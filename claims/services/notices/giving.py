"""Giving notice of a loss, and completing it."""

from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Any, NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Claim, Notice, Storm
from claims.models.notices import WITHDRAWN
from claims.services.locks import lock_claims
from claims.services.notices.admission import JUDGED_FROM, admit_notice, record_arrivals
from claims.services.notices.causes import tidy_cause
from claims.services.notices.claims import (
    find_or_open_claims,
    lock_tomadores_of,
    mark_declared,
    reopen_for_notices,
)
from claims.services.notices.dates import (
    backdated,
    before_loss,
    before_notice,
    notice_day_problems,
)
from common.day_checks import in_future
from common.errors import Problem, Refusal, refuse_any
from common.formats import format_date
from office.models import User
from office.services import audit, deadlines
from policies.models import Application, Colectivo, Parcel
from policies.services.locks import lock_tomador
from tariffs import rules
from tariffs.models import LineVersion


@dataclass(frozen=True, kw_only=True)
class NoticeReport:
    """What a notice says. An empty name, address or telephone is taken from the insured."""

    risk: str
    occurred_on: date
    notified_on: date
    known_on: date | None = None
    sent_on: date | None = None
    impeded_until: date | None = None
    expected_harvest_on: date | None = None
    channel: str = Notice.Channel.ONLINE
    urgent: bool = False
    account: str = ""
    contact_name: str = ""
    address: str = ""
    phone: str = ""


class GivenNotices(NamedTuple):
    """The new notices, and the earlier ones of the same parcel, cause and day."""

    notices: list[Notice]
    repeated: list[Notice]


def give_notice(
    *, application: Application, parcel: Parcel | None, today: date, by: User | None, **report: Any
) -> Notice:
    """Give notice on a parcel or, with none, of a cooperative's own loss. See `NoticeReport`."""
    if parcel and parcel.application_id != application.pk:
        raise Refusal(_("That parcel is not in this application."), "parcel")
    if parcel is None and application.version.terms.method.rules.declares_parcels:
        raise Refusal(_("Choose at least one parcel."), "parcel")
    given = _give(
        [(application.pk, parcel.pk if parcel else None)], NoticeReport(**report), today, by
    )
    if given.repeated:
        text = _("This loss was already reported, in notice %(notice)s.")
        raise Refusal(text % {"notice": given.repeated[0]}, "occurred_on")
    return given.notices[0]


def give_notices(
    *, parcel_ids: Collection[int], report: NoticeReport, today: date, by: User | None
) -> GivenNotices:
    """Give notice on each of these parcels that has none yet for that cause and day."""
    places = list(Parcel.objects.filter(pk__in=parcel_ids).values_list("application_id", "pk"))
    if not places:
        raise Refusal(_("Choose at least one parcel."), "parcels")
    return _give(places, report, today, by)


@transaction.atomic
def report_storm(
    *,
    colectivo: Colectivo,
    parcel_ids: Collection[int],
    report: NoticeReport,
    today: date,
    by: User | None,
) -> tuple[Storm, GivenNotices]:
    """Give notice for many members at once. The same storm again adds the parcels it lacked."""
    lock_tomador(colectivo.tomador_id)
    if Parcel.objects.filter(pk__in=parcel_ids).exclude(application__colectivo=colectivo).exists():
        raise Refusal(_("Some of those parcels are not in this colectivo."), "parcels")
    given = give_notices(parcel_ids=parcel_ids, report=report, today=today, by=by)
    storm, _new = Storm.objects.get_or_create(
        colectivo=colectivo,
        risk=(given.notices + given.repeated)[0].risk,
        occurred_on=report.occurred_on,
        defaults={"entered_by": by},
    )
    Notice.objects.filter(pk__in=[n.pk for n in given.notices + given.repeated]).update(storm=storm)
    action = gettext_noop("Reported the storm. New notices: %(count)s")
    audit.record(by, action, storm, count=len(given.notices))
    return storm, given


def locked(notice: Notice) -> Notice:
    """The notice as it stands once its claim is locked."""
    lock_claims([notice.claim_id])
    return Notice.objects.select_related(*JUDGED_FROM).get(pk=notice.pk)


@transaction.atomic
def complete_notice(
    *,
    notice: Notice,
    completed_on: date,
    address: str,
    phone: str = "",
    expected_harvest_on: date | None = None,
    account: str = "",
    today: date,
    by: User | None,
) -> Notice:
    """Add what a notice lacked. An urgent one keeps its day; one with no effect takes this day."""
    notice = locked(notice)
    terms = notice.claim.application.version.terms
    if not notice.awaits_completion:
        raise Refusal(_("This notice has nothing left to complete."))
    refuse_any(
        in_future(today, completed_on=completed_on)
        + before_notice(notice.notified_on, completed_on=completed_on)
        + backdated("completed_on", completed_on, terms, today, by)
        + ([] if address.strip() else [Problem(_("Give the insured's address."), "address")])
    )
    notice.phone, notice.account = phone or notice.phone, account or notice.account
    notice.expected_harvest_on = expected_harvest_on or notice.expected_harvest_on
    if fill_in(notice, terms, completed_on, address.strip()):
        reopen_for_notices([notice.claim_id], today)
    notice.save()
    deadlines.refresh(Claim, [notice.claim_id])
    audit.record(by, gettext_noop("Completed the notice"), notice)
    return notice


def fill_in(notice: Notice, terms: rules.Terms, completed_on: date, address: str) -> bool:
    """Completes it, unsaved, and says whether it takes effect only now."""
    notice.completed_on, notice.address = completed_on, address
    if notice.state != Notice.State.INCOMPLETE:
        return False
    notice.first_received_on, notice.notified_on = notice.notified_on, completed_on
    admit_notice(notice, terms)
    return notice.state == Notice.State.OPEN


@transaction.atomic
def change_expected_harvest(*, notice: Notice, expected_harvest_on: date, by: User | None) -> None:
    """Move the expected harvest. An inspection that was already owed stays owed."""
    notice = locked(notice)
    refuse_any(before_loss(notice.occurred_on, expected_harvest_on=expected_harvest_on))
    notice.expected_harvest_on = expected_harvest_on
    notice.save(update_fields=["expected_harvest_on"])
    deadlines.refresh(Claim, [notice.claim_id])
    action = gettext_noop("Moved the expected harvest to %(day)s")
    audit.record(by, action, notice, day=format_date(expected_harvest_on))


@transaction.atomic
def _give(
    places: Sequence[tuple[int, int | None]], report: NoticeReport, today: date, by: User | None
) -> GivenNotices:
    """`places` are pairs of an application and one of its parcels."""
    application_ids = {application_id for application_id, _parcel in places}
    lock_tomadores_of(application_ids)
    terms = _checked_terms(application_ids, report, today, by)
    report = replace(report, risk=tidy_cause(max(terms.items())[1], report.risk))
    claim_ids = find_or_open_claims(application_ids, by)
    lock_claims(claim_ids.values())
    claims = Claim.objects.select_related("application__insured").in_bulk(claim_ids.values())
    parcels = Parcel.objects.select_related("appraisal").in_bulk([p for _a, p in places if p])
    same = Notice.objects.filter(claim__in=claims, risk=report.risk, occurred_on=report.occurred_on)
    earlier = {(notice.claim_id, notice.parcel_id): notice for notice in same.exclude(WITHDRAWN)}

    given, said = GivenNotices([], []), asdict(report)
    for application_id, parcel_id in places:
        claim = claims[claim_ids[application_id]]
        if repeat := earlier.get((claim.pk, parcel_id)):
            given.repeated.append(repeat)
            continue
        notice = Notice(claim=claim, parcel=parcels.get(parcel_id), entered_by=by, **said)
        insured = claim.application.insured
        notice.contact_name = report.contact_name or insured.name
        notice.address = report.address or insured.address
        notice.phone = report.phone or insured.phone
        admit_notice(notice, terms[claim.application.version_id])
        given.notices.append(notice)
    _store(given.notices, today, by)
    return given


def _store(notices: list[Notice], today: date, by: User | None) -> None:
    Notice.objects.bulk_create(notices)
    mark_declared({n.claim_id for n in notices if not n.claim.application.loss_declared})
    reopen_for_notices({n.claim_id for n in notices if n.state == Notice.State.OPEN}, today)
    deadlines.refresh(Claim, {notice.claim_id for notice in notices})
    record_arrivals(by, {notice.pk: notice.state for notice in notices})


def _checked_terms(
    application_ids: Collection[int], report: NoticeReport, today: date, by: User | None
) -> dict[int, rules.Terms]:
    """The terms of each version that priced the applications, once the report fits them all."""
    applications = Application.objects.filter(pk__in=application_ids)
    if draft := applications.filter(state=Application.State.DRAFT).first():
        text = _("%(application)s is still a draft, so there is no insurance to give notice under.")
        raise Refusal(text % {"application": draft.reference})
    versions = LineVersion.objects.filter(pk__in=applications.values("version_id"))
    terms = {version.pk: version.terms for version in versions}
    problems = notice_day_problems(
        today, report.occurred_on, report.notified_on,
        known_on=report.known_on, sent_on=report.sent_on, impeded_until=report.impeded_until,
    )  # fmt: skip
    if not report.risk.strip():
        problems.append(Problem(_("Give the cause of the loss."), "risk"))
    for own in terms.values():
        problems += backdated("notified_on", report.notified_on, own, today, by)
    refuse_any(list(dict.fromkeys(problems)))
    return terms
