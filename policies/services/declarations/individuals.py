"""Individual policies, whose insured is their own tomador."""

from datetime import date

from django.db import transaction

from office.models import User
from policies.models import Application, Tomador
from policies.services.declarations import Entry, save_draft
from policies.services.parties.details import CONTACT_FIELDS, update_party
from policies.services.parties.tomadores import register_tomador
from tariffs.models import Line


@transaction.atomic
def save_individual_draft(
    *, line: Line, entry: Entry, today: date, by: User | None, revision: int | None = None
) -> Application:
    """Save an individual policy's draft and, unless it is refused, register its tomador."""
    details = entry.insured
    tomador = Tomador.objects.filter(nif=details.nif).first()
    if tomador is None:
        tomador = register_tomador(details=details, kind=Tomador.Kind.INDIVIDUAL, by=by)
    elif tomador.kind == Tomador.Kind.INDIVIDUAL:
        given = {name: value for name in CONTACT_FIELDS if (value := getattr(details, name))}
        update_party(party=tomador, by=by, iban="", revision=None, **given)
    return save_draft(
        line=line,
        tomador=tomador,
        entry=entry,
        today=today,
        by=by,
        collective=False,
        revision=revision,
    )
