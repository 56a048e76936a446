"""How each method is declared, reported and appraised. Each names its lines in the model."""

from decimal import Decimal
from fractions import Fraction

from claims.models import Claim, CostsAppraisal, Notice
from claims.services.appraisals import LossFinding, record_appraisal
from claims.services.cooperatives import actas, valuation
from claims.services.cooperatives.notices import give_cooperative_notice
from claims.services.cooperatives.results import HarvestResult, members_of, record_result
from claims.services.notices.giving import give_notice
from policies.models import Application, CooperativeCover, Parcel
from policies.services.cooperatives.signing import sign_provisional
from policies.services.declarations import declare
from policies.services.remesas.sending import send_remesa
from tariffs import rules
from tests.campaigns import doors
from tests.campaigns.model import lines
from tests.campaigns.model.facts import Plot, Policy
from tests.campaigns.office import Page, decimal
from tests.support import cooperatives, invented

LA_RODA = {"province": 2, "comarca": 1, "municipality": "La Roda"}
LA_GERIA = {"province": 35, "comarca": 3, "municipality": "Yaiza", "zone": "La Geria"}


def parcel_of(policy, plot):
    return Parcel.objects.get(application=policy.pk, number=plot.number)


class Method:
    def __init__(self, campaign):
        self.office, self.rules, self.dice = campaign.office, campaign.rules, campaign.dice

    def notice_of(self, policy, plot, loss):
        same = {"risk": loss.risk, "occurred_on": loss.occurred_on}
        notices = Notice.objects.filter(claim__application=policy.pk, **same)
        return notices.filter(parcel=self.parcel(policy, plot)).latest("pk")


class Crops(Method):
    has_parcels = True
    parcel = staticmethod(parcel_of)
    modality, price = "", None

    def new_policies(self, tomador, first):
        numbers = range(first, first + self.dice.randint(1, 2))
        return [Policy(n, tomador.nif, self.office.today, self._plots()) for n in numbers]

    def _plots(self):
        plots = []
        for number in range(1, self.dice.randint(1, 2) + 1):
            area = Fraction(self.dice.randint(500, 2000), 100)
            price = Fraction(self.price or self.dice.choice(["30", "27.25"]))
            expected = int(area * self.dice.choice([800, 1000, 1000, 1250]))
            plots.append(Plot(number, area, 1000, price, expected, self.rules.last_day))
        return plots

    def declared(self, policy, plot):
        cadastre = {"polygon": str(policy.member + 1), "parcel": str(plot.number)}
        figures = {"area_ha": plot.area, "yield_kg_ha": plot.yield_kg, "price": plot.price}
        return self.place | cadastre | {name: decimal(value) for name, value in figures.items()}

    def declare(self, tomador, policies):
        """Sends them in one remesa."""
        office = self.office
        door = office.dice.choice(["service", "api", "sheet"])
        office.doors_used.append(door)
        if door == "service":
            entries = [self._entry(policy) for policy in policies]
            declare(line=office.line, tomador=tomador, entries=entries, **office.now)
            send_remesa(tomador=tomador, line=office.line, attested=True, **office.now)
        else:
            getattr(doors, f"declare_by_{door}")(self, tomador, policies)
        for policy in policies:
            policy.pk = Application.objects.get(nif=invented.nif(policy.member)).pk

    def _entry(self, policy):
        parcels = [rules.Parcel(**self.declared(policy, plot)) for plot in policy.plots]
        given = {"modality": self.modality, "signed_on": policy.signed_on, "address": doors.ADDRESS}
        return invented.entry(policy.member, *parcels, **given)

    def notify(self, policy, plot, loss):
        office, parcel = self.office, parcel_of(policy, plot)
        told = {name: getattr(loss, name) for name in ("risk", "occurred_on", "notified_on")}
        told["address"] = doors.ADDRESS
        body = told | {"application_id": policy.pk, "parcel": plot.number}
        office.do(
            lambda: give_notice(
                application=parcel.application, parcel=parcel, **told, **office.now
            ),
            Page("claims:give_notice", policy.pk, selected=parcel.pk, channel="post", **told),
            api=lambda: doors.post(office, policy, "notices", body),
        )

    def appraise(self, policy, plot, findings, reason=""):
        """Leaves the acta to be signed."""
        claim, office = Claim.objects.get(application=policy.pk), self.office
        figures = self.figures(plot, findings)
        lost = {} if "final_kg" in figures else {loss.pk: kg for loss, kg in findings.items()}
        office.do(
            lambda: record_appraisal(
                claim=claim, parcel=parcel_of(policy, plot), reason=reason,
                losses=[LossFinding(pk, Decimal(kg)) for pk, kg in lost.items()],
                appraised_on=office.today,
                **{name: Decimal(kg) for name, kg in figures.items()}, **office.now,
            ),
            Page(
                "claims:appraise", claim.pk, plot.number, at=doors.parcel_file(claim, plot),
                appraised_on=office.today, reason=reason, unit="kg",
                **figures, **{f"lost_{pk}_0": kg for pk, kg in lost.items()},
            ),
        )  # fmt: skip

    def acta(self, policy, plot):
        """Its state, or None before the appraisal."""
        parcels = Parcel.objects.filter(application=policy.pk, number=plot.number)
        return parcels.values_list("appraisal__agreement", flat=True).get()

    def sign(self, policy, plot):
        doors.answer_acta(self.office, parcel_of(policy, plot), agrees=True)


class ParcelDamage(Crops):
    by_loss = True

    def figures(self, plot, findings):
        return {"expected_kg": plot.expected_kg}


class FarmYield(Crops):
    by_loss = False

    def figures(self, plot, findings):
        return {"final_kg": plot.expected_kg - sum(findings.values())}


class Sunflower(ParcelDamage):
    model, place, modality = lines.Sunflower, LA_RODA | {"crop": "girasol"}, "A"


class Cereals(ParcelDamage):
    model, place = lines.Cereals, LA_RODA | {"crop": "trigo"}


class Vineyard(ParcelDamage):
    model, place, price = lines.Vineyard, LA_RODA | {"crop": "uva-tinta"}, 14


class Lanzarote(FarmYield):
    model, place = lines.Lanzarote, LA_GERIA | {"crop": "uva"}


class Cooperative(Method):
    model, has_parcels, by_loss = lines.Cooperative, False, False

    def parcel(self, policy, plot):
        return None

    def new_policies(self, tomador, first):
        kg = self.rules.insured_kg
        vines = Plot(1, Fraction(1), kg, Fraction(1), kg, self.rules.last_day)
        is_new = not tomador.applications.exists()
        return [Policy(first, tomador.nif, self.office.today, [vines])] if is_new else []

    def declare(self, tomador, policies):
        office = self.office
        members = [cooperatives.member(policies[0].member * 2 + each) for each in range(2)]
        cover = cooperatives.draft(office.line, tomador, members)
        policies[0].pk = cover.application_id
        office.do(
            lambda: sign_provisional(cover=cover, signed_on=office.today, **office.now),
            Page("policies:cooperative_provisional", cover.application_id, signed_on=office.today),
        )

    def notify(self, policy, plot, loss):
        cover = CooperativeCover.objects.get(application=policy.pk)
        told = {name: getattr(loss, name) for name in ("risk", "occurred_on", "notified_on")}
        told |= {"estimated_kg": Decimal(300_000), "address": doors.ADDRESS}
        self.office.do(
            lambda: give_cooperative_notice(cover=cover, **told, **self.office.now),
            Page(
                "claims:cooperative_notice",
                cover.application_id,
                channel="post",
                phone="600000000",
                **told,
            ),
        )

    def appraise(self, policy, plot, findings, reason=""):
        claim, office = Claim.objects.get(application=policy.pk), self.office
        doors.supply_documents(office, claim)
        final = Decimal(plot.expected_kg - sum(findings.values())) / 2
        result = HarvestResult(None, final, True)
        for member in members_of(claim):
            office.do(
                lambda member=member: record_result(
                    claim=claim, member=member, result=result, reason=reason, **office.now
                ),
                Page(
                    "claims:member_result", claim.pk, member.pk, reason=reason, **result._asdict()
                ),
            )
        wages = Decimal(self.rules.real_costs)
        blank = dict.fromkeys(rules.Costs._fields, 0)
        office.do(
            lambda: valuation.appraise_costs(
                claim=claim, appraised_on=office.today, real_costs=rules.Costs(wages),
                reason=reason, **office.now,
            ),
            Page(
                "claims:appraise_costs", claim.pk, appraised_on=office.today,
                reason=reason, **blank | {"wages": wages},
            ),
        )  # fmt: skip

    def acta(self, policy, plot):
        found = CostsAppraisal.objects.filter(claim__application=policy.pk).first()
        return found and found.agreement

    def sign(self, policy, plot):
        claim, office = Claim.objects.get(application=policy.pk), self.office
        answer = {"agreement": "agreed", "signed_on": office.today, "signer": "Presidenta"}
        office.do(
            lambda: actas.sign_acta(claim=claim, **answer, **office.now),
            Page("claims:sign_costs_acta", claim.pk, **answer),
        )


METHODS = (Sunflower, Vineyard, Cereals, Lanzarote, Cooperative)
