"""The insured's answer to an appraisal."""

from datetime import date

from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Acta, Appraisal, Claim
from claims.services.appraisals import served
from claims.services.appraisals.acta_contents import content_of
from claims.services.fieldwork.inspections import standing_notices
from claims.services.locks import lock_claims, mark_changed
from claims.services.notices.claims import require_open
from common.day_checks import before, in_future
from common.errors import Problem, Refusal, refuse_any
from common.wiring import notify
from office.models import User
from office.services import audit, deadlines

Agreement = Appraisal.Agreement


@transaction.atomic
def record_answer(
    *,
    appraisal: Appraisal,
    agrees: bool,
    signed_on: date,
    signer: str = "",
    objections: str = "",
    revision: int | None = None,
    today: date,
    by: User | None,
) -> Acta:
    """Keeps the acta as signed. Disagreement opens a dispute, and later agreement ends it.

    `revision` is that of the appraisal that the insured was shown.
    """
    lock_claims([appraisal.claim_id])
    appraisal = Appraisal.objects.select_related("claim", "parcel").get(pk=appraisal.pk)
    if revision not in (None, appraisal.revision):
        raise Refusal(_("The figures have changed since this acta was shown. Open it again."))
    outcome = Agreement.AGREED if agrees else Agreement.DISPUTED
    same = appraisal.actas.filter(revision=appraisal.revision, outcome=outcome).first()
    if same and appraisal.agreement == outcome:
        return same
    if appraisal.agreement == Agreement.WITHDRAWN:
        raise Refusal(_("This appraisal is withdrawn."))
    # A disagreement stated within the term may reach the office after it.
    overturns = not agrees and served.taken_as_accepted(appraisal.claim, appraisal)
    if appraisal.agreement in (Agreement.AGREED, Agreement.FINAL) and not overturns:
        raise Refusal(_("This acta is already signed, and binds both sides."))
    require_open(appraisal.claim)
    problems = in_future(today, signed_on=signed_on) + _too_early(appraisal, signed_on)
    if not agrees and not objections.strip():
        problems.append(Problem(_("Say what the insured disagrees with, and why."), "objections"))
    refuse_any(problems)
    served.take_answer(
        appraisal.claim, appraisal, agrees=agrees, signed_on=signed_on, today=today, by=by
    )
    acta = appraisal.actas.create(
        revision=appraisal.revision,
        outcome=outcome,
        signed_on=signed_on,
        signer=signer,
        objections="" if agrees else objections,
        content=content_of(appraisal),
        entered_by=by,
    )
    Appraisal.objects.filter(pk=appraisal.pk).update(agreement=outcome)
    action = gettext_noop("Recorded the insured's agreement with acta %(acta)s")
    if not agrees:
        action = gettext_noop("Recorded the insured's disagreement with acta %(acta)s")
    notify("ACTA_ANSWERED", acta, today=today, by=by)
    mark_changed([appraisal.claim_id])
    deadlines.refresh(Claim, [appraisal.claim_id])
    audit.record(by, action, appraisal.claim, acta=str(acta))
    return acta


def _too_early(appraisal: Appraisal, signed_on: date) -> list[Problem]:
    notices = standing_notices(appraisal.claim)
    earliest = (
        appraisal.appraised_on
        or notices.filter(parcel=appraisal.parcel, losses__isnull=False).aggregate(
            day=Max("notified_on")
        )["day"]
    )
    text = _("It cannot be before the appraisal, on %(day)s.")
    return before(earliest, text, signed_on=signed_on)
