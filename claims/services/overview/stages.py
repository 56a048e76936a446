"""Where claims stand, worked out in the database so that lists can filter by it."""

from django.db import models
from django.db.models import Case, Exists, OuterRef, Q, QuerySet, Value, When
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from claims.models import Appraisal, Claim, CostsAppraisal, Notice
from claims.models.claims import CHANGED, SETTLED
from claims.services.settlement.readiness import any_of, has_appraisal


class Stage(models.TextChoices):
    """Where a claim stands, from its notice to its settlement."""

    INCOMPLETE = "incomplete", _("Notice incomplete")
    UNASSIGNED = "unassigned", _("Awaiting an adjuster")
    APPRAISING = "appraising", _("Awaiting appraisal")
    UNSIGNED = "unsigned", _("Awaiting the insured's signature")
    DISPUTED = "disputed", _("Disputed")
    TO_SETTLE = "to_settle", _("Awaiting settlement")
    SETTLED = "settled", _("Claim settled")
    REJECTED = "rejected", pgettext_lazy("loss", "Rejected")
    WITHDRAWN = "withdrawn", pgettext_lazy("loss", "Withdrawn")


TONES = {
    Stage.INCOMPLETE: "warning",
    Stage.UNASSIGNED: "warning",
    Stage.APPRAISING: "info",
    Stage.UNSIGNED: "warning",
    Stage.DISPUTED: "danger",
    Stage.TO_SETTLE: "info",
    Stage.SETTLED: "success",
    Stage.REJECTED: "danger",
    Stage.WITHDRAWN: "secondary",
}


def with_stage(claims: QuerySet[Claim]) -> QuerySet[Claim]:
    """Annotate each claim with its `stage`."""

    def notice(state: str) -> Q:
        return Q(Exists(Notice.objects.filter(claim=OuterRef("pk"), state=state)))

    is_open = notice(Notice.State.OPEN)
    # Nearly every notice ends up appraised, and `Exists` would read them all for one page.
    appraised = any_of(Notice.objects.filter(claim=OuterRef("pk"), state=Notice.State.APPRAISED))
    first_that_holds = (
        (Q(application__loss_declared=False, settled=0), Stage.WITHDRAWN),
        (Q(application__loss_declared=False) & CHANGED, Stage.TO_SETTLE),
        (is_open & Q(adjuster=None), Stage.UNASSIGNED),
        (is_open, Stage.APPRAISING),
        (has_appraisal(Appraisal.Agreement.DISPUTED), Stage.DISPUTED),
        (notice(Notice.State.INCOMPLETE), Stage.INCOMPLETE),
        (Q(settled=0) & notice(Notice.State.REJECTED) & ~appraised, Stage.REJECTED),
        (SETTLED, Stage.SETTLED),
        (has_appraisal(Appraisal.Agreement.PENDING), Stage.UNSIGNED),
    )
    whens = (When(test, then=Value(stage.value)) for test, stage in first_that_holds)
    return claims.annotate(stage=Case(*whens, default=Value(Stage.TO_SETTLE.value)))


def at_stage(staged: QuerySet[Claim], stage: str) -> QuerySet[Claim]:
    """Keep the claims that are at one stage.

    Narrows `with_stage`, first by what an index answers, so that few stages are worked out.
    """

    def notice(state: str) -> Q:
        return Q(pk__in=Notice.objects.filter(state=state).values("claim"))

    of_parcels, of_costs = (
        model.objects.filter(agreement=Appraisal.Agreement.DISPUTED).values("claim")
        for model in (Appraisal, CostsAppraisal)
    )
    needs = {
        Stage.INCOMPLETE: notice(Notice.State.INCOMPLETE),
        Stage.UNASSIGNED: notice(Notice.State.OPEN) & Q(adjuster=None),
        Stage.APPRAISING: notice(Notice.State.OPEN) & Q(adjuster__isnull=False),
        Stage.UNSIGNED: CHANGED,
        Stage.DISPUTED: Q(pk__in=of_parcels.union(of_costs)),
        Stage.TO_SETTLE: CHANGED,
        Stage.SETTLED: SETTLED,
        Stage.REJECTED: notice(Notice.State.REJECTED),
        Stage.WITHDRAWN: notice(Notice.State.WITHDRAWN),
    }
    # A bare comparison is taken to be rare, and PostgreSQL would try every claim before sorting.
    is_there = Case(When(stage=stage, then=True), default=False)
    return staged.filter(needs[Stage(stage)], is_there)


def stage_of(claim: Claim) -> Stage:
    stages = with_stage(Claim.objects.filter(pk=claim.pk)).values("stage")  # type: ignore[misc]
    return Stage(stages.get()["stage"])
