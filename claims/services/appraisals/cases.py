"""Stored claims, read back as the rules' values without building model instances."""

from collections import defaultdict
from collections.abc import Collection
from decimal import Decimal
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from claims.methods import claim_method, claim_part
from claims.models import Appraisal, Claim, Loss, Notice
from claims.models.appraisals import MONEY_FIGURES, PLAIN_FIGURES
from common.money import Currency
from policies.services.declarations.facts import Facts, by_method, load_facts
from tariffs import rules

# An appraisal's values as they are gathered, and the way to the order that the rules want.
_GATHERED = (*PLAIN_FIGURES, *MONEY_FIGURES, "losses", "harvested_on", "stored_on")
_in_order = itemgetter(*map(_GATHERED.index, rules.Appraisal._fields))
_MONEY_AT = 1 + len(PLAIN_FIGURES)


class Case(NamedTuple):
    """All that one claim's indemnity is worked out from."""

    facts: Facts
    findings: rules.Findings

    def indemnity(self) -> rules.Indemnity:
        """Raises `rules.Refused` if the findings are impossible or incomplete."""
        facts = self.facts
        assert facts.cover_from is not None
        return rules.indemnity(
            facts.book, facts.declaration, facts.priced, facts.cover_from, self.findings
        )

    def indemnity_so_far(self) -> rules.Indemnity | None:
        """None while something that the method needs is left to appraise."""
        if claim_method(self.facts.book.terms).awaits_valuation(self.findings):
            return None
        try:
            return self.indemnity()
        except rules.Refused as refused:
            if all(fault.code == "unappraised" for fault in refused.faults):
                return None
            raise


def case_of(claim: Claim) -> Case:
    return load_cases([claim.pk])[claim.pk]


def load_cases(ids: Collection[int]) -> dict[int, Case]:
    """In a fixed number of queries, for a chunk of a few thousand claims at most."""
    claims = list(Claim.objects.filter(pk__in=ids).values_list("pk", "application_id", "forfeited"))
    facts = load_facts({application_id for _pk, application_id, _ground in claims})
    rows = Appraisal.objects.filter(claim_id__in=ids).exclude(
        agreement=Appraisal.Agreement.WITHDRAWN
    )
    appraised = {
        row[0]: row for row in rows.values_list("parcel_id", *PLAIN_FIGURES, *MONEY_FIGURES)
    }
    losses = _losses(ids)
    by_claim = {pk: facts[application_id] for pk, application_id, _ground in claims}
    findings = {
        pk: rules.Findings(_appraisals(by_claim[pk], appraised, losses), ground)
        for pk, _application_id, ground in claims
    }
    for method, own in by_method(by_claim).items():
        findings |= claim_part(method).load_findings(own, findings)
    return {pk: Case(by_claim[pk], found) for pk, found in findings.items()}


def _appraisals(
    facts: Facts, rows: dict[int, tuple], losses: dict[int, list[rules.Loss]]
) -> tuple[rules.Appraisal | None, ...]:
    currency = facts.book.terms.currency
    found: list[rules.Appraisal | None] = []
    for pk, harvested_on, stored_on in facts.stored:
        if row := rows.get(pk):
            figures = row[1:_MONEY_AT] + _amounts(currency, row[_MONEY_AT:])
            gathered = (*figures, tuple(losses.get(pk, ())), harvested_on, stored_on)
            found.append(rules.Appraisal._make(_in_order(gathered)))
        else:
            found.append(None)
    return tuple(found)


@lru_cache(maxsize=16)
def _amounts(currency: Currency, units: tuple[int, ...]) -> tuple[Decimal, ...]:
    """Remembered, since on most parcels they are all zero."""
    return tuple(map(currency.from_units, units))


def _losses(ids: Collection[int]) -> dict[int, list[rules.Loss]]:
    rows = (
        Loss.objects.filter(notice__claim_id__in=ids, notice__state=Notice.State.APPRAISED)
        .order_by("notice__occurred_on", "pk")
        .values_list(
            "notice__parcel_id", "notice__risk", "notice__occurred_on", "lost_kg",
            "notice__notified_on", "notice__impeded_until", "part", "affected_ha",
            "notice__known_on",
        )
    )  # fmt: skip
    by_parcel = defaultdict(list)
    for row in rows:
        by_parcel[row[0]].append(rules.Loss._make(row[1:]))
    return by_parcel
