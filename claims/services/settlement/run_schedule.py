"""The runs that nobody starts: every night, and once when a line's campaign ends."""

from datetime import date, timedelta

from django.db import IntegrityError

from claims.models import RunItem, SettlementRun
from claims.services.settlement.readiness import due_claims, ready_claims
from claims.services.settlement.revisions import take_up_overlooked
from claims.services.settlement.runs import Origin, start_run
from tariffs.models import Line

KEPT = timedelta(days=14)


def start_scheduled_runs(*, today: date) -> list[SettlementRun]:
    """Start tonight's run for each line that needs one.

    A claim stays ready until it is settled, so one night makes up for any that were missed.
    """
    started = []
    for line in Line.objects.exclude(current=None).select_related("current"):
        take_up_overlooked(line, today)
        if origin := _reason_to_run(line, today):
            try:
                started.append(start_run(line=line, on=today, today=today, by=None, origin=origin))
            except IntegrityError:
                continue  # Another scheduler has started today's.
    return started


def _reason_to_run(line: Line, today: date) -> str | None:
    if not due_claims(line).exists():
        return None
    assert line.current
    last_day = max((end.last_day for end in line.current.terms.cover_ends), default=today)
    # This one runs even with nothing ready, to list what the campaign leaves open.
    if last_day < today and not line.settlement_runs.filter(origin=Origin.CAMPAIGN_END).exists():
        return Origin.CAMPAIGN_END
    return Origin.NIGHTLY if ready_claims(line, today).exists() else None


def forget_old_lists(*, today: date) -> None:
    """Delete old previews, and old nightly lists of the claims held back."""
    old = SettlementRun.objects.filter(entered_at__date__lt=today - KEPT)
    old.filter(is_preview=True).delete()
    nightly = old.filter(origin=Origin.NIGHTLY)
    RunItem.objects.filter(run__in=nightly, outcome=RunItem.Outcome.HELD).delete()
