"""Signing the acta of a cooperative's valuation."""

from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Claim, CostsActa, CostsAppraisal, Notice
from claims.services.appraisals import served
from claims.services.appraisals.cases import case_of
from claims.services.cooperatives.disputes import follow_answer
from claims.services.cooperatives.results import members_of, result_of
from claims.services.cooperatives.valuation import Agreement, locked
from claims.services.locks import mark_changed
from common.day_checks import before, in_future
from common.errors import Problem, Refusal, refuse_any
from common.plain import plain
from office.models import User
from office.services import audit
from policies.models.cooperatives import COSTS
from tariffs import rules, wording

# The answers that each state takes. The cooperative may accept what it had disputed.
ANSWERS: dict[str, tuple[Any, ...]] = {
    Agreement.PENDING: (Agreement.AGREED, Agreement.DISPUTED),
    Agreement.DISPUTED: (Agreement.AGREED, Agreement.FINAL),
}
_SIGNED: dict[str, str] = {
    Agreement.AGREED: gettext_noop("Acta %(acta)s signed in agreement"),
    Agreement.DISPUTED: gettext_noop("Acta %(acta)s signed in disagreement"),
    Agreement.FINAL: gettext_noop("Acta %(acta)s closes the dispute, as the experts decided"),
}


def answers_for(appraisal: CostsAppraisal, user: User | None) -> list[Any]:
    """The answers that this user may record on a valuation.

    Only the Agrupación records the experts' decision.
    """
    answers = ANSWERS.get(appraisal.agreement, ())
    if served.taken_as_accepted(appraisal.claim, None):
        # A disagreement stated within the term may reach the office after it.
        answers = (Agreement.DISPUTED,)
    return [each for each in answers if each != Agreement.FINAL or not user or user.works_for_pool]


@transaction.atomic
def sign_acta(
    *,
    claim: Claim,
    agreement: str,
    signed_on: date,
    signer: str,
    reasons: str = "",
    revision: int | None = None,
    today: date,
    by: User | None,
) -> CostsActa:
    """Record the answer to a valuation, and keep its acta.

    `revision` is the claim's when the figures were shown to whoever signs.
    """
    claim = locked(claim, revision)
    appraisal = CostsAppraisal.objects.filter(claim=claim).first()
    if appraisal is None or claim.notices.filter(state=Notice.State.OPEN).exists():
        raise Refusal(_("A notice of loss is neither appraised nor rejected."))
    if agreement not in answers_for(appraisal, by):
        raise Refusal(_("The appraisal does not await that answer."), "agreement")
    last = claim.costs_actas.last()
    earliest = max(
        appraisal.appraised_on,
        last.signed_on if last and appraisal.agreement == Agreement.DISPUTED else date.min,
    )
    problems = in_future(today, signed_on=signed_on)
    problems += before(earliest, _("It cannot be signed before %(day)s."), signed_on=signed_on)
    if agreement != Agreement.AGREED and not reasons.strip():
        problems.append(Problem(_("Give the reason."), "reasons"))
    refuse_any(problems)
    agrees = agreement == Agreement.AGREED
    served.take_answer(claim, None, agrees=agrees, signed_on=signed_on, today=today, by=by)
    acta = claim.costs_actas.create(
        number=last.number + 1 if last else 1, agreement=agreement, signed_on=signed_on,
        signer=signer, reasons=reasons, content=content_of(appraisal), entered_by=by,
    )  # fmt: skip
    appraisal.agreement = agreement
    appraisal.save(update_fields=["agreement"])
    mark_changed([claim.pk])
    follow_answer(claim, agreement, signed_on=signed_on, today=today, by=by)
    audit.record(by, _SIGNED[agreement], claim, acta=str(acta))
    return acta


def content_of(appraisal: CostsAppraisal) -> dict[str, Any]:
    """What an acta of this valuation would say now, as plain data."""
    claim = appraisal.claim
    with wording.worded():
        indemnity = case_of(claim).indemnity()
    notices = claim.notices.filter(state=Notice.State.APPRAISED).order_by("occurred_on")
    figures: Any = plain(
        {
            "insured": claim.application.insured.name,
            "adjuster": str(claim.adjuster or ""),
            "appraised_on": appraisal.appraised_on,
            "remarks": appraisal.remarks,
            "losses": [[notice.risk, notice.occurred_on] for notice in notices],
            "costs": {name: getattr(appraisal, name) for name in (*COSTS, "deductions")},
            "members": [
                [each.name, each.option, each.declared_kg, *result_of(each)]
                for each in members_of(claim)
            ],
        }
    )
    return figures | {"steps": rules.dump_steps(indemnity.steps)}
