"""What every deadline of a claim needs to know about it."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from django.db.models import BooleanField, ExpressionWrapper, Q

from claims.models import Claim
from claims.models.claims import IS_SETTLED
from office.deadline_sources import Due, Kind, Owner
from tariffs import rules
from tariffs.models import LineVersion

_EVER_SETTLED = ExpressionWrapper(Q(settled_revision__gt=0), BooleanField())


class ClaimFacts(NamedTuple):
    claim_id: int
    tomador_id: int
    adjuster_id: int | None
    insured: str
    state: str
    settled: int
    ever_settled: bool
    is_settled: bool
    terms: rules.Terms

    def due(
        self,
        kind: Kind,
        day: date | None,
        standing: tuple[str, date | None],
        side: str,
        *,
        part: int = 0,
        reference: str = "",
        term: str = "",
        adjuster: bool = False,
    ) -> Due:
        """One of its deadlines. `term` is the line's name for the kind, if not its code."""
        return Due(
            self.claim_id, kind.code, part, day, *standing, side, self.tomador_id,
            self.adjuster_id if adjuster and side == Owner.POOL else None,
            self.terms.article(f"deadlines.{term or kind.code}"),
            f"{reference or Claim.reference_of(self.claim_id)} · {self.insured}",
        )  # fmt: skip


def claim_facts(ids: Sequence[int]) -> dict[int, ClaimFacts]:
    """Read these claims, by key, in two queries."""
    if not ids:
        return {}
    rows = Claim.objects.filter(pk__in=set(ids)).values_list(
        "application__version", "pk", "application__tomador", "adjuster",
        "application__insured__name", "application__state", "settled", _EVER_SETTLED, IS_SETTLED,
    )  # fmt: skip
    versions = LineVersion.objects.defer("terms_data").filter(pk__in={row[0] for row in rows})
    terms = {version.pk: version.terms for version in versions}
    return {pk: ClaimFacts._make((pk, *rest, terms[version])) for version, pk, *rest in rows}
