"""Lenders, assignees and beneficiaries (general condition 19)."""

from contextlib import AbstractContextManager, nullcontext
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refusal
from common.formats import format_units
from office.models import User
from office.services import audit
from policies.models import Application, Payee
from policies.models.declarations import LIVE
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting
from policies.services.declarations.lineage import families
from policies.services.locks import lock_tomador
from policies.services.parties.account_steps import Step, record_steps
from policies.services.parties.ibans import request_iban


def may_name_payees(application: Application, user: User | None) -> bool:
    """Whether the user may change the application's payees.

    Once it is sent, only staff may take away or alter somebody's right to the indemnity.
    """
    if user is None or user.works_for_pool:
        return application.state in LIVE
    return application.state == Application.State.DRAFT


@transaction.atomic
def name_payee(
    *,
    application: Application,
    kind: str,
    nif: str,
    name: str,
    by: User | None,
    email: str = "",
    iban: str = "",
    outstanding: Decimal | None = None,
    today: date | None = None,
) -> Payee:
    """Add or replace the payee of that kind. Even their first IBAN waits for confirmation.

    A lender is named on the policy and on all its substitutes, which share the loan.
    """
    _lock(application, by)
    owed = 0
    if kind == Payee.Kind.LENDER:
        if outstanding is None or outstanding < 0:
            raise Refusal(_("Give what is outstanding on the loan."), "outstanding")
        owed = application.currency.to_units(outstanding)
    values = {"nif": nif, "name": name, "email": email, "outstanding": owed}
    others = _sharing(application, kind)
    with _changing_dues([application, *others], today, by):
        payee = _name(application, kind, values, iban, by)
        for other in others:
            _name(other, kind, values, iban, by)
    return payee


def _name(
    application: Application, kind: str, values: dict[str, Any], iban: str, by: User | None
) -> Payee:
    nif, name, owed = values["nif"], values["name"], values["outstanding"]
    if application.payees.filter(kind=kind).exclude(nif=nif).exists():
        values = values | {"iban": "", "pending_iban": ""}
    before = _shown(application.payees.filter(kind=kind).first(), application)
    payee, _created = application.payees.update_or_create(
        kind=kind, defaults=values, create_defaults=values | {"entered_by": by}
    )
    action = gettext_noop("%(name)s (%(nif)s) named to receive the indemnity")
    if kind == Payee.Kind.LENDER:
        action = gettext_noop("%(name)s (%(nif)s) named as lender, with %(owed)s outstanding")
    shown = format_units(owed, application.currency)
    changes = audit.changes(Payee, before, _shown(payee, application)) if before else []
    audit.record(
        by, action, application, name=name, nif=nif, kind=kind, owed=shown, changes=changes
    )
    record_steps(Step.NAMED, [(nif, nif)], by)
    request_iban(holder=payee, iban=iban, by=by)
    return payee


@transaction.atomic
def remove_payee(
    *, application: Application, kind: str, by: User | None, today: date | None = None
) -> None:
    """Take away the payee of that kind. A lender also leaves the policies that share the loan."""
    _lock(application, by)
    applications = [application, *_sharing(application, kind)]
    with _changing_dues(applications, today, by):
        for each in applications:
            _remove(each, kind, by)


def _sharing(application: Application, kind: str) -> list[Application]:
    if kind != Payee.Kind.LENDER:
        return []
    family = families([application.pk]).get(application.pk, frozenset())
    return list(Application.objects.filter(pk__in=family - {application.pk}).order_by("pk"))


def _changing_dues(
    applications: list[Application], today: date | None, by: User | None
) -> AbstractContextManager[object]:
    """With no loss declared nothing is due to anyone, so nothing need be worked out again."""
    family = {each.pk for each in applications}
    family |= families(family).keys()
    if not Application.objects.filter(pk__in=family, loss_declared=True).exists():
        return nullcontext()
    return correcting(family, today=today or timezone.localdate(), by=by, cause=Cause.PAYEE)


def _remove(application: Application, kind: str, by: User | None) -> None:
    for payee in application.payees.filter(kind=kind):
        action = gettext_noop("%(name)s (%(nif)s) no longer receives the indemnity")
        audit.record(by, action, application, name=payee.name, nif=payee.nif)
        payee.delete()


def _shown(payee: Payee | None, application: Application) -> dict[str, str]:
    if payee is None:
        return {}
    owed = format_units(payee.outstanding, application.currency)
    return {"nif": payee.nif, "name": payee.name, "email": payee.email, "outstanding": owed}


def _lock(application: Application, by: User | None) -> None:
    lock_tomador(application.tomador_id)
    stored = Application.objects.filter(pk=application.pk).first()
    if stored is None or not may_name_payees(stored, by):
        raise Refusal(_("Only staff change who is paid once it is sent, and only while it stands."))
