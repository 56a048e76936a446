"""What the two kinds of request share: the yields asked for, and the answer."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Problem, Refusal, refuse_any
from common.formats import format_number
from office.models import User
from office.services import audit, deadlines
from policies.models import Application, ChangeRequest
from policies.services.declarations.facts import facts_of
from policies.services.endorsements.recording import day_problems, locked, required_text
from tariffs import rules

# New yields, by parcel number.
Yields = Mapping[int, Decimal]


def may_date_requests(application: Application, user: User | None, today: date) -> bool:
    """Whether the user may give an earlier day of receipt.

    While the campaign runs, a clerk's request is received on the day that it is entered.
    """
    return user is None or user.works_for_pool or application.line.plan_year < today.year


def asked_yields(request: ChangeRequest) -> dict[int, Decimal]:
    """The yields that a request asks for, by parcel number."""
    return {number: Decimal(asked) for number, _declared, asked in request.yields}


def with_yields(application: Application, yields: Yields, *, lower: bool) -> rules.Declaration:
    """Its declaration with these yields, which must all move the same way, and one at least."""
    declaration = facts_of(application).declaration
    parcels, problems = list(declaration.parcels), []
    for number, new in yields.items():
        if not 1 <= number <= len(parcels):
            raise Refusal(_("The application has no parcel %(number)s.") % {"number": number})
        old = parcels[number - 1].yield_kg_ha
        if new > old if lower else new < old:
            text = (
                _("Cannot be more than %(limit)s.")
                if lower
                else _("Cannot be less than %(limit)s.")
            )
            problems.append(Problem(text % {"limit": format_number(old)}, "yield_kg_ha", number))
        parcels[number - 1] = parcels[number - 1]._replace(yield_kg_ha=new)
    refuse_any(problems)
    if tuple(parcels) == declaration.parcels:
        raise Refusal(_("Give a new yield for at least one parcel."))
    return declaration._replace(parcels=tuple(parcels))


def file_request(
    application: Application,
    asked: rules.Declaration,
    *,
    received_on: date,
    grounds: str,
    today: date,
    by: User | None,
    **fields: Any,
) -> ChangeRequest:
    """Store a request for the yields in `asked`, unless another awaits an answer."""
    if application.change_requests.filter(state=ChangeRequest.State.PENDING).exists():
        raise Refusal(_("This application already has a request awaiting an answer."))
    earliest = application.signed_on if may_date_requests(application, by, today) else today
    refuse_any(day_problems("received_on", received_on, earliest, today))
    pairs = zip(facts_of(application).declaration.parcels, asked.parcels, strict=True)
    yields = [
        (number, str(old.yield_kg_ha), str(new.yield_kg_ha))
        for number, (old, new) in enumerate(pairs, 1)
        if old.yield_kg_ha != new.yield_kg_ha
    ]
    request = ChangeRequest.objects.create(
        application=application, received_on=received_on, yields=yields,
        grounds=required_text(grounds, "grounds"), entered_by=by, **fields,
    )  # fmt: skip
    _note(by, gettext_noop("Request %(request)s received"), request)
    return request


def lock_pending(request: ChangeRequest, kind: str, on: date, today: date) -> Application:
    """Lock and return a request's application, if the request can be answered on that day."""
    application = locked(request.application)
    request.refresh_from_db()
    if (request.state, request.kind) != (ChangeRequest.State.PENDING, kind):
        raise Refusal(_("This request has already been answered."))
    refuse_any(day_problems("on", on, request.received_on, today))
    return application


def answer(request: ChangeRequest, state: str, *, on: date, by: User | None, **fields: Any) -> None:
    """Record a request as granted or refused.

    An answer after its term still counts, and shows as late.
    """
    same = ChangeRequest.objects.filter(pk=request.pk)
    same.update(state=state, decided_on=on, decided_by=by, **fields)
    request.refresh_from_db()
    if state == ChangeRequest.State.GRANTED:
        _note(by, gettext_noop("Request %(request)s granted"), request)
    else:
        _note(by, gettext_noop("Request %(request)s refused"), request)


@transaction.atomic
def refuse_request(
    *, request: ChangeRequest, reason: str, on: date, today: date, by: User | None
) -> None:
    """Refuse a request, with the reason.

    `on` is the day that the insured is told, from which any term to withdraw runs.
    """
    application = lock_pending(request, request.kind, on, today)
    until = None
    if request.kind == ChangeRequest.Kind.HIGHER_YIELD:
        kind = rules.DeadlineKind.YIELD_WITHDRAWAL
        until = rules.deadline_day(application.version.terms, kind, on)
    answer(
        request, ChangeRequest.State.REFUSED, on=on, by=by,
        answer=required_text(reason, "reason"), withdraw_until=until,
    )  # fmt: skip


def _note(by: User | None, action: str, request: ChangeRequest) -> None:
    for subject in (request, request.application):
        audit.record(by, action, subject, request=str(request))
    deadlines.refresh(Application, [request.application_id])
