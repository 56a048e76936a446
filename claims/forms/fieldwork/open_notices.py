"""Choosing among the open notices: by place, storm, adjuster or term."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

import django_filters as filters
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from claims.models import Notice
from claims.models.notices import UNINSPECTED
from claims.services.fieldwork.assignment import open_notices
from common.formats import format_date
from common.text import fold
from office.models import Role, User
from tariffs import places
from tariffs.wording import risk_label

PRESSING_DAYS = 2


def comarca_choice(province: int | None, comarca: int | None) -> tuple[str, str]:
    """A filter's value and its label. A cooperative's own notice has no comarca."""
    if province is None or comarca is None:
        return "", ""
    name = f"{places.comarca_name(province, comarca)} ({places.province_name(province)})"
    return f"{province}:{comarca}", name


def storm_choice(risk: str, day: date) -> tuple[str, str]:
    return f"{day.isoformat()}:{risk}", f"{risk_label(risk)} · {format_date(day)}"


def _places() -> list[tuple[int, int]]:
    found = open_notices().exclude(parcel=None).values_list("parcel__province", "parcel__comarca")
    return list(found.distinct())


def _by_label(choices: Iterable[tuple[Any, str]]) -> list[tuple[Any, str]]:
    return sorted(choices, key=lambda choice: fold(choice[1]))


def _storms() -> list[tuple[str, str]]:
    found = open_notices().order_by("-occurred_on").values_list("risk", "occurred_on")
    return [storm_choice(*storm) for storm in found.distinct()]


class KeysFilter(filters.BaseInFilter, filters.NumberFilter):
    pass


class OpenNoticeFilters(filters.FilterSet):
    province = filters.ChoiceFilter("parcel__province", label=_("Province"))
    comarca = filters.ChoiceFilter(label=_("Comarca"), method="in_comarca")
    storm = filters.ChoiceFilter(label=_("Storm"), method="of_storm")
    adjuster = filters.ModelChoiceFilter(
        "claim__adjuster",
        label=_("Adjuster"),
        queryset=User.objects.filter(role=Role.ADJUSTER).order_by("search_text"),
        empty_label=_("Any"),
        null_label=_("Unassigned"),
    )
    left = filters.ChoiceFilter(
        label=_("Term to inspect"),
        method="due_within",
        choices=[
            ("-1", _("Past its term")),
            (str(PRESSING_DAYS), _("Two days or less")),
            ("7", _("A week or less")),
        ],
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        found = _places()
        provinces = {(province, places.province_name(province)) for province, _number in found}
        self.filters["province"].extra["choices"] = _by_label(provinces)
        self.filters["comarca"].extra["choices"] = _by_label(comarca_choice(*at) for at in found)
        self.filters["storm"].extra["choices"] = _storms()

    def in_comarca(self, rows: QuerySet[Notice], _name: str, value: str) -> QuerySet[Notice]:
        province, comarca = value.split(":")
        return rows.filter(parcel__province=province, parcel__comarca=comarca)

    def of_storm(self, rows: QuerySet[Notice], _name: str, value: str) -> QuerySet[Notice]:
        day, risk = value.split(":", 1)
        return rows.filter(occurred_on=day, risk=risk)

    def due_within(self, rows: QuerySet[Notice], _name: str, value: str) -> QuerySet[Notice]:
        last = timezone.localdate() + timedelta(days=int(value))
        return rows.filter(UNINSPECTED, inspect_by__lte=last)


class ChosenNoticeFilters(OpenNoticeFilters):
    notices = KeysFilter("pk", max_value=10**18)
