"""What each indemnity method gives to a line's pages: its name, terms, tariff and estimator."""

from functools import cache

from tariffs.methods.base import Estimator, LineMethod
from tariffs.rules import Method, Terms

__all__ = ["Estimator", "LineMethod", "line_method", "line_part"]


def line_method(terms: Terms) -> LineMethod:
    return line_part(terms.method)


@cache
def line_part(method: Method) -> LineMethod:
    return LineMethod.load(method.rules.line_part, method.rules)
