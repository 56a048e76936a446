"""Quotes, and the applications of the tomador's colectivos."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _
from ninja import Query, Router
from pydantic import BaseModel, Field

from common.errors import Refusal
from policies.models import Application, Parcel
from policies.models.declarations import AMOUNTS, LIVE
from policies.services.declarations import discard_draft, quote, save_draft
from policies.services.declarations.review import EntryWarning
from policies.services.declarations.warnings import find_warnings, warnings_of_one
from policies.services.parties.insured import Details
from tariffs import rules

from .callers import Call
from .declarations import NewDeclaration, Replacement
from .errors import answers
from .figures import Amounts, Figure, Step, amounts_of, fields_of, figure, steps_of
from .lines import named_line
from .links import leads_to
from .paging import OfInsured, Page, page
from .parsing import Id
from .states import ApplicationState
from .writing import Key, write

router = Router(tags=["Applications"])


class PricedParcel(BaseModel):
    number: int
    rate: Figure
    price: Figure
    capital: Figure
    premium: Figure
    cover_until: date | None


class WarningDetail(BaseModel):
    code: str = Field(description="Such as `low_yield`. More may be added.")
    row: int | None = Field(description="The parcel's number, if it is about one.")
    field: str
    message: str


class Warned(BaseModel):
    warnings: list[str] = Field([], description="What to look into, though it refuses nothing.")
    warning_details: list[WarningDetail] = Field([], description="The same, for a program to read.")


class Quote(Warned, Amounts):
    parcels: list[PricedParcel]
    steps: list[Step]


class DeclaredParcel(PricedParcel):
    province: int
    comarca: int
    municipality: str
    zone: str
    polygon: str
    parcel: str
    no_cadastre: bool
    crop: str
    irrigated: bool
    area_ha: Figure
    yield_kg_ha: Figure
    protections: list[str]
    harvested_on: date | None


class Insured(BaseModel):
    nif: str
    name: str
    address: str
    phone: str
    email: str
    iban: str
    pending_iban: str


class ApplicationSummary(Amounts):
    id: int
    reference: str
    line: str
    state: ApplicationState
    revision: int
    insured: Insured
    modality: str
    tenure: str
    attested: bool
    attested_via: str = Field("", description="How the statement was given, if that is on record.")
    signed_on: date | None
    paid_on: date | None
    cover_from: date | None
    remesa_id: int | None
    insured_count: int | None = Field(description="The colectivo's size when it was last priced.")
    parcel_count: int


class ApplicationDetail(Warned, ApplicationSummary):
    parcels: list[DeclaredParcel]
    steps: list[Step]


class ApplicationFilter(OfInsured):
    state: ApplicationState | None = None
    remesa_id: Id | None = None


def applications_of(request: Call) -> QuerySet[Application]:
    return Application.objects.visible_to(request.auth.user).select_related("line", "insured")


def _summary(application: Application) -> ApplicationSummary:
    own = fields_of(
        application, "id", "reference", "state", "revision", "modality", "tenure", "attested",
        "signed_on", "paid_on", "cover_from", "remesa_id", "insured_count", "parcel_count",
        "attested_via",
    )  # fmt: skip
    insured = Insured(**fields_of(application.insured, *Details._fields, "pending_iban"))
    return ApplicationSummary(
        **own, **amounts_of(application), line=application.line.code, insured=insured
    )


def _parcel(parcel: Parcel, application: Application) -> DeclaredParcel:
    cells = fields_of(parcel, *DeclaredParcel.model_fields)
    cells |= {name: figure(cells[name]) for name in ("area_ha", "yield_kg_ha", "price")}
    cells |= {name: application.currency.plain(cells[name]) for name in ("capital", "premium")}
    cells |= {"rate": f"{parcel.rate:.2f}", "protections": parcel.protections.split()}
    return DeclaredParcel(**cells)


def _warned(warnings: list[EntryWarning]) -> dict[str, Any]:
    details = [
        WarningDetail(code=each.code, row=each.number, field=each.field, message=each.message)
        for each in warnings
    ]
    return {"warnings": [each.text for each in warnings], "warning_details": details}


def _detail(request: Call, application: Application) -> ApplicationDetail:
    parcels = list(application.parcels.all())
    warnings = []
    if application.state in LIVE:
        warnings = warnings_of_one(
            line=application.line,
            nif=application.nif,
            parcels=parcels,
            user=request.auth.user,
            tomador_id=application.tomador_id,
        )
    return ApplicationDetail(
        **dict(_summary(application)),
        parcels=[_parcel(parcel, application) for parcel in parcels],
        steps=steps_of(application.receipt_steps, application.currency),
        **_warned(warnings),
    )


def _priced(number: int, parcel: rules.PricedParcel) -> PricedParcel:
    return PricedParcel(
        number=number,
        rate=f"{parcel.rate:.2f}",
        price=figure(parcel.price),
        capital=f"{parcel.capital:f}",
        premium=f"{parcel.premium:f}",
        cover_until=parcel.cover_until,
    )


@router.post("/quotes", response=answers(200, Quote))
def quote_declaration(request: Call, body: NewDeclaration) -> Quote:
    """The receipt that creating this application would give. Nothing is saved."""
    line, entry = named_line(request, body.line), body.entry()
    receipt = quote(
        line=line, tomador=request.auth.tomador, entry=entry, today=timezone.localdate()
    )
    warnings = list(
        find_warnings(
            line=line, entries=[entry], user=request.auth.user, tomador_id=request.auth.tomador.pk
        )
    )
    currency = line.currency
    return Quote(
        **{name: currency.plain(currency.to_units(getattr(receipt, name))) for name in AMOUNTS},
        currency=currency,
        parcels=[_priced(number, parcel) for number, parcel in enumerate(receipt.parcels, 1)],
        steps=steps_of(receipt.steps, currency),
        **_warned(warnings),
    )


@router.get("/applications", response=answers(200, Page[ApplicationSummary]))
def list_applications(request: Call, filters: Query[ApplicationFilter]) -> Any:
    rows = applications_of(request).defer("receipt_steps")
    asked = fields_of(filters, "nif", "state", "remesa_id")
    return page(rows, filters, _summary, line__code=filters.line, **asked)


@router.post(
    "/applications",
    response=answers(201, ApplicationDetail, 409),
    openapi_extra=leads_to(201, "read_application", "replace_draft", "discard"),
)
@write(201)
def create_draft(request: Call, body: NewDeclaration, key: Key = None) -> ApplicationDetail:
    """Adds a draft to the tomador's colectivo for the line, which is opened if need be."""
    draft = save_draft(
        line=named_line(request, body.line),
        tomador=request.auth.tomador,
        entry=body.entry(),
        today=timezone.localdate(),
        by=request.auth.user,
    )
    return _detail(request, draft)


@router.get("/applications/{id}", response=answers(200, ApplicationDetail))
def read_application(request: Call, id: Id) -> ApplicationDetail:
    return _detail(request, get_object_or_404(applications_of(request), pk=id))


@router.put("/applications/{id}", response=answers(200, ApplicationDetail, 409))
@write(200)
def replace_draft(request: Call, id: Id, body: Replacement, key: Key = None) -> ApplicationDetail:
    """Replaces the whole declaration, and prices it on the version in use."""
    draft = get_object_or_404(applications_of(request), pk=id)
    if draft.colectivo_id is None:
        raise Refusal(_("The tomador's own policies are edited on screen."))
    saved = save_draft(
        line=draft.line,
        tomador=request.auth.tomador,
        entry=body.entry(draft),
        revision=body.revision,
        today=timezone.localdate(),
        by=request.auth.user,
    )
    return _detail(request, saved)


@router.delete("/applications/{id}", response=answers(204, None, 409))
@write(204)
def discard(request: Call, id: Id, key: Key = None) -> None:
    """Only a draft can be discarded."""
    draft = get_object_or_404(applications_of(request), pk=id)
    discard_draft(application=draft, by=request.auth.user)
