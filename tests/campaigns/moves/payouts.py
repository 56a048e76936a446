"""Days that pass, settlements, and money that leaves or comes back."""

from datetime import timedelta
from decimal import Decimal

from django.urls import reverse

from claims.models import Claim, PayoutBatch, SettlementRun, Transfer
from claims.models.claims import OWED, SETTLED
from claims.services.payouts import recoveries, returns
from claims.services.payouts.approving import approve_batch
from claims.services.payouts.preparing import discard_batch, prepare_batch
from claims.services.settlement import runs
from claims.services.settlement.readiness import ready_claims
from claims.services.settlement.run_schedule import start_scheduled_runs
from claims.services.settlement.run_waiting import see_through
from office.services.deadlines import run_daily
from policies.models import Refund
from tests.campaigns import agreement
from tests.campaigns.doors import WHY
from tests.campaigns.moves import move
from tests.campaigns.office import Page


def night(campaign, days):
    office = campaign.office
    office.go_to(office.today + timedelta(days))
    run_daily(today=office.today)
    for run in start_scheduled_runs(today=office.today):
        see_through(run, workers=False)


@move(lambda campaign: campaign.policies[:1], weight=4)
def let_days_pass(campaign, _policy):
    is_open = campaign.office.today < campaign.rules.closes
    steps = [2, 9, 14] if is_open else [3, 20, 45, 70]
    if any(loss.kg is not None for p in campaign.policies for _plot, loss in p.losses):
        steps.append((campaign.rules.last_day - campaign.office.today).days + 1)
    night(campaign, max(1, campaign.dice.choice(steps)))


@move(lambda campaign: ready_claims(campaign.office.line, campaign.office.today)[:1], weight=8)
def settle(campaign, _claim):
    office = campaign.office
    if office.door() == "service":
        origin = runs.Origin.COMMAND
        runs.plan_run(line=office.line, on=office.today, origin=origin, **office.now)
    else:
        office.submit(Page("claims:new_run", line=office.line.pk))
        office.submit(Page("claims:confirm_run", _last_run().pk, button=True))
    see_through(_last_run(), workers=False)


def _last_run():
    return SettlementRun.objects.latest("pk")


def prepared(campaign):
    return PayoutBatch.objects.filter(state="prepared")


def debts(campaign):
    if prepared(campaign) or Transfer.objects.filter(blocks_account=True):
        return []
    return [*Claim.objects.filter(OWED, SETTLED), *Refund.objects.filter(state="due")][:1]


@move(debts, weight=2)
def prepare(campaign, _debt):
    office = campaign.office
    office.do(
        lambda: prepare_batch(currency=office.line.currency, by=office.staff),
        Page("claims:prepare_batch", currency=campaign.currency),
    )


@move(prepared, weight=4)
def approve(campaign, batch):
    office = campaign.office
    office.do(
        lambda: approve_batch(
            batch=batch, paid_on=office.today, today=office.today, by=office.manager
        ),
        Page("claims:approve_batch", batch.pk, at=batch, user="manager", paid_on=office.today),
    )
    agreement.check_batch(campaign, batch)


@move(debts, weight=6)
def pay_out(campaign, debt):
    prepare(campaign, debt)
    approve(campaign, prepared(campaign).get())


@move(prepared)
def discard(campaign, batch):
    campaign.office.do(
        lambda: discard_batch(batch=batch, by=campaign.office.staff),
        Page("claims:discard_batch", batch.pk, at=batch, button=True),
    )


def _paid(campaign):
    paid = Transfer.objects.filter(state="paid").order_by("pk")
    return [transfer for transfer in paid if campaign.is_free(transfer)]


@move(_paid)
def send_back(campaign, transfer):
    office, why = campaign.office, {"reason": "Cuenta cerrada"}
    office.do(
        lambda: returns.return_transfer(
            transfer=transfer, returned_on=office.today, **why, **office.now
        ),
        Page("claims:return_transfer", transfer.pk, returned_on=office.today, **why),
    )


@move(_paid, weight=0.5)
def send_back_the_wrong_transfer(campaign, transfer):
    office = campaign.office

    def correct():
        transfer.refresh_from_db()
        office.do(
            lambda: returns.undo_return(transfer=transfer, reason=WHY, by=office.staff),
            Page("claims:undo_return", transfer.pk, at=transfer, reason=WHY),
        )

    send_back(campaign, transfer)
    campaign.mistake("return", correct, transfer)


def blocked(campaign):
    return list(filter(campaign.is_free, Transfer.objects.filter(blocks_account=True)))


@move(blocked, weight=3)
def release_account(campaign, transfer):
    office = campaign.office
    office.do(
        lambda: returns.release_account(transfer=transfer, note="Comprobada", by=office.staff),
        Page("claims:release_account", transfer.pk, at=transfer, note="Comprobada"),
    )


def overpaid(campaign):
    sources = (recoveries.overpaid_claims(), recoveries.unrecovered_reversals())
    return [source for kind in sources for source in kind.order_by("pk")]


@move(overpaid)
def recover(campaign, source):
    office, is_claim = campaign.office, isinstance(source, Claim)
    given, units = {"received_on": office.today}, recoveries.left_to_recover(source)
    if is_claim and (payers := recoveries.overpaid_payees(source)):
        given["payer"], units = payers[0].recipient.nif, payers[0].to_recover
    given["amount"] = Decimal(units) / campaign.rules.scale
    office.do(
        lambda: recoveries.record_recovery(source=source, **given, **office.now),
        Page(
            "claims:recover_claim" if is_claim else "claims:recover_refund", source.pk,
            at=source if is_claim else reverse("claims:to_recover"), **given,
        ),
    )  # fmt: skip
