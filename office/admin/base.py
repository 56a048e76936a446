from functools import cached_property
from typing import Any

from django.contrib import admin
from django.core.paginator import Paginator
from django.db.models import BinaryField, JSONField, QuerySet, TextField
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

_BULKY = (BinaryField, JSONField, TextField)


class CappedPaginator(Paginator):
    """Stops counting early: a full count reads the whole of a table of millions."""

    LIMIT = 10_000

    @cached_property
    def count(self) -> int:
        assert isinstance(self.object_list, QuerySet)
        return self.object_list.order_by().values("pk")[: self.LIMIT].count()


class ReadOnlyAdmin(admin.ModelAdmin):
    """Staff read and nobody edits: a service owns each change, with its checks and its audit."""

    paginator = CappedPaginator
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    list_per_page = 50
    # The primary key is the one order that every table has an index for.
    ordering = ("-pk",)

    def __init__(self, model: Any, admin_site: admin.AdminSite) -> None:
        super().__init__(model, admin_site)
        relations = [field.name for field in model._meta.fields if field.is_relation]
        self.raw_id_fields = relations  # type: ignore[misc]
        if tuple(self.list_display) == ("__str__",):
            # `__str__` may follow relations, at a query for each row.
            self.list_display = [
                field.name
                for field in model._meta.fields
                if not field.is_relation and not isinstance(field, _BULKY)
            ][:7]

    @admin.display(description=_("reference"), ordering="pk")
    def reference(self, record: Any) -> str:
        """A model's property has no translated name to head its column."""
        return str(record.reference)

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.admin_site.has_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.admin_site.has_permission(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
