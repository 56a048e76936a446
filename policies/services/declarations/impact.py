"""What a line's draft would do to the applications that exist. Nothing is changed."""

import heapq
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_noop

from common.chunks import Progress, chunks
from common.money import Currency, convert
from office.models import Job, User
from office.services import jobs
from policies.models import Application
from policies.models.declarations import AMOUNTS, LIVE
from policies.services.declarations.facts import load_facts
from policies.services.declarations.pricing import receipt_amounts
from tariffs import rules
from tariffs.catalogue.carrying import convert_price, in_currency
from tariffs.models import Line, LineVersion
from tariffs.wording import problems

JOB = "policies.draft_impact"
LISTED = 10
_PREMIUM, _PAYABLE = AMOUNTS.index("premium"), AMOUNTS.index("payable")


@dataclass
class Impact:
    """What a draft of the terms would change in the existing receipts.

    Amounts are units of the draft's currency, in the order of `AMOUNTS`.

    The totals cover the `compared` applications, and so leave out the refused ones and the
    `unpriced`, which their own version cannot price again.
    """

    before: list[int] = field(default_factory=lambda: [0] * len(AMOUNTS))
    after: list[int] = field(default_factory=lambda: [0] * len(AMOUNTS))
    compared: int = 0
    dearer: int = 0
    cheaper: int = 0
    refused: int = 0
    unpriced: int = 0
    movers: list[dict[str, Any]] = field(default_factory=list)
    refusals: list[dict[str, Any]] = field(default_factory=list)

    def add(self, pk: int, before: tuple[int, ...], after: tuple[int, ...]) -> None:
        self.compared += 1
        self.before = [total + own for total, own in zip(self.before, before, strict=True)]
        self.after = [total + own for total, own in zip(self.after, after, strict=True)]
        change = after[_PAYABLE] - before[_PAYABLE]
        self.dearer += change > 0
        self.cheaper += change < 0
        if change or before[_PREMIUM] != after[_PREMIUM]:
            self.movers.append(
                {
                    "pk": pk,
                    "premium_before": before[_PREMIUM],
                    "premium_after": after[_PREMIUM],
                    "change": change,
                }
            )

    def refuse(self, pk: int, faults: list[rules.Fault]) -> None:
        self.refused += 1
        if len(self.refusals) < LISTED:
            self.refusals.append({"pk": pk, "reason": problems(faults)[0].message})


def compared_line(draft: LineVersion) -> Line:
    """The line whose applications a draft is tried on.

    A line just rolled over has no applications, so it is tried on the earlier plan's.
    """
    return draft.based_on.line if draft.based_on else draft.line


def applications_to_try(draft: LineVersion) -> QuerySet[Application]:
    return Application.objects.filter(line=compared_line(draft), state__in=LIVE)


def measure(draft: LineVersion, progress: Progress | None = None) -> Impact:
    """Price the live applications on a draft, and compare with their own versions."""
    currency = draft.terms.currency
    other_plan = compared_line(draft).pk != draft.line_id
    ids = list(applications_to_try(draft).order_by("pk").values_list("pk", flat=True))

    @cache
    def converted(book: rules.Book) -> rules.Book:
        return rules.Book(in_currency(book.terms, currency), book.tariff)

    impact, done = Impact(), 0
    for chunk in chunks(ids):
        for pk, facts in sorted(load_facts(chunk).items()):
            declaration = _restated(facts.declaration, facts.book.terms, currency)
            if other_plan:
                declaration = declaration._replace(signed_on=None)
            _compare(impact, pk, declaration, converted(facts.book), draft.book)
        impact.movers = heapq.nlargest(LISTED, impact.movers, key=lambda row: abs(row["change"]))
        done += len(chunk)
        if progress:
            progress(done, len(ids))
    return impact


def _compare(
    impact: Impact, pk: int, declaration: rules.Declaration, old: rules.Book, new: rules.Book
) -> None:
    try:
        before = _amounts(old, declaration)
    except rules.Refused:
        impact.unpriced += 1
        return
    try:
        impact.add(pk, before, _amounts(new, declaration))
    except rules.Refused as refused:
        impact.refuse(pk, refused.faults)


def _amounts(book: rules.Book, declaration: rules.Declaration) -> tuple[int, ...]:
    """Where the line fixes a crop's price, the insured has no choice: that price is taken."""
    fixed = {crop.code: crop.price for crop in book.terms.crops if crop.price}
    if fixed:
        parcels = (it._replace(price=fixed.get(it.crop, it.price)) for it in declaration.parcels)
        declaration = declaration._replace(parcels=tuple(parcels))
    return receipt_amounts(rules.price(book, declaration), book.terms.currency)


def _restated(given: rules.Declaration, terms: rules.Terms, target: Currency) -> rules.Declaration:
    source = terms.currency
    if source is target:
        return given
    parcels = tuple(
        parcel._replace(price=parcel.price and convert_price(parcel.price, source, target))
        for parcel in given.parcels
    )
    cooperative = given.cooperative and given.cooperative._replace(
        costs=rules.Costs(*(convert(cost, source, target) for cost in given.cooperative.costs)),
        members=tuple(
            member._replace(
                capital=convert(member.capital, source, target),
                premium=convert(member.premium, source, target),
            )
            for member in given.cooperative.members
        ),
    )
    previous = given.previous_premium and convert(given.previous_premium, source, target)
    return given._replace(parcels=parcels, cooperative=cooperative, previous_premium=previous)


def latest_job(draft: LineVersion) -> Job | None:
    """The job that measures the draft as it now stands, unless it failed or was stopped."""
    ended_badly = (Job.State.FAILED, Job.State.STOPPED)
    found = Job.objects.filter(kind=JOB, arguments__stamp=f"v{draft.stamp}")
    return found.exclude(state__in=ended_badly).first()


def start_measuring(*, draft: LineVersion, by: User | None, next_url: str = "") -> Job:
    """Queue a job to measure the draft, unless one is already running."""
    running = latest_job(draft)
    if running and not running.is_finished:
        return running
    title = gettext_noop("Effect of a draft on the premiums")
    return jobs.enqueue(
        JOB, title=title, by=by, next_url=next_url, version=draft.pk, stamp=f"v{draft.stamp}"
    )
