from datetime import date
from decimal import Decimal

import pytest
from django.utils import translation

from common.errors import Refusal
from policies.models import Refund
from policies.services.cooperatives import drafts, ending, members, signing
from policies.services.remesas.sending import send_remesa, withdraw_remesa
from tariffs.wording import explain
from tests.support import cooperatives as coop
from tests.support import invented
from tests.support.cooperatives import NOW, books, fresh

pytestmark = pytest.mark.usefixtures("balanced_books")
ACCOUNTS = ("bank", "premiums", "receivable", "refunds_due", "on_account")
HEADER = "NIF;Nombre;Opción;Superficie (ha);Producción (kg);Capital;Prima\n"


@pytest.fixture(autouse=True)
def in_english():
    with translation.override("en"):
        yield


def provisional(cover, on=date(1999, 3, 8)):
    return signing.sign_provisional(cover=cover, signed_on=on, **NOW)


def definitive(cover, on=date(1999, 4, 1)):
    return signing.sign_definitive(cover=cover, signed_on=on, **NOW)


def test_the_books_follow_both_declarations(draft_cover, pay):
    remesa = provisional(draft_cover)
    assert books(*ACCOUNTS) == (0, -100_000, 100_000, 0, 0)
    pay(remesa, on=date(1999, 3, 9))
    balance = definitive(draft_cover)
    assert books(*ACCOUNTS) == (100_000, -264_000, 164_000, 0, 0)
    pay(balance, on=date(1999, 4, 5))
    assert books(*ACCOUNTS) == (264_000, -264_000, 0, 0, 0)
    application = fresh(draft_cover).application
    assert (application.capital, application.cover_from) == (4_400_000, date(1999, 3, 11))
    assert not ending.unperfected().exists()


def test_a_premium_below_the_sum_on_account_is_refunded(provisional_cover):
    costs = {"wages": Decimal(1_000_000), "depreciation": None, "unjustified": None}
    drafts.change_figures(cover=provisional_cover, by=None, **costs)
    assert definitive(provisional_cover).refunds.get().amount == 52_000
    assert books(*ACCOUNTS) == (100_000, -48_000, 0, -52_000, 0)
    assert not ending.unperfected().exists()


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"registered": False}, "regist"),
        ({"members_deliver_all": False}, "statutes"),
        ({"loss_occurred": True}, "loss"),
        ({"grape_kg_3": Decimal(549_999)}, "84.99996667…"),
        ({"production_kg": Decimal(1_000_001)}, "800,000"),
    ],
)
def test_an_ineligible_cooperative_is_told_why(navarra, tomador, changes, reason):
    with pytest.raises(Refusal, match=reason):
        provisional(coop.draft(navarra, tomador, **changes))


def test_one_poor_year_counts_only_in_the_mean(navarra, tomador):
    receipt = signing.quote(coop.draft(navarra, tomador, grape_kg_3=Decimal(550_000)))
    assert receipt.capital == 3_740_000
    assert "85\u00a0%" in explain(receipt.steps, "ESP")[0].text


def test_members_may_wait_for_the_definitive_declaration(navarra, tomador, pay):
    cover = coop.draft(navarra, tomador, members=[])
    pay(provisional(cover), on=date(1999, 3, 8))
    with pytest.raises(Refusal, match="member"):
        definitive(cover)


def test_each_declaration_has_its_last_day_and_is_signed_once(draft_cover, pay):
    with pytest.raises(Refusal, match="15/03/1999"):
        provisional(draft_cover, date(1999, 3, 16))
    remesa = provisional(draft_cover, date(1999, 3, 15))
    with pytest.raises(Refusal, match="in force"):
        definitive(draft_cover)
    pay(remesa, on=date(1999, 3, 16))
    with pytest.raises(Refusal, match="05/04/1999"):
        definitive(draft_cover, date(1999, 4, 6))
    definitive(draft_cover, date(1999, 4, 5))
    assert fresh(draft_cover).balance_due_on == date(1999, 4, 6)
    for again in (provisional, definitive):
        with pytest.raises(Refusal, match="already signed"):
            again(draft_cover)
    with pytest.raises(Refusal, match="no longer change"):
        members.save_member(cover=draft_cover, given=coop.member(5), by=None)


def test_a_clerk_cannot_backdate_the_definitive_declaration(provisional_cover, clerk, staff):
    late = {"cover": provisional_cover, "signed_on": date(1999, 4, 1), "today": date(1999, 4, 7)}
    with pytest.raises(Refusal, match="term is over"):
        signing.sign_definitive(by=clerk, **late)
    assert signing.sign_definitive(by=staff, **late).owed == 164_000


def test_a_late_sum_on_account_voids_the_declaration(draft_cover, pay):
    pay(provisional(draft_cover), on=date(1999, 3, 16))
    assert fresh(draft_cover).application.state == "void"
    assert books(*ACCOUNTS) == (100_000, 0, 0, -100_000, 0)


def test_a_withdrawn_and_changed_draft_is_checked_again(draft_cover, navarra, tomador):
    withdraw_remesa(remesa=provisional(draft_cover), **NOW)
    drafts.change_figures(cover=draft_cover, registered=False, by=None)
    with pytest.raises(Refusal, match="not signed"):
        send_remesa(tomador=tomador, line=navarra, **NOW)


def test_a_loss_after_signing_does_not_bar_the_definitive_one(provisional_cover):
    drafts.change_figures(cover=provisional_cover, loss_occurred=True, by=None)
    assert definitive(provisional_cover).owed == 164_000


def test_without_a_definitive_declaration_half_is_returned(provisional_cover):
    with pytest.raises(Refusal, match="until 05/04/1999"):
        ending.cancel_cover(cover=provisional_cover, today=date(1999, 4, 5), by=None)
    days = (date(1999, 4, 15), invented.TODAY, date(1999, 4, 16), date(1999, 4, 17))
    assert [ending.cancel_overdue(today=day) for day in days] == [0, 0, 1, 0]
    assert fresh(provisional_cover).application.state == "cancelled"
    assert books(*ACCOUNTS) == (100_000, 0, 0, -50_000, 0)
    assert books("retained") == (-50_000,)


@pytest.mark.parametrize(
    ("paid", "on"), [(0, None), (60_000, date(1999, 4, 2)), (164_000, date(1999, 4, 6))]
)
def test_a_balance_unpaid_short_or_late_cancels_and_goes_back(provisional_cover, pay, paid, on):
    balance = definitive(provisional_cover)
    if paid:
        pay(balance, on=on, amount=paid)
    ending.cancel_cover(cover=provisional_cover, **NOW)
    assert sum(Refund.objects.values_list("amount", flat=True)) == 50_000 + paid
    assert books(*ACCOUNTS) == (100_000 + paid, 0, 0, -50_000 - paid, 0)


def test_a_perfected_cover_cannot_be_cancelled(definitive_cover):
    with pytest.raises(Refusal, match="can lapse"):
        ending.cancel_cover(cover=definitive_cover, **NOW)


def test_a_cooperative_has_one_cover_in_a_line(draft_cover, navarra, tomador, sunflower):
    with pytest.raises(Refusal, match=draft_cover.application.reference):
        coop.draft(navarra, tomador)
    with pytest.raises(Refusal, match="fixed costs"):
        coop.draft(sunflower, tomador)


def test_a_sheet_with_errors_names_each_row_and_saves_nothing(draft_cover):
    nif = invented.nif
    rows = [
        f"{nif(5)};Uno;A;1,5;1000;50000;500",
        f"{nif(5)};Uno;a;1,5;1000;50000;500",
        "123X;Dos;A;2;1000;50000;500",
        f"{nif(6)};Tres;A;2;1000;50000,5;500",
        f"{nif(7)};Cuatro;C;2;1000;50000;",
    ]
    with pytest.raises(Refusal) as refused:
        members.import_members(
            cover=draft_cover, source=(HEADER + "\n".join(rows) + "\n").encode(), by=None
        )
    found = [(problem.row, problem.field) for problem in refused.value.problems]
    assert found == [(3, "NIF"), (4, "NIF"), (5, "Capital"), (6, "Prima")]
    assert draft_cover.members.count() == 2
