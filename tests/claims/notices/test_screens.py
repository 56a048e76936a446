import re
from datetime import date
from html import unescape

import pytest
import time_machine
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from claims.forms.notices import parcels as picking
from claims.models import Claim, DocumentRequest, Notice, Storm, Visit
from claims.services.fieldwork.assignment import assign
from claims.views.fieldwork import assignment, visits
from claims.views.notices import giving, lists, storms
from claims.views.notices import pages as notices
from claims.views.overview import claim as claim_page
from office.models import Message
from policies.models import Insured, Parcel, Payment
from tests.support import invented
from tests.support.pdf import pdf_pages

STORM = {
    "risk": "pedrisco",
    "occurred_on": "10/07/1993",
    "notified_on": "12/07/1993",
    "channel": "post",
}


def url(name, *args):
    return reverse(f"claims:{name}", args=args)


def text(response):
    assert response.status_code == 200
    return response.content.decode()


def printed(response):
    return pdf_pages(b"".join(response.streaming_content))


@pytest.fixture
def members(insure):
    far = invented.parcel(comarca=2, municipality="Alcaraz")
    return insure(invented.entry(0, address="Mayor 1"), invented.entry(1, far, address="Sol 2"))


@pytest.fixture
def addresses(members, notify, adjuster):
    """Every address that names a record, by URL name."""
    application, colectivo = members[0], members[0].colectivo
    notice = notify(application, urgent=True)
    rejected = notify(application, occurred_on=date(1993, 5, 6))
    claim, now = notice.claim, timezone.now()
    assign([claim], adjuster, None)
    storm = Storm.objects.create(
        colectivo=colectivo, risk="pedrisco", occurred_on=date(1993, 7, 10)
    )
    storm.notices.add(notice)
    storm.notices.update(urgent=True)
    visit = Visit.objects.create(claim=claim, starts_at=now, warned_at=now)
    asked = DocumentRequest.objects.create(claim=claim, kind="documents", requested_on=now.date())
    keys = {p.name: [notice.pk] for p in notices.urlpatterns}
    keys |= {p.name: [claim.pk] for p in claim_page.urlpatterns + visits.urlpatterns}
    keys |= dict.fromkeys(["report_storm", "harvest_colectivo", "colectivo_claims"], [colectivo.pk])
    keys |= dict.fromkeys(["give_notice", "harvest"], [application.pk])
    keys |= dict.fromkeys(["storm", "storm_notices", "complete_storm"], [storm.pk])
    keys |= {"storm_pdf": [storm.pk], "rejection_letter": [rejected.pk]}
    keys |= {"cancel_visit": [visit.pk]}
    for name in ("documents_supplied", "withdraw_documents", "await_documents"):
        keys[name] = [asked.pk]
    modules = (assignment, visits, lists, claim_page, notices, giving, storms)
    assert set(keys) == {p.name for m in modules for p in m.urlpatterns if p.pattern.converters}
    return {name: url(name, *args) for name, args in keys.items()}


def test_every_page_opens_for_staff_and_none_for_strangers(client, addresses, staff, other_clerk):
    client.force_login(staff)
    for name, address in addresses.items():
        assert client.get(address).status_code == (405 if name == "cancel_visit" else 200), name
    for stranger in (other_clerk, invented.user("adjuster", "another")):
        client.force_login(stranger)
        for name, address in addresses.items():
            assert client.get(address).status_code in (403, 404), name
            if name not in ("colectivo_claims", "storm_notices"):  # Lists take no POST.
                assert client.post(address).status_code in (403, 404), name
        for name in ("assignment", "assign", "extend"):
            assert client.get(url(name)).status_code == 403
        for address in (
            url("claims"),
            url("notices"),
            url("choose_colectivo"),
            reverse("office:home"),
        ):
            assert not re.search(
                "Socio Inventado|Inventada 0|[ES]-0000", client.get(address).content.decode()
            )


def test_a_clerk_decides_nothing(client, addresses, clerk):
    client.force_login(clerk)
    for name in (
        "reject_notice",
        "reinstate_notice",
        "reopen",
        "assign_claim",
        "share_fire",
        "documents_supplied",
    ):
        assert client.post(addresses[name]).status_code == 403, name


@pytest.mark.parametrize("role", ["adjuster", "clerk"])
def test_no_link_leads_to_a_closed_door(client, addresses, role, request):
    client.force_login(request.getfixturevalue(role))
    for address in (addresses["claim"], addresses["notice"], url("claims"), url("notices")):
        main = text(client.get(address)).partition("<main")[2]
        links = set(re.findall(r'<a [^>]*href="(/[^"]*)"', main))
        assert links
        for link in links:
            assert client.get(unescape(link)).status_code in (200, 302), link


def test_a_storm_on_300_parcels(client, insure, clerk, django_assert_max_num_queries):
    parcels = [invented.parcel(parcel=str(number)) for number in range(10)]
    members = insure(*(invented.entry(n, *parcels, address="Mayor 1") for n in range(30)))
    address = url("report_storm", members[0].colectivo_id)
    ids = list(Parcel.objects.values_list("pk", flat=True))
    client.force_login(clerk)
    client.post(address, STORM | {"selected": ids[:10]})
    with django_assert_max_num_queries(90):
        page = text(client.post(address, STORM | {"selected": ids}, follow=True))
    assert "Siniestros registrados: 290" in page
    assert "no se repiten: 10" in page
    assert Storm.objects.get().notices.filter(state="open").count() == 300
    assert Claim.objects.count() == 30


def test_filtering_keeps_what_is_ticked(client, members, clerk):
    def listed(**filters):
        address = url("report_storm", members[0].colectivo_id)
        page = text(client.post(address, filters, headers={"HX-Target": "parcel-rows"}))
        return [f"Inventado {number}" in page for number in (0, 1)]

    client.force_login(clerk)
    assert listed(place="2:2") == [False, True]
    assert listed(place="2", town="Alcaraz") == [False, True]
    assert listed(q="RODA") == [True, False]
    assert listed(q=invented.nif(1), selected=members[0].parcels.get().pk) == [True, True]


def test_matches_beyond_the_list_are_ticked_together(client, insure, clerk, monkeypatch):
    monkeypatch.setattr(picking, "SHOWN", 2)
    parcels = [invented.parcel(parcel=str(number)) for number in range(4)]
    far = invented.parcel(comarca=2, municipality="Alcaraz")
    (member,) = insure(invented.entry(0, *parcels, far, address="Mayor 1"))
    address, first = url("report_storm", member.colectivo_id), member.parcels.get(number=1)
    client.force_login(clerk)
    page = text(client.post(address, {"place": "2:1"}, headers={"HX-Target": "parcel-rows"}))
    assert "las 2 que no caben" in page
    listed = re.findall(r'name="listed" value="(.*?)"', page)
    sent = STORM | {"place": "2:1", "listed": listed, "unlisted": "on", "selected": first.pk}
    monkeypatch.setattr(picking, "MOST_AT_ONCE", 2)
    assert "hasta 2 parcelas" in text(client.post(address, sent))
    monkeypatch.setattr(picking, "MOST_AT_ONCE", 3)
    client.post(address, sent)
    assert sorted(Notice.objects.values_list("parcel__number", flat=True)) == [1, 3, 4]


def test_a_storms_notices_are_completed_together(client, insure, clerk):
    members = insure(*map(invented.entry, range(3)))
    ids = list(Parcel.objects.values_list("pk", flat=True))
    client.force_login(clerk)
    report = url("report_storm", members[0].colectivo_id)
    assert text(client.get(report)).count("Sin domicilio") == 3
    client.post(report, STORM | {"selected": ids})
    address, day = url("complete_storm", Storm.objects.get().pk), {"completed_on": "14/07/1993"}
    assert "Aún no puede completarse" in text(client.post(address, day))

    Insured.objects.filter(pk=members[0].insured_id).update(address="Mayor 1")
    typed = {f"address_{members[1].insured_id}": "Sol 2"}
    assert "11/07/1993" in text(client.post(address, typed | {"completed_on": "11/07/1993"}))
    assert not Insured.objects.filter(address="Sol 2").exists()
    assert "completadas: 2" in text(client.post(address, typed | day, follow=True))
    notices = Notice.objects.order_by("claim__application")
    assert list(notices.values_list("state", "address", "notified_on")) == [
        ("open", "Mayor 1", date(1993, 7, 14)),
        ("open", "Sol 2", date(1993, 7, 14)),
        ("incomplete", "", date(1993, 7, 12)),
    ]
    assert Insured.objects.get(pk=members[1].insured_id).address == "Sol 2"


def test_another_tomadors_parcel_cannot_be_ticked(client, members, insure, other_tomador, clerk):
    theirs = insure(invented.entry(5), tomador=other_tomador)[0].parcels.get()
    client.force_login(clerk)
    for name in ("report_storm", "harvest_colectivo"):
        sent = STORM | {"selected": theirs.pk, "harvested_on": "01/09/1993"}
        page = text(client.post(url(name, members[0].colectivo_id), sent))
        assert "ya no está disponible" in page
        assert "Inventado 5" not in page
    assert not Notice.objects.exists()


def test_in_a_running_campaign_a_clerks_notice_is_of_today(client, members, clerk):
    with time_machine.travel("1993-07-20 12:00Z"):
        client.force_login(clerk)
        sent = STORM | {"selected": members[0].parcels.get().pk}
        page = text(client.post(url("give_notice", members[0].pk), sent, follow=True))
    notice = Notice.objects.get()
    assert (notice.notified_on, notice.address) == (date(1993, 7, 20), "Mayor 1")
    assert "El plazo para declararlo terminó el 17/07/1993" in page
    client.force_login(clerk)
    (paper,) = printed(client.get(url("acknowledgement", notice.pk)))
    assert notice.reference in paper
    assert "a más tardar el 27/07/1993" in paper


def test_staff_reject_with_a_letter_and_reinstate(client, members, notify, staff, clerk):
    notice = notify(members[0])
    client.force_login(staff)

    def confirmed(name, sent, state_until_then):
        told = Message.objects.filter(user=clerk)
        count, shown = told.count(), client.post(url(name, notice.pk), sent)
        assert (Notice.objects.get().state, told.count()) == (state_until_then, count)
        sent |= {"confirm": shown.context["seal"]}
        page = text(client.post(url(name, notice.pk), sent, follow=True))
        assert told.count() == count + 1
        return page

    days = {"ground_known_on": "14/07/1993", "rejected_on": "25/07/1993"}
    sent = days | {"ground": "no_loss", "reason": "Sin <b>huella</b>"}
    page = confirmed("reject_notice", sent, "open")
    assert "plazo ya vencido" in page
    assert "<b>huella" not in page
    assert "Sin <b>huella</b>" in printed(client.get(url("rejection_letter", notice.pk)))[0]
    confirmed("reinstate_notice", {"reason": "Error"}, "rejected")
    assert client.get(url("rejection_letter", notice.pk)).status_code == 404


def test_staff_assign_by_storm_and_comarca_or_by_ticks(client, members, notify, staff, adjuster):
    near, far = (notify(member) for member in members)
    client.force_login(staff)
    links = re.findall(r'href="(/asignacion/asignar/\?[^"]+)"', text(client.get(url("assignment"))))
    client.post(unescape(min(links)), {"adjusters": adjuster.pk})
    assert list(adjuster.claims.all()) == [near.claim]
    form = client.post(url("assign"), {"selected": [near.pk, far.pk]}).url
    client.post(form, {"adjusters": adjuster.pk})
    assert adjuster.claims.count() == 2
    for query in ("", "?notices=x", "?notices=,", "?comarca=9:9"):
        assert client.get(url("assign") + query).url == url("assignment")


def test_what_is_unassigned_is_shared_among_adjusters(client, members, notify, staff, adjuster):
    near, far = (notify(member) for member in members)
    second = invented.user("adjuster", "zoe")
    client.force_login(staff)
    everything = url("assign") + "?adjuster=null&province=&storm="
    client.post(everything, {"adjusters": [adjuster.pk, second.pk]})
    assert {adjuster.claims.get(), second.claims.get()} == {near.claim, far.claim}
    assert client.get(everything).url == url("assignment")


def test_the_forms_of_a_claim_reach_their_services(client, addresses, staff):
    client.force_login(staff)
    visit = {"visit_on": "15/07/1993", "warned_on": "12/07/1993"}
    for name, sent in {
        "complete_notice": {"address": "Sol 3", "completed_on": "12/07/1993"},
        "expected_harvest": {"expected_harvest_on": "20/09/1993"},
        "arrange_visit": visit | {"visit_time": "09:00", "warned_time": "10:00"},
        "request_documents": {"kind": "area_proof", "requested_on": "12/07/1993"},
        "harvest": {"harvested_on": "21/09/1993", "selected": Notice.objects.first().parcel_id},
    }.items():
        assert client.post(addresses[name], sent).status_code == 302, name
    page = text(client.get(addresses["claim"]))
    for told in ("completada", "15/07/1993 09:00", "Hasta el 26/08/1993", "recolectadas: 1"):
        assert told in page


def test_the_clerk_sees_the_expected_amount(client, members, notify, appraise, clerk):
    notice = notify(members[0])
    appraise(notice, 3000)
    client.force_login(clerk)
    assert "81.000 ptas" in text(client.get(notice.claim.get_absolute_url()))
    for record in (members[0], members[0].colectivo):
        assert notice.claim.reference in text(client.get(record.get_absolute_url()))
    assert "Inventado 0" in text(client.get(url("claims"), {"q": notice.claim.reference}))
    assert "Inventado 0" not in text(client.get(url("claims"), {"stage": "unassigned"}))


def test_reversing_a_payment_names_the_claims_that_lose_their_cover(client, members, notify, staff):
    address = reverse("policies:reverse_payment", args=[Payment.objects.get().pk])
    typed = {"reason": "Devuelto por el banco"}
    client.force_login(staff)
    before = client.post(address, typed)
    assert before.context["seal"] and "quedarían sin cobertura" not in text(before)
    claim = notify(members[0]).claim
    page = text(client.post(address, typed))
    assert "Expedientes afectados: 1." in page
    assert f"{claim.reference} · {members[0].insured}" in page


def test_one_box_ticks_a_whole_place_in_the_browser(page, sign_in, insure, clerk, monkeypatch):
    monkeypatch.setattr(picking, "SHOWN", 1)
    parcels = [invented.parcel(parcel=str(number)) for number in range(3)]
    far = invented.parcel(comarca=2, municipality="Alcaraz")
    (member,) = insure(invented.entry(0, far, *parcels))
    sign_in(clerk).goto(url("harvest_colectivo", member.colectivo_id))
    page.get_by_label("Fecha de recolección").fill("25/08/1993")
    page.get_by_label("Provincia o comarca").select_option("2:1")
    page.get_by_label("incluidas las 2 que no caben").check()
    expect(page.locator("[data-selected-count]")).to_have_text("3")
    page.get_by_role("button", name="Guardar").click()
    expect(page.get_by_role("main")).to_contain_text("Parcelas actualizadas: 3")
    assert member.parcels.get(harvested_on=None).municipality == "Alcaraz"
