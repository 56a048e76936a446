"""Days that a fact cannot carry. Each check takes the days by field, and skips empty ones."""

from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from common.errors import Problem
from common.formats import format_date


def in_future(today: date, **days: date | None) -> list[Problem]:
    return [
        Problem(_("%(day)s is in the future.") % {"day": format_date(day)}, field)
        for field, day in days.items()
        if day and day > today
    ]


def before(earliest: date | None, text: Any, **days: date | None) -> list[Problem]:
    """`text` says what the days cannot precede, and holds `%(day)s`."""
    return [
        Problem(text % {"day": format_date(earliest)}, field)
        for field, day in days.items()
        if day and earliest and day < earliest
    ]
