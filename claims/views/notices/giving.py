"""Giving notice and recording harvests, for one application or a whole colectivo."""

from typing import Any

from django.contrib import messages
from django.db.models import OuterRef, QuerySet
from django.http import HttpRequest, HttpResponseRedirect
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path, reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_tables2 import Column

from claims.forms.notices.giving import HarvestForm, ReportForm
from claims.forms.notices.parcels import PickingForm
from claims.models import Notice, Storm
from claims.services.notices.dates import is_running, may_backdate
from claims.services.notices.giving import GivenNotices, give_notices, report_storm
from claims.services.notices.harvests import record_harvest
from claims.services.settlement.readiness import any_of
from common.formats import format_number
from office.access import DESK, allow, signed_in
from office.lists import ListPage, Table
from office.navigation import Group, MenuItem
from office.pages import form_page
from policies.models import Application, Colectivo, Parcel
from policies.views.declarations.applications import crumb_of
from policies.views.declarations.colectivos import visible_colectivo
from policies.views.declarations.confirming import confirming_page
from tariffs.rules import Terms

_UNSENT = (Application.State.DRAFT, Application.State.REPLACED)


class ColectivoTable(Table):
    line = Column(verbose_name=gettext_lazy("line"), order_by=("line__plan_year", "line__name"))
    tomador = Column(verbose_name=gettext_lazy("tomador"), order_by="tomador__name")
    pk = Column(verbose_name=gettext_lazy("Next step"), orderable=False)

    def render_pk(self, value: int) -> str:
        return format_html(
            '<div class="btn-list flex-md-nowrap"><a class="btn btn-primary" href="{}">{}</a>'
            '<a class="btn" href="{}">{}</a></div>',
            reverse("claims:report_storm", args=[value]),
            _("Report a storm"),
            reverse("claims:harvest_colectivo", args=[value]),
            _("Record the harvest"),
        )


class ChooseColectivo(ListPage):
    roles = DESK
    title = gettext_lazy("Storms and harvests")
    intro = gettext_lazy("Choose the colectivo. For one insured, start from their application.")
    table_class = ColectivoTable
    search_fields = ("tomador__search_text",)
    exportable = False
    empty_hint = gettext_lazy("A colectivo appears here once it has sent a remesa.")

    def get_queryset(self) -> QuerySet[Colectivo]:
        sent = Application.objects.filter(colectivo=OuterRef("pk")).exclude(state__in=_UNSENT)
        colectivos = Colectivo.objects.visible_to(self.user).filter(any_of(sent))
        return colectivos.select_related("line", "tomador").order_by("-line__plan_year")


@allow(*DESK)
def report_for_colectivo(request: HttpRequest, pk: int) -> HttpResponseBase:
    user, colectivo = signed_in(request), visible_colectivo(request, pk)

    def save(data: dict[str, Any]) -> Storm:
        today = timezone.localdate()
        storm, given = report_storm(colectivo=colectivo, today=today, by=user, **data)
        _tell(request, given)
        return storm

    key = request.GET.get("tormenta", "")
    earlier = colectivo.storms.filter(pk=key[:18]) if key.isdecimal() else Storm.objects.none()
    initial = dict(earlier.values("risk", "occurred_on").first() or {})
    return _report_page(request, colectivo, save, _("Report a storm"), initial)


@allow(*DESK)
def report_for_application(request: HttpRequest, pk: int) -> HttpResponseBase:
    user = signed_in(request)
    application = get_object_or_404(Application.objects.visible_to(user), pk=pk)

    def save(data: dict[str, Any]) -> object:
        given = give_notices(today=timezone.localdate(), by=user, **data)
        _tell(request, given)
        first, *rest = given.notices + given.repeated
        return first.claim if rest else first

    contact = {"address": application.insured.address, "phone": application.insured.phone}
    return _report_page(request, application, save, _("Give notice of a loss"), contact)


@allow(*DESK)
def harvest(
    request: HttpRequest, pk: int, model: type[Application | Colectivo]
) -> HttpResponseBase:
    user = signed_in(request)
    owner: Any = get_object_or_404(model.objects.visible_to(user), pk=pk)

    counts = []

    def save(data: dict[str, Any]) -> None:
        ids = data.pop("selected")
        counts.append(record_harvest(parcel_ids=ids, today=timezone.localdate(), by=user, **data))

    intro = _(
        "Cover ends with the harvest. A claim is settled once none of its parcels is covered."
    )
    # A correction is previewed even if nothing moves, so that the page can say so.
    corrects = user.works_for_pool and any(map(request.POST.get, ("clear", "reason")))
    page = {"title": _("Record the harvest"), "intro": intro, "always": corrects}
    options = {"corrects": user.works_for_pool}
    response = _picking_page(request, owner, HarvestForm, save, page, options)
    if isinstance(response, HttpResponseRedirect):
        text = _("Parcels updated: %(count)s.")
        messages.success(request, text % {"count": format_number(sum(counts))})
    return response


def _insured_parcels() -> QuerySet[Parcel]:
    return Parcel.objects.exclude(application__state__in=_UNSENT)


def _terms(owner: Application | Colectivo) -> Terms:
    version = owner.version if isinstance(owner, Application) else owner.line.current
    assert version is not None
    return version.terms


def _report_page(
    request: HttpRequest, owner: Application | Colectivo, save: Any, title: str, initial: dict
) -> HttpResponseBase:
    terms, today = _terms(owner), timezone.localdate()
    backdating = may_backdate(signed_in(request), terms, today)
    if is_running(terms, today):
        initial["notified_on"] = today
    page = {
        "title": title,
        "submit": _("Give notice"),
        "intro": "" if backdating else _("The Agrupación receives this notice today."),
    }
    single = isinstance(owner, Application)
    options = {"today": today, "backdating": backdating, "single": single, "initial": initial}
    return _picking_page(request, owner, ReportForm, save, page, options)


def _picking_page(
    request: HttpRequest,
    owner: Application | Colectivo,
    form_class: type[PickingForm],
    save: Any,
    page: dict[str, Any],
    options: dict[str, Any],
) -> HttpResponseBase:
    way = "application" if isinstance(owner, Application) else "application__colectivo"
    parcels = _insured_parcels().filter(**{way: owner})
    parcels = parcels.order_by("application__insured__search_text", "application_id", "number")
    terms, many = _terms(owner), isinstance(owner, Colectivo)
    needs_address = many and form_class is ReportForm and terms.incomplete_notice_is_void
    context = {"filters": many, "needs_address": needs_address}
    if request.headers.get("HX-Target") == "parcel-rows":
        form = PickingForm(request.POST, parcels=parcels)
        return render(request, "claims/notices/parcel_rows.html", context | {"form": form})
    if len(only := list(parcels.values_list("pk", flat=True)[:2])) == 1:
        options["initial"] = options.get("initial", {}) | {"selected": only}
    show: Any = confirming_page if form_class is HarvestForm else form_page
    return show(
        request,
        form_class,
        save,
        back=owner,
        crumbs=[(owner, owner) if isinstance(owner, Colectivo) else crumb_of(owner)],
        template="claims/notices/pick_parcels.html",
        context=context,
        parcels=parcels,
        terms=terms,
        **page | options,
    )


def _tell(request: HttpRequest, given: GivenNotices) -> None:
    states = [notice.state for notice in given.notices]
    for level, count, text in (
        (messages.SUCCESS, len(states), _("Notices recorded: %(count)s.")),
        (
            messages.WARNING,
            states.count(Notice.State.REJECTED),
            _("Rejected on arrival: %(count)s. Each one gives its reason."),
        ),
        (
            messages.WARNING,
            states.count(Notice.State.INCOMPLETE),
            _("Without effect until the insured's address is given: %(count)s."),
        ),
        (messages.INFO, len(given.repeated), _("Already reported, and not repeated: %(count)s.")),
    ):
        if count:
            messages.add_message(request, level, text % {"count": format_number(count)})


urlpatterns = [
    path("tormentas/", ChooseColectivo.as_view(), name="choose_colectivo"),
    path("tormentas/nueva/<int:pk>/", report_for_colectivo, name="report_storm"),
    path("siniestros/nuevo/<int:pk>/", report_for_application, name="give_notice"),
    path("recoleccion/colectivo/<int:pk>/", harvest, {"model": Colectivo}, "harvest_colectivo"),
    path("recoleccion/aplicacion/<int:pk>/", harvest, {"model": Application}, "harvest"),
]
menu = [MenuItem(ChooseColectivo.title, "claims:choose_colectivo", Group.CLAIMS, "cloud-storm", 10)]
