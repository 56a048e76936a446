"""Changes to a policy in force: its figures, its payees and its crop."""

import json
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from policies.models import Application, Payee
from policies.services.declarations.payees import name_payee, remove_payee
from policies.services.endorsements.approval import approve_rise
from policies.services.endorsements.corrections import correct_error
from policies.services.endorsements.rises import waiting_rises
from policies.services.endorsements.substitutions import NewCrop, substitute_crop
from tariffs import rules
from tests.campaigns.doors import WHY
from tests.campaigns.model.facts import Policy
from tests.campaigns.moves import move
from tests.campaigns.moves.premiums import bill_for
from tests.campaigns.office import Page, typed
from tests.support import invented
from tests.support.fixtures.payouts import give_account


def _restate(campaign, policy, plot, **figures):
    if all(getattr(plot, name) == value for name, value in figures.items()):
        return
    office, application = campaign.office, Application.objects.get(pk=policy.pk)
    plots = [replace(each, **figures) if each is plot else each for each in policy.plots]
    parcels = [campaign.method.declared(policy, each) for each in plots]
    rows = [{name: typed(value) for name, value in parcel.items()} for parcel in parcels]
    office.do(
        lambda: correct_error(
            application=application, parcels=[rules.Parcel(**each) for each in parcels],
            reason=WHY, on=office.today, **office.now,
        ),
        Page(
            "policies:correct_error", policy.pk, at=application, reason=WHY,
            parcels=json.dumps(rows),
        ),
    )  # fmt: skip
    vars(plot).update(figures)


def _misstate(campaign, policy, name, factors):
    plot = campaign.dice.choice(policy.plots)
    right = getattr(plot, name)
    _restate(campaign, policy, plot, **{name: right * campaign.dice.choice(factors)})

    def correct():
        if campaign.rules.cover_from(policy) or not policy.ended:
            _restate(campaign, policy, plot, **{name: right})

    campaign.mistake(name, correct, policy)


def _with_parcels(campaign):
    return [p for p in campaign.covered if campaign.method.has_parcels and campaign.is_free(p)]


@move(_with_parcels)
def state_the_wrong_area(campaign, policy):
    _misstate(campaign, policy, "area", [10, 2, Fraction(1, 2)])


@move(lambda campaign: [p for p in _with_parcels(campaign) if not campaign.method.price], 0.7)
def state_the_wrong_price(campaign, policy):
    _misstate(campaign, policy, "price", [2, Fraction(1, 2)])


def _family(campaign, policy):
    return [each for each in campaign.policies if each.first is policy.first]


def name_on_family(campaign, policy, kind, number, loan=0):
    """On the policy and its substitutes alike. With no `number`, it takes that payee away."""
    office, nif = campaign.office, number and invented.company_nif(number)
    for each in _family(campaign, policy):
        application = Application.objects.get(pk=each.pk)
        if each.ended and kind != "lender":
            continue
        if number:
            _add(office, application, kind, number, Decimal(loan) / campaign.rules.scale)
            each.payees[kind] = nif
        elif application.payees.filter(kind=kind).exists():
            office.do(
                lambda a=application: remove_payee(application=a, kind=kind, **office.now),
                Page("policies:remove_payee", each.pk, kind, at=application, button=True),
            )
        if not number:
            each.payees.pop(kind, None)
    if kind == "lender":
        policy.first.loan = loan


def _add(office, application, kind, number, loan):
    details = {"nif": invented.company_nif(number), "name": f"Entidad Inventada {number}"}
    details |= {"outstanding": loan} if kind == "lender" else {}
    office.do(
        lambda: name_payee(application=application, kind=kind, **details, **office.now),
        Page("policies:edit_payee", application.pk, kind, at=application, **details),
    )
    payee = Payee.objects.get(application=application, kind=kind)
    if not payee.iban:
        give_account(payee, number)


def _loan(campaign):
    return campaign.dice.choice([10_000, 50_000, 400_000]) * campaign.rules.scale


def _before_any_loss(campaign):
    return [p for p in campaign.covered if not (p.losses or p.replaces) and campaign.is_free(p)]


@move(_before_any_loss, weight=2)
def name_a_payee(campaign, policy):
    kind, number = campaign.dice.choice([("lender", 10), ("lender", 10), ("beneficiary", 11)])
    name_on_family(campaign, policy, kind, number, _loan(campaign))


def _firsts(campaign):
    return [p for p in campaign.covered if not p.replaces and campaign.is_free(p)]


@move(_firsts, weight=0.7)
def name_the_wrong_payee(campaign, policy):
    kind, number = campaign.dice.choice([("lender", 12), ("assignee", 13), ("beneficiary", 14)])
    right = {"lender": 10, "beneficiary": 11}.get(kind) if kind in policy.payees else None
    loan = policy.loan
    name_on_family(campaign, policy, kind, number, _loan(campaign))
    campaign.mistake("payee", lambda: name_on_family(campaign, policy, kind, right, loan), policy)


@move(lambda campaign: [p for p in _firsts(campaign) if "lender" in p.payees], weight=0.7)
def state_the_wrong_loan(campaign, policy):
    right = policy.loan
    name_on_family(campaign, policy, "lender", 10, campaign.dice.choice([right * 10, right // 10]))
    campaign.mistake("loan", lambda: name_on_family(campaign, policy, "lender", 10, right), policy)


def _substitutable(campaign):
    rules = campaign.rules
    if not rules.substitutes or campaign.office.today >= rules.last_day:
        return []
    return [
        (policy, plot)
        for policy in _with_parcels(campaign)
        for plot, loss in policy.losses
        if rules.counts(policy, plot, loss) and plot.last_day == rules.last_day
    ]


@move(_substitutable, weight=2)
def substitute(campaign, place):
    (old, plot), office = place, campaign.office
    application, today = Application.objects.get(pk=old.pk), office.today
    office.do(
        lambda: substitute_crop(
            application=application, numbers=[plot.number], on=today, reason="Arrasado",
            new_crop=NewCrop(today, "A", {}), **office.now,
        ),
        Page(
            "policies:substitute_crop", old.pk, numbers=plot.number, on=today, reason="Arrasado",
            signed_on=today, modality="A", attested="on",
        ),
    )  # fmt: skip
    sown = replace(plot, number=1, losses=[], harvested_on=None, final_kg=None)
    plot.last_day = today
    new = Policy(old.member, old.tomador, today, [sown], payees=dict(old.payees), replaces=old)
    new.pk = Application.objects.latest("pk").pk
    closes = campaign.rules.closes
    bill_for(campaign, [new], closes if today <= closes else None)


def rises(campaign):
    return list(dict.fromkeys(rise.application for rise in waiting_rises().order_by("pk")))


@move(rises, weight=2)
def approve_a_rise(campaign, application):
    office = campaign.office
    office.do(
        lambda: approve_rise(application=application, by=office.manager),
        Page("policies:decide_rise", application.pk, user="manager", decision="approve"),
    )
