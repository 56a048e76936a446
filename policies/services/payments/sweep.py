"""Voiding what is overdue, once the money that waits for it has been put to use."""

from datetime import date

from django.db import transaction
from django.db.models import Exists, OuterRef

from office.models import User
from policies.models import Application, Remesa
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting
from policies.services.declarations.rivals import waiting_behind
from policies.services.declarations.states import LAPSED, SENT, running
from policies.services.locks import lock_tomador
from policies.services.payments.cover import rework_remesas
from policies.services.payments.voiding import void_late
from policies.services.remesas.payment_terms import last_days


def void_overdue(*, today: date) -> int:
    """Void the applications that were not paid in time, and count them. It runs daily."""
    remesas = Remesa.objects.filter(running(today))
    lapsed = Application.objects.filter(LAPSED, remesa=OuterRef("pk"))
    rework_remesas(
        remesas.filter(Exists(lapsed)) | remesas.filter(owed__gt=0), today=today, by=None
    )
    owing = remesas.filter(owed__gt=0, kind=Remesa.Kind.APPLICATIONS)
    return sum(void_unpaid(remesa=remesa, today=today, by=None) for remesa in owing.order_by("pk"))


@transaction.atomic
def void_unpaid(*, remesa: Remesa, today: date, by: User | None) -> int:
    """Void the remesa's unpaid applications whose last payment day is before `today`."""
    lock_tomador(remesa.tomador_id)
    rework_remesas(Remesa.objects.filter(pk=remesa.pk), today=today, by=by)
    sent = remesa.applications.filter(SENT)
    if not (late := [pk for pk, last in last_days(remesa.line_id, sent) if today > last]):
        return 0
    with correcting([*late, *waiting_behind(late)], today=today, by=by, cause=Cause.LAPSE):
        return void_late(remesa, day=today, by=by)
