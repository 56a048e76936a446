"""The claims that a check of the books keeps from being paid."""

from claims.models import BooksCheck, Claim
from claims.models.claims import OWED
from claims.services.books.difference import Difference
from claims.services.books.entitlement import differences_of

_WRONG_INDEMNITY = {"overpaid", "underpaid", "unvalued", "repeated"}


def wrongly_settled() -> set[int]:
    """The applications whose unpaid claim the last check listed, and that are still wrong."""
    rows = BooksCheck.objects.values_list("listed", flat=True).first() or []
    listed = {each.pk for each in map(Difference._make, rows) if each.code in _WRONG_INDEMNITY}
    owed = Claim.objects.filter(OWED, application__in=listed).values_list("application", flat=True)
    found = differences_of(ids) if (ids := set(owed)) else []
    return {each.pk for each in found if each.code in _WRONG_INDEMNITY}
