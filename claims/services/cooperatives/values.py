"""Stored valuations of fixed costs, read back as the rules' values."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from claims.models import CostsAppraisal
from policies.models import CooperativeMember
from policies.services.declarations.facts import Facts
from tariffs import rules


def load_cooperative_losses(facts: Mapping[int, Facts]) -> dict[int, rules.CooperativeLoss]:
    """Read each cooperative's loss as the rules take it.

    By claim, for those appraised. Two queries, or none if no claim is a cooperative's.
    """
    own = {pk: each.declaration.cooperative for pk, each in facts.items()}
    ids = [pk for pk, cooperative in own.items() if cooperative]
    results: dict[int, list[Any]] = defaultdict(list)
    rows = CooperativeMember.objects.filter(cover__application__claim__in=ids).values_list(
        "cover__application__claim",
        "result__expected_kg",
        "result__final_kg",
        "result__indemnifiable",
    )
    for pk, *result in rows:
        results[pk].append(result)
    losses = {}
    for appraisal in CostsAppraisal.objects.filter(claim__in=ids):
        pk = appraisal.claim_id
        cooperative, currency = own[pk], facts[pk].book.terms.currency
        assert cooperative is not None
        members = tuple(
            member._replace(expected_kg=expected, final_kg=final, indemnifiable=bool(pays))
            for member, (expected, final, pays) in zip(
                cooperative.members, results[pk], strict=True
            )
        )
        deductions = currency.from_units(appraisal.deductions)
        losses[pk] = rules.CooperativeLoss(members, appraisal.costs(currency), deductions)
    return losses
