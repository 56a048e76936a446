"""The published lines, with their terms and rates."""

from typing import Annotated, Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from ninja import Path, Query, Router
from pydantic import BaseModel, Field

from common.errors import Refusal
from common.money import Currency
from tariffs import rules
from tariffs.models import Line, TariffRate

from .callers import Call
from .errors import answers
from .figures import Figure, fields_of, figure
from .paging import Page, Paging, page

router = Router(tags=["Lines"])

LineCode = Annotated[str, Path(example="girasol-1993")]


class LineSummary(BaseModel):
    code: str
    name: str
    plan_year: int
    order: str
    currency: Currency
    invented: bool = Field(description="A sample, whose figures come from no order.")
    version: int


class LineDetail(LineSummary):
    takes_declarations: bool = Field(description="False while its terms or tariff are incomplete.")
    terms: dict[str, Any] = Field(description="With the codes of its crops, modalities and risks.")


class Rate(BaseModel):
    """Per 100 of capital. An empty or null cell stands for any value."""

    province: int | None
    comarca: int | None
    municipality: str
    zone: str
    modality: str
    crop_group: str
    risk: str
    yield_kg_ha: Figure | None
    rate: Figure


class RateFilter(Paging):
    province: int | None = Field(None, ge=1, le=99)


def _lines(request: Call) -> QuerySet[Line]:
    return Line.objects.visible_to(request.auth.user).select_related("current")


def named_line(request: Call, code: str) -> Line:
    """The line that a body names."""
    if line := _lines(request).filter(code=code).first():
        return line
    raise Refusal(_("No published line has the code “%(code)s”.") % {"code": code}, "line")


def _summary(line: Line) -> LineSummary:
    assert line.current is not None
    own = fields_of(line, "code", "name", "plan_year", "order", "currency", "invented")
    return LineSummary(**own, version=line.current.number)


def _rate(row: TariffRate) -> Rate:
    cells = fields_of(row, *rules.Rate._fields)
    per_ha = None if row.yield_kg_ha is None else figure(row.yield_kg_ha)
    return Rate(**cells | {"yield_kg_ha": per_ha, "rate": f"{row.rate:.2f}"})


@router.get("/lines", response=answers(200, Page[LineSummary]))
def list_lines(request: Call, paging: Query[Paging]) -> Any:
    return page(_lines(request), paging, _summary)


@router.get("/lines/{code}", response=answers(200, LineDetail))
def read_line(request: Call, code: LineCode) -> LineDetail:
    """The terms of the version that prices new declarations."""
    line = get_object_or_404(_lines(request), code=code)
    assert line.current is not None
    return LineDetail(
        **dict(_summary(line)),
        takes_declarations=not rules.missing(line.current.book),
        terms=line.current.terms.model_dump(mode="json"),
    )


@router.get("/lines/{code}/rates", response=answers(200, Page[Rate]))
def list_rates(request: Call, code: LineCode, filters: Query[RateFilter]) -> Any:
    line = get_object_or_404(_lines(request), code=code)
    rates = TariffRate.objects.filter(version=line.current)
    return page(rates, filters, _rate, province=filters.province)
