"""An insured who will not sign, and an expert who never reports."""

from decimal import Decimal

from django.utils import timezone

from claims.models import Appraisal, CostsAppraisal, Dispute
from claims.services.actas.serving import serve_acta
from claims.services.appraisals import LossFinding
from claims.services.disputes.closing import close_dispute
from claims.services.disputes.experts import concur, name_expert, record_report
from claims.services.disputes.mending import replace_expert
from tests.campaigns import doors
from tests.campaigns.methods import parcel_of
from tests.campaigns.moves import move
from tests.campaigns.moves.appraisals import findings_of, note, notices_in, with_acta
from tests.campaigns.moves.notices import DAMAGES
from tests.campaigns.office import Page

unsigned = with_acta("pending")


@move(unsigned, weight=2)
def serve(campaign, place):
    """The nights that follow take it as accepted."""
    (policy, plot), office = place, campaign.office
    served_at = timezone.localtime().replace(hour=9, minute=0, second=0, microsecond=0)
    when = {"served_on": office.today, "served_time": "09:00", "means": "burofax"}
    if campaign.method.has_parcels:
        appraisal = Appraisal.objects.get(parcel=parcel_of(policy, plot))
        at = doors.parcel_file(appraisal.claim, plot)
        page = Page("claims:serve_acta", appraisal.claim_id, plot.number, at=at, **when)
    else:
        appraisal = CostsAppraisal.objects.get(claim__application=policy.pk)
        page = Page("claims:serve_costs_acta", appraisal.claim_id, **when)
    office.do(
        lambda: serve_acta(
            appraisal=appraisal, served_at=served_at, means="burofax",
            now=timezone.now(), by=office.staff,
        ),
        page,
    )  # fmt: skip


def _disputable(campaign):
    found = unsigned(campaign) if campaign.method.has_parcels else []
    return [place for place in found if notices_in(place[1], "appraised")]


@move(_disputable, weight=3)
def dispute_with_a_silent_expert(campaign, place):
    office = campaign.office
    doors.answer_acta(office, parcel_of(*place), agrees=False)
    dispute = Dispute.objects.latest("pk")
    campaign.mistake("expert", lambda: _see_through(campaign, place, dispute), dispute)
    for side in ("pool", "insured"):
        named = {"name": f"Perito {side}", "named_on": office.today}
        office.do(
            lambda s=side, n=named: name_expert(dispute=dispute, side=s, **n, **office.now),
            Page("claims:name_expert", dispute.pk, side, at=dispute, **named),
        )


def _see_through(campaign, place, dispute):
    """The insured's expert is replaced by one who adopts the other's new figures."""
    (policy, plot), office, today = place, campaign.office, campaign.office.today
    dispute.refresh_from_db()
    if dispute.closed_on or campaign.method.acta(policy, plot) != "disputed":
        return
    silent = dispute.experts.filter(side="insured").latest("pk")
    new = {"reason": "No dictamina", "name": "Perita Inventada", "named_on": today}
    office.do(
        lambda: replace_expert(expert=silent, **new, **office.now),
        Page("claims:replace_expert", dispute.pk, silent.pk, at=dispute, **new),
    )
    for loss in filter(campaign.is_free, plot.losses):
        loss.damage = campaign.dice.choice(DAMAGES)
    findings = findings_of(campaign, plot)
    _report(campaign, dispute, plot, findings)
    adopts = {"with_side": "pool", "reported_on": today}
    office.do(
        lambda: concur(dispute=dispute, side="insured", **adopts, **office.now),
        Page("claims:expert_concurs", dispute.pk, "insured", at=dispute, **adopts),
    )
    office.do(
        lambda: close_dispute(dispute=dispute, closed_on=today, **office.now),
        Page("claims:close_dispute", dispute.pk, at=dispute, closed_on=today),
    )
    note(plot, findings)


def _report(campaign, dispute, plot, findings):
    office, figures = campaign.office, campaign.method.figures(plot, findings)
    lost = {loss.pk: kg for loss, kg in findings.items() if campaign.method.by_loss}
    office.do(
        lambda: record_report(
            dispute=dispute, side="pool", reported_on=office.today,
            losses=[LossFinding(pk, Decimal(kg)) for pk, kg in lost.items()],
            **{name: Decimal(kg) for name, kg in figures.items()}, **office.now,
        ),
        Page(
            "claims:expert_report", dispute.pk, "pool", at=dispute, reported_on=office.today,
            unit="kg", **figures, **{f"lost_{pk}_0": kg for pk, kg in lost.items()},
        ),
    )  # fmt: skip
