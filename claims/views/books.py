"""The checks of the books, and the alarm on the home page."""

from datetime import timedelta
from typing import Any
from urllib.parse import urlencode

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from claims.forms.notices.giving import ReasonForm
from claims.models import BooksCheck, Claim, Notice
from claims.services.books import worded_differences
from claims.services.books.checking import WordedDifference, worded
from claims.services.books.difference import Difference
from claims.services.books.entitlement import differences_of
from claims.services.books.kinds import KINDS
from claims.services.books.remedies import explain, work_out_again
from claims.services.notices.following import judge_notices
from claims.tasks.books import ask_for_check
from office.access import allow, signed_in
from office.forms.base import Form
from office.lists import ListPage, MomentColumn, NumberColumn, Table
from office.models import Role
from office.navigation import Group, MenuItem, Panel
from office.pages import form_page, run_action
from office.templatetags.components import badge
from policies.models import Application, LedgerEntry, Remesa
from policies.views.declarations.confirming import confirming_page

OVERDUE_AFTER = timedelta(days=2)


class CheckTable(Table):
    entered_at = MomentColumn(_("Read at"), linkify=True)
    differences = tables.Column(_("Result"))
    documents = NumberColumn()
    entries = NumberColumn()
    entered_by = tables.Column(_("Asked for by"))

    def render_differences(self, value: int) -> str:
        if value:
            return badge(_("Differences: %(count)s") % {"count": value}, "danger")
        return badge(_("The books agree"), "success")

    def value_differences(self, value: int) -> int:
        return value


class CheckList(ListPage):
    roles = (Role.STAFF,)
    title = _("Checks of the books")
    intro = _("Each night the ledger is recomputed, and so are each application's cover and money.")
    table_class = CheckTable
    template_name = "claims/books/checks.html"
    empty_title = _("The books have not been checked yet")

    def get_queryset(self) -> QuerySet[BooksCheck]:
        return BooksCheck.objects.select_related("entered_by").defer("listed")


@allow(Role.STAFF)
def check_now(request: HttpRequest) -> HttpResponseBase:
    user = signed_in(request)
    return run_action(request, lambda: ask_for_check(by=user), back="claims:books_checks")


@allow(Role.STAFF)
def books_check(request: HttpRequest, pk: int) -> HttpResponse:
    check = get_object_or_404(BooksCheck, pk=pk)
    listed = list(worded_differences(check))
    context = {
        "check": check,
        "listed": listed,
        "cases": [row for row in listed if row.url],
        "faults": [row for row in listed if not row.url],
    }
    return render(request, "claims/books/check.html", context)


@allow(Role.STAFF)
def entitlement(request: HttpRequest, pk: int) -> HttpResponse:
    """One application's differences as they now stand, each with its way out."""
    application = _application(request, pk)
    found = differences_of([pk])
    context = {
        "application": application,
        "cases": [_case(each, row) for each, row in zip(found, worded(found), strict=True)],
        "can_rework": any(KINDS[each.code].reworked for each in found),
        "explanations": application.explanations.select_related("entered_by").order_by("pk"),
    }
    return render(request, "claims/books/entitlement.html", context)


def _case(difference: Difference, row: WordedDifference) -> dict[str, Any]:
    case: dict[str, Any] = row._asdict()
    if KINDS[difference.code].explainable:
        url = reverse("claims:explain_difference", args=[difference.pk])
        case["explain"] = f"{url}?{urlencode({'code': row.code, 'detail': difference.detail})}"
    if difference.code == "repeated":
        notices = Notice.objects.filter(claim__application=difference.pk).order_by("pk")
        case["notices"] = [each for each in notices if each.reference in difference.detail]
    if difference.code == "overpaid":
        claim = Claim.objects.get(application=difference.pk)
        barred = (each for each in judge_notices([claim.pk]) if each.bar)
        case["barred"] = [(Notice.reference_of(each.id), each.bar) for each in barred]
    if difference.code == "unpaid_refund":
        case["remesa"] = Remesa.objects.get(reference=difference.detail)
    return case


@allow(Role.STAFF)
def rework(request: HttpRequest, pk: int) -> HttpResponseBase:
    application, user = _application(request, pk), signed_in(request)
    back = reverse("claims:entitlement", args=[pk])
    return confirming_page(
        request,
        Form,
        lambda data: work_out_again(application=application, today=timezone.localdate(), by=user),
        title=_("Work the application out again"),
        intro=_("No money leaves now. The next run settles any difference in the indemnity."),
        done=_("The application was worked out again."),
        always=True,
        back=back,
        crumbs=[(application, back)],
        template="claims/books/rework.html",
        context={"cases": list(worded(differences_of([pk])))},
    )


@allow(Role.STAFF)
def explain_difference(request: HttpRequest, pk: int) -> HttpResponseBase:
    application, user = _application(request, pk), signed_in(request)
    code, detail = request.GET.get("code", ""), request.GET.get("detail", "")
    asked = [each for each in differences_of([pk]) if (each.code, each.detail) == (code, detail)]
    back = reverse("claims:entitlement", args=[pk])
    return form_page(
        request,
        ReasonForm,
        lambda data: explain(application=application, code=code, detail=detail, by=user, **data),
        title=_("Record why it stands"),
        intro=asked[0].problem if asked else _("This difference is no longer there."),
        done=_("The reason is recorded. Later checks will not list this difference."),
        back=back,
        crumbs=[(application, back)],
    )


def _application(request: HttpRequest, pk: int) -> Application:
    signed = Application.objects.visible_to(signed_in(request))
    return get_object_or_404(signed.exclude(state=Application.State.DRAFT), pk=pk)


def alarm(request: HttpRequest) -> tuple[str, dict[str, Any]] | None:
    """Silence must mean that the books agree, so a check that stopped running is told too."""
    last = BooksCheck.objects.defer("listed").first()
    since = last or LedgerEntry.objects.order_by("pk").first()
    overdue = since and since.entered_at < timezone.now() - OVERDUE_AFTER
    if overdue or (last and last.differences):
        return "claims/books/alarm.html", {"check": last}
    return None


urlpatterns = [
    path("libros/", CheckList.as_view(), name="books_checks"),
    path("libros/comprobar/", check_now, name="check_books"),
    path("libros/<int:pk>/", books_check, name="books_check"),
    path("libros/aplicacion/<int:pk>/", entitlement, name="entitlement"),
    path("libros/aplicacion/<int:pk>/recalcular/", rework, name="work_out_again"),
    path("libros/aplicacion/<int:pk>/justificar/", explain_difference, name="explain_difference"),
]
menu = [MenuItem(_("Books"), "claims:books_checks", Group.REPORTS, "scale", order=70)]
panels = [Panel(alarm, (Role.STAFF,), order=0, wide=True)]
