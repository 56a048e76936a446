"""Which served actas still run, and what an answer or a change of figures does to one."""

from datetime import date, datetime, time
from typing import Any

from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Appraisal, Claim, ServedActa
from claims.models.actas import TERM_TO_ANSWER
from claims.services.notices.dates import backdated
from common.errors import Refusal, refuse_any
from common.plain import plain
from office.models import User
from office.services import audit
from office.templatetags.figures import moment

State = ServedActa.State
_PENDING = Appraisal.Agreement.PENDING


def running() -> QuerySet[ServedActa]:
    """Those that await an answer to the appraisal as it stands."""
    of_parcel = Q(appraisal__agreement=_PENDING, appraisal__revision=F("revision"))
    of_costs = Q(appraisal=None, claim__costs_appraisal__agreement=_PENDING)
    return ServedActa.objects.filter(of_parcel | of_costs, state=State.WAITING)


def run_out(on: date) -> QuerySet[ServedActa]:
    """Those whose term has passed in silence by that day.

    The term is in hours, so on the present day the clock decides.
    """
    until = min(timezone.now(), timezone.make_aware(datetime.combine(on, time.max)))
    return running().filter(served_at__lte=until - TERM_TO_ANSWER)


def as_served(served: ServedActa) -> dict[str, Any]:
    """The acta's content, with how it was served."""
    how = {
        "at": served.served_at,
        "until": served.answer_by,
        "means": served.means,
        "proof": served.proof,
    }
    return served.content | {"served": plain(how)}


def void(rows: QuerySet[ServedActa], by: User | None) -> None:
    """Those of these that await an answer lose their effect. Their claims are locked."""
    for served in rows.filter(state=State.WAITING).select_related("claim"):
        served.state = State.VOID
        served.save(update_fields=["state"])
        action = gettext_noop("The serving of acta %(acta)s has no effect any longer")
        audit.record(by, action, served.claim, acta=str(served))


def taken_as_accepted(claim: Claim, appraisal: Appraisal | None) -> ServedActa | None:
    """The serving on whose silence the present agreement rests. No appraisal: of the costs."""
    if appraisal:
        is_agreed = appraisal.agreement == Appraisal.Agreement.AGREED
        revision = appraisal.revision if is_agreed else 0
    else:
        agreed = claim.costs_actas.filter(claim__costs_appraisal__agreement="agreed")
        revision = agreed.values_list("number", flat=True).last() or 0
    accepted = claim.served_actas.filter(appraisal=appraisal, state=State.ACCEPTED)
    return accepted.filter(revision=revision).first()


def take_answer(
    claim: Claim,
    appraisal: Appraisal | None,
    *,
    agrees: bool,
    signed_on: date,
    today: date,
    by: User | None,
) -> None:
    """End the serving that this answers, if there is one. Disagreement must be within the term."""
    served = running().filter(claim=claim, appraisal=appraisal).first()
    if (served := served or taken_as_accepted(claim, appraisal)) is None:
        return
    last_day = timezone.localdate(served.answer_by)
    if not agrees and signed_on > last_day:
        text = _("The term to disagree ended on %(at)s, so the acta is taken as accepted.")
        raise Refusal(text % {"at": moment(served.answer_by)}, "signed_on")
    if not agrees and today > last_day:
        refuse_any(backdated("signed_on", signed_on, claim.application.version.terms, today, by))
    served.state, served.ended_on = State.ANSWERED, min(signed_on, last_day)
    served.save(update_fields=["state", "ended_on"])
