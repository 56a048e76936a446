"""The audit log, for staff to search."""

from datetime import date, datetime, time

import django_filters
import django_tables2 as tables
from django.apps import apps
from django.conf import settings
from django.contrib.contenttypes.models import ContentType
from django.db.models import QuerySet
from django.urls import path, reverse
from django.utils.text import capfirst
from django.utils.timezone import make_aware
from django.utils.translation import gettext_lazy as _

from office.lists import AsideColumn, DayFilter, ListPage, MomentColumn, Table
from office.models import AuditEntry, Role, User
from office.navigation import Group, MenuItem


def _kinds() -> dict[str, str]:
    names = {
        model._meta.label_lower: capfirst(str(model._meta.verbose_name)) or ""
        for app in settings.PROJECT_APPS
        for model in apps.get_app_config(app).get_models()
    }
    return dict(sorted(names.items(), key=lambda pair: pair[1]))


class AuditFilters(django_filters.FilterSet):
    user = django_filters.ModelChoiceFilter(
        label=_("User"), queryset=User.objects.order_by("search_text")
    )
    subject_type = django_filters.ChoiceFilter(
        label=_("Kind of record"), choices=lambda: list(_kinds().items())
    )
    since = DayFilter(label=_("From the day"), method="from_day")
    until = DayFilter(label=_("To the day"), method="to_day")

    # By moments: `at__date` would convert the time zone of every entry.
    def from_day(self, rows: QuerySet[AuditEntry], _name: str, day: date) -> QuerySet[AuditEntry]:
        return rows.filter(at__gte=make_aware(datetime.combine(day, time.min)))

    def to_day(self, rows: QuerySet[AuditEntry], _name: str, day: date) -> QuerySet[AuditEntry]:
        return rows.filter(at__lte=make_aware(datetime.combine(day, time.max)))


def _kinds_with_pages() -> dict[str, int]:
    """The content type of each model whose records have a page."""
    return {
        f"{kind.app_label}.{kind.model}": kind.pk
        for kind in ContentType.objects.all()
        if hasattr(kind.model_class(), "get_absolute_url")
    }


def _record_url(record: AuditEntry, table: "AuditTable") -> str | None:
    """By way of the admin's redirect, so that the list need not load each record."""
    kind = table.with_pages.get(record.subject_type)
    return reverse("admin:view_on_site", args=[kind, record.subject_id]) if kind else None


class AuditTable(Table):
    at = MomentColumn(order_by="pk", orderable=True)
    user = AsideColumn(default=_("Automatic"))
    subject_type = AsideColumn()
    summary = tables.Column(linkify=_record_url)
    text = tables.Column(_("Action"), accessor="full_text")

    class Meta:
        orderable = False

    def __init__(self, rows: QuerySet[AuditEntry]) -> None:
        super().__init__(rows)
        self.kinds, self.with_pages = _kinds(), _kinds_with_pages()

    def render_subject_type(self, value: str) -> str:
        return self.kinds.get(value, value)


class AuditLog(ListPage):
    roles = (Role.STAFF,)
    title = _("Audit log")
    table_class = AuditTable
    search_fields = ("search_text",)
    search_hint = _("Name, NIF or reference")
    filterset_class = AuditFilters
    empty_hint = _("Every change is recorded here, with who made it and when.")

    def get_queryset(self) -> QuerySet[AuditEntry]:
        return AuditEntry.objects.select_related("user")


urlpatterns = [path("auditoria/", AuditLog.as_view(), name="audit")]
menu = [MenuItem(_("Audit log"), "office:audit", Group.OFFICE, "history", order=30)]
