"""Bank statements: upload, preview, confirmation, and the lists of their movements."""

from collections.abc import Sequence
from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path, reverse
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from common.errors import Refusal
from office.access import allow, signed_in
from office.lists import DayColumn, Link, ListPage, MomentColumn, NumberColumn, StateColumn, Table
from office.models import Role
from office.navigation import Group, MenuItem
from office.pages import form_page, run_action
from policies.forms.bank import StatementForm
from policies.models import BankLine, BankPeriod, BankStatement
from policies.models.bank import bank_amount
from policies.services.bank import continuity, importing
from policies.services.bank.reading import read_periods

State = BankLine.State
# Of each state, so that a long queue cannot hide what would be paid.
PREVIEWED = 25
_PREVIEW_ORDER = sorted(State, key=lambda state: state != State.MATCHED)


class StatementTable(Table):
    file_name = tables.Column(linkify=True)
    entered_by = tables.Column(order_by="entered_by__search_text", default=_("Automatic"))
    imported_at = MomentColumn(default=_("Not confirmed"))
    movements = NumberColumn(_("Movements"))
    waiting = NumberColumn(_("To be matched"))


class LineTable(Table):
    booked_on = DayColumn(linkify=True)
    amount = NumberColumn(_("Amount"), order_by="hundredths")
    currency_code = tables.Column()
    text = tables.Column(orderable=False, attrs={"td": {"class": "text-break"}})
    state = StateColumn()
    reason = tables.Column()

    def render_amount(self, record: BankLine) -> str:
        return record.amount_shown

    def value_amount(self, record: BankLine) -> object:
        return record.amount

    def render_text(self, value: str) -> str:
        return Truncator(value).chars(120)

    def value_text(self, value: str) -> str:
        return value


class StatementList(ListPage):
    roles = (Role.STAFF,)
    title = _("Bank statements")
    table_class = StatementTable
    empty_hint = _("Upload the bank's Norma 43 file, and its credits will pay their remesas.")

    def get_queryset(self) -> QuerySet[Any]:
        waiting = Count("lines", filter=Q(lines__state=State.UNMATCHED))
        rows = BankStatement.objects.annotate(movements=Count("lines"), waiting=waiting)
        return rows.select_related("entered_by").order_by("-pk")

    def get_links(self) -> Sequence[Link]:
        return [
            Link(_("Upload a statement"), reverse("policies:upload_statement"), "upload"),
            Link(_("All bank movements"), reverse("policies:bank_lines")),
            Link(_("Accounts in statements"), reverse("policies:bank_accounts")),
        ]


class LineList(ListPage):
    roles = (Role.STAFF,)
    title = _("All bank movements")
    table_class = LineTable
    search_fields = ("search_text",)
    search_hint = _("Reference or concept")
    filterset_fields: Sequence[str] = ("state",)

    def get_queryset(self) -> QuerySet[BankLine]:
        if "pk" in self.kwargs:
            return BankLine.objects.filter(statement=self.kwargs["pk"]).order_by("row")
        return BankLine.objects.order_by("-booked_on", "-pk")


class UnmatchedCreditList(LineList):
    title = _("Credits to match")
    intro = _("Credits that have paid nothing yet, and debits that may undo a payment.")
    filterset_fields = ("reason",)
    empty_title = _("Every credit is accounted for")

    def get_queryset(self) -> QuerySet[BankLine]:
        return BankLine.objects.filter(state=State.UNMATCHED).order_by("booked_on")

    def get_table(self, rows: Any) -> Table:
        return LineTable(rows, exclude=("state",))

    def get_links(self) -> Sequence[Link]:
        return [Link(_("Upload a statement"), reverse("policies:upload_statement"), "upload")]


@allow(Role.STAFF)
def upload(request: HttpRequest) -> HttpResponseBase:
    def save(data: dict[str, Any]) -> BankStatement:
        file = data["file"]
        return importing.receive(data=file.read(), name=file.name, by=signed_in(request))

    return form_page(
        request,
        StatementForm,
        save,
        title=_("Upload a statement"),
        intro=_("You will see what it would pay before anything is saved."),
        submit=_("Check the statement"),
        back="policies:bank_statements",
        crumbs=[(_("Bank statements"), "policies:bank_statements")],
    )


@allow(Role.STAFF)
def statement_page(request: HttpRequest, pk: int) -> HttpResponse:
    statement = get_object_or_404(BankStatement, pk=pk)
    working = statement.job is not None and not statement.job.is_finished
    lines: list[BankLine] = []
    periods: list[BankPeriod] = list(statement.periods.order_by("pk"))
    if statement.imported_at:
        lines = list(statement.lines.only("statement", "state", "currency_code", "hundredths"))
    elif not working:
        try:
            data = importing.content_of(statement)
            lines, periods = importing.preview(data, today=timezone.localdate()), read_periods(data)
        except Refusal as refusal:
            messages.error(request, str(refusal))
    tally = importing.Tally.of(lines)
    by_state = ([line for line in lines if line.state == state] for state in _PREVIEW_ORDER)
    shown = [line for same in by_state for line in same[:PREVIEWED]]
    context = {
        "statement": statement,
        "working": working,
        "tally": tally,
        "accounts": continuity.doubtful_accounts(periods),
        "breaks": continuity.breaks(periods),
        "sums": "; ".join(bank_amount(amount, code) for code, amount in tally.totals.items()),
        "lines": shown,
        "not_shown": len(lines) - len(shown),
    }
    return render(request, "policies/bank/statement.html", context)


@allow(Role.STAFF)
def confirm(request: HttpRequest, pk: int) -> HttpResponseBase:
    statement, today = get_object_or_404(BankStatement, pk=pk), timezone.localdate()
    return run_action(
        request,
        lambda: importing.confirm(statement=statement, today=today, by=signed_in(request)),
        back=statement,
    )


@allow(Role.STAFF)
def discard(request: HttpRequest, pk: int) -> HttpResponseBase:
    statement = get_object_or_404(BankStatement, pk=pk)
    return run_action(
        request,
        lambda: importing.discard(statement=statement),
        done=_("The statement is discarded."),
        back="policies:bank_statements",
    )


urlpatterns = [
    path("extractos/", StatementList.as_view(), name="bank_statements"),
    path("extractos/subir/", upload, name="upload_statement"),
    path("extractos/movimientos/", LineList.as_view(), name="bank_lines"),
    path("extractos/<int:pk>/", statement_page, name="bank_statement"),
    path("extractos/<int:pk>/movimientos/", LineList.as_view(), name="statement_lines"),
    path("extractos/<int:pk>/confirmar/", confirm, name="confirm_statement"),
    path("extractos/<int:pk>/descartar/", discard, name="discard_statement"),
    path("conciliacion/", UnmatchedCreditList.as_view(), name="bank_queue"),
]
menu = [
    MenuItem(_("Bank statements"), "policies:bank_statements", Group.MONEY, "building-bank", 15),
    MenuItem(_("Credits to match"), "policies:bank_queue", Group.MONEY, "arrows-exchange", 16),
]
