"""The menu, the home page and the sections of records, gathered from what the views declare."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

from django.db import models
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import ResolverMatch, resolve, reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from common.wiring import wired
from office.access import may_open, signed_in
from office.models import User

# A template and its context, or None to stay off the page.
Built = tuple[str, dict[str, Any]] | None


class Group(models.TextChoices):
    """The menu's headings, in the order shown."""

    POLICIES = "policies", _("Underwriting")
    CLAIMS = "claims", pgettext_lazy("menu", "Claims")
    MONEY = "money", _("Collections and payouts")
    TARIFFS = "tariffs", _("Lines and tariffs")
    REPORTS = "reports", _("Reports")
    OFFICE = "office", _("Office")


@dataclass(frozen=True)
class MenuItem:
    """Shown to whoever may open its view; `roles` narrows that further."""

    label: object
    url_name: str
    group: Group
    icon: str = "point"
    order: int = 50
    roles: tuple[str, ...] = ()

    @cached_property
    def url(self) -> str:
        return reverse(self.url_name)

    @cached_property
    def _view(self) -> ResolverMatch:
        return resolve(self.url)

    def is_for(self, user: User) -> bool:
        return may_open(user, self._view) and (not self.roles or user.has_role(*self.roles))


@dataclass(frozen=True)
class Panel:
    """A piece of the home page. `build` gives a template and its context, or None to stay out."""

    build: Callable[[HttpRequest], Built]
    roles: tuple[str, ...]
    order: int = 50
    wide: bool = False


@dataclass(frozen=True)
class Section:
    """A piece of a record's page, added from outside the module that owns that page."""

    model: type[models.Model]
    slot: str
    build: Callable[[HttpRequest, Any], Built]
    roles: tuple[str, ...]
    order: int = 50


class MenuGroup(NamedTuple):
    label: str
    items: list[MenuItem]


@cache
def declared(attribute: str) -> list[Any]:
    """All that the screens list under that name, such as `menu`, in their `order`."""
    items = [item for module in wired("SCREENS") for item in getattr(module, attribute, ())]
    return sorted(items, key=lambda item: item.order)


def menu_for(user: User) -> list[MenuGroup]:
    items = [item for item in declared("menu") if item.is_for(user)]
    groups = [MenuGroup(str(g.label), [item for item in items if item.group == g]) for g in Group]
    return [group for group in groups if group.items]


def current_item(groups: list[MenuGroup], path: str) -> MenuItem | None:
    """The item whose address is the longest start of this page's."""
    above = [item for group in groups for item in group.items if path.startswith(item.url)]
    return max(above, key=lambda item: len(item.url), default=None)


def panels_for(request: HttpRequest) -> list[tuple[Panel, str]]:
    user = signed_in(request)
    return [
        (panel, render_to_string(built[0], built[1], request))
        for panel in declared("panels")
        if user.has_role(*panel.roles) and (built := panel.build(request))
    ]


def sections_for(request: HttpRequest, record: models.Model, slot: str) -> list[str]:
    user = signed_in(request)
    return [
        render_to_string(built[0], built[1], request)
        for section in declared("sections")
        if isinstance(record, section.model)
        and section.slot == slot
        and user.has_role(*section.roles)
        and (built := section.build(request, record))
    ]
