"""A worked example of the cover for a cooperative's fixed costs."""

from datetime import date
from decimal import Decimal
from typing import Any

from claims.services.cooperatives import valuation
from claims.services.cooperatives.actas import sign_acta
from claims.services.cooperatives.notices import give_cooperative_notice
from claims.services.cooperatives.results import HarvestResult, members_of, record_result
from claims.services.fieldwork.assignment import assign
from claims.services.notices.requests import record_supplied
from config.demo.people import Office, farmer, register
from config.demo.steps import Campaign
from policies.models import CooperativeCover
from policies.models.cooperatives import GRAPE_YEARS, TOTAL_YEARS
from policies.services.cooperatives.drafts import open_cover
from policies.services.cooperatives.members import ListedMember, save_member
from policies.services.cooperatives.signing import sign_definitive, sign_provisional
from tariffs.rules import Costs
from tariffs.services.books import line_for_code

COSTS = Costs(
    wages=Decimal(3_400_000),
    social_security=Decimal(1_050_000),
    loan_interest=Decimal(620_000),
    depreciation=Decimal(1_800_000),
    taxes=Decimal(210_000),
    unjustified=Decimal(400_000),
)


def fixed_costs(office: Office) -> Campaign:
    campaign = Campaign(office, line_for_code("cooperativas-navarra-1999"))
    cover = _declare(campaign)
    for sign, on in ((sign_provisional, date(1999, 3, 8)), (sign_definitive, date(1999, 3, 29))):
        campaign.pay(sign(cover=cover, signed_on=on, today=on, by=office.staff), on)
    _value_loss(office, CooperativeCover.objects.get(pk=cover.pk))
    campaign.settle(date(1999, 11, 22))
    return campaign


def _declare(campaign: Campaign) -> CooperativeCover:
    staff = campaign.office.staff
    figures: dict[str, Any] = dict.fromkeys((*GRAPE_YEARS, *TOTAL_YEARS), Decimal(1_150_000))
    cover = open_cover(
        line=campaign.line,
        tomador=register(4, "Bodega Cooperativa Inventada de Navarra", by=staff),
        registered=True,
        members_deliver_all=True,
        loss_occurred=False,
        costs_are_grape_only=False,
        production_kg=Decimal(1_200_000),
        by=staff,
        **figures | COSTS._asdict(),
    ).cooperative
    for number, hectares in enumerate((22, 35, 18, 41, 27, 32), 81):
        who, kilos = farmer(number), Decimal(hectares * 6000)
        option = "A" if number % 2 else "C"
        listed = ListedMember(
            who.nif, who.name, option, Decimal(hectares), kilos, kilos * 60, kilos * 4
        )
        save_member(cover=cover, given=listed, by=staff)
    return cover


def _value_loss(office: Office, cover: CooperativeCover) -> None:
    frost, supplied, valued = date(1999, 4, 19), date(1999, 5, 17), date(1999, 11, 15)
    claim = give_cooperative_notice(
        cover=cover,
        estimated_kg=Decimal(450_000),
        risk="helada",
        occurred_on=frost,
        notified_on=frost,
        today=frost,
        by=office.staff,
    ).claim
    assign([claim], office.adjuster, office.staff)
    for request in claim.requests.all():
        record_supplied(request=request, supplied_on=supplied, today=supplied, by=office.staff)
    for member in members_of(claim):
        result = HarvestResult(member.declared_kg, member.declared_kg * 55 / 100, True)
        record_result(claim=claim, member=member, result=result, by=office.adjuster)
    acting: dict[str, Any] = {"claim": claim, "today": valued, "by": office.adjuster}
    valuation.appraise_costs(appraised_on=valued, real_costs=COSTS, **acting)
    sign_acta(agreement="agreed", signed_on=valued, signer="Presidencia de Ejemplo", **acting)
