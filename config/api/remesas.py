"""Sending drafts, and following their payment."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _
from ninja import Query, Router
from pydantic import BaseModel, Field, StrictBool

from common.errors import Refusal
from common.fields import units_or_refusal
from policies.models import Colectivo, Remesa
from policies.services.declarations.review import Doubts
from policies.services.declarations.statement import Via
from policies.services.declarations.states import SENT
from policies.services.remesas.doubts import recorded_doubts
from policies.services.remesas.payment_terms import pay_by, pool_iban
from policies.services.remesas.quotes import quote_remesa, review_remesa
from policies.services.remesas.sending import send_remesa, withdraw_remesa
from tariffs.case_input import Number

from .applications import WarningDetail
from .callers import Call
from .errors import answers
from .figures import Amounts, Figure, amounts_of, fields_of, figure
from .lines import named_line
from .links import leads_to
from .paging import OfLine, Page, page
from .parsing import Code, Count, Id, Input, example
from .states import RemesaState
from .writing import Key, write

router = Router(tags=["Remesas"])


class Drafts(Input):
    model_config = example(line="girasol-1993")

    line: Code
    application_ids: list[Count] | None = Field(
        None, min_length=1, description="Leave it out for all the colectivo's drafts."
    )


class Sending(Drafts):
    expected_payable: Number | None = Field(
        None, description="If given, nothing is sent unless this is the total."
    )
    attested: StrictBool | None = Field(
        None,
        description="For drafts that lack the statement that the crop is undamaged: true gives it, "
        "and false refuses them. If it is left out, they are sent without it.",
    )


class MemberWarning(WarningDetail):
    application_id: int | None
    nif: str


class Reviewed(BaseModel):
    warning_details: list[MemberWarning] = Field(
        [], description="The drafts' warnings, the first 50 of each kind. They stop no sending."
    )
    warning_count: int = Field(0, description="How many there are in all.")


class RemesaQuote(Reviewed, Amounts):
    application_count: int
    insured_count: int | None
    bonus_pct: Figure
    without_statement: int = Field(0, description="How many of them are not `attested`.")
    pay_by: date | None


class RemesaSummary(Amounts):
    id: int
    reference: str = Field(description="To be quoted in the bank transfer.")
    line: str
    kind: Remesa.Kind
    state: RemesaState
    booked_on: date
    application_count: int
    insured_count: int | None
    owed: Figure
    outstanding: Figure = Field(description="What is still to be paid.")


class RemesaDetail(Reviewed, RemesaSummary):
    pay_by: date | None = Field(description="The last payment day, while something can lapse.")
    pay_to: str | None = Field(description="The pool's IBAN, if the office has set it.")


class RemesaFilter(OfLine):
    state: RemesaState | None = None


def _remesas(request: Call) -> QuerySet[Remesa]:
    return Remesa.objects.visible_to(request.auth.user).select_related("line")


def _summary(remesa: Remesa) -> RemesaSummary:
    own = fields_of(
        remesa, "id", "reference", "kind", "state", "booked_on", "application_count",
        "insured_count",
    )  # fmt: skip
    return RemesaSummary(
        **own,
        **amounts_of(remesa),
        line=remesa.line.code,
        owed=remesa.currency.plain(remesa.owed),
        outstanding=remesa.currency.plain(remesa.outstanding),
    )


def _reviewed(doubts: Doubts) -> dict[str, Any]:
    details = [
        MemberWarning(
            code=each.code, row=each.number, field=each.field, message=each.message,
            application_id=each.member.draft_id, nif=each.member.nif,
        )
        for each in doubts.warnings
    ]  # fmt: skip
    return {"warning_details": details, "warning_count": doubts.count}


def _detail(request: Call, pk: int) -> RemesaDetail:
    remesa = get_object_or_404(_remesas(request), pk=pk)
    last_day = pay_by(remesa.line_id, remesa.applications.filter(SENT))
    _entry, doubts = recorded_doubts(remesa, request.auth.user) or (None, Doubts())
    return RemesaDetail(
        **dict(_summary(remesa)), **_reviewed(doubts), pay_by=last_day, pay_to=pool_iban() or None
    )


@router.post("/remesa-quotes", response=answers(200, RemesaQuote))
def quote_sending(request: Call, body: Drafts) -> RemesaQuote:
    """What sending these drafts would come to, with the bonus that they earn. Nothing is saved."""
    line = named_line(request, body.line)
    colectivo = Colectivo.objects.visible_to(request.auth.user).filter(line=line).first()
    if colectivo is None:
        raise Refusal(_("There are no drafts to send."))
    quote = quote_remesa(colectivo, body.application_ids)
    return RemesaQuote(
        **{name: line.currency.plain(units) for name, units in quote.amounts.items()},
        currency=line.currency,
        application_count=quote.applications,
        insured_count=quote.insured_count,
        bonus_pct=figure(quote.bonus_pct),
        pay_by=quote.pay_by,
        without_statement=quote.without_statement,
        **_reviewed(
            review_remesa(colectivo.tomador, line, body.application_ids, request.auth.user)
        ),
    )


@router.get("/remesas", response=answers(200, Page[RemesaSummary]))
def list_remesas(request: Call, filters: Query[RemesaFilter]) -> Any:
    return page(_remesas(request), filters, _summary, line__code=filters.line, state=filters.state)


@router.post(
    "/remesas",
    response=answers(201, RemesaDetail, 409),
    openapi_extra=leads_to(201, "read_remesa", "withdraw"),
)
@write(201)
def send(request: Call, body: Sending, key: Key = None) -> RemesaDetail:
    """Sends signed drafts. They give no cover until the remesa is paid."""
    line = named_line(request, body.line)
    remesa = send_remesa(
        tomador=request.auth.tomador,
        line=line,
        application_ids=body.application_ids,
        seen_payable=units_or_refusal(body.expected_payable, line.currency, "expected_payable"),
        attested=body.attested,
        attested_via=Via.API,
        today=timezone.localdate(),
        by=request.auth.user,
    )
    return _detail(request, remesa.pk)


@router.get("/remesas/{id}", response=answers(200, RemesaDetail))
def read_remesa(request: Call, id: Id) -> RemesaDetail:
    return _detail(request, id)


@router.post("/remesas/{id}/withdrawal", response=answers(200, RemesaDetail, 409))
@write(200)
def withdraw(request: Call, id: Id, key: Key = None) -> RemesaDetail:
    """Turns a remesa with no payment and no declared loss back into drafts."""
    remesa = get_object_or_404(_remesas(request), pk=id)
    withdraw_remesa(remesa=remesa, today=timezone.localdate(), by=request.auth.user)
    return _detail(request, id)
