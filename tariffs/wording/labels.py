"""Codes and references as people read them. What staff named themselves is shown as it is."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from common.formats import format_date
from common.text import fold
from tariffs.rules import Deadline, Terms, find_row
from tariffs.wording.name_texts import CITATIONS, FIELDS, GROUNDS, METHODS, NAMES, THRESHOLD_BASES
from tariffs.wording.term_texts import TERMS

_REFERENCE = re.compile(
    r"(?:(?P<order>order|subsidy-order) (?P<day>\d{4}-\d\d-\d\d)|(?P<text>gc|cond|annex|rd|law))"
    r" (?P<number>[\w.-]+)"
)


def article(references: str) -> str:
    """`cond 15; gc 17` as "Special condition 15; General conditions, art. 17"."""
    return "; ".join(_citation(part.strip()) for part in references.split(";") if part.strip())


def _citation(reference: str) -> str:
    if reference == "gc":
        return _("General conditions")
    if reference == "staff":
        return _("Set by the Agrupación")
    if carried := re.fullmatch(r"carried (\d{4})", reference):
        return _("Carried over from the %(year)s plan") % {"year": carried[1]}
    found = _REFERENCE.fullmatch(reference)
    if found is None:
        return reference
    try:
        day = format_date(date.fromisoformat(found["day"])) if found["day"] else ""
    except ValueError:
        return reference
    return CITATIONS[found["order"] or found["text"]] % {"number": found["number"], "day": day}


def name_label(name: str) -> str:
    """The name of a risk, crop, modality, protection or surcharge."""
    return str(NAMES.get(fold(name).replace("-", " "), name))


def row_label(rows: Sequence[Any], code: str) -> str:
    """The name of a crop, zone, modality or protection, or its code if the terms lack it."""
    row = find_row(rows, code)
    return name_label(row.name) if row else code


def risk_label(code: str, terms: Terms | None = None) -> str:
    risk = find_row(terms.risks, code) if terms else None
    return name_label(risk.name if risk else code)


def ground_label(code: str, terms: Terms | None = None) -> str:
    ground = find_row(terms.forfeit_grounds, code) if terms else None
    return ground.name if ground and ground.name else str(GROUNDS.get(code, code))


def term_label(term: str) -> str:
    """Takes a field of `Terms`, a key of its `sources`, or a name that `missing` returned."""
    return str(TERMS.get(term, term))


def field_label(field: str) -> str:
    """A figure of a declaration, an appraisal or a cooperative's costs."""
    return str(FIELDS.get(field, field))


def method_label(method: str) -> str:
    return str(METHODS[method])


def threshold_base_label(base: str) -> str:
    return str(THRESHOLD_BASES[base])


def deadline_span(row: Deadline) -> str:
    """The length of a term, such as "2 business days"."""
    spans = []
    if row.years:
        spans.append(
            ngettext("%(count)s year", "%(count)s years", row.years) % {"count": row.years}
        )
    if row.days or not row.years:
        if row.business:
            days = ngettext("%(count)s business day", "%(count)s business days", row.days)
        else:
            days = ngettext("%(count)s calendar day", "%(count)s calendar days", row.days)
        spans.append(days % {"count": row.days})
    return " + ".join(spans)
