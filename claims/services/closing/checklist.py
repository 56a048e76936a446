"""What is still open in a line, and whether it stops the close."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from django.db.models import Exists, OuterRef
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from claims.models import BooksCheck, Claim, PayoutBatch
from claims.models.claims import OWED
from claims.services.closing.reserve import family_of
from claims.services.payouts.recoveries import unrecovered_reversals
from claims.services.settlement.readiness import due_claims, parcels_in_cover, ready_claims
from policies.models import Application, Colectivo, LedgerEntry, Payment, Refund, Remesa
from policies.services.remesas.single_receipt import last_close
from tariffs.models import Line

State = Application.State


class ChecklistPoint(NamedTuple):
    """One thing to check before closing a period.

    `count_open(line, today)` gives how many are open. `url(line)` is where that work is done.
    """

    code: str
    text: object
    blocks: bool
    count_open: Callable[[Line, date], int]
    url: Callable[[Line], str]
    campaign_only: bool = False


class ChecklistItem(NamedTuple):
    """A point of the checklist, with how many are open in one line."""

    code: str
    text: object
    blocks: bool
    open: int
    url: str


def _link(name: str, by: str = "line", **query: str) -> Callable[[Line], str]:
    """`by` is the parameter that narrows that list to a line: its filter, or its search."""
    return lambda line: f"{reverse(name)}?{urlencode({by: line.code, **query})}"


def _differences(line: Line, today: date) -> int:
    last = BooksCheck.objects.defer("listed").first()
    return last.differences_in(line.pk) if last else 0


def _earlier_years(line: Line, today: date) -> int:
    earlier = family_of(line).filter(plan_year__lt=line.plan_year, closes=None)
    return earlier.filter(Exists(LedgerEntry.objects.filter(period__line=OuterRef("pk")))).count()


def _subscription(line: Line, today: date) -> int:
    last_day = last_close(line.pk)
    return int(last_day is not None and today <= last_day)


def _in_cover(line: Line, today: date) -> int:
    insured = {"application__line": line, "application__state": State.IN_FORCE}
    in_force = line.applications.filter(state=State.IN_FORCE, parcel_count=0)
    costs = in_force.filter(cooperative__cover_until__gte=today)
    return parcels_in_cover(today).filter(**insured).count() + costs.count()


def _single_receipts(line: Line, today: date) -> int:
    in_force = Application.objects.filter(colectivo=OuterRef("pk"), state=State.IN_FORCE)
    return Colectivo.objects.filter(Exists(in_force), line=line, closed_on=None).count()


def _held_claims(line: Line, today: date) -> int:
    return due_claims(line).count() - ready_claims(line, today).count()


def _owing(line: Line, today: date) -> int:
    unpaid = Application.objects.filter(remesa=OuterRef("pk"), state=State.SENT)
    return Remesa.objects.filter(~Exists(unpaid), line=line, owed__gt=0).count()


def _to_recover(line: Line, today: date) -> int:
    overpaid = Claim.objects.filter(application__line=line, recoverable__gt=0)
    return overpaid.count() + unrecovered_reversals().filter(line=line).count()


def _batches(line: Line, today: date) -> int:
    waiting = PayoutBatch.objects.filter(state=PayoutBatch.State.PREPARED, items__line=line)
    return waiting.distinct().count()


def _unset(term: str) -> Callable[[Line, date], int]:
    return lambda line, today: int(
        line.current is None or getattr(line.current.terms, term) in (None, ())
    )


POINTS = (
    ChecklistPoint(
        "books", _("Differences in the last check of the books"), True,
        _differences, lambda line: reverse("claims:books_checks"),
    ),
    ChecklistPoint(
        "earlier_years", _("Earlier plan years to close first, for the reserve"), True,
        _earlier_years, lambda line: reverse("claims:closes"), campaign_only=True,
    ),
    ChecklistPoint(
        "subscription", _("Subscription periods still open"), True,
        _subscription, Line.get_absolute_url, campaign_only=True,
    ),
    ChecklistPoint(
        "in_cover", _("Parcels and cooperatives still in cover"), True,
        _in_cover, _link("policies:applications", state="in_force"), campaign_only=True,
    ),
    ChecklistPoint(
        "unpaid", _("Applications to collect, void or withdraw"), True,
        lambda line, today: line.applications.filter(state=State.SENT).count(),
        _link("policies:applications", state="sent"),
    ),
    ChecklistPoint(
        "ready", _("Claims that are ready and not settled"), True,
        lambda line, today: ready_claims(line, today).count(),
        lambda line: f"{reverse('claims:new_run')}?line={line.pk}",
    ),
    ChecklistPoint(
        "held", _("Claims that cannot be settled yet"), False, _held_claims, _link("claims:claims")
    ),
    ChecklistPoint(
        "single_receipt", _("Colectivos without their single receipt"), False,
        _single_receipts, _link("policies:colectivos", "q"), campaign_only=True,
    ),
    ChecklistPoint(
        "drafts", _("Drafts, which can no longer be sent"), False,
        lambda line, today: line.applications.filter(state=State.DRAFT).count(),
        _link("policies:applications", state="draft"), campaign_only=True,
    ),
    ChecklistPoint(
        "owing", _("Deferred premiums and balances to collect"), False,
        _owing, _link("policies:remesas", "q"),
    ),
    ChecklistPoint(
        "on_account", _("Payments with money on account"), False,
        lambda line, today: Payment.objects.filter(line=line, unapplied__gt=0).count(),
        _link("policies:payments", "q", state="on_account"),
    ),
    ChecklistPoint(
        "refunds", _("Premium refunds to pay"), False,
        lambda line, today: Refund.objects.filter(line=line, state=Refund.State.DUE).count(),
        _link("policies:refunds", "q", state="due"),
    ),
    ChecklistPoint(
        "indemnities", _("Indemnities settled and not paid"), False,
        lambda line, today: Claim.objects.filter(
            OWED, application__line=line
        ).count(),
        _link("claims:owed"),
    ),
    ChecklistPoint(
        "batches", _("Payout batches awaiting approval"), False,
        _batches, _link("claims:batches", state="prepared")
    ),
    ChecklistPoint(
        "to_recover", _("Sums to recover"), False,
        _to_recover, _link("claims:to_recover"),
    ),
    ChecklistPoint(
        "coinsurers", _("Coinsurance table not set"), False,
        _unset("coinsurers"), Line.get_absolute_url, campaign_only=True,
    ),
    ChecklistPoint(
        "reserve", _("Reserve percentage not set"), False,
        _unset("reserve_pct"), Line.get_absolute_url, campaign_only=True,
    ),
)  # fmt: skip


def checklist(line: Line, today: date) -> list[ChecklistItem]:
    """Every point that applies to the open period, those with nothing open included."""
    is_campaign = not line.closes.exists()
    return [
        ChecklistItem(
            point.code, point.text, point.blocks, point.count_open(line, today), point.url(line)
        )
        for point in POINTS
        if is_campaign or not point.campaign_only
    ]
