import io
from datetime import date, datetime
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone
from PIL import Image

from claims.models import Appraisal, Dispute, Inspection, Loss, Notice, Photo, Visit
from claims.services import disputes
from claims.services.appraisals.actas import record_answer
from claims.services.appraisals.cases import case_of
from claims.services.fieldwork import photos
from claims.services.fieldwork.assignment import assign
from claims.services.fieldwork.inspections import record_inspection
from claims.services.fieldwork.rounds import field_work
from claims.services.notices.harvests import record_harvest
from tests.support import field, invented
from tests.support.invented import TODAY
from tests.support.pdf import pdf_pages

NOW = {"today": TODAY, "by": None}
DAY = date(1993, 7, 15)


@pytest.fixture(autouse=True)
def uploads(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path


@pytest.fixture
def mine(client, adjuster):
    def assigned(notice):
        assign([notice.claim_id], adjuster, None)
        client.force_login(adjuster)
        return notice

    return assigned


@pytest.fixture
def notice(insure, notify, mine):
    return mine(notify(insure(invented.entry())[0], phone="600 000 001"))


def url(name, notice, number=1):
    return reverse(f"claims:{name}", args=[notice.claim_id, number])


def typed(notice, lost, **changes):
    data = {"revision": 0, "appraised_on": "15/07/1993", "expected_kg": "10.000", "unit": "kg"}
    return data | {f"lost_{notice.pk}_0": lost} | changes


def picture(name="foto.jpg", colour="green"):
    content = io.BytesIO()
    Image.new("RGB", (900, 600), colour).save(content, "JPEG")
    return SimpleUploadedFile(name, content.getvalue())


def test_the_appraisal_starts_from_the_inspection(client, notice):
    seen = {"revision": 0, "inspected_on": "12/07/1993", "expected_kg": "9.000"}
    seen |= {"affected_ha": "2,5", "damage_pct": "40", "class_insured": "true"}
    for _sent_twice in range(2):
        assert client.post(url("inspect", notice), seen).status_code == 302
    assert Inspection.objects.count() == 1
    assert Notice.objects.get().inspected_on == date(1993, 7, 12)
    assert client.post(url("inspect", notice), seen | {"damage_pct": "9"}).context["form"].errors
    form = client.get(url("appraise", notice)).context["form"]
    kept = {field.name: field.value() for field in form if field.value() is not None}
    assert client.post(url("appraise", notice), kept).status_code == 302
    assert (Loss.objects.get().lost_kg, Appraisal.objects.get().class_insured) == (900, True)


@pytest.mark.parametrize(
    "bad", [{"inspected_on": "09/07/1993"}, {"inspected_on": "1/1/2090"}, {"affected_ha": "11"}]
)
def test_an_impossible_inspection_is_refused(client, notice, bad):
    data = {"revision": 0, "inspected_on": "12/07/1993"} | bad
    assert list(client.post(url("inspect", notice), data).context["form"].errors) == list(bad)


def test_the_preview_explains_and_saves_nothing(client, notice):
    address = url("appraise", notice) + "?preview"
    text = client.post(address, typed(notice, "30", unit="parcel")).text
    assert "81.000" in text
    assert "Franquicia" in text
    assert "entre 0 y 100" in client.post(address, typed(notice, "101", unit="parcel")).text
    assert not Appraisal.objects.exists()


def test_exactly_the_threshold_in_per_cent_never_passes_it(client, insure, notify, mine):
    (application,) = insure(invented.entry(0, invented.parcel(area_ha=Decimal(3))))
    notice = mine(notify(application))
    data = typed(notice, "10", unit="area", affected_ha="2", expected_kg="1000")
    client.post(url("appraise", notice), data)
    assert Loss.objects.get().lost_kg == Decimal("66.6666")
    assert case_of(notice.claim).indemnity().total == 0


def test_a_refused_form_keeps_what_was_typed(client, notice):
    response = client.post(url("appraise", notice), typed(notice, "10.001", remarks="Granizo"))
    assert list(response.context["form"].errors) == [f"lost_{notice.pk}_0"]
    assert "Granizo" in response.text
    assert client.post(url("appraise", notice), typed(notice, "")).context["form"].errors


def test_a_harvest_recorded_while_the_form_was_open_is_kept(client, notice):
    record_harvest(parcel_ids=[notice.parcel_id], harvested_on=date(1993, 9, 20), **NOW)
    client.post(url("appraise", notice), typed(notice, "3000"))
    assert Appraisal.objects.get().parcel.harvested_on == date(1993, 9, 20)


def test_an_acta_is_signed_on_the_page_that_gives_its_amount(client, notice):
    client.post(url("appraise", notice), typed(notice, "4.000", expected_kg="11.000"))
    last = pdf_pages(client.get(url("current_acta", notice)).getvalue())[-1]
    assert "resulta una indemnización de" in last and "o su representante" in last


def test_a_signed_acta_asks_for_the_reason(client, notice, appraise):
    appraise(notice, 2000)
    data = typed(notice, "3000", revision=1)
    assert list(client.post(url("appraise", notice), data).context["form"].errors) == ["reason"]
    data |= {"reason": "Recuento"}
    seal = client.post(url("appraise", notice), data).context["seal"]
    client.post(url("appraise", notice), data | {"confirm": seal})
    assert Appraisal.objects.get().agreement == "pending"


def test_each_line_shows_its_own_fields(client, notice, insure, notify, mine):
    cereal = mine(notify(field.cereal_farm(insure), occurred_on=date(1986, 6, 1)))
    vines = mine(notify(field.vineyards(insure), 1, "sequia", date(1987, 5, 1)))
    telling = {"replanting", "false_cadastre", "part_1", "stored_on", "final_kg", "expected_kg"}
    shown = [
        telling & set(client.get(url("appraise", one)).context["form"].fields)
        for one in (notice, cereal, vines)
    ]
    assert shown == [
        {"expected_kg", "replanting", "false_cadastre"},
        {"expected_kg", "part_1", "stored_on"},
        {"final_kg"},
    ]


def test_parts_are_typed_and_shown_again(client, insure, notify, mine):
    notice = mine(notify(field.cereal_farm(insure), occurred_on=date(1986, 6, 1)))
    data = typed(notice, "", expected_kg="20000", unit="area", part_2="Norte")
    data[f"lost_{notice.pk}_2"] = "15"
    assert list(client.post(url("appraise", notice), data).context["form"].errors)[0] == "part_2"
    client.post(url("appraise", notice), data | {"area_2": "1"})
    assert case_of(notice.claim).indemnity().total == 6750
    start = client.get(url("appraise", notice)).context["form"].initial
    assert (start["part_1"], start["area_1"], start[f"lost_{notice.pk}_1"]) == ("Norte", 1, 300)


def test_a_farm_stays_on_the_list_until_every_parcel_is_appraised(
    client, insure, notify, mine, appraise, adjuster
):
    notice = mine(notify(field.vineyards(insure), 1, "sequia", date(1987, 5, 1)))
    appraise(notice, final_kg=200)
    assert field_work(adjuster, TODAY).get().to_appraise
    assert "todas las parcelas" in pdf_pages(client.get(url("current_acta", notice)).getvalue())[0]
    data = {"revision": 0, "appraised_on": "1/8/1987", "final_kg": "800"}
    client.post(url("appraise", notice, 2), data)
    assert "30.000" in client.get(url("parcel_file", notice, 2)).text


def test_the_list_goes_by_visit_or_by_urgency(client, notice, insure, notify, mine):
    later = mine(notify(insure(invented.entry(1))[0], occurred_on=date(1993, 7, 20)))
    Visit.objects.create(
        claim=later.claim,
        starts_at=timezone.make_aware(datetime(2090, 1, 1)),
        warned_at=timezone.now(),
    )

    def listed(**query):
        stops = client.get(reverse("claims:field_work"), query).context["stops"]
        return [stop["claim"].pk for stop in stops]

    assert listed() == [later.claim_id, notice.claim_id]
    assert listed(order="urgency") == [notice.claim_id, later.claim_id]
    assert listed(q=invented.nif(1)) == [later.claim_id]
    assert 'href="tel:600000001"' in client.get("/").text


def test_photos_are_checked_and_kept_once(client, notice, monkeypatch):
    address = url("add_photos", notice)
    cut_short = SimpleUploadedFile("rota.jpg", picture().read()[:700])
    for bad in (SimpleUploadedFile("foto.jpg", b"<html></html>"), cut_short):
        assert (
            client.post(address, {"pictures": [picture(), bad]}).context["form"].errors["pictures"]
        )
    with monkeypatch.context() as patch:
        patch.setattr(photos, "MAX_BYTES", 100)
        assert "límite" in client.post(address, {"pictures": [picture()]}).text
    assert not Photo.objects.exists()
    for _sent_twice in range(2):
        client.post(address, {"pictures": [picture(), picture(colour="red")]})
    first, second = Photo.objects.all()
    assert client.get(first.get_absolute_url()).getvalue() == picture().read()
    client.post(reverse("claims:remove_photo", args=[second.pk]))
    assert Photo.objects.count() == 1


def test_every_page_and_download_is_walled(client, notice, appraise, clerk, other_clerk, staff):
    place = {"claim": notice.claim, "parcel": notice.parcel}
    inspection = record_inspection(**place, inspected_on=DAY, **NOW)
    (photo,) = photos.add_photos(**place, pictures=[picture()], by=None)
    appraisal = appraise(notice, 2000, agreed=False)
    acta = record_answer(appraisal=appraisal, agrees=False, signed_on=DAY, objections="Poco", **NOW)
    pk = Dispute.objects.get().pk
    disputes.name_expert(dispute=Dispute.objects.get(), side="pool", name="P", named_on=DAY, **NOW)
    parcel = (notice.claim_id, 1)
    shared = {
        "parcel_file": parcel, "current_acta": parcel, "answer_acta": parcel, "acta": [acta.pk],
        "inspection_pdf": [inspection.pk], "photo": [photo.pk], "thumbnail": [photo.pk],
        "dispute": [pk], "demand_expert": [pk], "name_expert": [pk, "insured"],
    }  # fmt: skip
    binding = {
        "inspect": parcel, "appraise": parcel, "add_photos": parcel, "close_dispute": [pk],
        "expert_report": [pk, "pool"], "expert_concurs": [pk, "pool"], "name_expert": [pk, "pool"],
    }  # fmt: skip

    def answers(user, pages, method="get"):
        client.force_login(user)
        addresses = [reverse(f"claims:{name}", args=args) for name, args in pages.items()]
        return {getattr(client, method)(address).status_code for address in addresses}

    adjuster, stranger = Appraisal.objects.get().claim.adjuster, invented.user("adjuster", "otro")
    for user in (adjuster, staff):
        assert answers(user, shared) == answers(user, binding) == {200}
    assert answers(clerk, shared) == {200}
    removal = {"remove_photo": [photo.pk]}
    assert answers(adjuster, removal, "post") == {302}
    for method in ("get", "post"):
        assert answers(clerk, binding | removal, method) == {403}
        assert answers(other_clerk, shared, method) == {404}
        assert answers(stranger, shared, method) == {404}
        assert answers(stranger, binding | removal, method) == {404}
    assert not client.get(reverse("claims:field_work")).context["stops"]
    assert Photo.objects.exists()
