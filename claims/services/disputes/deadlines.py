"""Naming an expert once the other side has demanded it (general condition 15)."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.db.models import OuterRef, Subquery
from django.utils.translation import gettext_lazy as _

from claims.models import Claim, Dispute, Expert, Side
from claims.services.disputes import apply_lapsed_demands
from claims.services.locks import lock_claims
from claims.services.notices.claim_facts import claim_facts
from office.deadline_sources import Due, Kind, Owner, Source, Status, met_or_open
from policies.models import Application
from policies.services.declarations.states import running
from tariffs.wording import article
from tariffs.wording.term_texts import TERMS

NAME_EXPERT = Kind(
    "name_expert",
    TERMS["deadlines.name_expert"],
    "claims:dispute",
    links_part=True,
    missed=_("The other expert's report stands."),
    applied=_("No expert was named in time, so the other expert's report stands."),
)


def _derive(ids: Sequence[int]) -> Iterator[Due]:
    named = Expert.objects.filter(
        dispute=OuterRef("pk"), side=OuterRef("demanded_of"), withdrawn_on=None
    )
    demanded = Dispute.objects.filter(claim__in=ids).exclude(name_by=None)
    disputes = demanded.annotate(named_on=Subquery(named.values("named_on")))
    files = claim_facts([dispute.claim_id for dispute in disputes])
    for dispute in disputes:
        if dispute.closed_on and not (dispute.lapsed_on or dispute.named_on):
            continue
        state = (Status.LAPSED, None) if dispute.lapsed_on else met_or_open(dispute.named_on)
        side = Owner.POOL if dispute.demanded_of == Side.POOL else Owner.INSURED
        yield files[dispute.claim_id].due(
            NAME_EXPERT, dispute.name_by, state, side,
            part=dispute.pk, reference=str(dispute), adjuster=True,
        )  # fmt: skip


def _enforce(today: date) -> None:
    apply_lapsed_demands(today=today, among=Application.objects.filter(running(today)))


sources = [
    Source(
        Claim,
        (NAME_EXPERT,),
        _derive,
        watched=lambda: Claim.objects.filter(
            disputes__name_by__isnull=False, disputes__closed_on=None
        ),
        lock=lock_claims,
        cite=article,
        enforce=_enforce,
    )
]
