"""A valuation that is signed or final changes only with a reason, but for a later loss."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Appraisal, Claim, CostsAppraisal, Notice
from common.errors import Refusal
from office.models import User
from office.services import audit

Agreement = Appraisal.Agreement
_CLAIM_REOPENED = gettext_noop("Reopened the claim: %(reason)s")


def allow_change(claim: Claim, *, only_adds: bool, reason: str, by: User | None) -> None:
    """Refuse a change to signed figures, or note what stays signed after it.

    `only_adds`: it is what a later loss does, and leaves the costs and expected harvests alone.
    """
    appraisal = CostsAppraisal.objects.filter(claim=claim).first()
    if appraisal is None or appraisal.agreement == Agreement.DISPUTED:
        return
    is_signed = appraisal.agreement != Agreement.PENDING
    keeps = appraisal.bound == Agreement.FINAL or not is_signed
    if not (bound := appraisal.bound if keeps else appraisal.agreement):
        return
    has_new_loss = not is_signed or claim.notices.filter(state=Notice.State.OPEN).exists()
    if not (only_adds and has_new_loss):
        _require_reopening(claim, bound, reason.strip(), by)
        bound = ""
    CostsAppraisal.objects.filter(claim=claim).update(bound=bound)


def _require_reopening(claim: Claim, bound: str, reason: str, by: User | None) -> None:
    if bound == Agreement.FINAL and by and not by.works_for_pool:
        raise Refusal(
            _("The experts' figures bind both sides: only the Agrupación can correct them.")
        )
    if reason:
        audit.record(by, gettext_noop("Reopened the acta: %(reason)s"), claim, reason=reason)
    elif not _reopened_since_signing(claim):
        text = _(
            "Its acta is signed and cannot be edited. Issue a corrected one, giving the reason."
        )
        raise Refusal(text, "reason")


def _reopened_since_signing(claim: Claim) -> bool:
    """Staff who reopened the settled claim have given the reason already."""
    signed_at = claim.costs_actas.values_list("entered_at", flat=True).last()
    return audit.history(claim).filter(action=_CLAIM_REOPENED, at__gt=signed_at).exists()
