"""Registering tomadores and their clerks."""

from typing import Any

from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from stdnum.es import cif

from common.errors import Refusal
from office.models import Role, User
from office.services import audit
from office.services.users import create_user
from policies.models import Clerk, Tomador
from policies.services.parties.account_steps import Step, record_steps
from policies.services.parties.insured import Details


def check_tomador(*, nif: str, kind: str, field: str = "nif") -> None:
    """Refuse a collective tomador whose NIF is a person's."""
    if kind != Tomador.Kind.INDIVIDUAL and not cif.is_valid(nif):
        message = _("A collective tomador must have legal personality, and this NIF is a person's.")
        raise Refusal(message, field)


@transaction.atomic
def register_tomador(*, details: Details, kind: str, by: User | None) -> Tomador:
    """Register a tomador, refusing a NIF that is already registered."""
    check_tomador(nif=details.nif, kind=kind)
    search_text = Tomador.searchable(details.nif, details.name)
    try:
        with transaction.atomic():
            tomador = Tomador.objects.create(
                **details._asdict(), kind=kind, search_text=search_text, entered_by=by
            )
    except IntegrityError:
        raise Refusal(_("A tomador with this NIF is already registered."), "nif") from None
    record_steps(Step.ENTERED, [(tomador.iban, tomador.nif)], by)
    audit.record(by, gettext_noop("Tomador registered"), tomador)
    return tomador


@transaction.atomic
def add_clerk(*, tomador: Tomador, by: User | None, **account: Any) -> Clerk:
    """Create a clerk's user for a tomador. `account` holds the keywords of `create_user`."""
    if tomador.kind == Tomador.Kind.INDIVIDUAL:
        raise Refusal(_("An individual policyholder has no clerks."))
    user = create_user(role=Role.CLERK, by=by, **account)
    audit.record(by, gettext_noop("Clerk %(username)s added"), tomador, username=user.username)
    return Clerk.objects.create(user=user, tomador=tomador)
