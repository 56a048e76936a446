"""Invented losses, and every door by which their notices and appraisals come in."""

import random
from dataclasses import dataclass
from datetime import date, timedelta

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from claims.models import Claim, Notice
from policies.models import Application, Upload
from tests.support.html_forms import form_data
from tests.support.sheet_commands import command, import_appraisals, saved_as_csv

HEADERS = {
    "expected_kg": "Producción esperada (kg)", "final_kg": "Producción final (kg)",
    "replanting": "Gastos de reposición", "samples_value": "Valor muestras testigo",
    "deductions": "Deducciones", "husbandry_pct": "Reducción por cultivo deficiente",
    "appraised_on": "Fecha tasación",
}  # fmt: skip


@dataclass
class Loss:
    risk: str
    occurred_on: date
    notified_on: date
    kg: int | None = None


@dataclass
class Findings:
    """All that happened on one parcel."""

    number: int
    losses: list[Loss]
    figures: dict
    harvested_on: date | None = None


def generated(application, seed):
    """Losses on and around each end of the cover, some of them reported late."""
    chance, terms = random.Random(seed), application.version.terms
    found = []
    for parcel in application.parcels.all():
        first, last = application.cover_from, parcel.cover_until
        harvested_on = chance.choice([None, last - timedelta(20)])
        ends = (first, first + timedelta(60), harvested_on or last - timedelta(9), last)
        days = {end + timedelta(chance.choice([-1, 0, 1])) for end in chance.sample(ends, 2)}
        risks = [*(risk.code for risk in terms.risks[:3]), terms.risks[0].code, "otra-causa"]
        kg = int(parcel.declared_kg)
        takes_losses = terms.method.rules.takes_losses
        losses = [
            Loss(
                chance.choice(risks), day, day + timedelta(chance.choice([0, 7, 8, 25])),
                kg * chance.choice([5, 20, 40]) // 100 if takes_losses else None,
            )
            for day in sorted(days)
        ]  # fmt: skip
        figures = {
            "expected_kg" if takes_losses else "final_kg": kg if takes_losses else kg // 4,
            "appraised_on": max(loss.notified_on for loss in losses)
            + timedelta(chance.choice([1, 30])),
            "samples_value": chance.choice([0, 5000]),
            "husbandry_pct": chance.choice([0, 10]),
        }
        if terms.pays_replanting:
            figures["replanting"] = chance.choice([0, 60_000])
        found.append(Findings(parcel.number, losses, figures, harvested_on))
    return found


class Doors:
    """Each door takes an application and its findings, settles, and gives the indemnity."""

    def __init__(self, client, program, folder):
        self.client, self.program, self.folder = client, program, folder

    def all(self):
        return {name: getattr(self, name) for name in ("screen", "api", "upload", "command")}

    def screen(self, application, found):
        return self._step_by_step(application, found, self._notice_by_form)

    def api(self, application, found):
        return self._step_by_step(application, found, self._notice_by_api)

    def upload(self, application, found):
        content = self._sheet(application, found).read_bytes()
        file = SimpleUploadedFile("actas.csv", content)
        self._post("claims:upload_appraisals", line=application.line_id, file=file)
        upload = Upload.objects.get()
        assert upload.problems == []
        self._post("policies:confirm_upload", upload.pk, upload.revision)
        return _settled(application)

    def command(self, application, found):
        result = import_appraisals(self._sheet(application, found), line=application.line.code)
        assert "errors" not in result, result["errors"]
        return _settled(application)

    def _step_by_step(self, application, found, notify):
        parcels = {parcel.number: parcel for parcel in application.parcels.all()}
        for each in found:
            parcel = parcels[each.number]
            if each.harvested_on:
                day = each.harvested_on
                self._post("claims:harvest", application.pk, selected=parcel.pk, harvested_on=day)
            for loss in each.losses:
                notify(parcel, loss)
        for each in found:
            self._appraise(Claim.objects.get(application=application), each)
        return _settled(application)

    def _notice_by_form(self, parcel, loss):
        self._post(
            "claims:give_notice", parcel.application_id, selected=parcel.pk, risk=loss.risk,
            occurred_on=loss.occurred_on, notified_on=loss.notified_on, channel="post",
        )  # fmt: skip

    def _notice_by_api(self, parcel, loss):
        body = {"application_id": parcel.application_id, "parcel": parcel.number} | vars(loss)
        del body["kg"]
        assert self.program.post("notices", body).status_code == 201

    def _appraise(self, claim, each):
        place = (claim.pk, each.number)
        data = form_data(self.client.get(reverse("claims:appraise", args=place))) | each.figures
        notices = Notice.objects.filter(claim=claim, parcel__number=each.number).order_by("pk")
        for notice, loss in zip(notices, each.losses, strict=True):
            if loss.kg is not None:
                data |= {f"lost_{notice.pk}_0": loss.kg, "unit": "kg"}
        self._post("claims:appraise", *place, **data)
        day = each.figures["appraised_on"]
        self._post(
            "claims:answer_acta", *place, revision=1, agrees="yes", signed_on=day, signer="Socio"
        )

    def _sheet(self, application, found):
        rows = [
            {
                "NIF": application.nif, "Nº parcela": each.number, "Riesgo": loss.risk,
                "Fecha siniestro": loss.occurred_on, "Fecha aviso": loss.notified_on,
                "Fecha recolección": each.harvested_on or "", "Conforme": "Sí",
            }
            | ({} if loss.kg is None else {"Pérdida (kg)": loss.kg})
            | {HEADERS[name]: value for name, value in each.figures.items()}
            for each in found
            for loss in each.losses
        ]  # fmt: skip
        return saved_as_csv(self.folder, [{k: str(v) for k, v in row.items()} for row in rows])

    def _post(self, name, *arguments, **data):
        response = self.client.post(reverse(name, args=arguments), data)
        assert response.status_code == 302, response.context["form"].errors


def _settled(application):
    command("settle", application.line.code)
    claim = Application.objects.get(pk=application.pk).claim
    assert claim.is_settled
    return claim.settled
