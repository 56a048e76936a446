"""What deserves a look before a batch is approved. Each list takes a fixed number of queries."""

from collections.abc import Callable
from datetime import timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet, Subquery, Sum
from django.urls import reverse
from django.utils.timezone import localdate
from django.utils.translation import gettext as _

from claims.models import (
    Acta,
    Appraisal,
    BatchItem,
    Claim,
    CostsActa,
    PayoutBatch,
    Settlement,
    Transfer,
)
from claims.services.appraisals.acta_contents import contents_of
from claims.services.payouts.controls import ACCOUNT, Involvement, steps_of
from common.chunks import chunks
from common.formats import format_date, format_units
from common.identifiers import format_iban
from common.merging import SheetHistory, as_text
from policies.models import AccountStep, Endorsement
from tariffs import rules

LATELY = timedelta(days=30)
MOST_SHOWN = 20
_SUMS = ("compensations", "replanting", "samples_value")


class Point(NamedTuple):
    """One transfer or claim to look at."""

    label: str
    detail: str
    url: str
    amount: int


class Topic(NamedTuple):
    """The largest points of one kind, with the number and the sum of them all."""

    title: str
    points: list[Point]
    total: int
    amount: int


def topics(batch: PayoutBatch) -> list[Topic]:
    """Those that have any point."""
    kinds = (_new_accounts, _shared_accounts, _raised, _by_sheet)
    return [topic for kind in kinds if (topic := kind(batch)).points]


def own_accounts(batch: PayoutBatch, part: Involvement) -> Topic:
    """The transfers to accounts that the approver had a hand in."""
    largest = batch.transfers.order_by("-amount", "pk").values_list("pk", flat=True)
    shown = [pk for pk in largest if pk in part.transfers][:MOST_SHOWN]
    title = _("Accounts that you, or a login tied to yours, entered or confirmed")
    topic = _of_transfers(title, batch.transfers.filter(pk__in=shown), _last_steps)
    return topic._replace(total=len(part.transfers), amount=part.amount)


def _new_accounts(batch: PayoutBatch) -> Topic:
    """A step taken lately, or an account that follows another in which the payee was paid."""
    recent = steps_of(batch).filter(entered_at__gte=batch.entered_at - LATELY)
    paid = Transfer.objects.filter(state=Transfer.State.PAID)
    moved = batch.transfers.filter(
        Exists(paid.filter(nif=OuterRef("nif"))), ~Exists(paid.filter(iban=OuterRef("iban")))
    )
    rows = batch.transfers.alias(account=ACCOUNT)
    rows = rows.filter(Q(account__in=recent.values("account")) | Q(pk__in=moved.values("pk")))
    return _of_transfers(_("Accounts new or changed lately"), rows, _last_steps)


def _shared_accounts(batch: PayoutBatch) -> Topic:
    """Among this batch's payees, those paid before, and those for whom it was entered."""
    own = batch.transfers.exclude(iban="")
    alike = Transfer.objects.filter(iban__in=own.values("iban"))
    payees = alike.exclude(state=Transfer.State.DROPPED).values("iban")
    paid = payees.annotate(n=Count("nif", distinct=True)).filter(n__gt=1)
    holders = steps_of(batch).exclude(nif="").values("account")
    entered = holders.annotate(n=Count("nif", distinct=True)).filter(n__gt=1)
    rows = own.filter(Q(iban__in=paid.values("iban")) | Q(iban__in=entered.values("account")))
    return _of_transfers(_("One account for several payees"), rows, lambda transfers: {})


def _last_steps(transfers: list[Transfer]) -> dict[str, str]:
    """For each account, each person's latest step of each kind."""
    accounts = [each.iban or each.nif for each in transfers]
    steps = AccountStep.objects.filter(account__in=accounts).select_related("entered_by")
    found: dict[str, dict[object, str]] = {}
    for step in steps.order_by("pk"):
        who, day = step.entered_by or _("Automatic"), format_date(localdate(step.entered_at))
        told = f"{step.get_kind_display()}: {who}, {day}"
        found.setdefault(step.account, {})[step.kind, step.entered_by_id] = told
    return {account: " · ".join(kinds.values()) for account, kinds in found.items()}


def _of_transfers(
    title: str, rows: QuerySet[Transfer], details: Callable[[list[Transfer]], dict[str, str]]
) -> Topic:
    shown = list(rows.order_by("-amount", "pk")[:MOST_SHOWN])
    told = details(shown)
    points = [
        Point(
            f"{each.name} · {format_iban(each.iban) or _('By cheque')}",
            told.get(each.iban or each.nif, each.nif),
            each.get_absolute_url(),
            each.amount,
        )
        for each in shown
    ]
    return Topic(
        title, points, **rows.aggregate(total=Count("pk"), amount=Sum("amount", default=0))
    )


def _raised(batch: PayoutBatch) -> Topic:
    """By an endorsement after a loss, by revising a signed acta, or by a further settlement."""
    endorsed = Endorsement.objects.filter(
        Q(approval=Endorsement.Approval.APPROVED)
        | Q(approval="", difference__gt=0, entered_at__gt=F("application__claim__entered_at"))
    )
    again = Settlement.objects.filter(number__gt=1, amount__gt=0)
    items = batch.items.filter(
        Q(claim__application__in=endorsed.values("application"))
        | Q(claim__in=again.values("claim"))
        | Q(claim__in=_revised_upward(batch) | _costs_revised_upward(batch))
    )
    return _of_claims(_("Figures raised after signing"), items, batch)


def _revised_upward(batch: PayoutBatch) -> set[int]:
    """The claims with a parcel that is worth more than a signed acta said, agreed or disputed."""
    signed = Acta.objects.filter(
        appraisal__claim__in=batch.items.values("claim"), revision__lt=F("appraisal__revision")
    ).exclude(appraisal__agreement=Appraisal.Agreement.WITHDRAWN)
    current = Acta.objects.filter(
        appraisal=OuterRef("appraisal"), revision=OuterRef("appraisal__revision")
    )
    actas = signed.annotate(now=Subquery(current.order_by("-pk").values("content")[:1]))
    rows = list(actas.values_list("appraisal__claim", "appraisal", "content", "now"))
    # A revision that a sheet gave as signed has no acta of its own yet.
    unkept = {
        pk: content["amount"]
        for chunk in chunks({pk for _claim, pk, _was, now in rows if not now})
        for pk, content in contents_of(chunk, strict=False).items()
    }
    return {
        claim
        for claim, pk, was, now in rows
        if _is_higher(was["amount"], now["amount"] if now else unkept[pk])
    }


def _costs_revised_upward(batch: PayoutBatch) -> set[int]:
    """The cooperatives' claims that are settled for more than a signed acta said."""
    rows = CostsActa.objects.filter(claim__in=batch.items.values("claim"))
    return {
        claim
        for claim, steps, settled in rows.values_list("claim", "content__steps", "claim__settled")
        if _is_higher(rules.load_steps(steps)[-1].amount, batch.currency.from_units(settled))
    }


def _is_higher(was: Any, now: Any) -> bool:
    """An acta that states no amount cannot show that there was no rise."""
    return was is None or now is None or Decimal(now) > Decimal(was)


def _by_sheet(batch: PayoutBatch) -> Topic:
    """Money that a sheet gave as such, rather than worked out from kilos."""
    signed = Acta.objects.filter(
        appraisal=OuterRef("pk"), revision=OuterRef("revision"), signed_on__isnull=False
    )
    typed = Q(compensations__gt=0) | Q(replanting__gt=0) | Q(samples_value__gt=0)
    rows = Appraisal.objects.filter(typed, claim__in=batch.items.values("claim"))
    # An appraisal stored before sheets were remembered shows only that nobody signed it on screen.
    whole = rows.filter(Q(as_imported=True) | (Q(as_imported=None) & ~Exists(signed)))
    changed = rows.filter(as_imported=False, sheets_said__isnull=False)
    money = batch.currency.from_units
    still = {
        row["claim"]
        for row in changed.values("claim", "sheets_said", *_SUMS)
        for name in _SUMS
        if row[name] and SheetHistory(row["sheets_said"]).last(name) == as_text(money(row[name]))
    }
    items = batch.items.filter(Q(claim__in=whole.values("claim")) | Q(claim__in=still))
    return _of_claims(_("Compensations, replanting or samples entered by sheet"), items, batch)


def _of_claims(title: str, items: QuerySet[BatchItem], batch: PayoutBatch) -> Topic:
    claims = items.values_list("claim", "claim__application__insured__name", "indemnity")
    largest = claims.annotate(paid=Sum("amount")).order_by("-paid", "claim")[:MOST_SHOWN]
    points = [
        Point(
            f"{Claim.reference_of(pk)} · {name}",
            _("Whole indemnity: %(amount)s") % {"amount": format_units(whole, batch.currency)},
            reverse("claims:claim", args=[pk]),
            paid,
        )
        for pk, name, whole, paid in largest
    ]
    sums = items.aggregate(total=Count("claim", distinct=True), amount=Sum("amount", default=0))
    return Topic(title, points, **sums)
