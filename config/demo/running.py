"""The campaign that is running today, with work waiting for every role."""

from datetime import date, datetime, time
from decimal import Decimal

from django.utils import timezone

from claims.models import Dispute
from claims.services.disputes.experts import demand_expert, name_expert
from claims.services.fieldwork.visits import schedule_visit
from claims.services.notices.giving import NoticeReport, report_storm
from config.demo.past import NO_CADASTRE, UNDER_THRESHOLD, UNDERINSURED
from config.demo.people import Office, iban
from config.demo.plan import open_plan
from config.demo.steps import Campaign, after, entry, plot
from policies.models import Application
from policies.services.declarations import Entry
from policies.services.endorsements.reductions import grant_reduction, request_reduction
from policies.services.parties.ibans import request_iban
from tariffs.rules import Parcel

HAIL = "pedrisco"
SHORTFALL = 2500
MANCHA = Parcel(16, 7, "girasol", Decimal(18), Decimal(1200), Decimal("0.42"), "Tarancón")
ARLANZA = MANCHA._replace(province=9, comarca=5, municipality="Lerma")


class Running:
    """Days are counted back from today."""

    def __init__(self, office: Office) -> None:
        self.office = office
        self.campaign = Campaign(office, open_plan(office))

    def ago(self, days: int) -> date:
        return after(self.office.today, -days)

    def entries(self, numbers: range, like: Parcel, days_ago: int) -> list[Entry]:
        """Every third farmer has two parcels."""
        signed = self.ago(days_ago)
        return [
            entry(n, [plot(n + 100 * i, like) for i in range(1 if n % 3 else 2)], signed, "A")
            for n in numbers
        ]

    def build(self) -> None:
        office, campaign = self.office, self.campaign
        entries = self.entries(range(2, 23), MANCHA, 120)
        unreferenced = plot(1, MANCHA, polygon="", parcel="")
        entries.insert(0, entry(1, [unreferenced], self.ago(120), "A"))
        members = campaign.insure(office.cuenca, entries, self.ago(120))
        others = campaign.insure(
            office.burgos, self.entries(range(41, 47), ARLANZA, 110), self.ago(110)
        )
        self.settled(members[0:3], others[0])
        self.ready_to_settle(members[3:6])
        self.disputed(members[6])
        self.in_the_field(members[7:11], others[1])
        self.storm(members[11:16])
        self.reductions()
        self.collections()
        request_iban(holder=members[16].insured, iban=iban(2001), by=office.cuenca.clerk)

    def settled(self, members: list[Application], other: Application) -> None:
        """Harvested 55 days ago, so the 60 days to pay them are nearly up."""
        campaign, hail = self.campaign, self.ago(80)
        campaign.agreed_loss(members[0], HAIL, hail, 45, expected_pct=115, remarks=NO_CADASTRE)
        campaign.agreed_loss(members[1], HAIL, hail, 7, remarks=UNDER_THRESHOLD)
        campaign.agreed_loss(members[2], HAIL, hail, 60)
        campaign.agreed_loss(other, HAIL, self.ago(75), 25)
        campaign.harvest([*members, other], self.ago(55))
        campaign.settle(self.ago(6))

    def ready_to_settle(self, members: list[Application]) -> None:
        campaign, hail = self.campaign, self.ago(40)
        campaign.agreed_loss(members[0], HAIL, hail, 30)
        campaign.agreed_loss(members[1], HAIL, hail, 52, expected_pct=120, remarks=UNDERINSURED)
        campaign.agreed_loss(members[2], HAIL, hail, 18)
        campaign.harvest(members, self.ago(2))

    def disputed(self, member: Application) -> None:
        """The insured has three days left to name an expert."""
        campaign, staff = self.campaign, self.office.staff
        appraisal = campaign.appraise(campaign.notify(member, HAIL, self.ago(40)), self.ago(9), 22)
        campaign.sign(appraisal, self.ago(9), "Estima que se perdió el 40 % de la cosecha.")
        dispute, on = Dispute.objects.get(appraisal=appraisal), self.ago(5)
        name = "Perito Supuesto de Parte"
        name_expert(dispute=dispute, side="pool", name=name, named_on=on, today=on, by=staff)
        demand_expert(dispute=dispute, demanded_on=on, today=on, by=staff)

    def in_the_field(self, members: list[Application], other: Application) -> None:
        """An acta to sign, a parcel to appraise, an overdue inspection and two visits."""
        campaign = self.campaign
        campaign.appraise(campaign.notify(members[0], HAIL, self.ago(20)), self.ago(1), 35)
        campaign.inspect(campaign.notify(members[1], HAIL, self.ago(20)), 40)
        campaign.notify(other, HAIL, self.ago(10))
        warned = self.at(self.ago(3), 9)
        for days_ahead, member in enumerate(members[2:]):
            schedule_visit(
                claim=campaign.notify(member, HAIL, self.ago(5)).claim,
                starts_at=self.at(self.ago(-days_ahead), 17),
                warned_at=warned,
                meeting_place="Báscula de la cooperativa",
                now=warned,
                by=self.office.adjuster,
            )

    def storm(self, members: list[Application]) -> None:
        """Yesterday's, which nobody has been assigned to."""
        colectivo, today = members[0].colectivo, self.office.today
        assert colectivo is not None
        report_storm(
            colectivo=colectivo,
            parcel_ids=[parcel.pk for member in members for parcel in member.parcels.all()],
            report=NoticeReport(
                risk=HAIL,
                occurred_on=self.ago(1),
                notified_on=today,
                expected_harvest_on=self.ago(-60),
                account="Tormenta inventada: granizo durante un cuarto de hora.",
            ),
            today=today,
            by=self.office.cuenca.clerk,
        )

    def reductions(self) -> None:
        """Two latecomers lose part of their crop in the waiting period. One awaits an answer."""
        holder, asked, answered = self.office.cuenca, self.ago(10), self.ago(7)
        late = self.campaign.insure(holder, self.entries(range(31, 33), MANCHA, 16), self.ago(16))
        yields = {1: Decimal(900)}
        granted, _waiting = (
            request_reduction(
                application=application,
                grounds="Un vendaval tumbó parte de la siembra durante la carencia.",
                occurred_on=self.ago(12),
                received_on=asked,
                yields=yields,
                today=asked,
                by=holder.clerk,
            )
            for application in late
        )
        staff = self.office.staff
        grant_reduction(request=granted, yields=yields, on=answered, today=answered, by=staff)

    def collections(self) -> None:
        """A remesa paid short, one not paid, and drafts to send."""
        office, campaign = self.office, self.campaign
        campaign.declare(office.burgos, self.entries(range(47, 50), ARLANZA, 8), self.ago(8))
        short = campaign.send(office.burgos, self.ago(8))
        campaign.pay(short, self.ago(6), short.payable - SHORTFALL)
        campaign.declare(office.cuenca, self.entries(range(23, 27), MANCHA, 3), self.ago(3))
        campaign.send(office.cuenca, self.ago(3))
        campaign.declare(office.cuenca, self.entries(range(27, 30), MANCHA, 1), self.ago(1))
        campaign.declare(office.burgos, self.entries(range(50, 52), ARLANZA, 1), self.ago(1))

    @staticmethod
    def at(day: date, hour: int) -> datetime:
        return timezone.make_aware(datetime.combine(day, time(hour)))
