"""Correcting a notice that was given wrongly, or withdrawing it."""

from dataclasses import fields, replace
from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Claim, Inspection, Notice, Storm
from claims.models.notices import RULE_GROUNDS, WITHDRAWN
from claims.services.locks import lock_claims, mark_changed
from claims.services.notices.admission import admit_notice, inspection_day
from claims.services.notices.causes import tidy_cause
from claims.services.notices.claims import mark_declared, reopen_for_notices
from claims.services.notices.dates import backdated, may_backdate, notice_day_problems
from claims.services.notices.giving import NoticeReport, give_notice, locked
from claims.services.notices.rejections import reason_missing, refuse_withdrawn
from common.errors import Refusal, refuse_any
from common.formats import format_date
from common.wiring import notify
from office.models import User
from office.services import audit, deadlines
from policies.models import Parcel
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting
from tariffs import rules

State = Notice.State
_WITHIN = ("known_on", "sent_on", "impeded_until")


def is_worked_on(notice: Notice) -> bool:
    """Whether an adjuster or staff have acted on it, after which only staff may change it."""
    if notice.state == State.REJECTED:
        decided = notice.rejection_ground not in RULE_GROUNDS or notice.losses.exists()
    else:
        decided = notice.state == State.APPRAISED or bool(notice.ground_known_on)
    inspections = Inspection.objects.filter(
        parcel=notice.parcel_id, inspected_on__gte=notice.notified_on
    )
    acted = notice.reinstated or notice.inspected_on or notice.extended_on
    return bool(decided or acted or inspections.exists())


def may_change(notice: Notice, user: User | None) -> bool:
    return user is None or user.works_for_pool or not is_worked_on(notice)


def withdraw_notice(*, notice: Notice, reason: str, today: date, by: User | None) -> Notice:
    """It stays on record and counts nowhere. What it earned is undone by the next settlement."""
    with correcting(
        [notice.claim.application_id], today=today, by=by, cause=Cause.NOTICE_WITHDRAWN
    ):
        notice = _changeable(notice, reason, by)
        _withdraw(notice, reason, today, by)
    return notice


def correct_notice(
    *,
    notice: Notice,
    parcel: Parcel | None = None,
    risk: str | None = None,
    occurred_on: date | None = None,
    notified_on: date | None = None,
    reason: str,
    today: date,
    by: User | None,
) -> Notice:
    """Change what is given, and return the notice that now reports the loss.

    On the same parcel it keeps its findings. On another, of any member, a new notice replaces it.
    A clerk's correction in a running campaign is received today, as a new notice would be.
    """
    owners = {notice.claim.application_id, *([parcel.application_id] if parcel else [])}
    with correcting(owners, today=today, by=by, cause=Cause.NOTICE):
        lock_claims(list(Claim.objects.filter(application__in=owners).values_list("pk", flat=True)))
        notice = _changeable(notice, reason, by)
        terms, was = notice.claim.application.version.terms, _report_of(notice)
        report = replace(
            was,
            risk=tidy_cause(terms, risk) if risk else was.risk,
            occurred_on=occurred_on or was.occurred_on,
            notified_on=notified_on or was.notified_on,
        )
        moved = parcel if parcel and parcel.pk != notice.parcel_id else None
        if report == was and not moved:
            raise Refusal(_("Nothing was changed."))
        if report.notified_on != was.notified_on:
            refuse_any(backdated("notified_on", report.notified_on, terms, today, by))
        if not may_backdate(by, terms, today):
            report = replace(report, notified_on=today)
        report = _with_possible_days(report, today)
        if moved:
            return _move(notice, moved, report, reason, today, by)
        _restate(notice, report, terms, reason, today, by)
    return notice


def _changeable(notice: Notice, reason: str, by: User | None) -> Notice:
    notice = locked(notice)
    refuse_withdrawn(notice)
    if not may_change(notice, by):
        raise Refusal(_("Work on this notice has begun, so only the Agrupación can change it."))
    refuse_any(reason_missing(reason))
    if notice.parcel_id:
        notify("PARCELS_CHANGING", [notice.parcel_id])
        notify("PARCELS_CORRECTING", [notice.parcel_id], by=by)
    return notice


def _report_of(notice: Notice) -> NoticeReport:
    return NoticeReport(**{each.name: getattr(notice, each.name) for each in fields(NoticeReport)})


def _with_possible_days(report: NoticeReport, today: date) -> NoticeReport:
    """Drop the lesser days that no longer fall between the loss and the receipt."""
    refuse_any(notice_day_problems(today, report.occurred_on, report.notified_on))
    for name in _WITHIN:
        day = getattr(report, name)
        if day and not report.occurred_on <= day <= report.notified_on:
            report = replace(report, **{name: None})  # type: ignore[arg-type]
    return report


def _withdraw(notice: Notice, reason: str, today: date, by: User | None) -> None:
    stood = notice.state in Notice.STANDING
    notice.state, notice.review, notice.storm = State.WITHDRAWN, "", None
    notice.withdrawn_on, notice.withdrawal_reason = today, reason
    notice.save()
    mark_declared([notice.claim_id])
    if stood:
        reopen_for_notices([notice.claim_id], today)
    elif not notice.claim.is_settled:
        mark_changed([notice.claim_id])
    deadlines.refresh(Claim, [notice.claim_id])
    audit.record(by, gettext_noop("Withdrew the notice: %(reason)s"), notice, reason=reason)


def _move(
    notice: Notice, parcel: Parcel, report: NoticeReport, reason: str, today: date, by: User | None
) -> Notice:
    old, new = notice.claim.application, parcel.application
    if notice.parcel_id is None or (new.tomador_id, new.line_id) != (old.tomador_id, old.line_id):
        raise Refusal(_("Choose a parcel of the same tomador and line."), "parcel")
    if new.insured_id != old.insured_id:
        report = replace(report, contact_name="", address="", phone="")
    _withdraw(notice, reason, today, by)
    given = give_notice(application=new, parcel=parcel, today=today, by=by, **vars(report))
    given.storm = _storm_of(given)
    given.completed_on = notice.completed_on and max(notice.completed_on, given.notified_on)
    given.save(update_fields=["storm", "completed_on"])
    audit.record(by, gettext_noop("Replaced by notice %(notice)s"), notice, notice=str(given))
    audit.record(by, gettext_noop("Given in place of notice %(notice)s"), given, notice=str(notice))
    return given


def _restate(
    notice: Notice,
    report: NoticeReport,
    terms: rules.Terms,
    reason: str,
    today: date,
    by: User | None,
) -> None:
    same = notice.claim.notices.exclude(WITHDRAWN).exclude(pk=notice.pk)
    same = same.filter(parcel=notice.parcel, risk=report.risk, occurred_on=report.occurred_on)
    if repeated := same.first():
        text = _("This loss was already reported, in notice %(notice)s.")
        raise Refusal(text % {"notice": repeated}, "occurred_on")
    old, stood = _summary(notice), notice.state in Notice.STANDING
    for name in ("risk", "occurred_on", "notified_on", *_WITHIN):
        setattr(notice, name, getattr(report, name))
    notice.storm = _storm_of(notice)
    if notice.state == State.INCOMPLETE or notice.rejection_ground in RULE_GROUNDS:
        # The rules decided on what it said before, so it arrives anew.
        admit_notice(notice, terms)
        notice.review = ""
    elif notice.state == State.OPEN and not notice.extended_on:
        notice.inspect_by = inspection_day(notice, terms)
    notice.save()
    if stood or notice.state in Notice.STANDING:
        reopen_for_notices([notice.claim_id], today)
    deadlines.refresh(Claim, [notice.claim_id])
    action = gettext_noop("Corrected the notice from “%(old)s” to “%(new)s”: %(reason)s")
    audit.record(by, action, notice, old=old, new=_summary(notice), reason=reason)


def _summary(notice: Notice) -> str:
    return f"{notice.cause}, {format_date(notice.occurred_on)}, {format_date(notice.notified_on)}"


def _storm_of(notice: Notice) -> Storm | None:
    return Storm.objects.filter(
        colectivo=notice.claim.application.colectivo_id,
        risk=notice.risk,
        occurred_on=notice.occurred_on,
    ).first()
