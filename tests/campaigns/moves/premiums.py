"""Declaring and paying, and the payments that are entered wrongly."""

from datetime import timedelta
from decimal import Decimal

from django.db.models import Q

from policies.models import Application, CooperativeCover, Payment, Refund, Remesa
from policies.services.cooperatives.ending import record_end
from policies.services.cooperatives.signing import sign_definitive
from policies.services.payments.deferral import defer_payment
from policies.services.payments.ending import end_unpaid
from policies.services.payments.on_account import refund_credit
from policies.services.payments.recording import record_payment
from policies.services.payments.reversals import correct_payment, reverse_payment
from tests.campaigns import doors
from tests.campaigns.model.facts import Bill, Paid
from tests.campaigns.moves import move
from tests.campaigns.office import Page


def bill_for(campaign, policies, last_day):
    """Notes the remesa just sent, and the day on which its tomador pays it, if they do."""
    remesa = Application.objects.get(pk=policies[0].pk).remesa_id
    bill = Bill(sum(map(campaign.rules.payable, policies)), last_day, remesa)
    for policy in policies:
        policy.bill = bill
    campaign.policies += policies
    if campaign.dice.random() < 0.9:
        campaign.slips[bill] = campaign.office.today + timedelta(campaign.dice.choice([0, 0, 2]))


def _tomadores(campaign):
    is_open = campaign.office.today < campaign.rules.closes and len(campaign.bills) < 3
    return campaign.office.tomadores if is_open else []


@move(_tomadores, weight=6)
def declare(campaign, tomador):
    rules = campaign.rules
    if policies := campaign.method.new_policies(tomador, len(campaign.policies)):
        campaign.method.declare(tomador, policies)
        bill_for(campaign, policies, rules.closes if rules.late_payment_voids else None)


def _provisional(campaign):
    if campaign.method.has_parcels or campaign.office.today > campaign.rules.balance_by:
        return []
    return [policy for policy in campaign.covered if not policy.balance]


@move(_provisional, weight=12)
def declare_definitively(campaign, policy):
    office, rules = campaign.office, campaign.rules
    cover = CooperativeCover.objects.get(application=policy.pk)
    office.do(
        lambda: sign_definitive(cover=cover, signed_on=office.today, **office.now),
        Page("policies:cooperative_definitive", cover.application_id, signed_on=office.today),
    )
    cover.refresh_from_db()
    policy.balance = Bill(0, rules.balance_by, cover.balance_id)
    policy.balance.amount = rules.payable(policy) - policy.bill.amount
    campaign.slips[policy.balance] = office.today
    record_end(cover=cover, members_cover_until=rules.last_day, ceased_on=None, **office.now)


def _deferrable(campaign):
    bills = filter(campaign.is_free, campaign.bills) if campaign.rules.defers else []
    return [b for b in bills if not (b.deferred or b.payments or b in campaign.given_up)]


@move(_deferrable, weight=8)
def defer(campaign, bill):
    office, remesa = campaign.office, Remesa.objects.get(pk=bill.pk)
    until = max(campaign.rules.last_day, office.today) + timedelta(30)
    office.do(
        lambda: defer_payment(remesa=remesa, until=until, by=office.staff),
        Page("policies:defer_payment", remesa.pk, until=until),
    )
    bill.deferred = True
    if bill in campaign.slips:
        campaign.slips[bill] += timedelta(campaign.dice.choice([0, 100, 1000]))


def enter(campaign, bill, day, amount):
    office, remesa = campaign.office, Remesa.objects.get(pk=bill.pk)
    refunds, earlier = campaign.dice.random() < 0.3, _payment_keys()
    office.do(
        lambda: record_payment(
            remesas=[remesa], paid_on=day, amount=amount, refund_excess=refunds, **office.now
        ),
        Page(
            "policies:record_payment", remesa.pk, paid_on=day, is_late="on",
            amount=Decimal(amount).scaleb(-remesa.currency.places), refund_excess=refunds,
        ),
        statement=lambda: doors.pay_by_statement(office, remesa, day, amount),
    )  # fmt: skip
    paid = Paid(day, amount, min(_payment_keys() - earlier))
    bill.payments.append(paid)
    return paid


def take_back(campaign, bill, paid):
    if paid not in bill.payments:
        return
    office, payment = campaign.office, _payment_of(bill, paid)
    office.do(
        lambda: reverse_payment(payment=payment, reason=doors.WHY, **office.now),
        Page("policies:reverse_payment", payment.pk, at=payment, reason=doors.WHY),
    )
    bill.payments.remove(paid)


def _payment_of(bill, paid):
    """The product records a refunded payment again, with a new key, if it is needed after all."""
    alike = Payment.objects.filter(
        remesas=bill.pk, booked_on=paid.day, amount=paid.amount, reversal=None, pk__gte=paid.pk
    )
    others = [each.pk for each in bill.payments if each is not paid]
    payment = alike.exclude(pk__in=others).earliest("pk")
    paid.pk = payment.pk
    return payment


def slips_in_hand(campaign):
    today = campaign.office.today
    return [bill for bill, day in campaign.slips.items() if day <= today and campaign.is_free(bill)]


@move(slips_in_hand, weight=8)
def pay(campaign, bill):
    enter(campaign, bill, campaign.slips[bill], bill.amount)
    del campaign.slips[bill]


@move(slips_in_hand)
def pay_in_two_parts(campaign, bill):
    part = bill.amount // 5
    enter(campaign, bill, campaign.slips.pop(bill), part)
    enter(campaign, bill, campaign.office.today, bill.amount - part)


def _mispay(campaign, kind, bill, to=None, day=None, amount=None):
    """The slip is entered wrongly. Later that is reversed, and then or before entered rightly."""
    to = to or bill
    wrong = enter(campaign, to, day or campaign.slips[bill], amount or bill.amount)
    reverses_first = campaign.dice.random() < 0.7

    in_one_step = to is bill and campaign.dice.random() < 0.4

    def correct():
        # Once some of it has been refunded, the screen asks for two steps.
        refunds = Refund.objects.filter(Q(state="paid") | Q(payouts__isnull=False))
        stands = in_one_step and wrong in bill.payments
        if stands and not refunds.filter(payment=_payment_of(bill, wrong)):
            return _restate(campaign, bill, wrong)
        if reverses_first:
            take_back(campaign, to, wrong)
        if bill in campaign.slips:
            pay(campaign, bill)
        return take_back(campaign, to, wrong)

    campaign.mistake(kind, correct, bill)


def _restate(campaign, bill, paid):
    office, payment, earlier = campaign.office, _payment_of(bill, paid), _payment_keys()
    day, scale = campaign.slips[bill], campaign.rules.scale
    said = {"paid_on": day, "reason": doors.WHY}
    if (day, bill.amount) != (paid.day, paid.amount):
        office.do(
            lambda: correct_payment(payment=payment, amount=bill.amount, **said, **office.now),
            Page(
                "policies:correct_payment", payment.pk, at=payment, method="slip",
                executed_on=None, amount=Decimal(bill.amount) / scale, **said,
            ),
        )  # fmt: skip
        paid.day, paid.amount, paid.pk = day, bill.amount, min(_payment_keys() - earlier)
    del campaign.slips[bill]


def _payment_keys():
    return set(Payment.objects.exclude(method="indemnity").values_list("pk", flat=True))


@move(slips_in_hand, weight=3)
def pay_on_the_wrong_day(campaign, bill):
    day = campaign.slips[bill] + timedelta(campaign.dice.choice([-9, -1, 3, 10, 40]))
    _mispay(campaign, "day", bill, day=min(day, campaign.office.today))


@move(slips_in_hand, weight=2)
def pay_the_wrong_amount(campaign, bill):
    amount = campaign.dice.choice([bill.amount // 10, bill.amount + 100, bill.amount * 10])
    _mispay(campaign, "amount", bill, amount=amount)


def _other_remesas(campaign):
    pairs = [(own, other) for own in slips_in_hand(campaign) for other in campaign.bills]
    pairs = [(own, other) for own, other in pairs if other not in campaign.given_up]
    # Whether a near miss gives cover depends on the order in which its premium was corrected.
    return [(a, b) for a, b in pairs if a is not b and (a.amount >= b.amount or b.paid_on)]


@move(_other_remesas, weight=2)
def pay_the_wrong_remesa(campaign, pair):
    bill, other = pair
    _mispay(campaign, "remesa", bill, to=other)


def _entered(campaign):
    return [(b, paid) for b in campaign.bills if campaign.is_free(b) for paid in b.payments]


def _entered_rightly(campaign):
    return [(bill, paid) for bill, paid in _entered(campaign) if bill not in campaign.slips
            and paid.amount == bill.amount and len(bill.payments) == 1
            and not any(m.kind == "remesa" for m in campaign.mistakes)]  # fmt: skip


@move(_entered_rightly, weight=0.7)
def pay_twice(campaign, entry):
    bill, first = entry
    second = enter(campaign, bill, first.day, first.amount)
    either = campaign.dice.choice([first, second])
    campaign.mistake("twice", lambda: take_back(campaign, bill, either), bill)


@move(_entered_rightly, weight=0.7)
def reverse_a_good_payment(campaign, entry):
    bill, paid = entry
    take_back(campaign, bill, paid)
    campaign.slips[bill] = paid.day
    campaign.mistake("reversal", lambda: pay(campaign, bill), bill)


def on_account(campaign):
    return Payment.objects.filter(unapplied__gt=0).exclude(remesas__owed__gt=0).order_by("pk")


@move(on_account)
def refund_excess(campaign, payment):
    office = campaign.office
    office.do(
        lambda: refund_credit(payment=payment, **office.now),
        Page("policies:refund_credit", payment.pk, at=payment, button=True),
    )


def unpaid(campaign):
    """The policies whose tomador is never going to pay."""
    waiting = [p for p in campaign.policies if not (p.ended or campaign.rules.cover_from(p))]
    return [p for p in waiting if p.bill not in campaign.slips and not p.bill.payments]


@move(unpaid, weight=0.5)
def end_as_never_paid(campaign, policy):
    office, application = campaign.office, Application.objects.get(pk=policy.pk)
    why = {"reason": "Nunca pagó"}
    office.do(
        lambda: end_unpaid(
            remesa=application.remesa, application_ids=[policy.pk], **why, **office.now
        ),
        Page("policies:end_application", policy.pk, at=application, **why),
    )
    policy.ended = True
    campaign.given_up.add(policy.bill)
