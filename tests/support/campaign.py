"""Everything that can be done in a campaign, as moves for a random walk.

A move takes one of the records that it may apply to. The services are free to refuse it.
"""

from datetime import date, timedelta
from decimal import Decimal

from django.db.models import F, Q

from claims.models import Claim, Notice, PayoutBatch, Transfer
from claims.services.appraisals import LossFinding, record_appraisal
from claims.services.closing.periods import close_period
from claims.services.notices.claims import reopen
from claims.services.notices.giving import give_notice
from claims.services.payouts.approving import approve_batch
from claims.services.payouts.preparing import discard_batch, prepare_batch
from claims.services.payouts.recoveries import (
    left_to_recover,
    overpaid_claims,
    record_recovery,
    unrecovered_reversals,
)
from claims.services.payouts.returns import release_account, return_transfer, undo_return
from claims.services.settlement import runs
from claims.services.settlement.readiness import due_claims
from claims.services.settlement.run_waiting import see_through
from policies.models import Application, Colectivo, Payment, Refund, Remesa
from policies.services.declarations import declare
from policies.services.endorsements.corrections import correct_error
from policies.services.endorsements.reductions import grant_reduction, request_reduction
from policies.services.payments.deferral import defer_payment
from policies.services.payments.on_account import pay_chosen, refund_credit
from policies.services.payments.recording import record_payment
from policies.services.payments.reversals import reverse_payment
from policies.services.payments.sweep import void_unpaid
from policies.services.remesas.sending import send_remesa, withdraw_remesa
from policies.services.remesas.single_receipt import issue_single_receipt
from tests.support import invented

TODAY = invented.TODAY
NOW = {"today": TODAY, "by": None}
LAST_DAY = date(1993, 5, 31)
HAIL_ON = date(1993, 7, 10)
MOVES = {}


def move(candidates):
    def register(method):
        MOVES[method.__name__] = (candidates, method)
        return method

    return register


def rows(model, *conditions, **having):
    return lambda campaign: model.objects.filter(*conditions, **having).order_by("pk")


OWING = rows(Remesa, outstanding__gt=0)
AWAITING = rows(Remesa, state="awaiting", kind="applications")
IN_FORCE = rows(Application, state="in_force")
PREPARED = rows(PayoutBatch, state="prepared")


class Campaign:
    """`cash` is what the bank should hold, counted here and not from the ledger."""

    def __init__(self, line, tomadores, staff, manager):
        self.line, self.tomadores, self.staff, self.manager = line, tomadores, staff, manager
        self.cash = self.members = self.moves = 0

    def _parcel(self, dice):
        return invented.parcel(area_ha=Decimal(dice.randint(500, 2000)) / 100)

    def _pay(self, remesa, amount, dice, on=date(1993, 5, 5)):
        on = max(on + timedelta(dice.randint(0, 3)), min(remesa.booked_on, TODAY))
        refund = dice.random() < 0.5
        record_payment(remesas=[remesa], paid_on=on, amount=amount, refund_excess=refund, **NOW)
        self.cash += amount

    def _appraise(self, notice, dice, **changes):
        expected = notice.parcel.declared_kg
        lost = LossFinding(
            notice.pk, (expected * dice.choice([2, 8, 30, 60, 95]) / 100).quantize(1)
        )
        record_appraisal(
            claim=notice.claim, parcel=notice.parcel, expected_kg=expected, losses=[lost],
            agreed=True, **NOW, **changes,
        )  # fmt: skip

    @move(lambda campaign: campaign.tomadores)
    def declare(self, tomador, dice):
        numbers = range(self.members, self.members + dice.randint(1, 3))
        self.members = numbers.stop
        entries = [invented.entry(number, self._parcel(dice)) for number in numbers]
        declare(line=self.line, tomador=tomador, entries=entries, **NOW)

    @move(rows(Application, state="draft"))
    def send(self, draft, dice):
        send_remesa(tomador=draft.tomador, line=self.line, **NOW)

    @move(AWAITING)
    def withdraw(self, remesa, dice):
        withdraw_remesa(remesa=remesa, **NOW)

    @move(AWAITING)
    def defer(self, remesa, dice):
        defer_payment(remesa=remesa, until=date(1993, 12, 31), by=None)

    @move(OWING)
    def pay(self, remesa, dice):
        self._pay(remesa, remesa.outstanding, dice)

    @move(OWING)
    def pay_short(self, remesa, dice):
        self._pay(remesa, max(1, remesa.outstanding * dice.randint(30, 95) // 100), dice)

    @move(OWING)
    def pay_too_much(self, remesa, dice):
        self._pay(remesa, remesa.outstanding + dice.randint(1, 900), dice)

    @move(OWING)
    def pay_late(self, remesa, dice):
        self._pay(remesa, remesa.outstanding, dice, LAST_DAY + timedelta(10))

    @move(rows(Application, state="sent", remesa__state="short"))
    def pay_one_member(self, application, dice):
        pay_chosen(remesa=application.remesa, application_ids=[application.pk], by=None)

    @move(rows(Payment, unapplied__gt=0))
    def refund(self, payment, dice):
        refund_credit(payment=payment, **NOW)

    @move(rows(Payment, ~Q(state="reversed"), ~Q(method="indemnity")))
    def reverse(self, payment, dice):
        reverse_payment(payment=payment, reason="Error", **NOW)
        self.cash -= payment.amount

    @move(rows(Colectivo, applications__state="in_force"))
    def single_receipt(self, colectivo, dice):
        issue_single_receipt(colectivo=colectivo, **NOW)

    @move(IN_FORCE)
    def endorse(self, application, dice):
        parcels = [self._parcel(dice)]
        correct_error(application=application, parcels=parcels, reason="Error", on=TODAY, **NOW)

    @move(IN_FORCE)
    def reduce(self, application, dice):
        day = application.cover_from - timedelta(1)
        yields = {1: application.parcels.get().yield_kg_ha - dice.randint(1, 200)}
        request = request_reduction(
            application=application, grounds="Mala nascencia", occurred_on=day, received_on=day,
            yields=yields, **NOW,
        )  # fmt: skip
        grant_reduction(request=request, yields=yields, on=day, **NOW)

    @move(rows(Application, state="in_force", claim=None))
    def notify(self, application, dice):
        give_notice(
            application=application, parcel=application.parcels.get(), risk="pedrisco",
            occurred_on=HAIL_ON, notified_on=HAIL_ON, address="Calle Inventada 1", **NOW,
        )  # fmt: skip

    @move(rows(Notice, state="open"))
    def appraise(self, notice, dice):
        self._appraise(notice, dice)

    @move(rows(Claim, settled_revision=F("revision")))
    def correct(self, claim, dice):
        if claim.is_settled:
            reopen(claim=claim, reason="Error", **NOW)
        self._appraise(claim.notices.get(), dice, reason="Error")

    @move(lambda campaign: due_claims(campaign.line).filter(notices__state="appraised"))
    def settle(self, _claim, dice):
        run = runs.plan_run(line=self.line, on=TODAY, origin=runs.Origin.COMMAND, **NOW)
        see_through(run, workers=False)

    @move(lambda c: [*rows(Claim, settled__gt=F("paid"))(c), *rows(Refund, state="due")(c)])
    def prepare(self, _debt, dice):
        prepare_batch(currency=self.line.currency, by=self.staff)

    @move(PREPARED)
    def discard(self, batch, dice):
        discard_batch(batch=batch, by=self.staff)

    @move(PREPARED)
    def approve(self, batch, dice):
        approve_batch(batch=batch, paid_on=TODAY, today=TODAY, by=self.manager)
        self.cash -= sum(each.amount for each in batch.transfers.filter(state="paid"))
        for claim in Claim.objects.filter(payouts__transfer__batch=batch):
            payouts = claim.payouts.filter(returned=None)
            got = sum(each.amount for each in (*payouts, *claim.application.nettings.all()))
            got -= sum(each.amount for each in claim.recoveries.all())
            assert got <= claim.settlements.latest("number").indemnity, "paid twice"
        for refund in Refund.objects.filter(payouts__transfer__batch=batch):
            assert refund.payouts.filter(returned=None).count() == 1, "refunded twice"

    @move(rows(Transfer, state="paid"))
    def send_back(self, transfer, dice):
        return_transfer(transfer=transfer, returned_on=TODAY, reason="Cuenta cerrada", **NOW)
        release_account(transfer=transfer, note="Comprobada", by=None)
        self.cash += transfer.amount

    @move(rows(Transfer, state="returned"))
    def never_came_back(self, transfer, dice):
        undo_return(transfer=transfer, reason="Era otra", by=None)
        self.cash -= transfer.amount

    @move(lambda campaign: [*overpaid_claims().order_by("pk"), *unrecovered_reversals()])
    def recover(self, source, dice):
        amount = dice.choice([1, left_to_recover(source)])
        record_recovery(source=source, amount=Decimal(amount), received_on=TODAY, **NOW)
        self.cash += amount

    # Not too soon, since it ends the declarations.
    @move(lambda campaign: [campaign.line] if campaign.moves > 45 else [])
    def close(self, line, dice):
        for remesa in Remesa.objects.filter(owed__gt=0).order_by("pk"):
            void_unpaid(remesa=remesa, **NOW)
        self.settle(None, dice)
        close_period(line=line, number=line.closes.count() + 1, today=TODAY, by=self.manager)
