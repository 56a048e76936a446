import uuid
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from policies.models import Application, Payment, Remesa, Slip
from tests.support.invented import entry, neighbour

PDF = b"%PDF-1.4 invented slip"


def url(name, record=None):
    return reverse(f"policies:{name}", args=[record.pk] if record else [])


def payment_form(**typed):
    return {"paid_on": "05/05/1993", "method": "slip", "key": uuid.uuid4()} | typed


def test_a_clerk_sees_the_totals_and_a_double_click_sends_once(client, clerk, enrol):
    colectivo = enrol(entry(0), neighbour(1, signed_on=None)).colectivo
    client.force_login(clerk)
    review = client.get(url("send_colectivo", colectivo))
    assert (review.context["left_out"], Remesa.objects.count()) == (1, 0)
    confirmed = {"payable": review.context["quote"].amounts["payable"], "attested": "on"}
    for _click in range(2):
        assert client.post(url("send_colectivo", colectivo), confirmed).status_code == 302
    assert Remesa.objects.get().application_count == 1


def test_chosen_drafts_are_reviewed_and_then_sent(client, clerk, enrol):
    outcome = enrol(entry(0), neighbour(1))
    client.force_login(clerk)
    assert "Socio Inventado 1" in client.get(url("choose_drafts", outcome.colectivo)).text
    chosen, address = (
        {"selected": outcome.application_ids[1]},
        url("send_colectivo", outcome.colectivo),
    )
    payable = client.post(address, chosen).context["quote"].amounts["payable"]
    client.post(address, chosen | {"payable": payable, "attested": "on"})
    assert Remesa.objects.get().applications.get().pk == outcome.application_ids[1]


def test_staff_send_an_individual_policy(client, staff, enrol):
    enrol(entry()._replace(attested=True), collective=False)
    policy = Application.objects.get()
    client.force_login(staff)
    assert url("send_policy", policy) in client.get(policy.get_absolute_url()).text
    assert client.post(url("send_policy", policy)).url == Remesa.objects.get().get_absolute_url()


@pytest.mark.parametrize(
    ("setting", "shown"),
    [("ES9121000418450200051332", "ES91 2100 0418"), ("", "Sin fijar"), ("ES0021", "Sin fijar")],
)
def test_the_instructions_give_the_account(client, clerk, send, settings, setting, shown):
    settings.POOL_IBAN = setting
    client.force_login(clerk)
    assert shown in client.get(send(entry()).get_absolute_url()).text


def test_a_form_sent_twice_records_one_payment_with_its_slip(client, staff, send):
    remesa, form = send(entry()), payment_form(amount="1.000")
    client.force_login(staff)
    for _click in range(2):
        client.post(
            url("record_payment", remesa), form | {"slip": SimpleUploadedFile("a.pdf", PDF)}
        )
    assert (Payment.objects.get().amount, Slip.objects.count()) == (1000, 1)


def test_a_transfer_needs_its_execution_day(client, staff, send):
    client.force_login(staff)
    page = client.post(url("record_payment", send(entry())), payment_form(method="transfer"))
    assert list(page.context["form"].errors) == ["executed_on"]


def test_a_slip_is_served_only_inside_its_wall(client, clerk, other_clerk, send):
    remesa = send(entry())
    client.force_login(clerk)
    client.post(url("add_slip", remesa), {"slip": SimpleUploadedFile("a.pdf", b"<html>")})
    client.post(url("add_slip", remesa), {"slip": SimpleUploadedFile("a.pdf", PDF)})
    address = Slip.objects.get().get_absolute_url()
    assert client.get(address).getvalue() == PDF
    assert not Payment.objects.exists()
    client.force_login(other_clerk)
    assert client.get(address).status_code == 404


def test_clerks_read_their_own_and_move_no_money(client, clerk, other_clerk, send, pay, tomador):
    remesa = send(entry())
    payment = pay(remesa, amount=remesa.payable + 5, refund_excess=True)
    own = [
        url("remesa", remesa), url("remesa_applications", remesa), url("payment", payment),
        url("account_statement", tomador), url("account_statement", tomador) + "?export=xlsx",
        url("choose_drafts", remesa.colectivo),
    ]  # fmt: skip
    lists = [url(name) for name in ("remesas", "payments", "refunds")]
    client.force_login(clerk)
    assert {client.get(address).status_code for address in own} == {200}
    assert [client.get(address).context["count"] for address in lists] == [1, 1, 1]
    for name in ("record_payment", "pay_chosen", "defer_payment", "void_remesa"):
        assert client.post(url(name, remesa)).status_code == 403
    for name in ("reverse_payment", "apply_credit", "refund_credit"):
        assert client.post(url(name, payment)).status_code == 403
    client.force_login(other_clerk)
    assert {client.get(address).status_code for address in own} == {404}
    assert [client.get(address).context["count"] for address in lists] == [0, 0, 0]
    assert client.post(url("withdraw_remesa", remesa)).status_code == 404


def test_staff_spend_a_short_payment_from_the_remesas_page(client, staff, send, pay):
    remesa = send(entry(0), entry(1))
    chosen = remesa.applications.latest("pk")
    pay(remesa, amount=chosen.payable)
    client.force_login(staff)
    assert "saldos a favor<strong>1<" in client.get("/").text
    assert url("pay_chosen", remesa) in client.get(remesa.get_absolute_url()).text
    client.post(url("pay_chosen", remesa), {"selected": chosen.pk})
    assert "12/05/1993" in client.get(chosen.get_absolute_url()).text


def test_a_reversal_shows_who_loses_cover_first(client, staff, insure, notify):
    notify(insure(entry(0), entry(1))[0])
    address = url("reverse_payment", Payment.objects.get())
    client.force_login(staff)
    page = client.post(address, {"reason": "Recibo devuelto"})
    assert page.text.count("12/05/1993") == 2
    assert Application.objects.filter(state="in_force").count() == 2
    client.post(address, {"reason": "Recibo devuelto", "confirm": page.context["seal"]})
    assert not Application.objects.filter(state="in_force").exists()


def test_staff_void_a_past_campaigns_remesa_and_issue_the_receipt(
    client, staff, send, insure, close_on
):
    close_on(date(1993, 5, 7))
    insure(entry(0))
    unpaid = send(entry(1))
    client.force_login(staff)
    client.post(url("void_remesa", unpaid))
    page = client.post(url("single_receipt", unpaid.colectivo), follow=True)
    assert (page.context["remesa"].kind, page.context["remesa"].insured_count) == (
        "single_receipt",
        1,
    )


def test_a_late_day_voids_nothing_until_staff_confirm_it(client, staff, send, close_on):
    close_on(date(1993, 5, 4))
    remesa = send(entry())
    client.force_login(staff)
    assert 'type="checkbox" name="is_late"' not in client.get(url("record_payment", remesa)).text
    asked = client.post(url("record_payment", remesa), payment_form())
    assert "04/05/1993" in asked.context["form"].errors["is_late"][0]
    assert 'type="checkbox" name="is_late"' in asked.text
    assert (Payment.objects.count(), Application.objects.get().state) == (0, "sent")
    client.post(url("record_payment", remesa), payment_form(is_late="on"))
    assert (Payment.objects.count(), Application.objects.get().state) == (1, "void")
