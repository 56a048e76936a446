"""What each indemnity method gives to a policy: its doors, its stored facts and its papers."""

from functools import cache

from policies.methods.base import PolicyMethod
from tariffs.rules import Method, Terms

__all__ = ["PolicyMethod", "policy_method", "policy_part"]


def policy_method(terms: Terms) -> PolicyMethod:
    return policy_part(terms.method)


@cache
def policy_part(method: Method) -> PolicyMethod:
    return PolicyMethod.load(method.rules.policy_part, method.rules)
