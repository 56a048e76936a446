from datetime import date, datetime
from decimal import Decimal

import pytest
from django.contrib.auth import authenticate
from django.test import RequestFactory
from django.utils import timezone

from claims.models import Claim, Dispute, Notice, PayoutBatch, Settlement, Visit
from claims.services.payouts.approving import approve_batch
from claims.services.payouts.files import read_file
from claims.services.settlement.readiness import ready_claims
from common.errors import Refusal
from config.demo import loading, running
from office.models import DemoOffice, User
from office.services.demo import pool_detail
from policies.models import Application, BankLine, ChangeRequest, Insured, Remesa, Tomador
from policies.services.declarations.open_lines import is_open
from policies.services.remesas.payment_terms import pool_iban
from tariffs.models import Line
from tariffs.services.opening import roll_over
from tests.support.sheet_commands import (
    ACTAS,
    COLECTIVO,
    SUNFLOWER,
    command,
    import_appraisals,
    import_colectivo,
)

BANNER = "Demostración: personas y pólizas ficticias"


def load_on(day, time_machine):
    time_machine.move_to(timezone.make_aware(datetime(day.year, day.month, day.day, 0, 30)))
    return command("load_demo")["accounts"]


def settled_in(code):
    settlements = Settlement.objects.filter(claim__application__line__code=code)
    return list(settlements.order_by("claim").values_list("amount", flat=True))


def assert_work_waits(today):
    line = Line.objects.get(invented=True)
    assert (line.currency_code, is_open(line, today)) == ("EUR", True)
    assert line.applications.filter(state="draft").count() == 5
    unpaid = Remesa.objects.filter(state__in=("awaiting", "short"))
    assert sorted(unpaid.values_list("state", flat=True)) == ["awaiting", "short"]
    assert Insured.objects.exclude(pending_iban="").count() == 1
    assert ChangeRequest.objects.filter(state="pending").count() == 1
    assert Claim.objects.filter(adjuster=None).count() == 5
    assert Visit.objects.filter(starts_at__date=today).count() == 1
    waiting = Notice.objects.filter(state="open", inspected_on=None)
    assert waiting.filter(inspect_by__lt=today).count() == 1
    assert PayoutBatch.objects.filter(state="prepared").count() == 1
    assert Dispute.objects.count() == 1
    assert BankLine.objects.get().state == "unmatched"
    assert ready_claims(line, today).count() == 3
    # 14,531 kg at 0.42, less 10 %, times 28,080 of 32,292 kg, less 10 % for lack of a cadastre.
    assert settled_in(line.code)[:2] == [429_865, 0]


@pytest.mark.parametrize(
    "today", [date(2027, 1, 1), date(2028, 2, 29), date(2031, 12, 31)], ids=str
)
def test_a_campaign_is_running_whatever_the_day(db, time_machine, monkeypatch, today):
    # Their days are fixed, and the next test loads them.
    monkeypatch.setattr(loading, "WORKED_EXAMPLES", ())
    load_on(today, time_machine)
    assert_work_waits(today)
    for year in (today.year, today.year + 1):
        draft = roll_over(line=Line.objects.get(code=SUNFLOWER), plan_year=year, by=None)
        assert draft.line.code == f"girasol-{year}"


def test_a_newcomer_can_sign_in_look_around_and_work(db, client, time_machine):
    today = date(2027, 7, 18)
    accounts = load_on(today, time_machine)
    assert_work_waits(today)
    assert {account["role"] for account in accounts} == {"clerk", "staff", "adjuster", "manager"}
    for account in accounts:
        role = account.pop("role")
        user = authenticate(RequestFactory().post("/"), **account)
        assert user.role == role
        client.force_login(user)
        assert BANNER in client.get("/").text

    for code in ("vinedo-helada-1981", "integral-uva-lanzarote-1987"):
        paid, under_the_threshold = settled_in(code)
        assert (paid > 0, under_the_threshold) == (True, 0)
    assert [bool(amount) for amount in settled_in(SUNFLOWER)] == [True, False, True, True, False]
    assert settled_in("cereales-invierno-1986") == [342_922, 279_936]
    assert settled_in("cooperativas-navarra-1999")[0] > 0

    batch, manager = PayoutBatch.objects.get(state="prepared"), User.objects.get(role="manager")
    approve_batch(batch=batch, paid_on=today, today=today, by=manager)
    assert loading.POOL["iban"].encode() in read_file(batch.files.get(kind="xml"))

    clerk = User.objects.get(username="cooperativa")
    client.force_login(clerk)
    others = Application.objects.filter(line__code=SUNFLOWER)
    assert others.count() == 22
    assert client.get(others.first().get_absolute_url()).status_code == 404

    own = Tomador.objects.visible_to(clerk).get()
    remesa = import_colectivo(COLECTIVO, "--submit", tomador=own.nif)["remesa"]
    command("record_payment", remesa, "--on", "1993-05-05")
    import_appraisals(ACTAS)
    assert Decimal(command("settle", SUNFLOWER)["indemnity"]) == 3_501_932


def test_an_office_with_tomadores_is_refused(tomador):
    (error,) = command("load_demo")["errors"]
    assert "ya tiene tomadores" in error["message"]
    assert not User.objects.exists()


def test_a_failure_leaves_nothing_behind(db, monkeypatch):
    def refuse(office):
        raise Refusal("No plan")

    monkeypatch.setattr(loading, "WORKED_EXAMPLES", ())
    monkeypatch.setattr(running, "open_plan", refuse)
    assert "errors" in command("load_demo")
    assert not any(model.objects.exists() for model in (User, Tomador, Line, DemoOffice))


def test_only_the_demo_has_a_banner_and_an_invented_account(client, staff, settings):
    settings.POOL_IBAN = ""
    client.force_login(staff)
    assert BANNER not in client.get("/").text
    assert pool_iban() == ""
    loading.mark_as_demo(pool=loading.POOL, today=date(2027, 1, 1))
    assert pool_iban() == loading.POOL["iban"]
    settings.POOL_IBAN = "the office's own"
    assert pool_detail("iban") == "the office's own"
