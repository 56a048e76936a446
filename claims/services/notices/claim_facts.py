"""What every deadline of a claim needs to know about it."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from claims.models import Claim
from office.deadline_sources import Due, Kind, Owner
from tariffs import rules
from tariffs.models import LineVersion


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
        """`term` is the line's name for the kind, where that is not its code."""
        return Due(
            self.claim_id, kind.code, part, day, *standing, side, self.tomador_id,
            self.adjuster_id if adjuster and side == Owner.POOL else None,
            self.terms.article(f"deadlines.{term or kind.code}"),
            f"{reference or Claim.reference_of(self.claim_id)} · {self.insured}",
        )  # fmt: skip


def claim_facts(ids: Sequence[int]) -> dict[int, ClaimFacts]:
    if not ids:
        return {}
    rows = Claim.objects.filter(pk__in=set(ids)).values_list(
        "pk", "application__tomador", "adjuster", "application__insured__name",
        "application__state", "settled", "settled_revision", "settled_application_revision",
        "revision", "application__revision", "application__version",
    )  # fmt: skip
    versions = LineVersion.objects.defer("terms_data").filter(pk__in={row[10] for row in rows})
    terms = {version.pk: version.terms for version in versions}
    return {
        row[0]: ClaimFacts._make((*row[:6], row[6] > 0, row[6:8] == row[8:10], terms[row[10]]))
        for row in rows
    }
