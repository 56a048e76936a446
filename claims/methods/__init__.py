"""What each indemnity method gives to a claim: its sheet, form, holds, acta and stored findings."""

from functools import cache

from claims.methods.base import ClaimMethod
from tariffs.rules import Method, Terms

__all__ = ["ClaimMethod", "claim_method", "claim_part"]


def claim_method(terms: Terms) -> ClaimMethod:
    return claim_part(terms.method)


@cache
def claim_part(method: Method) -> ClaimMethod:
    return ClaimMethod.load(method.rules.claim_part, method.rules)
