"""Which lines take declarations, on what terms, and until when."""

from datetime import date

from django.db.models import F

from tariffs import rules
from tariffs.models import Line, LineVersion


def loaded_terms(line: Line) -> rules.Terms:
    """The terms in use when this line was loaded. It must have been published."""
    assert line.current is not None
    return line.current.terms


def fresh_terms(line_id: int) -> rules.Terms:
    """Read the terms in use now: staff may have moved the close or added a holiday."""
    return LineVersion.objects.defer("terms_data").get(line=line_id, line__current=F("pk")).terms


def last_closing_day(terms: rules.Terms) -> date | None:
    """The day on which the last subscription window ends."""
    return max((window.ends_on for window in terms.subscription_windows), default=None)


def crop_lines() -> list[Line]:
    """The lines that take declarations of parcels, newest first."""
    return [line for line in _complete_lines() if loaded_terms(line).method.rules.declares_parcels]


def cooperative_lines() -> list[Line]:
    """The lines that insure a cooperative's fixed costs."""
    return [
        line for line in _complete_lines() if loaded_terms(line).method.rules.declares_cooperative
    ]


def _complete_lines() -> list[Line]:
    lines = Line.objects.select_related("current")
    return [line for line in lines if line.current and not rules.missing(line.current.book)]


def is_open(line: Line, today: date) -> bool:
    """Whether a declaration signed today could be taken. With no close set, while cover lasts."""
    terms = loaded_terms(line)
    if windows := terms.subscription_windows:
        return any((each.opens_on or today) <= today <= each.ends_on for each in windows)
    return any(today <= end.last_day for end in terms.cover_ends)
