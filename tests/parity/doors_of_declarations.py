"""The ways in for a colectivo's declarations. Each answers with its refusals and its warnings.

A refusal is (NIF, parcel's number, field, message), and a warning is (NIF, sentence).
"""

import json
import re
from dataclasses import dataclass
from pathlib import Path

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from policies.models import Colectivo, Upload
from policies.services.colectivo_sheet.columns import tenure_names
from policies.services.colectivo_sheet.upload import kind
from tests.support.fixtures.api import Program
from tests.support.sheet_commands import import_colectivo, saved_as_csv

_FIGURES = ("area_ha", "yield_kg_ha", "price")


@dataclass
class Doors:
    """With `sends`, each door goes on to send the remesa in its own way."""

    colectivo: Colectivo
    client: Client
    program: Program
    folder: Path
    sends: bool = False

    def all(self):
        return {"form": self.form, "upload": self.upload, "command": self.command, "api": self.api}

    def form(self, members):
        refusals, warnings = [], []
        address = reverse("policies:new_declaration", args=[self.colectivo.pk])
        for member in members:
            nif = member["insured"]["nif"]
            body = _typed(member) | {"parcels": json.dumps(list(map(_spanish, member["parcels"])))}
            quoted = self.client.post(address, body | {"action": "quote"})
            warnings += [(nif, text) for text in quoted.context["warnings"]]
            saved = self.client.post(address, body | {"action": "save"})
            refusals += [_refusal(nif, **each) for each in saved.json()["problems"]]
        self._send_on_screen(refusals)
        return _answer(refusals, warnings)

    def upload(self, members):
        file = SimpleUploadedFile("hoja.csv", self._sheet(members).read_bytes())
        address = reverse("policies:upload_colectivo", args=[self.colectivo.pk])
        self.client.post(address, {"file": file})
        sheet = Upload.objects.latest("pk")
        if not sheet.problems:
            address = reverse("policies:confirm_upload", args=[sheet.pk, sheet.revision])
            self.client.post(address, {"attested": "on"})
            sheet.refresh_from_db()
        sheet.file.delete(save=False)
        self._send_on_screen(sheet.problems)
        return self._by_cell(members, sheet.problems, sheet.summary.get("warnings", []))

    def command(self, members):
        owner = {"line": self.colectivo.line.code, "tomador": self.colectivo.tomador.nif}
        result = import_colectivo(self._sheet(members), *["--submit"] * self.sends, **owner)
        return self._by_cell(members, result.get("errors", []), result.get("warnings", []))

    def api(self, members):
        refusals, warnings, line = [], [], {"line": self.colectivo.line.code}
        for member in members:
            nif = member["insured"]["nif"]
            result = self.program.post("applications", member | line).json()
            refusals += [_refusal(nif, **each) for each in result.get("errors", [])]
            warnings += [(nif, _sentence(**each)) for each in result.get("warning_details", [])]
        if self.sends and not refusals:
            self.program.post("remesas", line)
        return _answer(refusals, warnings)

    def _send_on_screen(self, refusals):
        if self.sends and not refusals:
            address = reverse("policies:send_colectivo", args=[self.colectivo.pk])
            page = self.client.get(address).context
            ticked = {"seen_warnings": page["doubts"].digest}
            self.client.post(address, {"payable": page["quote"].amounts["payable"]} | ticked)

    def _headers(self):
        return {each.key: str(each.header) for each in kind.columns(self.colectivo.line)}

    def _sheet(self, members):
        headers, tenures = self._headers(), tenure_names()
        cells = (
            _typed(member) | _spanish(parcel) | {"tenure": tenures[member["tenure"]]}
            for member in members
            for parcel in member["parcels"]
        )
        rows = [{headers[key]: row[key] for key in row if key in headers} for row in cells]
        return saved_as_csv(self.folder, rows)

    def _by_cell(self, members, errors, warnings):
        keys = {header: key for key, header in self._headers().items()}
        parcels = [
            (member["insured"]["nif"], number)
            for member in members
            for number in range(1, len(member["parcels"]) + 1)
        ]

        def located(remarks):
            return [(*parcels[it["row"] - 2], keys[it["field"]], it["message"]) for it in remarks]

        worded = [
            (nif, _sentence(None if field == "nif" else number, message))
            for nif, number, field, message in located(warnings)
        ]
        return _answer(located(errors), worded)


def _typed(member):
    own = {name: member[name] for name in ("modality", "tenure", "attested")}
    return member["insured"] | own | {"signed_on": f"{member['signed_on']:%d/%m/%Y}"}


def _spanish(parcel):
    return parcel | {name: parcel[name].replace(".", ",") for name in _FIGURES if name in parcel}


def _refusal(nif, row, field, message):
    """A sheet tells of the whole declaration on its first parcel's row."""
    return nif, row or 1, field, message


def _sentence(row, message, **_rest):
    return f"Parcela {row}: {message}" if row else message


def _answer(refusals, warnings):
    """A sheet keeps each cell's first error, and points to a repeated parcel by its row."""
    by_cell = {tuple(cell): text for *cell, text in reversed(refusals)}
    refusals = [(*cell, text) for cell, text in by_cell.items()]
    alike = [(nif, re.sub(r"[^:]*[Rr]epite.*", " repetida", text)) for nif, text in warnings]
    return {"refusals": sorted(refusals), "warnings": [] if refusals else sorted(alike)}
