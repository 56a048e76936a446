"""What a cooperative's claim waits for, as tests on claims on a given day."""

from datetime import date

from django.db.models import Exists, F, OuterRef, Q
from django.utils.translation import gettext_lazy as _

from claims.models import Notice
from claims.services.cooperatives.notices import FOLLOW_THE_NOTICE, missing_documents
from policies.models import CooperativeCover
from policies.services.cooperatives.ending import unperfected


def is_provisional(on: date) -> Q:
    """Match claims whose cover lacks its definitive declaration or a timely balance."""
    return Q(Exists(unperfected().filter(application=OuterRef("application_id"))))


def is_covered(on: date) -> Q:
    """Match claims whose cover is still running on that day.

    With no last day known, the valuation itself marks the campaign's end (condition 15.1).
    """
    covers = CooperativeCover.objects.filter(application=OuterRef("application_id"))
    return Q(Exists(covers.filter(cover_until__gte=on)))


def lacks_documents(on: date) -> Q:
    """Match claims, not forfeited, that await the documents that must follow the notice."""
    awaited = missing_documents(on).filter(claim=OuterRef("pk"), kind=FOLLOW_THE_NOTICE)
    return Q(Exists(awaited), forfeited="")


def has_loss_after_cover(on: date) -> Q:
    """Match claims with a notice, not rejected, of a loss after the last covered day."""
    last_day = F("claim__application__cooperative__cover_until")
    late = Notice.objects.filter(claim=OuterRef("pk"), occurred_on__gt=last_day)
    return Q(Exists(late.exclude(state__in=Notice.DROPPED)))


HOLDS = (
    ("provisional", _("The definitive declaration, or its balance, is missing."), is_provisional),
    ("members_in_cover", _("The members' cover has not ended yet."), is_covered),
    (
        "notice_documents",
        _("The documents that follow the notice have not all been supplied."),
        lacks_documents,
    ),
    (
        "loss_after_cover",
        _("A loss fell after the last covered day, and its notice has not been rejected."),
        has_loss_after_cover,
    ),
)
