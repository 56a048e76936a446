"""The one list screen: it searches, filters, sorts, pages and exports."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.db.models import QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.generic.base import ContextMixin, View
from django_filters.filterset import filterset_factory
from django_tables2 import Table

from common import counting
from common.errors import Refusal
from common.formats import format_number
from common.text import fold
from office.access import signed_in
from office.lists.cells import drawn_rows
from office.lists.export import FORMATS, export_table
from office.lists.filters import drawn_filters
from office.lists.paging import paged, without_ties
from office.lists.searching import with_every_word
from office.models import User


class Link(NamedTuple):
    label: object
    url: str
    icon: str = ""


class BulkAction(NamedTuple):
    """A button that posts the ticked rows to `url`, whose view reads them with `selected_ids`."""

    label: object
    url: str
    confirm: object = ""
    # For an action that downloads a file, and so leaves the page as it is.
    repeatable: bool = False


def selected_ids(request: HttpRequest) -> list[int]:
    """The ticked rows' keys, as the browser sent them: look them up in what the user may see."""
    values = request.POST.getlist("selected")
    if not values:
        raise Refusal(_("Select at least one row."))
    if not all(value.isdecimal() and len(value) < 19 for value in values):
        raise BadRequest("A selected row is not a key.")
    return [int(value) for value in values]


class ListPage(ContextMixin, View):
    roles: tuple[str, ...] = ()
    title: object = ""
    intro: object = ""
    table_class: type[Table]
    # Columns that hold folded text, or plain ASCII such as a NIF or a reference.
    search_fields: Sequence[str] = ()
    search_hint: object = ""
    filterset_class: Any = None
    # Enough for fields with choices. A relation needs a filterset that offers only what is visible.
    filterset_fields: Sequence[str] = ()
    empty_title: object = gettext_lazy("There is nothing here yet")
    empty_hint: object = ""
    exportable = True
    export_limit = 50_000  # About what can be written before a proxy gives up on the request.
    per_page = 50
    per_embedded_page = 20
    template_name = "office/list.html"

    @cached_property
    def user(self) -> User:
        return signed_in(self.request)

    def get_queryset(self) -> Any:
        """The rows that this user may see: a queryset or, with no search or filters, a list."""
        raise NotImplementedError

    def get_title(self) -> object:
        return self.title

    def get_links(self) -> Sequence[Link]:
        """The buttons beside the title, the main one first."""
        return ()

    def get_bulk_actions(self) -> Sequence[BulkAction]:
        return ()

    def get_table(self, rows: Any) -> Table:
        return self.table_class(rows)

    def search(self, rows: Any, query: str) -> Any:
        """Every word must be in one of the search fields."""
        return with_every_word(rows, self.search_fields, query)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        rows, filter_form = self._narrow(self.get_queryset())
        table = self._sorted_table(rows)
        if self.exportable and request.GET.get("export") in FORMATS:
            if self._fits_an_export(rows):
                return export_table(table, str(self.get_title()), request.GET["export"])
            text = _(
                "An export holds at most %(limit)s rows, and this list has more. "
                "Narrow it with the search or the filters, and export it in parts."
            )
            messages.error(request, text % {"limit": format_number(self.export_limit)})

        list_id = f"list-{slugify(request.path.replace('/', ' '))}"
        target = request.headers.get("HX-Target", "")
        embedded = "embedded" in request.GET
        page, records, has_more = paged(
            table.data.data,
            request.GET.get("page", ""),
            self.per_embedded_page if embedded else self.per_page,
            is_sorted="sort" in request.GET,
        )
        if filter_form:
            filter_form.auto_id = f"{list_id}-%s"
        context = {
            "view": self,
            "title": self.get_title(),
            "table": table,
            "rows": drawn_rows(table, records),
            "page": page,
            "count": page.paginator.count,
            "has_more": has_more,
            "pages": page.paginator.get_elided_page_range(page.number, on_each_side=1, on_ends=1),
            "list_id": list_id,
            "path": request.path,
            "query": request.GET.get("q", ""),
            "filter_form": filter_form,
            "narrowed": any(request.GET.get(name) for name in ["q", *self._names(filter_form)]),
            "bulk_actions": self.get_bulk_actions(),
            "embedded": embedded,
        }
        if target == f"{list_id}-rows":
            return render(request, "components/list_rows.html", context)
        context["filters"] = drawn_filters(filter_form or ())
        if getattr(request, "embedded", False):
            return render(request, "components/list.html", context)
        context = self.get_context_data(links=self.get_links(), **context)
        return render(request, self.template_name, context)

    def _fits_an_export(self, rows: Any) -> bool:
        most = self.export_limit
        found = counting.count_up_to(rows, most + 1) if isinstance(rows, QuerySet) else len(rows)
        return found <= most

    @staticmethod
    def _names(form: Any) -> list[str]:
        return list(form.fields) if form else []

    def _narrow(self, rows: Any) -> tuple[Any, Any]:
        if self.search_fields and (query := fold(self.request.GET.get("q", "")[:100])):
            rows = self.search(rows, query)
        filterset_class = self.filterset_class
        if self.filterset_fields:
            filterset_class = filterset_factory(rows.model, fields=self.filterset_fields)
        if not filterset_class:
            return rows, None
        filterset = filterset_class(self.request.GET, rows, request=self.request)
        # django-filter skips a filter it cannot read, which would pass every row off as a match.
        return filterset.qs if filterset.is_valid() else rows.none(), filterset.form

    def _sorted_table(self, rows: Any) -> Table:
        table = self.get_table(rows)
        table.request = self.request
        sort = self.request.GET.get("sort", "")
        if sort.removeprefix("-") in [column.name for column in table.columns if column.orderable]:
            table.order_by = sort
        if isinstance(table.data.data, QuerySet):
            table.data.data = without_ties(table.data.data)
        return table
