import io
import json
from zipfile import ZipFile

import pytest
from django.core.files.base import ContentFile
from django.urls import reverse

from claims.models import Photo
from claims.services.overview import insured_records
from office.services import audit
from policies.models import AccountStep, BankAccount, Insured, Payee
from tests.support import invented

# Models that hold a person's details and are rightly left out.
NOT_THE_INSUREDS = {"office.User": "those who sign in, which no insured does"}
PERSONAL = ("nif", "iban", "email", "phone", "address", "subject_id")


@pytest.fixture
def download(client):
    def get(user, insured):
        client.force_login(user)
        response = client.post(reverse("claims:export_insured", args=[insured.pk]))
        archive = ZipFile(io.BytesIO(response.getvalue()))
        return {name: archive.read(name) for name in archive.namelist()}

    return get


def rows(files, label):
    return json.loads(files[f"records/{label}.json"])


def test_it_holds_the_insureds_records_and_files_and_nobody_elses(
    download, clerk, insure, notify, appraise, settle
):
    both = insure(*(invented.entry(n, email="familia@example.org") for n in range(2)))
    for application in both:
        notice = notify(application)
        appraise(notice, 4000)
        photo = Photo(claim=notice.claim, parcel=notice.parcel)
        photo.file.save("granizo.jpg", ContentFile(application.nif.encode()), save=False)
        photo.thumbnail = "photos/lost.jpg"
        photo.save()
    settle()
    own, other = both
    ibans = ("ES9121000418450200051332", "ES7921000813610123456789")
    for application, iban in zip(both, ibans, strict=True):
        Insured.objects.filter(pk=application.insured_id).update(iban=iban)
        BankAccount.objects.create(iban=iban, is_pools=False)
        for account in ibans:
            AccountStep.objects.create(account=account, nif=application.nif, kind="entered")
    files = download(clerk, own.insured)

    assert [row["iban"] for row in rows(files, "policies.bankaccount")] == [ibans[0]]
    assert [row["account"] for row in rows(files, "policies.accountstep")] == [ibans[0]]
    for label in ("policies.parcel", "claims.notice", "claims.loss", "claims.settlement"):
        assert len(rows(files, label)) == 1
    assert rows(files, "claims.settlement")[0]["indemnity"] == 108000
    assert rows(files, "office.message") and rows(files, "office.deadline")
    (photo,) = rows(files, "claims.photo")
    assert files[photo["file"]] == own.nif.encode()
    assert json.loads(files["index.json"])["missing_files"] == [photo["thumbnail"]]
    everything = b"".join(files.values()).decode()
    assert not any(mark in everything for mark in (other.nif, other.insured.name, other.reference))
    assert audit.history(own.insured).first().user == clerk


def test_staff_get_every_tomadors_part_and_a_clerk_their_own(
    client, download, enrol, staff, clerk, other_clerk, other_tomador
):
    enrol(invented.entry())
    insured = Insured.objects.get()
    Insured.objects.create(tomador=other_tomador, nif=insured.nif, name="Otro Nombre")
    (theirs,) = enrol(invented.entry(1), tomador=other_tomador).application_ids
    Payee.objects.create(application_id=theirs, kind="beneficiary", nif=insured.nif, name="Otro")

    whole, part = download(staff, insured), download(clerk, insured)
    assert (len(rows(whole, "policies.insured")), len(rows(whole, "policies.payee"))) == (2, 1)
    assert len(rows(whole, "policies.application")) == 1
    assert b"Otro" not in b"".join(part.values())
    client.force_login(other_clerk)
    assert client.post(reverse("claims:export_insured", args=[insured.pk])).status_code == 404


def leads_to_insured(model, seen=()):
    parents = {field.related_model for field in model._meta.get_fields() if field.concrete}
    return model is Insured or any(
        leads_to_insured(parent, (*seen, model)) for parent in parents - {None, model, *seen}
    )


def test_no_model_related_to_an_insured_is_left_out(monkeypatch, enrol, staff, clerk):
    """Every lookup is made to find a row, which shows all the models that an export can reach."""
    (key,) = enrol(invented.entry()).application_ids
    monkeypatch.setattr(
        insured_records, "_keys", lambda found: {key, *found.values_list("pk", flat=True)}
    )
    related = {
        model._meta.label
        for model in insured_records.stored_models()
        if leads_to_insured(model) or any(f.name.endswith(PERSONAL) for f in model._meta.fields)
    }
    assert {"claims.ExpertReport", "policies.CooperativeMember", "office.Message"} <= related
    for user in (staff, clerk):
        reached = {model._meta.label for model in insured_records.records_of(invented.nif(0), user)}
        assert related - reached == set(NOT_THE_INSUREDS)
