"""The rules' steps, faults, terms and articles, in the user's language."""

from tariffs.wording.faults import problems, worded
from tariffs.wording.labels import (
    article,
    deadline_span,
    field_label,
    ground_label,
    method_label,
    name_label,
    risk_label,
    row_label,
    term_label,
    threshold_base_label,
)
from tariffs.wording.readings import READINGS, reading
from tariffs.wording.steps import ExplainedStep, explain

__all__ = [
    "READINGS",
    "ExplainedStep",
    "article",
    "deadline_span",
    "explain",
    "field_label",
    "ground_label",
    "method_label",
    "name_label",
    "problems",
    "reading",
    "risk_label",
    "row_label",
    "term_label",
    "threshold_base_label",
    "worded",
]
