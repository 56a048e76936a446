"""Sending drafts as a remesa, and taking an unpaid one back."""

from collections.abc import Collection
from datetime import date
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import Count, Max, Model, Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.backlog import writing_behind
from common.chunks import chunks
from common.errors import Problem, Refusal, refuse_any
from common.formats import format_units
from common.wiring import wired
from office.models import User
from office.services import audit, deadlines
from policies.models import Adjustment, Application, Colectivo, CooperativeCover, Remesa, Tomador
from policies.services import ledger
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting
from policies.services.declarations.entries import future_signing
from policies.services.declarations.pending_remesas import PendingRemesa
from policies.services.declarations.pricing import raise_revision, reprice, requote_drafts
from policies.services.declarations.review import Doubts
from policies.services.declarations.rivals import waiting_behind
from policies.services.declarations.statement import (
    Via,
    record_statement,
    statement_problems,
    without_statement,
)
from policies.services.declarations.states import BILLED, SENT
from policies.services.locks import lock_tomador
from policies.services.member_mail import say
from policies.services.remesas.billing import adjust, audit_each, difference, issue_remesa
from policies.services.remesas.debts import debt_of, refresh
from policies.services.remesas.doubts import record_doubts, require_seen, review_drafts
from policies.services.sums import totals
from tariffs.models import Line

_NAMED_AT_MOST = 20
# A draft can be rewritten or discarded, which what has a change on record cannot.
_TIED = Q(is_substitute=True) | Q(endorsements__isnull=False) | Q(change_requests__isnull=False)
M = TypeVar("M", bound=Model)
Drafts = QuerySet[Application]


def blocks_to_sending(colectivo: Colectivo) -> list[Problem]:
    """Why the colectivo's drafts could not all be sent now; empty if they can."""
    drafts = colectivo.applications.filter(state=Application.State.DRAFT)
    return _unsigned(drafts) if drafts.exists() else [Problem(_("There are no drafts to send."))]


@transaction.atomic
def send_remesa(
    *,
    tomador: Tomador,
    line: Line,
    application_ids: Collection[int] | None = None,
    today: date,
    by: User | None,
    seen_payable: int | None = None,
    attested: bool | None = None,
    attested_via: str = Via.SENDING,
    seen_warnings: str | None = None,
    doubts: Doubts | None = None,
) -> Remesa:
    """Send the chosen drafts, or all the colectivo's. `seen_payable` is the total the user saw.

    `attested` answers for those that lack the statement. With None they go without it.
    `seen_warnings` is the digest of the warnings that the user ticked, or empty. With None they
    go over any warning, which is recorded. `doubts` spares a caller that has them a second review.
    """
    lock_tomador(tomador.pk)
    _hold_campaign_open(line.pk)
    parts, colectivo = chosen_drafts(tomador, line, application_ids)
    signed_on = max(part.aggregate(day=Max("signed_on"))["day"] for part in parts)
    refuse_any(future_signing(signed_on, today))
    for part in parts:
        if attested:
            record_statement(part, via=attested_via, by=by)
        elif (problems := statement_problems(attested)) and without_statement(part).exists():
            raise Refusal.of(problems)
    count = size_with(colectivo, parts)
    if count is not None:
        for part in parts:
            stale = part.exclude(insured_count=count).values_list("pk", flat=True)
            reprice(list(stale), insured_count=count)
    sums = [totals(part) for part in parts]
    amounts: dict[str, Any] = {name: sum(each[name] for each in sums) for name in sums[0]}
    if seen_payable not in (None, amounts["payable"]):
        raise Refusal(_("The drafts changed while you were looking. Check the new totals."))
    if doubts is None:
        doubts = review_drafts(line, tomador.pk, parts, by)
    require_seen(doubts, seen_warnings)
    remesa = issue_remesa(
        colectivo or parts[0].get(), on=signed_on, by=by, colectivo=colectivo,
        insured_count=count, application_count=sum(part.count() for part in parts), **amounts,
    )  # fmt: skip
    for part in parts:
        raise_revision(part, state=Application.State.SENT, remesa=remesa)
    _note_sending(remesa, by)
    record_doubts(remesa, doubts, ticked=seen_warnings is not None, by=by)
    members = remesa.applications.values_list("pk", "nif")
    with writing_behind():
        audit_each(by, gettext_noop("Sent in remesa %(remesa)s"), members, remesa=remesa.reference)
    if colectivo:
        requote_drafts(colectivo)
    return remesa


def bill_batch(
    batch: PendingRemesa, colectivo: Colectivo, insured_count: int | None, by: User | None
) -> Remesa:
    """Issue the remesa of the applications that `declare` stored in the batch."""
    _hold_campaign_open(colectivo.line_id)
    sent = Application.objects.filter(remesa_id=batch.remesa_id)
    facts = sent.aggregate(day=Max("signed_on"), count=Count("pk"))
    remesa = issue_remesa(
        colectivo, by=by, pk=batch.remesa_id, colectivo=colectivo, insured_count=insured_count,
        on=facts["day"], application_count=facts["count"], **totals(sent),
    )  # fmt: skip
    deadlines.refresh(Colectivo, [colectivo.pk])
    _note_sending(remesa, by)
    return remesa


def _hold_campaign_open(line_id: int) -> None:
    # Held first, so that the campaign cannot be closed between this check and the booking.
    ledger.open_period_id(line_id)
    ledger.require_open_campaign(line_id)


def _note_sending(remesa: Remesa, by: User | None) -> None:
    refresh(remesa)
    payable = format_units(remesa.payable, remesa.currency)
    audit.record(by, gettext_noop("Remesa sent, with %(payable)s to pay"), remesa, payable=payable)


def chosen_drafts(
    tomador: Tomador, line: Line, ids: Collection[int] | None
) -> tuple[list[Drafts], Colectivo | None]:
    """The drafts, if they can go together, in parts small enough to name in a query."""
    drafts: Drafts = tomador.applications.filter(line=line, state=Application.State.DRAFT)
    colectivo = Colectivo.objects.filter(tomador=tomador, line=line).first()
    parts = [drafts.filter(colectivo=colectivo)] if ids is None else _named(drafts, set(ids))
    found = sum(part.count() for part in parts)
    if not found:
        raise Refusal(_("There are no drafts to send."))
    if any(part.filter(colectivo=None).exists() for part in parts):
        if found > 1:
            raise Refusal(_("An individual policy is sent on its own."))
        colectivo = None
    refuse_any([problem for part in parts for problem in _unsigned(part)])
    return parts, colectivo


def _named(drafts: Drafts, ids: set[int]) -> list[Drafts]:
    stored = set(drafts.values_list("pk", flat=True))
    if not ids <= stored:
        raise Refusal(_("Some of these drafts have already been sent or discarded."))
    if ids == stored:
        return [drafts]
    # By key alone: given the other conditions, a planner may read every draft for each part.
    return [Application.objects.filter(pk__in=chunk) for chunk in chunks(sorted(ids))]


def size_with(colectivo: Colectivo | None, parts: list[Drafts]) -> int | None:
    """The distinct insured that the colectivo has once these drafts are sent."""
    if colectivo is None:
        return None
    nifs: set[str] = set()
    for part in (colectivo.applications.filter(BILLED), *parts):
        nifs.update(part.values_list("nif", flat=True).iterator())
    return len(nifs)


@transaction.atomic
def withdraw_remesa(*, remesa: Remesa, today: date, by: User | None) -> None:
    """Turn an unpaid remesa's applications back into drafts."""
    lock_tomador(remesa.tomador_id)
    remesa.refresh_from_db()
    if not can_withdraw(remesa):
        raise Refusal(_("Only a remesa with no payment and no declared loss can be withdrawn."))
    sent = remesa.applications.filter(SENT)
    change = difference({}, totals(sent))
    action = gettext_noop("Remesa %(remesa)s withdrawn")
    audit_each(by, action, sent.values_list("pk", "nif"), remesa=remesa.reference)
    audit.record(by, action, remesa, remesa=remesa.reference)
    alone = list(sent.filter(colectivo=None).values_list("pk", flat=True))
    behind = waiting_behind(list(sent.values_list("pk", flat=True)))
    why = say(action) % {"remesa": remesa.reference}
    copies = [_draft_again(each, why) for each in sent.filter(claim__isnull=False)]
    alone += [copy.pk for copy in copies if copy.colectivo_id is None]
    raise_revision(sent, state=Application.State.DRAFT, remesa=None)
    deadlines.refresh(Application, alone)
    with correcting(behind, today=today, by=by, cause=Cause.REMESA_WITHDRAWN):
        adjust(remesa, change, reason=Adjustment.Reason.WITHDRAWN, on=today, by=by)
    if remesa.colectivo:
        requote_drafts(remesa.colectivo)


def _draft_again(application: Application, why: str) -> Application:
    """End an application that keeps its notices on record, and copy it as a draft."""
    same = Application.objects.filter(pk=application.pk)
    raise_revision(same, state=Application.State.VOID, ended_reason=why)
    draft = _copy(
        same.get(), state=Application.State.DRAFT, remesa=None, ended_reason="", loss_declared=False
    )
    for record in (*application.parcels.all(), *application.payees.all()):
        _copy(record, application=draft)
    for cover in CooperativeCover.objects.filter(application=application):
        members = list(cover.members.all())
        _copy(cover, application=draft, definitive_on=None, balance=None, balance_due_on=None)
        for member in members:
            _copy(member, cover=cover)
    return draft


def _copy(record: M, **changes: object) -> M:
    """Save the record as a new row, which it then stands for."""
    for name, value in {"pk": None, **changes}.items():
        setattr(record, name, value)
    record.save(force_insert=True)
    return record


def can_withdraw(remesa: Remesa) -> bool:
    """Whether a remesa may be taken back: it has no payment, and no notice that stands."""
    sent = remesa.applications.filter(SENT)
    return (
        remesa.kind == Remesa.Kind.APPLICATIONS
        and remesa.state == Remesa.State.AWAITING
        and not debt_of([remesa]).funds
        and not sent.filter(_TIED).exists()
        and not any(stands(sent) for stands in wired("NOTICES_STANDING"))
    )


def _unsigned(drafts: Drafts) -> list[Problem]:
    unsigned = drafts.filter(signed_on=None).order_by("pk")
    problems = [
        Problem(
            _("%(name)s (%(nif)s) has not signed the declaration.") % {"name": name, "nif": nif}
        )
        for name, nif in unsigned.values_list("insured__name", "nif")[:_NAMED_AT_MOST]
    ]
    if len(problems) == _NAMED_AT_MOST and (rest := unsigned.count() - _NAMED_AT_MOST):
        problems.append(Problem(_("Further unsigned drafts: %(count)s.") % {"count": rest}))
    return problems
