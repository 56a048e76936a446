"""What is stored of the parcels to be appraised, read without building model instances."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import QuerySet

from claims.models import Appraisal, Claim, Loss, Notice
from claims.models.appraisals import FIGURES, MONEY_FIGURES
from claims.models.claims import IS_SETTLED
from claims.services.appraisals.findings import PARCEL_DAYS, LossFinding
from claims.services.notices.admission import Cover
from policies.models import Application, Parcel
from tariffs import rules
from tariffs.models import LineVersion

BLANK: dict[str, Any] = {
    each.name: each.get_default() for each in Appraisal._meta.fields if each.name in FIGURES
} | dict.fromkeys((*MONEY_FIGURES, "husbandry_pct", "excluded_kg"), rules.ZERO)
BLANK |= dict.fromkeys(PARCEL_DAYS)
_IN_FORCE = Application.State.IN_FORCE.value


class Policy(NamedTuple):
    """As much of an application as its notices and appraisals need."""

    id: int
    nif: str
    modality: str
    state: str
    revision: int
    signed_on: date | None
    cover_from: date | None
    tomador_id: int
    version_id: int
    name: str
    address: str
    phone: str
    terms: rules.Terms


class NoticeFacts(NamedTuple):
    """As much of a notice as appraising needs. One that is yet to be stored has a negative `id`."""

    id: int
    state: str
    risk: str
    occurred_on: date
    notified_on: date
    impeded_until: date | None
    known_on: date | None = None
    inspected_on: date | None = None
    inspect_by: date | None = None
    expected_harvest_on: date | None = None

    def as_loss(self, kg: Decimal, part: str = "", area: Decimal | None = None) -> rules.Loss:
        """The loss that it reports, as the rules take it."""
        return rules.Loss(
            self.risk, self.occurred_on, kg, self.notified_on, self.impeded_until, part, area,
            self.known_on,
        )  # fmt: skip


class StoredAppraisal(NamedTuple):
    id: int
    agreement: str
    revision: int
    bound: dict[str, list[int]] | None = None


@dataclass(slots=True, eq=False)
class ClaimFile:
    """An application's claim. `id` is 0 until the claim is opened."""

    policy: Policy
    id: int = 0
    revision: int = 1
    settled: bool = False
    # Whether any notice, and any appraisal, was stored when it was read.
    noticed: bool = False
    appraised: bool = False
    # Each parcel's harvest or, failing that, its last covered day.
    harvest_ends: dict[int, date | None] = field(default_factory=dict)


@dataclass(slots=True, eq=False)
class ParcelFile:
    """A parcel with its notices, its appraisal's `figures` and its appraised `losses`."""

    id: int
    number: int
    area_ha: Decimal
    zone: str
    cover_until: date | None
    claim: ClaimFile
    figures: dict[str, Any]
    notices: dict[int, NoticeFacts]
    losses: list[LossFinding]
    stored: StoredAppraisal | None = None

    def cover(self, harvest: Mapping[str, Any]) -> Cover:
        """Its cover, with any `PARCEL_DAYS` that `harvest` gives in place of those stored."""
        policy, figures = self.claim.policy, self.figures
        return Cover(
            policy.terms,
            policy.cover_from if policy.state == _IN_FORCE else None,
            self.cover_until,
            self.zone,
            figures["stage_on"],
            harvest.get("harvested_on", figures["harvested_on"]),
            harvest.get("stored_on", figures["stored_on"]),
        )


def load_policies(applications: QuerySet[Application]) -> list[Policy]:
    insured = ("insured__name", "insured__address", "insured__phone")
    rows = list(applications.values_list(*Policy._fields[:9], *insured))
    versions = LineVersion.objects.defer("terms_data").in_bulk({row[8] for row in rows})
    terms = {pk: version.terms for pk, version in versions.items()}
    return [Policy._make((*row, terms[row[8]])) for row in rows]


def load_files(policies: Collection[Policy]) -> dict[int, ParcelFile]:
    """Every parcel by its key, in a fixed number of queries, for a few thousand policies."""
    claims = _claims(policies)
    rows = Parcel.objects.filter(application_id__in=claims).values_list(
        "application_id", "id", "number", "area_ha", "zone", "cover_until", *PARCEL_DAYS
    )
    files = {}
    for owner, pk, number, area, zone, until, harvested_on, stored_on in rows.order_by():
        figures = BLANK | {"harvested_on": harvested_on, "stored_on": stored_on}
        files[pk] = ParcelFile(pk, number, area, zone, until, claims[owner], figures, {}, [])
        claims[owner].harvest_ends[pk] = harvested_on or until
    if opened := [claim.id for claim in claims.values() if claim.id]:
        _add_appraisals(files, opened)
        _add_notices(files, opened)
    return files


def _claims(policies: Collection[Policy]) -> dict[int, ClaimFile]:
    """By application."""
    claims = {policy.id: ClaimFile(policy) for policy in policies}
    rows = Claim.objects.filter(application_id__in=claims).values_list(
        "application_id", "pk", "revision", IS_SETTLED
    )
    for application_id, pk, revision, is_settled in rows:
        claim = claims[application_id]
        claim.id, claim.revision, claim.settled = pk, revision, is_settled
    return claims


def _add_appraisals(files: dict[int, ParcelFile], claim_ids: list[int]) -> None:
    appraisals = Appraisal.objects.filter(claim_id__in=claim_ids)
    figures_at = 1 + len(StoredAppraisal._fields)
    for row in appraisals.values_list("parcel_id", *StoredAppraisal._fields, *FIGURES):
        file = files[row[0]]
        file.stored, file.claim.appraised = StoredAppraisal._make(row[1:figures_at]), True
        file.figures.update(zip(FIGURES, row[figures_at:], strict=True))
        money = file.claim.policy.terms.currency.from_units
        for name in MONEY_FIGURES:
            file.figures[name] = money(file.figures[name])


def _add_notices(files: dict[int, ParcelFile], claim_ids: list[int]) -> None:
    notices = Notice.objects.filter(claim_id__in=claim_ids, parcel__isnull=False, withdrawn_on=None)
    appraised = {}
    for row in notices.values_list("parcel_id", *NoticeFacts._fields):
        file, notice = files[row[0]], NoticeFacts._make(row[1:])
        file.notices[notice.id], file.claim.noticed = notice, True
        if notice.state == Notice.State.APPRAISED:
            appraised[notice.id] = file
    losses = Loss.objects.filter(notice_id__in=appraised).order_by("pk")
    for row in losses.values_list(*LossFinding._fields[:4]):
        appraised[row[0]].losses.append(LossFinding(*row))
