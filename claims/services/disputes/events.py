"""Actas and disputes, as a claim's timeline tells them."""

from collections.abc import Iterator
from datetime import date

from django.utils import timezone
from django.utils.translation import gettext as _

from claims.models import Acta, Claim, CostsAppraisal, Expert, ExpertReport


def acta_events(claim: Claim) -> Iterator[tuple[date, str]]:
    """The day and wording of each acta and each step of a dispute.

    In the order of the procedure, for those that fall on one day.
    """
    for day in CostsAppraisal.objects.filter(claim=claim).values_list("appraised_on", flat=True):
        yield day, _("Fixed costs appraised")
    for signed in claim.costs_actas.defer("content"):
        yield signed.signed_on, f"{signed.get_agreement_display()}: {signed}"
    for served in claim.served_actas.all():
        yield timezone.localdate(served.served_at), _("Acta %(acta)s served") % {"acta": served}
    actas = list(Acta.objects.filter(appraisal__claim=claim))
    yield from _signed([acta for acta in actas if acta.outcome != Acta.Outcome.FINAL])
    for expert in Expert.objects.filter(dispute__claim=claim).order_by("pk"):
        yield expert.named_on, f"{expert.get_side_display()}: {expert.name}"
        if expert.withdrawn_on:
            yield expert.withdrawn_on, _("%(name)s is no longer an expert") % {"name": expert.name}
    for day in claim.disputes.values_list("demanded_on", flat=True):
        if day:
            yield day, _("One side was called on to name its expert")
    reports = ExpertReport.objects.filter(expert__dispute__claim=claim)
    for reported_on, name in reports.values_list("reported_on", "expert__name"):
        yield reported_on, _("Report of %(name)s") % {"name": name}
    yield from _signed([acta for acta in actas if acta.outcome == Acta.Outcome.FINAL])


def _signed(actas: list[Acta]) -> Iterator[tuple[date, str]]:
    for acta in actas:
        if acta.signed_on:
            yield acta.signed_on, f"{acta.get_outcome_display()}: {acta}"
