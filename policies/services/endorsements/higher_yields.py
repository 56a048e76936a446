"""A higher maximum yield (order of 2 January 1987, condition 8)."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from common.errors import Refusal, refuse_any
from common.formats import format_date
from office.models import User
from office.services import deadlines
from policies.models import Application, ChangeRequest, Endorsement
from policies.services.declarations.pricing import requote_drafts
from policies.services.endorsements.recording import (
    day_problems,
    endorsing,
    locked,
    priced,
    record,
    snapshot,
)
from policies.services.endorsements.requests import (
    Yields,
    answer,
    file_request,
    lock_pending,
    may_date_requests,
    with_yields,
)
from policies.services.endorsements.successors import declare_successor
from policies.services.remesas.billing import billed, difference
from policies.services.remesas.payment_terms import binding_close

State = Application.State
_CARRIED_OVER = ("state", "remesa_id", "clearing_id", "paid_on", "deferred_until", "cover_from")


def can_raise_yield(application: Application) -> bool:
    """Whether a higher yield may be asked for or granted.

    Not once a loss is declared: the claim belongs to the declaration that covered it.
    """
    return (
        application.state in (State.SENT, State.IN_FORCE)
        and not application.loss_declared
        and application.version.terms.allows_higher_yield
    )


@transaction.atomic
def request_higher_yield(
    *,
    application: Application,
    grounds: str,
    received_on: date,
    yields: Yields,
    today: date,
    by: User | None,
) -> ChangeRequest:
    """File a request to insure yields above the maximum, if it arrived in time."""
    application = locked(application)
    _require_open(application)
    if (close := binding_close(application)) and received_on > close:
        text = _("The request had to be received by %(ask_by)s.")
        raise Refusal(text % {"ask_by": format_date(close)}, "received_on")
    asked = with_yields(application, yields, lower=False)
    # With the maximum lifted, the tariff must still have a rate for these yields.
    highest = max(parcel.yield_kg_ha for parcel in asked.parcels)
    priced(application.version.book, asked._replace(granted_yield_kg_ha=highest), today)
    return file_request(
        application, asked, received_on=received_on, grounds=grounds, today=today, by=by,
        kind=ChangeRequest.Kind.HIGHER_YIELD,
    )  # fmt: skip


@endorsing
def grant_higher_yield(
    *,
    request: ChangeRequest,
    granted_yield_kg_ha: Decimal,
    yields: Yields,
    on: date,
    today: date,
    by: User | None,
) -> Endorsement:
    """Grant the request, replacing the application with one at the higher yields.

    The new declaration takes over the old one's dates and payment, and owes the difference.
    """
    old = lock_pending(request, ChangeRequest.Kind.HIGHER_YIELD, on, today)
    _require_open(old)
    raised = with_yields(old, yields, lower=False)._replace(granted_yield_kg_ha=granted_yield_kg_ha)
    raised, receipt = priced(old.version.book, raised, today)
    before = snapshot(old)
    Application.objects.filter(pk=old.pk).update(state=State.REPLACED)
    carried = {name: getattr(old, name) for name in _CARRIED_OVER}
    new = declare_successor(old, raised, receipt, by=by, **carried)
    endorsement = record(
        old, Endorsement.Kind.HIGHER_YIELD, before, on=on, by=by, after=new, successor=new,
        change=difference(billed(new), before["amounts"]), reason=request.grounds,
    )  # fmt: skip
    answer(request, ChangeRequest.State.GRANTED, on=on, by=by, endorsement=endorsement)
    return endorsement


def can_withdraw(request: ChangeRequest) -> bool:
    """Whether a refused request lets the insured withdraw from the insurance.

    Whatever the day: the term is checked against the day that the withdrawal arrived.
    """
    return (
        request.kind == ChangeRequest.Kind.HIGHER_YIELD
        and request.state == ChangeRequest.State.REFUSED
        and request.application.state in (State.SENT, State.IN_FORCE)
    )


@endorsing
def withdraw_after_refusal(
    *, request: ChangeRequest, on: date, today: date, by: User | None
) -> Endorsement:
    """Cancel the application, and refund all that was paid for it."""
    application = locked(request.application)
    request.refresh_from_db()
    request.application = application
    if not can_withdraw(request):
        raise Refusal(
            _("Only a standing application whose higher yield was refused can be withdrawn.")
        )
    earliest = request.decided_on if may_date_requests(application, by, today) else today
    refuse_any(day_problems("on", on, earliest, today))
    if request.withdraw_until and on > request.withdraw_until:
        text = _("The term to withdraw ended on %(day)s.")
        raise Refusal(text % {"day": format_date(request.withdraw_until)}, "on")
    before = snapshot(application)
    Application.objects.filter(pk=application.pk).update(state=State.CANCELLED)
    change = difference({}, before["amounts"])
    endorsement = record(
        application, Endorsement.Kind.WITHDRAWAL, before, on=on, by=by, change=change
    )
    request.state, request.endorsement = ChangeRequest.State.WITHDRAWN, endorsement
    request.save(update_fields=["state", "endorsement"])
    deadlines.refresh(Application, [application.pk])
    if application.colectivo:
        requote_drafts(application.colectivo)
    return endorsement


def _require_open(application: Application) -> None:
    if not can_raise_yield(application):
        raise Refusal(
            _(
                "A higher yield needs an application that is sent or in force, with no declared "
                "loss, in a line that allows it."
            )
        )
