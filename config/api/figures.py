"""Amounts and their explanations, as the API gives them."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Annotated, Any

from pydantic import BaseModel, Field

from common.money import Currency
from policies.models.declarations import AMOUNTS
from tariffs.cases import shown_steps

Figure = Annotated[str, Field(pattern=r"^-?[0-9]+(\.[0-9]+)?$", examples=["12.50"])]


class Step(BaseModel):
    code: str
    parcel: int | None
    what: str
    text: str
    amount: Figure | None = Field(
        description="On a receipt, the item's own. In an indemnity, what is left after the step."
    )
    article: str


class Amounts(BaseModel):
    currency: Currency
    capital: Figure
    premium: Figure
    surcharges: Figure
    bonuses: Figure
    subsidy: Figure
    regional_subsidy: Figure
    payable: Figure


def amounts_of(record: Any) -> dict[str, Any]:
    """Those of an application or a remesa."""
    currency: Currency = record.currency
    return {"currency": currency} | {n: currency.plain(getattr(record, n)) for n in AMOUNTS}


def steps_of(steps: Iterable[Any], currency: Currency) -> list[Step]:
    return [Step(**step) for step in shown_steps(steps, currency)]


def figure(value: Decimal) -> str:
    """Without the zeros that its column pads it with."""
    return f"{value.normalize():f}"


def fields_of(record: object, *names: str) -> dict[str, Any]:
    return {name: getattr(record, name) for name in names}
