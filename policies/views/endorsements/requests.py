"""Asking for a capital reduction or a higher yield, and answering."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _

from common.formats import format_date
from office.access import allow, signed_in
from office.models import Role
from office.pages import form_page
from policies.forms import endorsements as forms
from policies.models import Application, ChangeRequest
from policies.services.endorsements import higher_yields, reductions
from policies.services.endorsements.requests import asked_yields, may_date_requests, refuse_request
from policies.views.declarations.applications import crumb_of, visible_application
from policies.views.endorsements.pages import confirming_page, posted


def _visible(request: HttpRequest, pk: int) -> ChangeRequest:
    return get_object_or_404(ChangeRequest.objects.visible_to(signed_in(request)), pk=pk)


def _asking_page(
    request: HttpRequest,
    application: Application,
    form: type[forms.YieldsForm],
    ask: Callable[..., ChangeRequest],
    **page: Any,
) -> HttpResponseBase:
    user, today = signed_in(request), timezone.localdate()
    return form_page(
        request,
        form,
        lambda data: ask(application=application, today=today, by=user, **data),
        submit=_("Send the request"),
        done=_("The request is sent. Nothing changes until the Agrupación answers."),
        back=application,
        crumbs=[crumb_of(application)],
        application=application,
        dated=may_date_requests(application, user, today),
        initial={"received_on": today},
        **page,
    )


@allow(Role.CLERK, Role.STAFF)
def ask_reduction(request: HttpRequest, pk: int) -> HttpResponseBase:
    application = visible_application(request, pk)
    window = reductions.reduction_window(application)
    if window is None:
        messages.error(request, _("A reduction needs cover in force, in a line that allows it."))
        return redirect(application)
    intro = _(
        "For production lost in the waiting period, from %(first)s to %(last)s. The premium of "
        "what was lost is refunded, less its external expenses."
    ) % {"first": format_date(window.first), "last": format_date(window.last)}
    return _asking_page(
        request, application, forms.ReductionForm, reductions.request_reduction,
        title=_("Ask to reduce the capital"), intro=intro,
    )  # fmt: skip


@allow(Role.CLERK, Role.STAFF)
def ask_higher_yield(request: HttpRequest, pk: int) -> HttpResponseBase:
    intro = _(
        "For a farm that expects more than the maximum yield. If it is granted, a new declaration "
        "replaces this one. If not, this one stands unless the insured withdraws."
    )
    return _asking_page(
        request, visible_application(request, pk), forms.HigherYieldForm,
        higher_yields.request_higher_yield, title=_("Ask for a higher yield"), intro=intro,
    )  # fmt: skip


@allow(Role.CLERK, Role.STAFF)
def request_page(request: HttpRequest, pk: int) -> HttpResponse:
    asked = _visible(request, pk)
    context = {
        "asked": asked,
        "application": asked.application,
        "yields": [(number, Decimal(old), Decimal(new)) for number, old, new in asked.yields],
        "can_withdraw": higher_yields.can_withdraw(asked),
    }
    return render(request, "policies/endorsements/request.html", context)


@allow(Role.STAFF)
def grant(request: HttpRequest, pk: int) -> HttpResponseBase:
    asked, today = _visible(request, pk), timezone.localdate()
    yields = asked_yields(asked)
    form: type[forms.GrantForm] = forms.GrantForm
    service: Any = reductions.grant_reduction
    if asked.kind == ChangeRequest.Kind.HIGHER_YIELD:
        form, service = forms.YieldGrantForm, higher_yields.grant_higher_yield
    initial = {"on": today, "granted_yield_kg_ha": max(yields.values())}
    return confirming_page(
        request,
        form(application=asked.application, yields=yields, data=posted(request), initial=initial),
        lambda data: service(request=asked, today=today, by=signed_in(request), **data),
        application=asked.application,
        title=_("Grant request %(request)s") % {"request": asked},
        intro=_("These are the yields asked for. Change them to grant only a part."),
    )


@allow(Role.STAFF)
def refuse(request: HttpRequest, pk: int) -> HttpResponseBase:
    asked, today = _visible(request, pk), timezone.localdate()
    return form_page(
        request,
        forms.RefusalForm,
        lambda data: refuse_request(request=asked, today=today, by=signed_in(request), **data),
        title=_("Refuse request %(request)s") % {"request": asked},
        submit=_("Refuse the request"),
        done=_("The request is refused. The declaration stands as it was."),
        back=asked,
        crumbs=[crumb_of(asked.application), (asked, asked)],
        initial={"on": today},
    )


@allow(Role.CLERK, Role.STAFF)
def withdraw(request: HttpRequest, pk: int) -> HttpResponseBase:
    asked, user, today = _visible(request, pk), signed_in(request), timezone.localdate()
    dated = may_date_requests(asked.application, user, today)
    return confirming_page(
        request,
        forms.WithdrawalForm(dated=dated, data=posted(request), initial={"on": today}),
        lambda data: higher_yields.withdraw_after_refusal(
            request=asked, today=today, by=user, **data
        ),
        application=asked.application,
        title=_("Withdraw from the insurance"),
        intro=_("The application is cancelled and covers no loss. What was paid is refunded."),
    )


urlpatterns = [
    path("aplicaciones/<int:pk>/reducir/", ask_reduction, name="ask_reduction"),
    path("aplicaciones/<int:pk>/rendimiento/", ask_higher_yield, name="ask_higher_yield"),
    path("solicitudes/<int:pk>/", request_page, name="change_request"),
    path("solicitudes/<int:pk>/conceder/", grant, name="grant_request"),
    path("solicitudes/<int:pk>/denegar/", refuse, name="refuse_request"),
    path("solicitudes/<int:pk>/renunciar/", withdraw, name="withdraw_after_refusal"),
]
