"""Bringing a campaign to its close, by the ways out that the screens offer."""

from datetime import timedelta

from django.urls import reverse

from claims.services.closing.checklist import checklist
from claims.services.settlement.readiness import due_claims, holds_on, ready_claims
from policies.models import Remesa
from tests.campaigns import agreement
from tests.campaigns.model.facts import Bill
from tests.campaigns.moves import actas, appraisals, notices, payouts, policies, premiums
from tests.campaigns.office import Page

ROUNDS = 6
# The line's reserve and coinsurers are not set, and a colectivo this small has no bonus to settle.
MAY_STAY_OPEN = {"coinsurers", "reserve", "single_receipt"}


def _owing(campaign):
    return (
        Remesa.objects.filter(outstanding__gt=0).exclude(applications__state="sent").order_by("pk")
    )


def collect(campaign, remesa):
    """The tomador pays a deferred premium or a difference."""
    bills = {bill.pk: bill for bill in campaign.bills}
    keys = set(remesa.adjustments.values_list("application", flat=True))
    owner = bills.get(remesa.pk) or next(p.bill for p in campaign.policies if p.pk in keys)
    paid = premiums.enter(
        campaign, Bill(0, None, remesa.pk), campaign.office.today, remesa.outstanding
    )
    owner.payments.append(paid)


def _due(campaign):
    return ready_claims(campaign.office.line, campaign.office.today)[:1]


STEPS = (
    (premiums.slips_in_hand, premiums.pay),
    (premiums.unpaid, premiums.end_as_never_paid),
    (policies.rises, policies.approve_a_rise),
    (notices.rejected_yet_covered, notices.reinstate_notice),
    (appraisals.unappraised, appraisals.appraise),
    (actas.unsigned, actas.serve),
    (payouts.blocked, payouts.release_account),
    (payouts.prepared, payouts.discard),
    (_due, payouts.settle),
    (premiums.on_account, premiums.refund_excess),
    (payouts.debts, payouts.pay_out),
    (payouts.overpaid, payouts.recover),
    (_owing, collect),
)


def _still_open(campaign):
    items = checklist(campaign.office.line, campaign.office.today)
    left = [item.code for item in items if item.open and item.code not in MAY_STAY_OPEN]
    claims = due_claims(campaign.office.line) if "held" in left else ()
    left += [f"hold {code}" for claim in claims for code in holds_on(claim, campaign.office.today)]
    return left + [f"mistaken {mistake.kind}" for mistake in campaign.mistakes]


def close(walk):
    campaign = walk.campaign
    office = campaign.office
    office.screens_only = True
    for number in range(ROUNDS):
        walk.refusals.clear()
        for mistake in list(campaign.mistakes):
            walk.correct(mistake)
        days = (campaign.rules.last_day + timedelta(1) - office.today).days
        if number or days > 0:
            walk.step("night", payouts.night, max(3, days))
        for candidates, make in STEPS:
            if number or make not in (collect, payouts.recover):
                _work_through(walk, candidates, make)
        if not _still_open(campaign):
            break
    else:
        left = _still_open(campaign)
        raise agreement.Disagreement(f"no way out of {left[-1]}", [left, walk.refusals])
    agreement.check_closed(campaign)
    agreement.check_books()
    at = reverse("claims:closing", args=[office.line.code])
    office.submit(Page("claims:close", office.line.code, 1, at=at, user="manager", button=True))
    office.run_jobs()
    assert office.line.closes.exists()


def _work_through(walk, candidates, make):
    """One step can settle another, so the list is read again each time."""
    done = []
    while left := [each for each in candidates(walk.campaign) if each not in done]:
        done.append(left[0])
        walk.step(make.__name__, make, left[0])
