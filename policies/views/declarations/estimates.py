"""The way from an estimate to a draft."""

from typing import Any

from django.http import HttpRequest

from office.models import Role
from office.navigation import Section
from tariffs.models import Line


def draft_button(request: HttpRequest, line: Line) -> tuple[str, dict[str, Any]]:
    """It sends on the estimator's form of hidden values."""
    return "policies/declarations/estimate_button.html", {}


sections = [Section(Line, "estimate", draft_button, (Role.CLERK, Role.STAFF))]
