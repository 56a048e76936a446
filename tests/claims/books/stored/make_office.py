"""Makes office.zip: an invented office in which the first release paid wrong amounts.

It runs on that release's code, not on today's. From a checkout of commit 08611de:

    PYTHONPATH=. .venv/bin/python PATH/TO/make_office.py

Unless its case says otherwise, a member has 10 ha of sunflower at 1,000 kg and 30 ptas, pays 4,770,
and loses 4,000 kg to hail on 10 July 1993, which is worth 108,000.
"""

# isort: skip_file
# ruff: noqa: E402
import os
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import django
import time_machine

# The tests' settings put the office in a temporary folder.
os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
os.environ.pop("DATABASE_URL", None)
django.setup()

from django.conf import settings
from django.core.management import call_command
from django.utils import timezone

from claims.models import Claim
from claims.services.appraisals import Lost, record_appraisal
from claims.services.books import check_books
from claims.services.claims import reopen
from claims.services.harvests import record_harvest
from claims.services.notices import give_notice
from claims.services.payouts.approving import approve_batch
from claims.services.payouts.preparing import prepare_batch
from config.backup.save import save_backup
from office.models import User
from policies.models import Application
from policies.services.cooperatives.ending import cancel_overdue
from policies.services.cooperatives.signing import sign_definitive, sign_provisional
from policies.services.declarations import declare
from policies.services.deferral import defer_payment
from policies.services.endorsements.corrections import correct_error
from policies.services.endorsements.substitutions import NewCrop, substitute_crop
from policies.services.payments import record_payment
from policies.services.remesas import send_remesa
from policies.services.reversals import reverse_payment
from policies.services.voiding import void_unpaid
from tariffs.models import Line, LineVersion
from tariffs.services.loading import load_line, store_rates
from tests.support import cooperatives, invented
from tests.support.fixtures.payouts import account, add_payee, give_account
from tests.support.sheet_commands import command, import_appraisals, saved_as_csv

NOW = {"today": invented.TODAY, "by": None}
PAID_ON, HAIL_ON, AUTUMN = date(1993, 5, 5), date(1993, 7, 10), date(1993, 12, 1)


def changed(line, **changes):
    book = line.current.book
    line.current = LineVersion.objects.create(
        line=line, number=line.current.number + 1, published_at=timezone.now(),
        terms_data=book.terms.changed(**changes).model_dump(mode="json"),
    )  # fmt: skip
    store_rates(line.current, book.tariff)
    line.save()
    return line


def send(member, *parcels, line=None, **declared):
    """Each member has a tomador of their own, of the same number."""
    owner = {"line": line or Line.objects.get(code="girasol-1993")}
    owner["tomador"] = invented.tomador(member)
    give_account(owner["tomador"], member + 1)
    entry = invented.entry(member, *parcels, **declared)
    ids = declare(entries=[entry], **owner, **NOW).application_ids
    return send_remesa(application_ids=ids, **owner, **NOW).applications.get()


def pay(application, on=PAID_ON, **options):
    payment = record_payment(remesas=[application.remesa], paid_on=on, **options, **NOW)
    application.refresh_from_db()
    return payment


def insure(member, *parcels, paid_on=PAID_ON, **declared):
    application = send(member, *parcels, **declared)
    pay(application, paid_on)
    return application


def notify(application, on, risk="pedrisco", **changes):
    return give_notice(
        application=application, parcel=application.parcels.get(), risk=risk, occurred_on=on,
        **{"notified_on": on, "address": "Calle Inventada 1"} | changes | NOW,
    )  # fmt: skip


def appraise(notice, lost_kg, **changes):
    record_appraisal(
        claim=notice.claim, parcel=notice.parcel, expected_kg=Decimal(10_000), agreed=True,
        losses=[Lost(notice.pk, Decimal(lost_kg))], **changes, **NOW,
    )  # fmt: skip


def hail(application, lost_kg=4000, on=HAIL_ON):
    notice = notify(application, on)
    appraise(notice, lost_kg)
    return notice


def sheet(member, *rows):
    same = {
        "NIF": invented.nif(member), "Modalidad": "A", "Nº parcela": 1, "Riesgo": "Pedrisco",
        "Fecha siniestro": "10/07/1993", "Fecha aviso": "12/07/1993", "Pérdida (kg)": 4000,
        "Producción esperada (kg)": 10_000, "Conforme": "Sí",
    }  # fmt: skip
    result = import_appraisals(saved_as_csv(settings.TEMPERO_HOME, [same | row for row in rows]))
    assert "errors" not in result, result


def settle(application):
    command("settle", application.line.code, "--on", AUTUMN)


def pay_out(application):
    staff, manager = User.objects.get(role="staff"), User.objects.get(role="manager")
    batch = prepare_batch(
        currency=application.currency, tomador_id=application.tomador_id, by=staff
    )
    approve_batch(batch=batch, paid_on=AUTUMN, today=invented.TODAY, by=manager)


def settle_and_pay(application):
    settle(application)
    pay_out(application)


def hail_in_the_waiting_period(member=1):
    application = insure(member)
    early = {"Fecha siniestro": "08/05/1993", "Fecha aviso": "09/05/1993"}
    sheet(member, early | {"Gastos de reposición": 60_000})
    settle_and_pay(application)


def a_date_mended_in_the_sheet(member=5):
    application = insure(member)
    for day in ("10/07/1993", "11/07/1993"):
        if claim := Claim.objects.filter(application=application).first():
            reopen(claim=claim, reason="Fecha equivocada", **NOW)
        sheet(member, {"Fecha siniestro": day})
        settle_and_pay(application)


def a_notice_after_the_harvest(member=10):
    """2 ha on Lanzarote: 1,600 kg are guaranteed at 50 ptas, and 400 are picked."""
    place = {"province": 35, "comarca": 3, "municipality": "Yaiza", "zone": "La Geria"}
    vines = invented.parcel(**place, crop="uva", area_ha=Decimal(2), price=Decimal(50))
    line, day = load_line("integral-uva-lanzarote-1987"), date(1987, 2, 2)
    application = insure(member, vines, line=line, modality="", signed_on=day, paid_on=day)
    notice = notify(application, date(1987, 8, 10), "viento", notified_on=date(1987, 8, 16))
    record_harvest(parcel_ids=[notice.parcel_id], harvested_on=date(1987, 8, 12), **NOW)
    record_appraisal(
        claim=notice.claim, parcel=notice.parcel, final_kg=Decimal(400), agreed=True, **NOW
    )
    settle_and_pay(application)


def the_first_of_two_payments_reversed(member=12):
    application = send(member)
    first = pay(application)
    pay(application, amount=4770)
    hail(application)
    settle_and_pay(application)
    reverse_payment(payment=first, reason="Anotado dos veces", **NOW)
    void_unpaid(remesa=application.remesa, **NOW)
    settle(application)


def a_cooperative_cancelled_though_paid(member=13):
    """Its balance of 164,000 is reversed to mend a typo, and the night's job cancels it."""
    give_account(tomador := invented.tomador(member), member + 1)
    cover = cooperatives.draft(load_line("cooperativas-navarra-1999"), tomador)
    for sign, day in ((sign_provisional, date(1999, 3, 8)), (sign_definitive, date(1999, 4, 1))):
        remesa = sign(cover=cover, signed_on=day, **NOW)
        payment = record_payment(remesas=[remesa], paid_on=day, **NOW)
    reverse_payment(payment=payment, reason="Errata", **NOW)
    assert cancel_overdue(today=date(1999, 6, 15)) == 1
    record_payment(remesas=[remesa], paid_on=day, amount=164_000, **NOW)


def a_rise_refunded_unpaid(member=17):
    application = insure(member)
    for area in (100, 10):
        parcels = [invented.parcel(area_ha=Decimal(area))]
        correct_error(application=application, parcels=parcels, reason="Error", on=HAIL_ON, **NOW)
    pay_out(application)


def a_deferred_premium_taken_twice(member=18):
    line = changed(Line.objects.get(code="girasol-1993"), allows_deferred_payment=True)
    application = send(member, line=line)
    defer_payment(remesa=application.remesa, until=date(1993, 9, 1), by=None)
    pay(application, amount=4670)
    hail(application)
    settle_and_pay(application)


def a_loan_repaid_twice(member=19):
    application = insure(member)
    add_payee(hail(application, 5000, date(1993, 5, 20)).claim, "lender", 119, 100_000)
    application.refresh_from_db()
    day = date(1993, 5, 25)
    substitute = substitute_crop(
        application=application, numbers=[1], on=day, reason="Pedrisco",
        new_crop=NewCrop(day, "A", {}), **NOW,
    ).successor  # fmt: skip
    pay(substitute, day)
    hail(substitute)
    settle_and_pay(application)


def a_lender_passed_over(member=20):
    """The cereal line, with its figures in euros."""
    line = load_line("cereales-invierno-1986")
    line.currency_code = "EUR"
    changed(line, currency="EUR")
    day, wheat = date(1986, 4, 1), invented.parcel(crop="trigo")
    application = insure(member, wheat, line=line, modality="", signed_on=day, paid_on=day)
    notice = hail(application, on=date(1986, 6, 10))
    add_payee(notice.claim, "lender", 120, 50_000, confirmed=False)
    settle_and_pay(application)
    reopen(claim=notice.claim, reason="Error de suma", **NOW)
    appraise(notice, 2000, reason="Error de suma")
    settle(application)


def sound_applications():
    """No loss; a loss; a loan; two storms by sheet; a sum to recover; a refund due; a claim due."""
    insure(30)
    hail(plain := insure(31))
    add_payee(hail(mortgaged := insure(32)).claim, "lender", 132, 30_000)
    stormed = insure(33)
    later = {"Fecha siniestro": "03/08/1993", "Fecha aviso": "05/08/1993", "Pérdida (kg)": 1000}
    sheet(33, {}, later)
    notice = hail(overpaid := insure(34))
    for application in (plain, mortgaged, stormed, overpaid):
        settle_and_pay(application)
    reopen(claim=notice.claim, reason="Error de suma", **NOW)
    appraise(notice, 3000, reason="Error de suma")
    settle(overpaid)
    smaller = [invented.parcel(area_ha=Decimal(5))]
    correct_error(application=insure(35), parcels=smaller, reason="Error", on=HAIL_ON, **NOW)
    hail(insure(36))


def store():
    call_command("migrate", verbosity=0)
    settings.POOL_NAME, settings.POOL_NIF = "Agrupación Inventada, S.A.", invented.company_nif(900)
    settings.POOL_SUFFIX, settings.POOL_IBAN, settings.POOL_BIC = "001", account(900), "INVEESMMXXX"
    for role in ("staff", "manager"):
        invented.user(role)
    changed(load_line("girasol-1993"), subscription_windows=[{"ends_on": date(1993, 6, 15)}])
    for case in (
        hail_in_the_waiting_period, a_date_mended_in_the_sheet, a_notice_after_the_harvest,
        the_first_of_two_payments_reversed, a_rise_refunded_unpaid, a_loan_repaid_twice,
        a_lender_passed_over, a_deferred_premium_taken_twice, sound_applications,
        a_cooperative_cancelled_though_paid,
    ):  # fmt: skip
        case()
    assert check_books(by=None).differences == 0, "the release sees nothing wrong"
    # Nothing that opens a door is committed: no password, and no secret key.
    User.objects.update(password="!")
    save_backup(whole := settings.TEMPERO_HOME / "whole.zip")
    backup = Path(__file__).with_name("office.zip")
    with ZipFile(whole) as saved, ZipFile(backup, "w", ZIP_DEFLATED, compresslevel=9) as packed:
        for name in sorted(set(saved.namelist()) - {"secret-key"}):
            packed.writestr(name, saved.read(name))
    columns = ("nif", "state", "payable", "claim__settled", "claim__paid", "claim__recoverable")
    for row in Application.objects.order_by("nif", "pk").values_list(*columns):
        print(*row)


if __name__ == "__main__":
    with time_machine.travel(datetime(2026, 6, 1, 10, tzinfo=UTC)):
        store()
