"""Stored claims, read back as the rules' values without building model instances."""

from collections import defaultdict
from collections.abc import Collection
from decimal import Decimal
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from claims.models import Appraisal, Claim, Loss, Notice
from claims.models.appraisals import MONEY_FIGURES, PLAIN_FIGURES
from claims.services.cooperatives.values import load_cooperative_losses
from common.money import Currency
from policies.services.declarations.facts import Facts, load_facts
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
        """None while a farm paid by yield, or a cooperative's costs, are left to appraise."""
        if self.facts.declaration.cooperative and not self.findings.cooperative:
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
    rows = Appraisal.objects.filter(claim_id__in=ids)
    appraised = {
        row[0]: row for row in rows.values_list("parcel_id", *PLAIN_FIGURES, *MONEY_FIGURES)
    }
    losses = _losses(ids)
    by_claim = {pk: facts[application_id] for pk, application_id, _ground in claims}
    late, costs = _late_claims(by_claim), load_cooperative_losses(by_claim)
    cases = {}
    for pk, _application_id, ground in claims:
        own = by_claim[pk]
        appraisals = _appraisals(own, appraised, losses)
        cases[pk] = Case(own, rules.Findings(appraisals, ground, pk in late, costs.get(pk)))
    return cases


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


def _late_claims(facts: dict[int, Facts]) -> set[int]:
    """Where a line pays by yield, one late notice costs the whole farm its witness samples."""
    by_yield = [pk for pk, own in facts.items() if own.book.terms.method is rules.Method.FARM_YIELD]
    rows = Notice.objects.filter(
        claim_id__in=by_yield, state__in=Notice.STANDING
    ).values_list(
        "claim_id", "risk", "occurred_on", "notified_on", "impeded_until", "known_on",
        "parcel__harvested_on", "expected_harvest_on",
    )  # fmt: skip
    return {
        pk
        for pk, risk, occurred, notified, impeded, known, harvested, expected in rows
        if not rules.check_notice(
            facts[pk].book.terms,
            rules.Loss(risk, occurred, rules.ZERO, notified, impeded, known_on=known),
            harvested_on=harvested,
            expected_harvest_on=expected,
        ).on_time
    }
