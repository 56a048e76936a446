"""Prices and settles one case of `calculate`, saving nothing."""

import json
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from common.errors import Problem, Refusal
from common.money import Currency
from tariffs import places, rules
from tariffs.case_input import AppraisalInput, CaseInput, CooperativeInput, ParcelInput, WhatIf
from tariffs.rules import Book, Fault, Refused
from tariffs.wording import explain, worded
from tariffs.wording.fault_texts import INPUT_FAULTS

_AMOUNTS = ("capital", "premium", "surcharges", "bonuses", "subsidy", "regional_subsidy", "payable")
_ERROR_KINDS = {
    "bool_type": "bool",
    "list_type": "list",
    "tuple_type": "list",
    "model_type": "object",
    "dict_type": "object",
    "greater_than": "percent",
    "greater_than_equal": "percent",
    "less_than_equal": "percent",
}


def answer(line: bytes | str, book_for: Callable[[str], Book]) -> dict[str, Any]:
    """The result of one line of JSON, or its errors. An error's `row` is the parcel's number."""
    try:
        case = _read(line)
        with worded():
            return _calculate(_what_if(book_for(case.line), case.terms), case)
    except Refusal as refusal:
        return {
            "errors": [
                {"field": p.field, "message": p.message, "row": p.row} for p in refusal.problems
            ]
        }


def _read(line: bytes | str) -> CaseInput:
    try:
        text = line if isinstance(line, str) else line.decode("utf-8-sig")
        given = json.loads(text, parse_float=Decimal, parse_int=Decimal, parse_constant=Decimal)
    except (ValueError, ArithmeticError, RecursionError):
        raise Refusal(INPUT_FAULTS["json"]) from None
    try:
        return CaseInput.model_validate(given)
    except ValidationError as error:
        raise Refusal.of(map(input_problem, error.errors())) from None


def input_problem(error: ErrorDetails) -> Problem:
    path = error["loc"]
    field = next((part for part in reversed(path) if isinstance(part, str)), "case")
    row = next((part + 1 for part in path if isinstance(part, int)), None)
    template = INPUT_FAULTS.get(
        _ERROR_KINDS.get(error["type"], error["type"]), INPUT_FAULTS["text"]
    )
    return Problem(template % {"field": field}, field, row)


def _what_if(book: Book, what_if: WhatIf | None) -> Book:
    if what_if is None:
        return book
    changes: dict[str, Any] = {}
    if what_if.surcharge_pct is not None:
        changes["surcharges"] = [rules.Surcharge(name="Total", pct=what_if.surcharge_pct)]
    if what_if.subscription_ends:
        changes["subscription_windows"] = [
            rules.SubscriptionWindow(ends_on=what_if.subscription_ends)
        ]
    if what_if.capital_pct:
        changes["capital_pct"] = what_if.capital_pct
    tariff = _flat_tariff(book.terms, what_if.rates) if what_if.rates else book.tariff
    return Book(book.terms.changed(**changes), tariff)


def _flat_tariff(terms: rules.Terms, given: dict[str, Decimal]) -> rules.Tariff:
    """The same rates everywhere; a risk that is not given costs nothing."""
    rates = dict.fromkeys((risk.code for risk in terms.risks), rules.ZERO)
    faults = []
    for name, rate in given.items():
        if risk := rules.find_row(terms.risks, name):
            rates[risk.code] = rate
        else:
            faults.append(
                Fault("unknown_risk", "rates", {"value": name, "choices": ", ".join(rates)})
            )
    if faults:
        raise Refused(faults)
    return rules.Tariff(rules.Rate(risk=code, rate=rate) for code, rate in rates.items())


def _calculate(book: Book, case: CaseInput) -> dict[str, Any]:
    declaration, receipt = _price(book, case)
    result: dict[str, Any] = {name: f"{getattr(receipt, name):f}" for name in _AMOUNTS}
    parcels: list[dict[str, Any]] = [
        {"rate": _rate(p.rate), "capital": f"{p.capital:f}", "premium": f"{p.premium:f}"}
        for p in receipt.parcels
    ]
    steps = list(receipt.steps)
    findings = _findings(case)
    # A parcel's losses are dated against the cover, so they cannot be settled without one.
    needs_cover = findings is not None and book.terms.method.rules.takes_losses
    cover = _cover(book.terms, case, declaration) if needs_cover or _is_paid(case) else None
    if cover:
        result["cover_from"] = cover.cover_from.isoformat()
        steps += cover.steps
        for shown, priced in zip(parcels, receipt.parcels, strict=True):
            shown["cover_until"] = priced.cover_until and priced.cover_until.isoformat()
    if findings:
        cover_from = cover.cover_from if cover else date.min
        settled = rules.indemnity(book, declaration, receipt.parcels, cover_from, findings)
        result["indemnity"] = f"{settled.total:f}"
        steps += settled.steps
        for shown, amount in zip(parcels, settled.parcels, strict=False):
            shown["indemnity"] = f"{amount:f}"
    if parcels:
        result["parcels"] = parcels
    result["steps"] = shown_steps(steps, book.terms.currency)
    return result


def shown_steps(steps: Iterable[Any], currency: Currency) -> list[dict[str, Any]]:
    """Explained, as programs read them."""
    return [
        {
            "code": step.code,
            "parcel": step.parcel,
            "what": step.label,
            "text": step.text,
            "amount": None if step.amount is None else f"{step.amount:f}",
            "article": step.article,
        }
        for step in explain(steps, currency)
    ]


def _rate(rate: Decimal) -> str:
    return f"{rate:.2f}" if rate == round(rate, 2) else f"{rate:f}"


def _price(book: Book, case: CaseInput) -> tuple[rules.Declaration, rules.Receipt]:
    unplaced: dict[int | None, Fault] = {}
    declaration = rules.Declaration(
        parcels=tuple(_parcel(given, n, unplaced) for n, given in enumerate(case.parcels, 1)),
        modality=case.modality,
        signed_on=case.signed_on,
        insured_count=case.insured_count,
        claim_free_years=case.claim_free_years,
        previous_premium=case.previous_premium,
        cooperative=_cooperative(case.cooperative) if case.cooperative else None,
    )
    try:
        return declaration, rules.price(book, declaration)
    except Refused as refused:
        # The rules saw no number for such a place; name it as it was typed.
        faults = [
            unplaced.get(f.parcel, f) if f.field in ("province", "comarca") else f
            for f in refused.faults
        ]
        raise Refused(faults) from None


def _parcel(given: ParcelInput, number: int, unplaced: dict[int | None, Fault]) -> rules.Parcel:
    province = places.find_province(given.province)
    comarca = places.find_comarca(province.number, given.comarca) if province else None
    if province is None:
        unplaced[number] = Fault(
            "unknown_province", "province", {"province": given.province}, number
        )
    elif comarca is None:
        facts: dict[str, rules.Fact] = {"province": province.number, "comarca": given.comarca}
        unplaced[number] = Fault("unknown_comarca", "comarca", facts, number)
    fields = {name: getattr(given, name) for name in rules.Parcel._fields}
    fields |= {
        "province": province.number if province else 0,
        "comarca": comarca.number if comarca else 0,
    }
    return rules.Parcel(**fields)


def _cooperative(given: CooperativeInput) -> rules.Cooperative:
    return rules.Cooperative(
        production_kg=given.production_kg,
        grape_pct=given.grape_pct,
        costs=rules.Costs(**dict(given.costs)),
        members=tuple(rules.Member(**dict(member)) for member in given.members),
        costs_are_grape_only=given.costs_are_grape_only,
    )


def _appraisal(given: AppraisalInput) -> rules.Appraisal:
    losses = tuple(rules.Loss(**dict(loss)) for loss in given.losses)
    return rules.Appraisal(**dict(given))._replace(losses=losses)


def _findings(case: CaseInput) -> rules.Findings | None:
    if (given := case.cooperative) and given.real_costs:
        costs = rules.Costs(**dict(given.real_costs))
        return rules.Findings(
            cooperative=rules.CooperativeLoss(_cooperative(given).members, costs, given.deductions)
        )
    appraisals = tuple(_appraisal(p.appraisal) if p.appraisal else None for p in case.parcels)
    return rules.Findings(appraisals) if any(appraisals) else None


def _is_paid(case: CaseInput) -> bool:
    return bool(case.paid_on or case.executed_on or case.letter_on or case.deferred)


def _cover(terms: rules.Terms, case: CaseInput, declaration: rules.Declaration) -> rules.Cover:
    signed_on = case.signed_on
    if signed_on is None:
        raise Refused([Fault("required", "signed_on", {"field": "signed_on"})])
    paid_on = None
    if case.paid_on:
        if case.executed_on and case.executed_on < case.paid_on:
            raise Refused([Fault("executed_before_order", "executed_on", {})])
        paid_on = rules.payment_day(
            terms, paid_on=case.paid_on, executed_on=case.executed_on, letter_on=case.letter_on
        )
        closes_on = rules.subscription_ends(terms, [p.province for p in declaration.parcels])
        last_day = rules.last_payment_day(terms, signed_on=signed_on, closes_on=closes_on)
        if last_day and paid_on > last_day:
            raise Refused([Fault("paid_late", "paid_on", {"paid_on": paid_on, "day": last_day})])
    return rules.cover(terms, signed_on=signed_on, payment_day=paid_on, deferred=case.deferred)
