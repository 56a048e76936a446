"""Undoing a cover's cancellation, and showing that one is coming."""

from collections.abc import Collection, Iterator
from datetime import date

from django.db import transaction
from django.db.models import QuerySet, Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from common.chunks import chunks
from common.errors import Refusal
from office.models import User
from office.services import audit, deadlines
from policies.models import (
    Adjustment,
    Application,
    CooperativeCover,
    Payment,
    Refund,
    Remesa,
)
from policies.models.declarations import AMOUNTS
from policies.services.cooperatives.balance import was_paid_in_time
from policies.services.cooperatives.drafts import locked
from policies.services.cooperatives.ending import lapses_after, unperfected
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting
from policies.services.declarations.positions import Figure
from policies.services.declarations.pricing import raise_revision
from policies.services.declarations.rivals import discard_rival_drafts, displaced
from policies.services.payments.billed_apart import set_off
from policies.services.payments.cover import rework_cover, take_back_refunds
from policies.services.sums import total

_LAPSES = gettext_lazy("To be cancelled without a balance and a definitive declaration dated by")


def coming_cancellations(application_ids: list[int]) -> Iterator[tuple[int, Figure]]:
    """The last day for what each of these covers still lacks. One of `POSITION_PARTS`."""
    for cover in unperfected().filter(application__in=application_ids):
        yield cover.application_id, Figure("lapses_after", _LAPSES, lapses_after(cover))


def reinstate_paid(application_ids: Collection[int], *, today: date, by: User | None) -> None:
    """Undo the cancellation of covers whose balance was in time. One of `FACTS_CHANGED`."""
    for chunk in chunks(application_ids):
        for cover in cancelled_though_paid(chunk).values():
            _reinstate(cover, today, by)


def reinstate_unpaid(application_ids: Collection[int], *, today: date, by: User | None) -> None:
    """Undo the cancellation of covers that turn out to lack their sum on account.

    Such a contract never began, so it becomes void and nothing is kept. One of `FACTS_CHANGED`.
    """
    for chunk in chunks(application_ids):
        unpaid = Application.objects.filter(pk__in=chunk, paid_on=None, deferred_until=None)
        covers = CooperativeCover.objects.filter(application__in=unpaid).exclude(cancelled_on=None)
        for cover in covers.order_by("pk"):
            remesa = cover.application.remesa
            assert remesa is not None
            paid = total(remesa.payments.exclude(state=Payment.State.REVERSED))
            if paid < remesa.payable and not _is_displaced(cover):
                _reinstate(cover, today, by)


def cancelled_though_paid(application_ids: Collection[int]) -> dict[int, CooperativeCover]:
    """The cancelled covers whose balance came in time and whose place is free, by application."""
    covers = CooperativeCover.objects.filter(application__in=application_ids, balance__isnull=False)
    return {
        cover.application_id: cover
        for cover in covers.exclude(cancelled_on=None).order_by("pk")
        if was_paid_in_time(cover) and not _is_displaced(cover)
    }


@transaction.atomic
def reinstate_cover(*, cover: CooperativeCover, today: date, by: User | None) -> None:
    """Undo a cancellation, so that papers dated in time can be entered."""
    cover = locked(cover)
    if not cover.cancelled_on:
        raise Refusal(_("This contract is not cancelled."))
    if _is_displaced(cover):
        raise Refusal(_("One of these insured now has another application in this line."))
    with correcting([cover.application_id], today=today, by=by, cause=Cause.COVER_REINSTATED):
        _reinstate(cover, today, by)


def _is_displaced(cover: CooperativeCover) -> bool:
    return Application.objects.filter(displaced(), pk=cover.application_id).exists()


def _payments(cover: CooperativeCover) -> QuerySet[Payment]:
    paid = Payment.objects.filter(remesas=cover.balance_id or 0)
    return paid.exclude(state=Payment.State.REVERSED)


def _reinstate(cover: CooperativeCover, today: date, by: User | None) -> None:
    application, reason = cover.application, Adjustment.Reason.CANCELLATION
    discard_rival_drafts([application.pk], by=by)
    same = Application.objects.filter(pk=application.pk)
    if application.paid_on:
        raise_revision(same, state=Application.State.IN_FORCE)
    else:
        raise_revision(same, state=Application.State.SENT, cover_from=None)
    cover.cancelled_on = None
    cover.save(update_fields=["cancelled_on"])
    names = (*AMOUNTS, "retained")
    booked = application.adjustments.filter(reason=reason).values("remesa").order_by("remesa")
    for row in list(booked.annotate(*map(Sum, names))):
        change = {name: -row[f"{name}__sum"] for name in names}
        if any(change.values()):
            remesa = Remesa.objects.get(pk=row["remesa"])
            set_off(remesa, change, reason=reason, on=today, by=by, application=application)
    for payment in _payments(cover):
        take_back_refunds(payment, Refund.Reason.values, on=today, by=by)
    rework_cover([application.pk], today=today, by=by)
    deadlines.refresh(Application, [application.pk])
    audit.record(by, gettext_noop("Cancellation undone"), application)
