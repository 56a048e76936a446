"""What sheets said of a parcel's appraisal, and what people have decided of it since."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django.db.models import Q

from claims.models import Acta, Appraisal, Notice
from claims.services.appraisals.acta_contents import read_figure
from claims.services.appraisals.files import NoticeFacts, ParcelFile, load_files, load_policies
from claims.services.appraisals.findings import PARCEL_DAYS
from common.bulk import update_rows
from common.merging import SheetHistory
from office.models import AuditEntry
from policies.models import Application
from policies.services.parties.sheet_history import HISTORY_FIELDS

_AGREED = Appraisal.Agreement.AGREED.value


@dataclass
class AppraisalPast:
    """One appraisal's sheets and actas."""

    sheets: SheetHistory
    has_actas: bool = False
    # The outcome of the last acta drawn up on screen, if there is one, and the notices in it.
    decision: str = ""
    decided_notices: set[str] = field(default_factory=set)


def event_cell(notice_id: int) -> str:
    return f"{notice_id}:event"


def event_text(notice: NoticeFacts) -> str:
    return f"{notice.occurred_on}|{notice.risk}|{notice.notified_on}"


def loss_cell(notice_id: int, part: str, name: str) -> str:
    return f"{notice_id}:{name}:{part}"


def load_pasts(files: Iterable[ParcelFile]) -> dict[int, AppraisalPast]:
    """Those of the appraised parcels, by parcel. With none appraised it runs no query."""
    by_appraisal = {file.stored.id: file for file in files if file.stored}
    if not by_appraisal:
        return {}
    actas = defaultdict(list)
    for acta in Acta.objects.filter(appraisal__in=by_appraisal):
        actas[acta.appraisal_id].append(acta)
    rows = list(Appraisal.objects.filter(pk__in=by_appraisal).values_list("pk", *HISTORY_FIELDS))
    harvested = _harvested_on_screen([by_appraisal[pk] for pk, flag, _said in rows if flag is None])
    pasts = {}
    for pk, as_imported, said in rows:
        file = by_appraisal[pk]
        if as_imported is None:
            sheets = _inferred(file, actas[pk], (file.claim.policy.id, file.number) in harvested)
        else:
            sheets = SheetHistory.of(as_imported, said, _cells(file))
        pasts[file.id] = past = AppraisalPast(sheets, bool(actas[pk]))
        for acta in actas[pk]:
            if not _is_vouched(acta):
                past.decision = acta.outcome
                past.decided_notices |= {loss["notice"] for loss in acta.content["losses"]}
    return pasts


def remember_findings(parcel_ids: Collection[int]) -> None:
    """Keep what a sheet said of these parcels, before their findings, harvest or notices change."""
    unsaved = Q(as_imported=True) | Q(as_imported=None)
    appraisals = Appraisal.objects.filter(unsaved, parcel__in=parcel_ids)
    if keys := dict(appraisals.values_list("parcel", "pk")):
        owners = Application.objects.filter(pk__in=appraisals.values("claim__application"))
        files = load_files(load_policies(owners))
        pasts = load_pasts(files[pk] for pk in keys)
        rows = (
            (keys[pk], False, past.sheets.said if past.sheets.is_known else None)
            for pk, past in pasts.items()
        )
        update_rows(Appraisal, HISTORY_FIELDS, rows)


def _cells(file: ParcelFile) -> dict[str, object]:
    assert file.stored is not None
    cells = file.figures | {"agreed": file.stored.agreement == _AGREED}
    cells |= {event_cell(notice.id): event_text(notice) for notice in file.notices.values()}
    for loss in file.losses:
        cells[loss_cell(loss.notice_id, loss.part, "lost_kg")] = loss.lost_kg
        cells[loss_cell(loss.notice_id, loss.part, "affected_ha")] = loss.affected_ha
    return cells


def _is_vouched(acta: Acta) -> bool:
    """A sheet gave it as signed, so it has no day of signing."""
    return acta.outcome == _AGREED and acta.signed_on is None


def _inferred(file: ParcelFile, actas: list[Acta], harvested_on_screen: bool) -> SheetHistory:
    """For an appraisal stored before sheets were remembered: its first signed version."""
    assert file.stored is not None
    if not actas and (file.stored.agreement, file.stored.revision) == (_AGREED, 1):
        cells = _cells(file)
    elif actas and _is_vouched(actas[0]) and actas[0].revision == 1:
        cells = _cells_of_acta(actas[0].content, file)
    else:
        return SheetHistory(None)
    if harvested_on_screen:
        cells |= dict.fromkeys(PARCEL_DAYS)
    return SheetHistory.of(True, None, cells)


def _cells_of_acta(content: Mapping[str, Any], file: ParcelFile) -> dict[str, object]:
    cells = {name: read_figure(name, value) for name, value in content["figures"].items()}
    keys = {Notice.reference_of(pk): pk for pk in file.notices}
    for loss in content["losses"]:
        if pk := keys.get(loss["notice"]):
            for name in ("lost_kg", "affected_ha"):
                cells[loss_cell(pk, loss["part"], name)] = Decimal(loss[name] or 0)
    return cells | {"agreed": True}


def _harvested_on_screen(files: list[ParcelFile]) -> set[tuple[int, int]]:
    """By application and parcel number."""
    entries = AuditEntry.objects.filter(
        subject_id__in={file.claim.policy.id for file in files},
        action__startswith="Recorded the harvest of parcel",
    )
    return {(pk, details["number"]) for pk, details in entries.values_list("subject_id", "details")}
