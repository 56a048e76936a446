"""What each application is entitled to, from its facts, against what was stored and paid."""

from collections.abc import Collection, Iterator

from claims.models import Explanation
from claims.services.appraisals.cases import load_cases
from claims.services.books import indemnities, premiums
from claims.services.books.cover import cover_differences, covers
from claims.services.books.difference import Difference
from policies.models import Application
from policies.services.declarations.facts import load_facts

APPLICATIONS_AT_ONCE = 1000
PARCELS_AT_ONCE = 5000


def entitlement_differences() -> Iterator[Difference]:
    """Work out every signed application again, a chunk at a time. It only reads."""
    signed = Application.objects.exclude(state=Application.State.DRAFT).order_by("pk")
    rows, last = signed.values_list("pk", "parcel_count"), 0
    while chunk := list(rows.filter(pk__gt=last)[:APPLICATIONS_AT_ONCE]):
        ids, parcels = set(), 0
        for last, count in chunk:
            ids.add(last)
            if (parcels := parcels + count) >= PARCELS_AT_ONCE:
                break
        yield from differences_of(ids)


def differences_of(ids: Collection[int]) -> list[Difference]:
    """These applications' differences, but for those that staff explained."""
    found = sorted(_find(ids), key=lambda each: each.pk)
    explained = Explanation.objects.filter(application__in={each.pk for each in found})
    accepted = set(explained.values_list("code", "application", "detail"))
    return [each for each in found if (each.code, each.pk, each.detail) not in accepted]


def _find(ids: Collection[int]) -> Iterator[Difference]:
    covered, claims = covers(ids), indemnities.claims_of(ids)
    cases, facts = load_cases(claims.keys()), {}
    for pk, case in cases.items():
        owner = claims[pk].application_id
        facts[owner] = case.facts._replace(cover_from=covered[owner].due)
        cases[pk] = case._replace(facts=facts[owner])
    facts |= load_facts(set(ids) - facts.keys())
    yield from cover_differences(covered)
    yield from premiums.price_differences(facts)
    yield from premiums.refund_differences(ids)
    yield from premiums.netting_differences(ids)
    yield from indemnities.indemnity_differences(claims, cases)
    yield from indemnities.repeated_losses(claims, cases)
    yield from indemnities.payee_differences(claims)
