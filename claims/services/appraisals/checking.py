"""Why a parcel's findings cannot be stored."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from claims.methods import claim_method
from claims.models import Appraisal, Claim, Notice
from claims.models.appraisals import MONEY_FIGURES
from claims.services.appraisals.drafts import AppraisalDraft
from claims.services.notices.dates import before_notice, before_signing
from common.day_checks import in_future
from common.errors import Problem
from common.fields import number_fault
from office.models import User
from policies.models import Application
from tariffs.wording import ground_label, problems

# What the columns can hold.
_MOST_KG = Decimal(10**10)
_PLACES = {
    "expected_kg": 4, "final_kg": 4, "excluded_kg": 4, "corrected_kg": 4, "affected_ha": 4,
    "due_rate": 2, "husbandry_pct": 2,
}  # fmt: skip
_LONGEST_PART = 40


def draft_problems(
    draft: AppraisalDraft, reason: str, today: date, by: User | None
) -> list[Problem]:
    if text := _state_fault(draft, reason, by):
        return [Problem(text, None, draft.found.row)]
    return finding_problems(draft, today)


def _state_fault(draft: AppraisalDraft, reason: str, by: User | None) -> str:
    """What the claim's state, or the insured's answer, forbids."""
    if draft.claim.settled:
        text = _("Claim %(claim)s is settled. The Agrupación must reopen it before it can change.")
        return text % {"claim": Claim.reference_of(draft.claim.id)}
    if draft.stored is None or not draft.revised:
        return ""
    agreement = draft.stored.agreement
    if agreement == Appraisal.Agreement.DISPUTED:
        return _("The appraisal is disputed: only the experts' procedure can change its figures.")
    reopens = draft.reopens
    # A later loss is appraised in a new acta, which is no correction of the signed one.
    if agreement in draft.bound and not draft.answered:
        reopens.add(agreement)
    if Appraisal.Agreement.FINAL in reopens and by and not by.works_for_pool:
        return _("The experts' figures bind both sides: only the Agrupación can correct them.")
    if reason or not reopens:
        return ""
    if draft.answered:
        return _(
            "A new loss leaves the figures of the signed acta as they are. To change those too, "
            "give the reason."
        )
    return _("Its acta is signed and cannot be edited. Issue a corrected one, giving the reason.")


def finding_problems(draft: AppraisalDraft, today: date) -> list[Problem]:
    if reason := claim_method(draft.terms).why_no_appraisal:
        found = [Problem(str(reason))]
    elif draft.claim.policy.state != Application.State.IN_FORCE:
        found = [Problem(_("The insurance is not in force, so there is nothing to appraise."))]
    else:
        found = [*_loss_problems(draft), *_size_problems(draft)] or _rule_problems(draft)
        found += [*_day_problems(draft, today), *_term_problems(draft)]
    return [p if p.row else p._replace(row=draft.found.row) for p in found]


def _rule_problems(draft: AppraisalDraft) -> list[Problem]:
    terms, area = draft.terms, draft.file.area_ha
    faults = terms.method.rules.appraisal_faults(terms, draft.number, area, draft.appraisal())
    return [problem._replace(row=None) for problem in problems(faults)] if faults else []


def _loss_problems(draft: AppraisalDraft) -> Iterator[Problem]:
    seen = set()
    for loss in draft.found.losses if draft.takes_losses else ():
        notice = draft.notices.get(loss.notice_id)
        if notice is None:
            yield Problem(_("That notice is not of this parcel."), "lost_kg", loss.row)
        elif notice.state not in Notice.STANDING:
            text = _("Notice %(notice)s is rejected or incomplete, so it cannot be appraised.")
            yield Problem(text % {"notice": Notice.reference_of(notice.id)}, "lost_kg", loss.row)
        if (loss.notice_id, loss.part) in seen:
            yield Problem(_("This loss is given twice for the same surface."), "lost_kg", loss.row)
        seen.add((loss.notice_id, loss.part))
        if (loss.part or loss.affected_ha is not None) and not draft.terms.tests_parts_apart:
            yield Problem(_("This line does not appraise parts of a parcel."), "part", loss.row)
        if len(loss.part) > _LONGEST_PART:
            text = _("A part's name has at most %(most)s characters.") % {"most": _LONGEST_PART}
            yield Problem(text, "part", loss.row)
        for name, value in (("lost_kg", loss.lost_kg), ("affected_ha", loss.affected_ha)):
            if value and (fault := number_fault(value, 4, None, _MOST_KG)):
                yield Problem(fault, name, loss.row)


def _size_problems(draft: AppraisalDraft) -> Iterator[Problem]:
    for name, value in draft.found.figures.items():
        places = draft.terms.currency.places if name in MONEY_FIGURES else _PLACES.get(name)
        if value and places is not None and (fault := number_fault(value, places, None, _MOST_KG)):
            yield Problem(fault, name)


def _day_problems(draft: AppraisalDraft, today: date) -> list[Problem]:
    after = draft.after
    harvest = {"harvested_on": after["harvested_on"], "stored_on": after["stored_on"]}
    found = in_future(
        today, appraised_on=after["appraised_on"], stage_on=after["stage_on"], **harvest
    )
    if draft.days_changed and (signed_on := draft.claim.policy.signed_on):
        found += before_signing(signed_on, **harvest)
    if draft.found.figures.get("appraised_on"):
        named = {loss.notice_id for loss in draft.losses} | {n.id for n in draft.answered}
        if days := [n.notified_on for n in draft.notices.values() if n.id in named]:
            found += before_notice(max(days), appraised_on=after["appraised_on"])
    return found


def _term_problems(draft: AppraisalDraft) -> Iterator[Problem]:
    after, terms = draft.after, draft.terms
    for name in claim_method(terms).refused_figures:
        if after[name]:
            yield Problem(_("This line's indemnity does not use this figure."), name)
    if not after["forfeited"]:
        if after["forfeits_application"]:
            yield Problem(_("Give the ground of the forfeit."), "forfeited")
        return
    ground = next((row for row in terms.forfeit_grounds if row.code == after["forfeited"]), None)
    if ground is None:
        yield Problem(_("That is not a ground of forfeit in this line."), "forfeited")
    elif ground.parcel_only and after["forfeits_application"]:
        text = _("In this line “%(ground)s” strikes only the parcel.")
        yield Problem(text % {"ground": ground_label(ground.code, terms)}, "forfeits_application")
