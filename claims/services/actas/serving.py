"""Serving an acta that is not signed, and taking silence as acceptance (PRE/632/2003, 4.1.2)."""

from collections.abc import Collection, Sequence
from datetime import date, datetime
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Acta, Appraisal, Claim, CostsAppraisal, Notice, ServedActa
from claims.services.actas.mail import tell_of_acceptance, tell_of_serving
from claims.services.appraisals import acta_contents, served
from claims.services.cooperatives import actas as costs_actas
from claims.services.disputes.experts import refuse_clerk
from claims.services.locks import lock_claims, mark_changed
from claims.services.notices.claims import require_open
from claims.services.notices.dates import backdated
from common.day_checks import before
from common.errors import Refusal, refuse_any
from office.models import User
from office.services import audit, deadlines
from office.templatetags.figures import moment
from policies.models import Application
from tariffs import rules

Agreement = Appraisal.Agreement
Valuation = Appraisal | CostsAppraisal
# What an acta's figures are made of, in a parcel's and in a cooperative's.
_FIGURES = ("parcel", "costs", "members", "losses")


@transaction.atomic
def serve_acta(
    *,
    appraisal: Valuation,
    served_at: datetime,
    means: str,
    proof: str = "",
    now: datetime,
    by: User | None,
) -> ServedActa:
    """Record that the acta reached the insured at that moment, and tell them of its term."""
    refuse_clerk(by)
    lock_claims([appraisal.claim_id])
    appraisal = type(appraisal).objects.select_related("claim__application").get(pk=appraisal.pk)
    claim, of_parcel = appraisal.claim, appraisal if isinstance(appraisal, Appraisal) else None
    _refuse_serving(appraisal, of_parcel)
    if means not in ServedActa.Means.values:
        raise Refusal(_("Say how it was served."), "means")
    if served_at > now:
        raise Refusal(_("It cannot have been served in the future."), "served_on")
    day, terms = timezone.localdate(served_at), claim.application.version.terms
    notices = claim.notices.filter(
        state=Notice.State.APPRAISED, parcel=of_parcel.parcel_id if of_parcel else None
    )
    earliest = appraisal.appraised_on or notices.aggregate(day=Max("notified_on"))["day"]
    refuse_any(
        before(earliest, _("It cannot be before the appraisal, on %(day)s."), served_on=day)
        or backdated("served_on", day, terms, timezone.localdate(now), by)
    )
    void_outdated([claim.application_id], today=day, by=by)
    if claim.served_actas.filter(appraisal=of_parcel, state=served.State.WAITING).exists():
        raise Refusal(_("This acta is already served."))
    record = claim.served_actas.create(
        appraisal=of_parcel,
        revision=of_parcel.revision if of_parcel else claim.costs_actas.count() + 1,
        served_at=served_at, means=means, proof=proof, content=_content(appraisal), entered_by=by,
    )  # fmt: skip
    deadlines.refresh(Claim, [claim.pk])
    action = gettext_noop("Served acta %(acta)s on %(at)s")
    audit.record(by, action, claim, acta=str(record), at=moment(served_at), means=means)
    tell_of_serving(record)
    return record


def _refuse_serving(appraisal: Valuation, of_parcel: Appraisal | None) -> None:
    claim = appraisal.claim
    require_open(claim)
    if claim.application.state != Application.State.IN_FORCE:
        raise Refusal(_("The insurance is not in force, so there is nothing to appraise."))
    if appraisal.agreement != Agreement.PENDING:
        raise Refusal(_("Only an acta that awaits the insured's signature is served."))
    if not of_parcel and claim.notices.filter(state=Notice.State.OPEN).exists():
        raise Refusal(_("A notice of loss is neither appraised nor rejected."))


def void_outdated(application_ids: Sequence[int], *, today: date, by: User | None) -> None:
    """Void each serving of figures that have changed since."""
    waiting = ServedActa.objects.filter(
        claim__application__in=application_ids, state=served.State.WAITING
    )
    if claims := set(waiting.values_list("claim", flat=True)):
        lock_claims(claims)
        standing = [each.pk for each in served.running().filter(claim__in=claims) if _stands(each)]
        served.void(waiting.exclude(pk__in=standing), by)
        deadlines.refresh(Claim, claims)


@transaction.atomic
def accept_unanswered(claim_ids: Collection[int], *, on: date) -> int:
    """Take as accepted these claims' actas whose term has passed in silence, and count them."""
    if not (
        claims := set(
            served.run_out(on).filter(claim__in=claim_ids).values_list("claim", flat=True)
        )
    ):
        return 0
    lock_claims(claims)
    count = 0
    for record in served.run_out(on).filter(claim__in=claims):
        if _stands(record):
            _accept(record)
            count += 1
        else:
            served.void(ServedActa.objects.filter(pk=record.pk), None)
    mark_changed(claims)
    deadlines.refresh(Claim, claims)
    return count


def _accept(record: ServedActa) -> None:
    day, content = timezone.localdate(record.answer_by), served.as_served(record)
    signed = {"signed_on": day, "content": content}
    if appraisal := record.appraisal:
        acta: object = appraisal.actas.create(
            revision=appraisal.revision, outcome=Acta.Outcome.TACIT, **signed
        )
        Appraisal.objects.filter(pk=appraisal.pk).update(agreement=Agreement.AGREED)
    else:
        acta = record.claim.costs_actas.create(
            number=record.revision, agreement=Agreement.AGREED, **signed
        )
        CostsAppraisal.objects.filter(claim=record.claim).update(agreement=Agreement.AGREED)
    record.state, record.ended_on = served.State.ACCEPTED, day
    record.save(update_fields=["state", "ended_on"])
    action = gettext_noop("Acta %(acta)s is taken as accepted, after 48 hours with no answer")
    audit.record(None, action, record.claim, acta=str(acta))
    tell_of_acceptance(record)


def _content(appraisal: Valuation) -> dict[str, Any]:
    if isinstance(appraisal, Appraisal):
        return acta_contents.content_of(appraisal)
    return costs_actas.content_of(appraisal)


def _stands(record: ServedActa) -> bool:
    """Whether the acta would still give the figures that were served."""
    if record.claim.application.state != Application.State.IN_FORCE:
        return False
    try:
        now = _content(record.appraisal or record.claim.costs_appraisal)
    except Refusal:
        return False
    was = record.content
    # A farm's acta has no amount until its last parcel is appraised.
    same_amount = not was["steps"] or _total(was) == _total(now)
    return same_amount and all(was.get(name) == now.get(name) for name in _FIGURES)


def _total(content: dict[str, Any]) -> object:
    steps = rules.load_steps(content["steps"])
    return steps[-1].amount if steps else None
