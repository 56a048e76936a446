"""The steps of a campaign, each taken by the user whose job it is, on the day it is dated."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from claims.models import Appraisal, Notice, SettlementRun
from claims.services.appraisals import LossFinding, record_appraisal
from claims.services.appraisals.actas import record_answer
from claims.services.fieldwork.assignment import assign
from claims.services.fieldwork.inspections import record_inspection
from claims.services.notices.giving import give_notice
from claims.services.notices.harvests import record_harvest
from claims.services.settlement import runs
from config.demo.people import Holder, Office, farmer
from policies.models import Application, Remesa
from policies.services.declarations import Entry, declare
from policies.services.payments.recording import record_payment
from policies.services.remesas.sending import send_remesa
from tariffs import rules
from tariffs.models import Line


def after(day: date, days: int) -> date:
    return day + timedelta(days=days)


def plot(number: int, like: rules.Parcel, **changes: Any) -> rules.Parcel:
    """A parcel like that one, with an area and a cadastral reference of its own."""
    area = like.area_ha * (6 + number * 7 % 13) / 10
    own = like._replace(area_ha=area, polygon=str(900 + number % 9), parcel=str(number))
    return own._replace(**changes)


def entry(number: int, parcels: Iterable[rules.Parcel], on: date, modality: str = "") -> Entry:
    tenure = Application.Tenure.OWNER if number % 4 else Application.Tenure.TENANT
    declaration = rules.Declaration(tuple(parcels), modality, on)
    return Entry(farmer(number), declaration, tenure, attested=True)


@dataclass(frozen=True)
class Campaign:
    office: Office
    line: Line

    def declare(self, holder: Holder, entries: Sequence[Entry], on: date) -> list[Application]:
        ids = declare(
            line=self.line, tomador=holder.tomador, entries=entries, today=on, by=holder.clerk
        ).application_ids
        found = Application.objects.in_bulk(ids)
        return [found[pk] for pk in ids]

    def send(self, holder: Holder, on: date) -> Remesa:
        return send_remesa(tomador=holder.tomador, line=self.line, today=on, by=holder.clerk)

    def pay(self, remesa: Remesa, on: date, amount: int | None = None) -> None:
        record_payment(remesas=[remesa], paid_on=on, amount=amount, today=on, by=self.office.staff)

    def insure(self, holder: Holder, entries: Sequence[Entry], on: date) -> list[Application]:
        """Declared and sent that day, and paid the next."""
        applications = self.declare(holder, entries, on)
        self.pay(self.send(holder, on), after(on, 1))
        for application in applications:
            application.refresh_from_db()
        return applications

    def notify(self, application: Application, risk: str, on: date, parcel: int = 1) -> Notice:
        """The notice arrives the day after the loss, and goes to the adjuster."""
        notice = give_notice(
            application=application,
            parcel=application.parcels.get(number=parcel),
            risk=risk,
            occurred_on=on,
            notified_on=after(on, 1),
            channel=Notice.Channel.IN_PERSON,
            today=after(on, 1),
            by=self.office.staff,
        )
        assign([notice.claim_id], self.office.adjuster, self.office.staff)
        return notice

    def inspect(self, notice: Notice, damage_pct: int | None = None) -> None:
        assert notice.parcel is not None
        on = after(notice.notified_on, 3)
        record_inspection(
            claim=notice.claim,
            parcel=notice.parcel,
            inspected_on=on,
            damage_pct=None if damage_pct is None else Decimal(damage_pct),
            parcel_identified=True,
            husbandry_met=True,
            insured_agrees=True,
            today=on,
            by=self.office.adjuster,
        )

    def appraise(
        self, notice: Notice, on: date, lost_pct: int, expected_pct: int = 100, remarks: str = ""
    ) -> Appraisal:
        """The parcel would have borne `expected_pct` of what it declared, and lost `lost_pct`."""
        assert notice.parcel is not None
        self.inspect(notice, lost_pct)
        expected = Decimal(round(notice.parcel.declared_kg * expected_pct / 100))
        return record_appraisal(
            claim=notice.claim,
            parcel=notice.parcel,
            losses=[LossFinding(notice.pk, Decimal(round(expected * lost_pct / 100)))],
            expected_kg=expected,
            appraised_on=on,
            remarks=remarks,
            today=on,
            by=self.office.adjuster,
        )

    def sign(self, appraisal: Appraisal, on: date, objections: str = "") -> None:
        record_answer(
            appraisal=appraisal,
            agrees=not objections,
            objections=objections,
            signed_on=on,
            signer=appraisal.claim.application.insured.name,
            today=on,
            by=self.office.adjuster,
        )

    def agreed_loss(
        self, application: Application, risk: str, on: date, lost_pct: int, **findings: Any
    ) -> None:
        """From the notice to an acta signed ten days after the loss."""
        notice = self.notify(application, risk, on)
        self.sign(self.appraise(notice, after(on, 10), lost_pct, **findings), after(on, 10))

    def harvest(self, applications: Iterable[Application], on: date) -> None:
        ids = [pk for each in applications for pk in each.parcels.values_list("pk", flat=True)]
        record_harvest(parcel_ids=ids, harvested_on=on, today=on, by=self.office.staff)

    def settle(self, on: date) -> None:
        origin = SettlementRun.Origin.SCREEN
        run = runs.plan_run(line=self.line, on=on, today=on, by=self.office.staff, origin=origin)
        while runs.work(run.pk):
            pass
