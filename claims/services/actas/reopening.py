"""Taking back an answer or a serving, and withdrawing an appraisal made on the wrong parcel."""

from datetime import date

from django.db.models import F, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Appraisal, Claim, CostsAppraisal, Dispute, Loss, Notice
from claims.models.appraisals import FIGURES
from claims.services.appraisals import ParcelFindings, served
from claims.services.appraisals.acta_contents import keep_signed
from claims.services.appraisals.drafts import load_drafts
from claims.services.appraisals.storing import carry_forfeits, changes_of
from claims.services.disputes.experts import refuse_clerk
from claims.services.locks import lock_claims, mark_changed
from claims.services.notices.claims import require_open
from claims.services.notices.reasons import require_reason, require_staff_and_reason
from common.errors import Refusal
from common.wiring import notify
from office.models import User
from office.services import audit, deadlines
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting

Agreement = Appraisal.Agreement


def reopen_acta(
    *, appraisal: Appraisal | CostsAppraisal, reason: str, today: date, by: User | None
) -> None:
    """Take back a signature, a disagreement, the experts' acta or a serving.

    The figures stay, and await the insured's answer again. Every acta stays on record.
    """
    require_staff_and_reason(by, reason)
    claim = appraisal.claim
    with correcting([claim.application_id], today=today, by=by, cause=Cause.ACTA_REOPENED):
        lock_claims([claim.pk])
        require_open(claim)
        appraisal = type(appraisal).objects.get(pk=appraisal.pk)
        of_parcel = appraisal if isinstance(appraisal, Appraisal) else None
        is_served = served.running().filter(claim=claim, appraisal=of_parcel).exists()
        if appraisal.agreement in (Agreement.PENDING, Agreement.WITHDRAWN) and not is_served:
            raise Refusal(_("This acta has no answer or serving to take back."))
        if of_parcel:
            _supersede(of_parcel, by).update(agreement=Agreement.PENDING)
        else:
            CostsAppraisal.objects.filter(claim=claim).update(agreement=Agreement.PENDING)
        _end_procedure(claim, of_parcel, today, by)
        changes = audit.changes(
            Appraisal, {"agreement": appraisal.agreement}, {"agreement": Agreement.PENDING},
            f"#{of_parcel.parcel.number}" if of_parcel else "",
        )  # fmt: skip
        action = gettext_noop("Reopened the acta: %(reason)s")
        audit.record(by, action, claim, reason=reason, changes=changes)


def withdraw_appraisal(*, appraisal: Appraisal, reason: str, today: date, by: User | None) -> None:
    """Leave the parcel unappraised, and its notices open. Once it is signed, only staff may."""
    refuse_clerk(by)
    require_reason(reason)
    claim = appraisal.claim
    with correcting([claim.application_id], today=today, by=by, cause=Cause.APPRAISAL_WITHDRAWN):
        lock_claims([claim.pk])
        require_open(claim)
        appraisal = Appraisal.objects.get(pk=appraisal.pk)
        if appraisal.agreement == Agreement.WITHDRAWN:
            raise Refusal(_("This appraisal is withdrawn."))
        if appraisal.agreement != Agreement.PENDING or appraisal.bound:
            require_staff_and_reason(by, reason)
        (draft,) = load_drafts(
            [ParcelFindings(claim.pk, appraisal.parcel_id, dict.fromkeys(FIGURES))]
        )
        draft.losses = []
        blank = {name: getattr(Appraisal(), name) for name in FIGURES}
        _supersede(appraisal, by).update(agreement=Agreement.WITHDRAWN, bound=None, **blank)
        _open_notices(appraisal)
        if appraisal.forfeits_application:
            carry_forfeits([claim.pk])
        _end_procedure(claim, appraisal, today, by)
        action = gettext_noop("Withdrew the appraisal of parcel no. %(number)s: %(reason)s")
        audit.record(
            by, action, claim, number=draft.number, reason=reason, changes=changes_of(draft)
        )


def _supersede(appraisal: Appraisal, by: User | None) -> QuerySet[Appraisal]:
    """Start a new revision, keeping the acta of the one that ends."""
    notify("PARCELS_CHANGING", [appraisal.parcel_id])
    keep_signed([appraisal.pk], by)
    stored = Appraisal.objects.filter(pk=appraisal.pk)
    stored.update(revision=F("revision") + 1)
    return stored


def _open_notices(appraisal: Appraisal) -> None:
    Loss.objects.filter(notice__parcel=appraisal.parcel_id).delete()
    appraised = Notice.objects.filter(parcel=appraisal.parcel_id, state=Notice.State.APPRAISED)
    appraised.update(state=Notice.State.OPEN)


def _end_procedure(claim: Claim, appraisal: Appraisal | None, today: date, by: User | None) -> None:
    under_way = claim.disputes.filter(appraisal=appraisal, closed_on=None)
    under_way.update(closed_on=today, outcome=Dispute.Outcome.ANNULLED)
    served.void(claim.served_actas.filter(appraisal=appraisal), by)
    mark_changed([claim.pk])
    deadlines.refresh(Claim, [claim.pk])
