"""What each claim was settled at, and why."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from ninja import Query, Router
from pydantic import BaseModel, Field

from claims.models import Claim, Settlement
from claims.services.settlement.awards import ParcelFigures
from common.money import Currency

from .callers import Call
from .errors import answers
from .figures import Figure, Step, fields_of, steps_of
from .links import leads_to
from .paging import OfInsured, Page, page
from .parsing import Id

router = Router(tags=["Settlements"])


class SettlementSummary(BaseModel):
    id: int
    reference: str
    claim: str
    number: int = Field(description="Its place among the claim's settlements, from 1.")
    application_id: int
    nif: str
    line: str
    booked_on: date
    basis: Settlement.Basis
    currency: Currency
    indemnity: Figure = Field(description="The claim's whole indemnity, as of this settlement.")
    amount: Figure = Field(description="The difference with earlier ones. It may be negative.")


class SettledParcel(BaseModel):
    number: int
    capital: Figure
    expected_kg: Figure | None
    lost_kg: Figure | None
    final_kg: Figure | None
    indemnity: Figure | None = Field(description="Null where the line pays for the whole farm.")


class SettlementDetail(SettlementSummary):
    parcels: list[SettledParcel]
    steps: list[Step]


class SettlementFilter(OfInsured):
    application_id: Id | None = None


def _settlements(request: Call) -> QuerySet[Settlement]:
    visible = Settlement.objects.visible_to(request.auth.user)
    return visible.select_related("line", "claim__application")


def _summary(settlement: Settlement) -> SettlementSummary:
    return SettlementSummary(
        **fields_of(settlement, "id", "number", "booked_on", "basis", "currency"),
        reference=str(settlement),
        claim=Claim.reference_of(settlement.claim_id),
        application_id=settlement.claim.application_id,
        nif=settlement.claim.application.nif,
        line=settlement.line.code,
        indemnity=settlement.currency.plain(settlement.indemnity),
        amount=settlement.currency.plain(settlement.amount),
    )


def _parcel(number: int, row: ParcelFigures, currency: Currency) -> SettledParcel:
    return SettledParcel(
        **fields_of(row, "expected_kg", "lost_kg", "final_kg"),
        number=number,
        capital=currency.plain(row.capital),
        indemnity=None if row.indemnity is None else currency.plain(row.indemnity),
    )


@router.get(
    "/settlements",
    response=answers(200, Page[SettlementSummary]),
    openapi_extra=leads_to(200, "read_settlement", id_at="/items/0/id"),
)
def list_settlements(request: Call, filters: Query[SettlementFilter]) -> Any:
    return page(
        _settlements(request).defer("steps", "parcels", "claim__application__receipt_steps"),
        filters,
        _summary,
        line__code=filters.line,
        claim__application=filters.application_id,
        claim__application__nif=filters.nif,
    )


@router.get("/settlements/{id}", response=answers(200, SettlementDetail))
def read_settlement(request: Call, id: Id) -> SettlementDetail:
    settlement = get_object_or_404(_settlements(request), pk=id)
    rows = enumerate(map(ParcelFigures._make, settlement.parcels), 1)
    return SettlementDetail(
        **dict(_summary(settlement)),
        parcels=[_parcel(number, row, settlement.currency) for number, row in rows],
        steps=steps_of(settlement.steps, settlement.currency),
    )
