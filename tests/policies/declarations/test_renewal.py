from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from common.errors import Refusal
from policies.models import Application
from policies.services.declarations import renewal_jobs
from policies.services.declarations.drafts import requote_on_current, sign_drafts
from policies.services.declarations.renewal import preview_renewal, renew
from tariffs import rules
from tests.support import invented
from tests.support.invented import TODAY


@pytest.fixture
def source(enrol):
    """21 members, enough for the bonus, of whom the last farms in Cuenca."""
    cuenca = invented.parcel(province=16, municipality="Huete")
    return enrol(*map(invented.entry, range(20)), invented.entry(20, cuenca)).colectivo


@pytest.fixture
def renewed(source, euro_sunflower):
    return renew(source=source, line=euro_sunflower, today=TODAY, by=None)


def test_the_preview_is_what_renewing_gives(source, euro_sunflower):
    refused, *rest = preview_renewal(source=source, line=euro_sunflower, today=TODAY)
    assert refused.entry.insured.nif == invented.nif(20)
    assert "Cuenca" in refused.obstacle
    assert rest[0].converted == [(Decimal(30), Decimal("0.18"))]
    assert not euro_sunflower.applications.exists()
    drafts = renew(source=source, line=euro_sunflower, today=TODAY, by=None).applications
    assert drafts.count() == 20
    assert set(drafts.values_list("signed_on", "capital", "bonuses", "payable")) == {
        (None, 180_000, 0, rest[0].after.payable)
    }


def test_renewing_again_adds_nobody(source, euro_sunflower, renewed):
    with pytest.raises(Refusal):
        renew(source=source, line=euro_sunflower, today=TODAY, by=None)
    assert renewed.applications.count() == 20


def test_a_colectivo_is_not_renewed_backwards(renewed, sunflower):
    with pytest.raises(Refusal, match="plan posterior"):
        renew(source=renewed, line=sunflower, today=TODAY, by=None)


def test_signatures_are_dated_within_the_subscription(renewed):
    def sign(day, ids=None):
        return sign_drafts(colectivo=renewed, ids=ids, signed_on=day, today=TODAY, by=None)

    with pytest.raises(Refusal, match="Socio Inventado 0"):
        sign(date(2026, 5, 16))
    first = renewed.applications.first()
    assert sign(date(2026, 5, 1), [first.pk]) == 1
    assert sign(date(2026, 5, 15)) == 19
    first.refresh_from_db()
    assert (first.signed_on, first.attested, first.revision) == (date(2026, 5, 1), True, 2)


def test_only_the_chosen_drafts_are_requoted(source, sunflower, change_terms):
    change_terms(sunflower, surcharges=(rules.Surcharge(name="Reaseguro", pct=10),))
    chosen = source.applications.first()
    assert requote_on_current(colectivo=source, ids=[chosen.pk], today=TODAY, by=None) == 1
    assert source.applications.filter(surcharges__gt=0, version=sunflower.current).get() == chosen


def test_a_requote_names_who_no_longer_fits(source, sunflower, change_terms):
    change_terms(sunflower, rates=[r for r in sunflower.current.book.tariff if r.province != 16])
    with pytest.raises(Refusal, match="Socio Inventado 20"):
        requote_on_current(colectivo=source, ids=None, today=TODAY, by=None)
    assert not source.applications.filter(version=sunflower.current).exists()


def test_a_clerk_renews_and_signs_on_screen(client, clerk, source, euro_sunflower):
    client.force_login(clerk)
    address = reverse("policies:renewal", args=[source.pk, euro_sunflower.code])
    assert address in client.get(source.get_absolute_url()).content.decode()
    assert "30 → 0,18 €/kg" in client.get(address).content.decode()
    export = client.get(address, {"export": "csv"}).getvalue().decode()
    assert "Cuenca" in export
    assert "28,67;28,62" in export
    nif = source.applications.first().nif
    found = client.get(address, {"q": nif.lower()}).context["rows"]
    assert {row.record.entry.insured.nif for row in found} == {nif}
    page = client.post(address, follow=True)
    assert len(page.context["blocks"]) > 1
    colectivo = page.context["colectivo"]
    sending = client.get(reverse("policies:send_colectivo", args=[colectivo.pk]), follow=True)
    assert "Aún no hay ningún borrador firmado" in sending.text
    chosen = [colectivo.applications.first().pk, source.applications.first().pk]
    form = client.post(reverse("policies:sign_selected", args=[colectivo.pk]), {"selected": chosen})
    client.post(form.url, {"signed_on": "01/05/2026", "attested": "on"})
    assert Application.objects.get(signed_on=date(2026, 5, 1)).pk == chosen[0]


def test_a_large_colectivo_is_renewed_by_jobs(
    client,
    clerk,
    source,
    euro_sunflower,
    monkeypatch,
    eager_tasks,
    django_capture_on_commit_callbacks,
):
    monkeypatch.setattr(renewal_jobs, "AT_ONCE_PARCELS", 5)
    client.force_login(clerk)
    address = reverse("policies:renewal", args=[source.pk, euro_sunflower.code])
    with django_capture_on_commit_callbacks(execute=True):
        job_page = client.get(address).url
        assert client.get(address).url == job_page
    assert client.get(job_page).url == address
    assert client.get(address).context["renewed"] == 20
    with django_capture_on_commit_callbacks(execute=True):
        job_page = client.post(address).url
    assert client.get(job_page, follow=True).context["colectivo"].applications.count() == 20
    assert renewal_jobs.kept_preview(source=source, line=euro_sunflower) is None
