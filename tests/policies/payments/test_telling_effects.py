"""What the office sees, and members and clerks read, when a payment for several is reversed."""

from django.urls import reverse

from office.models import Message, Role
from policies.models import Insured, Payment
from tests.support import invented


def test_a_reversal_leads_with_totals_and_its_letters_give_the_cause(
    insure, notify, appraise, settle, clerk, client_as, monkeypatch
):
    monkeypatch.setattr("policies.views.declarations.confirming._SHOWN_AT_MOST", 2)
    for application in insure(*map(invented.entry, range(3)))[1:]:
        appraise(notify(application), 4000)
    settle()
    Insured.objects.update(email="socio@example.org")
    client = client_as(Role.STAFF)
    url = reverse("policies:reverse_payment", args=[Payment.objects.get().pk])
    shown = client.post(url, {"reason": "Por error"})
    totals = shown.context["totals"]
    assert (totals.applications, totals.cover) == (3, {"lost": 3})
    assert (0, 216_000, 2) in [(each.up, each.down, len(each.applications)) for each in totals.sums]
    order = ["Pierden la cobertura", 'name="confirm"', 'scope="rowgroup"']
    assert sorted(order, key=shown.text.index) == order

    client.post(url, {"reason": "Por error", "confirm": shown.context["seal"]})
    told = Message.objects.filter(key__startswith="correction:")
    assert told.get(user=clerk).subject == "Pago de la prima anulado. Aplicaciones con cambios: 3"
    letters = told.filter(user=None)
    assert [each.subject.endswith(": pago de la prima anulado") for each in letters] == [True] * 3
    assert all("Motivo: pago de la prima anulado." in each.body for each in told)
