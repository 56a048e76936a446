"""What the clerk's home and the money lists say."""

from datetime import date

import pytest

from tests.support import cooperatives, invented

DECLARE = "/declarar/"


@pytest.fixture
def at_desk(client, clerk):
    client.force_login(clerk)
    return lambda address, **query: client.get(address, query).text


def test_home_shows_what_is_owed_and_not_what_was_paid(at_desk, send, pay):
    remesa = send(invented.entry(1))
    amount = f"{remesa.payable:,} ptas".replace(",", ".")

    def panel():
        return at_desk("/").split("Mis colectivos")[1].split("</table>")[0].replace("\xa0", " ")

    assert amount in panel()
    pay(remesa)
    assert amount not in panel()


def test_home_offers_a_declaration_only_while_subscription_is_open(
    at_desk, member_draft, close_on, time_machine, client, clerk
):
    close_on(date(1993, 6, 15))
    for day, offered in ((date(1993, 6, 15), True), (date(1993, 6, 16), False)):
        time_machine.move_to(f"{day}T12:00Z")
        client.force_login(clerk)
        assert (DECLARE in at_desk("/")) is offered


def test_money_lists_name_the_line_and_find_a_reference(at_desk, send, pay, sunflower):
    first, second = (pay(send(invented.entry(number))) for number in (1, 2))
    for address in ("/remesas/", "/cobros/"):
        assert str(sunflower) in at_desk(address)
    found = at_desk("/cobros/", q=second.reference)
    assert (first.reference in found, second.reference in found) == (False, True)


@pytest.mark.parametrize("address", ["/aplicaciones/", "/liquidaciones/"])
def test_a_filter_left_alone_says_so_in_words(at_desk, insure, address):
    insure(invented.entry(1))
    assert "-----" not in at_desk(address)


@pytest.mark.parametrize("registered", [True, False])
def test_a_cooperative_is_told_to_sign_only_if_it_may(at_desk, navarra, tomador, registered):
    cover = cooperatives.draft(navarra, tomador, registered=registered)
    page = at_desk(cover.application.get_absolute_url())
    assert ("Firme la declaración provisional y pague" in page) is registered
