"""An application's page, and who is paid its indemnity."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _

from common.formats import format_date
from office.access import allow, signed_in
from office.forms.base import Form
from office.models import Role
from office.pages import run_action
from policies.forms.parties.details import PayeeForm
from policies.methods import policy_method
from policies.models import Application, Parcel, Payee
from policies.models.declarations import LIVE
from policies.services.declarations import discard_draft
from policies.services.declarations.payees import may_name_payees, name_payee, remove_payee
from policies.services.declarations.warnings import warnings_for
from policies.views.declarations.confirming import confirming_page
from tariffs import rules, wording

State = Application.State


def crumb_of(application: Application) -> tuple[str, str]:
    return f"{application.reference} · {application.insured}", application.get_absolute_url()


def visible_application(request: HttpRequest, pk: int) -> Application:
    visible = Application.objects.visible_to(signed_in(request))
    related = ("line__current", "version", "insured", "tomador", "colectivo", "remesa")
    return get_object_or_404(visible.select_related(*related), pk=pk)


@allow(Role.CLERK, Role.STAFF)
def application_page(request: HttpRequest, pk: int) -> HttpResponse:
    application, user = visible_application(request, pk), signed_in(request)
    terms = application.version.terms
    parcels = list(application.parcels.all())
    named = {payee.kind: payee for payee in application.payees.all()}
    context = {
        "application": application,
        "currency": application.currency,
        "terms": terms,
        "modality": wording.row_label(terms.modalities, application.modality),
        "parcels": [(parcel, _described(parcel, terms)) for parcel in parcels],
        "steps": wording.explain(application.receipt_steps, application.currency),
        "unset_surcharges": [wording.name_label(r.name) for r in terms.surcharges if r.pct is None],
        "next_step": _next_step(application, parcels),
        "payees": [(kind, named.get(kind)) for kind in Payee.Kind],
        "may_name_payees": may_name_payees(application, user),
    }
    if application.state in LIVE:
        line, nif = application.line, application.nif
        context["warnings"] = warnings_for(
            line=line, nif=nif, parcels=parcels, user=user, tomador_id=application.tomador_id
        )
    return render(request, "policies/declarations/application.html", context)


def _described(parcel: Parcel, terms: rules.Terms) -> dict[str, Any]:
    notes = [_("Irrigated")] if parcel.irrigated else []
    notes += [wording.row_label(terms.protections, code) for code in parcel.protections.split()]
    return {
        "crop": wording.row_label(terms.crops, parcel.crop),
        "zone": wording.row_label(terms.zones, parcel.zone),
        "notes": notes,
    }


def _next_step(application: Application, parcels: list[Parcel]) -> str:
    if own := policy_method(application.version.terms).next_step(application, timezone.localdate()):
        return own
    if application.state == State.DRAFT:
        if application.signed_on is None:
            return _("Have the insured sign the declaration, and enter the date of signing.")
        if application.colectivo_id:
            return _("Send it in a remesa from the colectivo's page. A draft gives no cover.")
        return _("Issue the policy so that it can be paid. A draft gives no cover.")
    if application.state == State.SENT:
        return _("The premium is still to be paid. There is no cover until it is.")
    if application.state != State.IN_FORCE:
        return _("This application gives no cover. Its history says why.")
    until = max((parcel.cover_until for parcel in parcels), default=None)
    if until and until < timezone.localdate():
        return _("Cover ended on %(day)s at the latest.") % {"day": format_date(until)}
    return _("Covered from %(day)s. Give notice of any loss as soon as it is known.") % {
        "day": format_date(application.cover_from)
    }


@allow(Role.CLERK, Role.STAFF)
def discard(request: HttpRequest, pk: int) -> HttpResponseBase:
    application = visible_application(request, pk)
    return run_action(
        request,
        lambda: discard_draft(application=application, by=signed_in(request)),
        done=_("The draft is discarded."),
        back=application.colectivo or application.tomador,
    )


@allow(Role.CLERK, Role.STAFF)
def edit_payee(request: HttpRequest, pk: int, kind: str) -> HttpResponseBase:
    application = visible_application(request, pk)
    if kind not in Payee.Kind.values:
        raise Http404
    return confirming_page(
        request,
        PayeeForm,
        lambda data: name_payee(
            application=application,
            kind=kind,
            today=timezone.localdate(),
            by=signed_in(request),
            **data,
        ),
        title=Payee.Kind(kind).label,
        intro=_(
            "An official lender is paid first, up to what is outstanding. The rest goes to the "
            "assignee, else the beneficiary, else the insured (general condition 19)."
        ),
        done=_("The details are saved."),
        back=application,
        crumbs=[crumb_of(application)],
        application=application,
        kind=kind,
    )


@allow(Role.CLERK, Role.STAFF)
def drop_payee(request: HttpRequest, pk: int, kind: str) -> HttpResponseBase:
    application = visible_application(request, pk)
    if kind not in Payee.Kind.values:
        raise Http404
    return confirming_page(
        request,
        Form,
        lambda data: remove_payee(
            application=application, kind=kind, today=timezone.localdate(), by=signed_in(request)
        ),
        title=_("Remove the payee"),
        intro=Payee.Kind(kind).label,
        crumbs=[crumb_of(application)],
        done=_("The details are saved."),
        back=application,
    )


urlpatterns = [
    path("aplicaciones/<int:pk>/", application_page, name="application"),
    path("aplicaciones/<int:pk>/descartar/", discard, name="discard_draft"),
    path("aplicaciones/<int:pk>/perceptores/<slug:kind>/", edit_payee, name="edit_payee"),
    path("aplicaciones/<int:pk>/perceptores/<slug:kind>/quitar/", drop_payee, name="remove_payee"),
]
