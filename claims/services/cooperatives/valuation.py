"""Valuing a cooperative's loss: its real costs, and what any change to it sets off (cond. 15)."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Appraisal, Claim, CostsAppraisal, Notice
from claims.services.appraisals import served
from claims.services.cooperatives.notices import missing_documents
from claims.services.cooperatives.signed_figures import allow_change
from claims.services.locks import lock_claims, mark_changed
from claims.services.notices.admission import JUDGED_FROM, judge
from claims.services.notices.claims import lock_tomadores_of, require_open
from claims.services.notices.dates import before_notice
from common.day_checks import in_future
from common.errors import Problem, Refusal, refuse_any
from common.formats import format_units
from office.models import User
from office.services import audit, deadlines
from policies.models import Application
from policies.models.cooperatives import COSTS
from policies.services.cooperatives.drafts import money_problems
from policies.services.cooperatives.ending import unperfected
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting
from policies.services.locks import require_revision
from tariffs import rules, wording

Agreement = Appraisal.Agreement


def locked(claim: Claim, revision: int | None = None) -> Claim:
    """Lock and reload a claim, refusing it if its valuation may not change."""
    lock_tomadores_of([claim.application_id])
    lock_claims([claim.pk])
    require_open(claim)
    claim = Claim.objects.select_related("application__version").get(pk=claim.pk)
    require_revision(claim.revision, revision)
    application = claim.application
    if not application.version.terms.method.rules.declares_cooperative:
        raise Refusal(_("This line does not insure a cooperative's fixed costs."))
    if application.state != Application.State.IN_FORCE:
        raise Refusal(_("The insurance is not in force, so there is nothing to appraise."))
    if unperfected().filter(application=application).exists():
        raise Refusal(_("The definitive declaration, or its balance, is missing."))
    return claim


def revising(claim: Claim, today: date, by: User | None) -> AbstractContextManager[object]:
    """A change is a correction once the costs have been valued."""
    if CostsAppraisal.objects.filter(claim=claim).exists():
        return correcting([claim.application_id], today=today, by=by, cause=Cause.APPRAISAL)
    return nullcontext()


@transaction.atomic
def appraise_costs(
    *,
    claim: Claim,
    appraised_on: date,
    real_costs: rules.Costs,
    deductions: Decimal = rules.ZERO,
    forfeited: str = "",
    remarks: str = "",
    reason: str = "",
    revision: int | None = None,
    today: date,
    by: User | None,
) -> CostsAppraisal:
    """Value all the notices that stand. A forfeit needs no documents: it may be for their lack."""
    claim = locked(claim, revision)
    terms = claim.application.version.terms
    notices = list(claim.notices.filter(state__in=Notice.STANDING).select_related(*JUDGED_FROM))
    if not notices:
        raise Refusal(_("It has no notice of loss that has effect."))
    amounts = real_costs._asdict() | {"deductions": deductions}
    problems = [
        *in_future(today, appraised_on=appraised_on),
        *before_notice(max(each.notified_on for each in notices), appraised_on=appraised_on),
        *money_problems(amounts, terms.currency),
        *_barred(notices, terms),
    ]
    if not forfeited:
        problems += _valuation_problems(claim, real_costs, appraised_on)
    elif not any(ground.code == forfeited for ground in terms.forfeit_grounds):
        problems.append(Problem(_("This line has no such ground of forfeit."), "forfeited"))
    refuse_any(problems)
    figures: dict[str, Any] = {name: terms.currency.to_units(x) for name, x in amounts.items()}
    figures |= {"appraised_on": appraised_on, "remarks": remarks}
    same = CostsAppraisal.objects.filter(claim=claim, claim__forfeited=forfeited, **figures).first()
    if same and all(each.state == Notice.State.APPRAISED for each in notices):
        return same
    with revising(claim, today, by):
        _store_costs(claim, figures, forfeited, reason, by)
    return CostsAppraisal.objects.get(claim=claim)


def _store_costs(
    claim: Claim, figures: dict[str, Any], forfeited: str, reason: str, by: User | None
) -> None:
    terms, money = claim.application.version.terms, (*COSTS, "deductions")
    ground, changes = wording.ground_label(forfeited, terms), []
    if old := CostsAppraisal.objects.filter(claim=claim).values(*figures).first():
        same = forfeited == claim.forfeited and all(old[name] == figures[name] for name in money)
        allow_change(claim, only_adds=same, reason=reason, by=by)
        was, now = (
            side | {name: format_units(side[name], terms.currency) for name in money}
            for side in (dict(old), figures)
        )
        old_ground = wording.ground_label(claim.forfeited, terms)
        changes = audit.changes(CostsAppraisal, was, now)
        changes += audit.changes(Claim, {"forfeited": old_ground}, {"forfeited": ground})
    CostsAppraisal.objects.update_or_create(
        claim=claim, defaults=figures, create_defaults=figures | {"entered_by": by}
    )
    Claim.objects.filter(pk=claim.pk).update(forfeited=forfeited)
    claim.notices.filter(state=Notice.State.OPEN).update(state=Notice.State.APPRAISED)
    mark_revalued(claim, by)
    action = gettext_noop("Appraised the real fixed costs")
    audit.record(by, action, claim, forfeit=ground, changes=changes)


def _barred(notices: list[Notice], terms: rules.Terms) -> Iterator[Problem]:
    """The end of cover may have been recorded after a notice was admitted."""
    for notice in notices:
        if bar := judge(notice, terms).bar:
            text = _("Notice %(notice)s must be rejected first. %(reason)s")
            yield Problem(text % {"notice": notice, "reason": bar.text})


def _valuation_problems(claim: Claim, costs: rules.Costs, on: date) -> Iterator[Problem]:
    for request in missing_documents(on).filter(claim=claim):
        text = _("Valuation is suspended until this is supplied: %(document)s.")
        yield Problem(text % {"document": request.wanted or request.get_kind_display()})
    if not any(costs._replace(unjustified=rules.ZERO)):
        yield Problem(_("Give the real fixed costs."), "wages")


def mark_revalued(claim: Claim, by: User | None) -> None:
    """A signature was given to other figures. In a dispute, the experts' acta is still to come."""
    signed = CostsAppraisal.objects.filter(claim=claim).exclude(agreement=Agreement.DISPUTED)
    signed.update(agreement=Agreement.PENDING)
    served.void(claim.served_actas.all(), by)
    mark_changed([claim.pk])
    deadlines.refresh(Claim, [claim.pk])
