import io
from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction
from django.urls import reverse
from python_calamine import CalamineWorkbook

from claims.models import Close
from claims.services.books import check_books, differences
from claims.services.closing import triggers
from claims.services.closing.accounts import open_period_accounts
from claims.services.closing.checklist import checklist
from common import append_only
from common.errors import Refusal
from office.models import Job
from office.services import jobs
from policies.models import Application, LedgerEntry, Parcel, Period
from policies.services.remesas.sending import send_remesa
from tariffs.models import Line, LineVersion
from tariffs.rules import Rate
from tariffs.services.loading import store_rates
from tests.support import invented
from tests.support.pdf import pdf_pages

DECEMBER = date(1993, 12, 1)
THIRDS = [
    {"name": "=Alfa", "pct": "33.34"},
    *({"name": n, "pct": "33.33"} for n in ("Beta", "Gama")),
]
STRATA = [
    {"capital_up_to": 300_000, "collective_pct": 40, "individual_pct": 30},
    {"collective_pct": 20, "individual_pct": 10},
]


@pytest.fixture
def sunflower(sunflower, change_terms):
    """At an invented rate of 10, the default parcel's premium is 30,000: 22,890 is for the risk."""
    rates = [Rate(province=2, comarca=1, rate=Decimal(10))]
    return change_terms(sunflower, rates=rates, reserve_pct=80)


@pytest.fixture
def sister(sunflower):
    """Another plan year of the family. It keeps the 1993 calendar, which the close never reads."""

    def make(year, currency="ESP"):
        line = Line.objects.create(
            code=f"girasol-{year}", name="Girasol", family=sunflower.family,
            plan_year=year, currency_code=currency,
        )  # fmt: skip
        terms = sunflower.current.terms_data | {"currency": currency}
        line.current = LineVersion.objects.create(
            line=line, number=1, terms_data=terms, published_at=sunflower.current.published_at
        )
        store_rates(line.current, sunflower.current.book.tariff)
        line.save()
        return line

    return make


def still_open(line, today=invented.TODAY):
    return {item.code: (item.open, item.blocks) for item in checklist(line, today) if item.open}


def test_the_checklist_tells_what_blocks_from_what_warns(
    hailed, send, enrol, insure, notify, sunflower, close
):
    hailed(4000)
    notify(*insure(invented.entry(1)))
    send(invented.entry(2))
    enrol(invented.entry(3))
    assert still_open(sunflower) == {
        "unpaid": (1, True), "ready": (1, True), "held": (1, False), "drafts": (1, False),
        "single_receipt": (1, False), "coinsurers": (1, False),
    }  # fmt: skip
    assert still_open(sunflower, date(1993, 8, 1))["in_cover"] == (2, True)
    with pytest.raises(Refusal) as refusal:
        close()
    assert len(refusal.value.problems) == 2
    assert not Period.objects.exclude(closed_on=None).exists()


def test_only_a_manager_closes_and_only_once_what_has_entries(insure, close, staff):
    with pytest.raises(Refusal, match="nada que cerrar"):
        close()
    insure(invented.entry())
    with pytest.raises(Refusal, match="dirección"):
        close(by=staff)
    close()
    with pytest.raises(Refusal, match="ya está cerrado"):
        close(number=1)


def test_books_that_do_not_agree_are_not_closed(insure, close):
    insure(invented.entry())
    Parcel.objects.update(capital=1)
    check_books(by=None)
    with pytest.raises(Refusal, match="comprobación de los libros: 1"):
        close()
    Parcel.objects.update(capital=300_000)
    check_books(by=None)
    Application.objects.update(subsidy=1, payable=29_999)
    with pytest.raises(Refusal, match="no cuadran con el libro"):
        close()


def test_subsidy_goes_by_stratum_and_version_with_zone_aid_apart(
    insure, sunflower, change_terms, close
):
    large = invented.parcel(area_ha=Decimal(20))
    change_terms(sunflower, subsidy_strata=STRATA, regional_subsidy_pct=5)
    insure(invented.entry(0), invented.entry(1), invented.entry(2, large))
    insure(invented.entry(3), collective=False)
    aided = {"zone_aid_pct": 10, "zone_aid_above_rate": "2.64"}
    change_terms(sunflower, subsidy_strata=STRATA[1:], regional_subsidy_pct=None, **aided)
    insure(invented.entry(4))
    assert [
        (r.version, r.collective, r.up_to, r.pct, r.applications, r.subsidy, r.zone_aid, r.regional)
        for r in close().subsidies
    ] == [
        (3, True, 300_000, 40, 2, 24_000, 0, 3000),
        (3, True, None, 20, 1, 12_000, 0, 3000),
        (3, False, 300_000, 30, 1, 9000, 0, 1500),
        (4, True, None, 20, 1, 6000, 3000, 0),
    ]


def test_coinsurers_shares_lose_nothing(hailed, settle, sunflower, change_terms, close):
    change_terms(sunflower, coinsurers=THIRDS)
    hailed(4001)
    settle()
    figures = close()
    assert [row.premium for row in figures.coinsurers] == [10_002, 9999, 9999]
    assert [row.indemnities for row in figures.coinsurers] == [36_016, 36_006, 36_005]
    assert figures.indemnities == 108_027
    assert figures.premium_parts == {
        "internal_expenses": 3210, "external_expenses": 3900, "margin": 0, "safety_loading": 0,
        "risk_premium": 22_890,
    }  # fmt: skip


def test_the_reserve_is_carried_across_plan_years(insure, hailed, settle, sister, close):
    second, third = sister(1994), sister(1995)
    insure(*map(invented.entry, range(10)))
    hailed(4000, line=second)
    settle(line=second)
    insure(*map(invented.entry, range(10)), line=third, paid_on=date(1995, 5, 5))
    with pytest.raises(Refusal, match="Planes anteriores"):
        close(second)

    first = close().reserve
    assert (first.added, first.ceiling, first.balance) == (183_120, None, 183_120)
    deficit = close(second).reserve
    assert (deficit.opening, deficit.drawn, deficit.balance) == (183_120, 85_110, 98_010)
    capped = close(third).reserve
    assert capped.past_claims == {1993: 0, 1994: 108_000}
    assert (capped.ceiling, capped.added, capped.balance) == (108_000, 9990, 108_000)


def test_a_reserve_in_pesetas_is_converted_for_a_plan_in_euros(insure, sister, close):
    insure(invented.entry())
    assert close().reserve.balance == 18_312
    assert open_period_accounts(sister(2002, "EUR")).figures.reserve.opening == 110_06


def test_a_correction_is_booked_apart_and_closed_in_turn(
    hailed, insure, settle, correct, sunflower, change_terms, close
):
    (claim,) = hailed(4000)
    insure(*map(invented.entry, range(1, 10)))
    settle()
    campaign = close()
    assert campaign.reserve.balance == 96_720  # 80 % of 228,900 less 108,000
    frozen = Close.objects.get().figures
    change_terms(sunflower, reserve_pct=10)
    correct(claim, 5000)
    settle(on=DECEMBER)
    assert list(LedgerEntry.objects.filter(period__number=2).values_list("amount")) == [(27_000,)]

    later = close()
    assert (later.premium, later.indemnities, later.subsidies) == (0, 27_000, [])
    assert (later.reserve.added, later.reserve.drawn, later.reserve.balance) == (-21_600, 0, 75_120)
    assert Close.objects.get(period__number=1).figures == frozen
    assert differences() == []


def test_a_correction_cannot_take_back_a_reserve_that_a_later_year_spent(
    hailed, insure, settle, correct, sister, close
):
    (claim,) = hailed(4000)
    insure(*map(invented.entry, range(1, 10)))
    settle()
    close()
    second = sister(1994)
    hailed(9000, line=second)
    settle(line=second)
    assert close(second).reserve.balance == 0
    correct(claim, 5000)
    settle(on=DECEMBER)
    later = close().reserve
    assert (later.added, later.drawn, later.balance) == (0, 0, 0)


def test_a_closed_campaign_takes_no_declaration(insure, enrol, close, sunflower, tomador):
    insure(invented.entry())
    enrol(invented.entry(1))
    close()
    for dry_run in (True, False):
        with pytest.raises(Refusal, match="campaña está cerrada"):
            enrol(invented.entry(2), dry_run=dry_run)
    with pytest.raises(Refusal, match="campaña está cerrada"):
        send_remesa(tomador=tomador, line=sunflower, today=invented.TODAY, by=None)


def test_the_database_keeps_a_closed_period_as_it_was(insure, close):
    insure(invented.entry())
    close()
    late = LedgerEntry.objects.first()
    late.pk, late.leg = None, "late"
    for change in (late.save, lambda: Period.objects.update(closed_on=None)):
        with pytest.raises(IntegrityError, match="period is closed"), transaction.atomic():
            change()
    triggers.lift()
    append_only.unlock()
    late.save()
    assert "closed" in {each.code for each in differences()}


def test_a_manager_closes_from_the_page_and_staff_download_it(
    hailed, settle, sunflower, change_terms, client, manager, staff, clerk
):
    hailed(4000)
    settle()
    page = reverse("claims:closing", args=[sunflower.code])
    button = reverse("claims:close", args=[sunflower.code, 1])
    client.force_login(clerk)
    assert client.get(page).status_code == 403
    client.force_login(staff)
    shown = client.get(page).text
    assert "cuadro de coaseguro no está fijado" in shown
    assert button not in shown
    assert client.post(button).status_code == 403
    for item in checklist(sunflower, invented.TODAY):
        assert client.get(item.url).status_code == 200, item.code

    change_terms(sunflower, coinsurers=THIRDS)
    client.force_login(manager)
    assert button in client.get(page).text
    client.post(button)
    jobs.run(Job.objects.get(kind="close").pk)
    url = Job.objects.get(kind="close").next_url
    assert url in client.get(reverse("claims:closes")).text
    assert "Indemnizaciones liquidadas sin pagar" in client.get(url).text
    printed = " ".join(pdf_pages(client.get(url, {"export": "pdf"}).getvalue()))
    assert "22.890" in printed
    assert "2329/1979" in printed
    book = CalamineWorkbook.from_filelike(
        io.BytesIO(client.get(url, {"export": "xlsx"}).getvalue())
    )
    alfa = book.get_sheet_by_name("Coaseguro").to_python()[1]
    assert (alfa[0], alfa[2]) == ("=Alfa", 10_002)
