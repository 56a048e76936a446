"""Lenders, assignees and beneficiaries (general condition 19)."""

from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refusal
from common.formats import format_units
from office.models import User
from office.services import audit
from policies.models import Application, Payee
from policies.models.declarations import LIVE
from policies.services.locks import lock_tomador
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
) -> Payee:
    """Add or replace the payee of that kind. Even their first IBAN waits for confirmation."""
    _lock(application, by)
    owed = 0
    if kind == Payee.Kind.LENDER:
        if outstanding is None or outstanding < 0:
            raise Refusal(_("Give what is outstanding on the loan."), "outstanding")
        owed = application.currency.to_units(outstanding)
    values = {"nif": nif, "name": name, "email": email, "outstanding": owed}
    if application.payees.filter(kind=kind).exclude(nif=nif).exists():
        values |= {"iban": "", "pending_iban": ""}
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
    request_iban(holder=payee, iban=iban, by=by)
    return payee


@transaction.atomic
def remove_payee(*, application: Application, kind: str, by: User | None) -> None:
    _lock(application, by)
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
