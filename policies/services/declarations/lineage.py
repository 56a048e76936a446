"""The applications that follow from one another: substitutes, and declarations that replace."""

from collections.abc import Collection

from django.db.models import Q

from common.chunks import chunks
from policies.models import Endorsement


def families(ids: Collection[int]) -> dict[int, frozenset[int]]:
    """Each policy with all its substitutes and successors, by member. Lone ones are left out."""
    return _joined(ids, Q(successor__isnull=False))


def replacements(ids: Collection[int]) -> dict[int, frozenset[int]]:
    """As `families`, for declarations at a higher yield: they take over all that was billed."""
    return _joined(ids, Q(successor__isnull=False, kind=Endorsement.Kind.HIGHER_YIELD))


def _joined(ids: Collection[int], kind: Q) -> dict[int, frozenset[int]]:
    groups: dict[int, frozenset[int]] = {}
    asked, new = set(ids), set(ids)
    while new:
        for chunk in map(set, chunks(new)):
            links = Endorsement.objects.filter(
                kind, Q(application__in=chunk) | Q(successor__in=chunk)
            )
            for pair in links.values_list("application", "successor"):
                group = frozenset(pair).union(*(groups.get(pk, ()) for pk in pair))
                groups |= dict.fromkeys(group, group)
        new = groups.keys() - asked
        asked |= new
    return groups
