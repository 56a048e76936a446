"""Where a dispute stands on a day, and what may be done next."""

from datetime import date, timedelta
from itertools import combinations
from typing import NamedTuple

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _

from claims.models import Dispute, Expert, ExpertReport, Side
from claims.services.locks import lock_claims
from common.day_checks import before, in_future
from common.errors import Problem, Refusal

PARTIES = (Side.INSURED, Side.POOL)


class ExpertDecision(NamedTuple):
    """The figures that bind, the sides that hold them, and the first day on which they do."""

    outcome: str
    report: ExpertReport
    sides: tuple[str, ...]
    since: date


class DisputeProgress:
    """A dispute's experts, their latest reports and any decision, as of one day."""

    def __init__(self, dispute: Dispute, today: date) -> None:
        self.dispute, self.today = dispute, today
        named = list(dispute.experts.prefetch_related("reports"))
        self.experts = {each.side: each for each in named if not each.withdrawn_on}
        self.former = [each for each in named if each.withdrawn_on]
        self.reports = {
            side: reports[-1]
            for side, expert in self.experts.items()
            if (reports := expert.standing_reports)
        }

    @property
    def unnamed(self) -> list[Side]:
        return [side for side in PARTIES if side not in self.experts]

    @property
    def may_demand(self) -> bool:
        return len(self.unnamed) == 1 and not self.dispute.demanded_on

    @property
    def lapsed(self) -> bool:
        """The side that was asked to name an expert let its term pass."""
        name_by = self.dispute.name_by
        return bool(name_by and self.today > name_by and self.unnamed)

    @property
    def lapsed_on(self) -> date | None:
        """The day after that term, if it was let pass."""
        name_by = self.dispute.name_by
        return name_by + timedelta(days=1) if name_by and self.lapsed else None

    @property
    def needs_third(self) -> bool:
        # Over a cooperative's costs no reports are kept, so it is enough that both are named.
        heard = self.reports if self.dispute.appraisal_id else self.experts
        reported = all(side in heard for side in PARTIES)
        return reported and Side.THIRD not in self.experts and not self.verdict

    @property
    def verdict(self) -> ExpertDecision | None:
        heard = [side for side in PARTIES if side in self.reports]
        if (lapsed_on := self.lapsed_on) and heard:
            side, report = heard[0], self.reports[heard[0]]
            return ExpertDecision(
                Dispute.Outcome.DEFAULT, report, (side,), max(lapsed_on, self.last_day)
            )
        for one, other in combinations(self.reports.values(), 2):
            if one.findings == other.findings:
                sides = tuple(s for s, own in self.reports.items() if own.findings == one.findings)
                three = Side.THIRD in self.experts
                outcome = Dispute.Outcome.MAJORITY if three else Dispute.Outcome.AGREEMENT
                return ExpertDecision(outcome, one, sides, self.last_day)
        return None

    @property
    def last_day(self) -> date:
        days = [expert.named_on for expert in self.experts.values()]
        days += [report.reported_on for report in self.reports.values()]
        return max([self.dispute.opened_on, *days])

    def day_problems(self, since: date | None = None, **days: date) -> list[Problem]:
        text = _("It cannot be before the step that it follows, on %(day)s.")
        earliest = since or self.dispute.opened_on
        return in_future(self.today, **days) + before(earliest, text, **days)


def unanswered_demands() -> QuerySet[Dispute]:
    """The open disputes in which a side was asked for its expert and has named none."""
    named = Expert.objects.filter(
        dispute=OuterRef("pk"), side=OuterRef("demanded_of"), withdrawn_on=None
    )
    return Dispute.objects.filter(~Exists(named), closed_on=None, demanded_on__isnull=False)


def locked_progress(dispute: Dispute, today: date) -> DisputeProgress:
    """Lock the claim and read its dispute's progress, refusing a closed dispute."""
    lock_claims([dispute.claim_id])
    dispute = Dispute.objects.select_related("claim__application", "appraisal").get(pk=dispute.pk)
    if dispute.closed_on:
        raise Refusal(_("This dispute is closed."))
    return DisputeProgress(dispute, today)


def fee_shares(expert: Expert) -> tuple[int, int] | None:
    """What the insured and the Agrupación pay of an expert's fees, if those are known."""
    if expert.fee is None:
        return None
    if expert.side == Side.THIRD:
        # The odd unit falls to the Agrupación.
        return expert.fee // 2, expert.fee - expert.fee // 2
    return (expert.fee, 0) if expert.side == Side.INSURED else (0, expert.fee)
