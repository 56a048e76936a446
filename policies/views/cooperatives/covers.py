"""A cooperative's own cover: its figures, its two declarations and its end."""

from typing import Any

from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _

from common.errors import Refusal
from office.access import DESK, allow, signed_in
from office.models import Role
from office.navigation import Section
from office.pages import form_page, run_action
from policies.forms import cooperatives as forms
from policies.models import Application, CooperativeCover, Refund, Tomador
from policies.models.cooperatives import COSTS, FIGURES
from policies.services.cooperatives import drafts, ending, progress, signing
from policies.services.cooperatives.reinstating import reinstate_cover
from policies.services.remesas.payment_terms import sum_on_account
from policies.views.declarations.applications import crumb_of
from tariffs import rules, wording
from tariffs.models import Line


def visible_cover(request: HttpRequest, pk: int) -> CooperativeCover:
    """`pk` is the application's."""
    covers = CooperativeCover.objects.visible_to(signed_in(request))
    related = ("application__line__current", "application__version", "balance")
    return get_object_or_404(covers.select_related(*related), application=pk)


def under(application: Application) -> dict[str, Any]:
    return {"back": application, "crumbs": [crumb_of(application)]}


@allow(*DESK)
def new_cover(request: HttpRequest, code: str) -> HttpResponseBase:
    user = signed_in(request)
    line = get_object_or_404(Line.objects.select_related("current"), code=code)
    if line.current is None or not line.current.terms.method.rules.declares_cooperative:
        raise Http404
    own = {} if user.works_for_pool else {"tomador": get_object_or_404(Tomador, clerks__user=user)}
    return form_page(
        request,
        forms.FiguresForm if own else forms.NewCoverForm,
        lambda data: drafts.open_cover(line=line, by=user, **data | own),
        title=_("New cover for a cooperative's fixed costs"),
        intro=_("This saves a draft and checks the conditions. Costs and members may come later."),
        submit=_("Save and check"),
        back="policies:applications",
        crumbs=[(line, line)],
        currency=line.currency,
        initial={"tomador": request.GET.get("tomador")},
    )


@allow(*DESK)
def edit_figures(request: HttpRequest, pk: int) -> HttpResponseBase:
    cover = visible_cover(request, pk)
    application = cover.application
    stored = {name: getattr(cover, name) for name in FIGURES}
    costs = cover.costs(application.currency)._asdict()
    return form_page(
        request,
        forms.EditFiguresForm,
        lambda data: drafts.change_figures(cover=cover, by=signed_in(request), **data),
        title=_("The cooperative's figures"),
        done=_("The details are saved."),
        currency=application.currency,
        signed=application.state != Application.State.DRAFT,
        initial=stored | costs | {"revision": application.revision},
        **under(application),
    )


@allow(*DESK)
def provisional(request: HttpRequest, pk: int) -> HttpResponseBase:
    cover = visible_cover(request, pk)
    return _signing_page(request, cover, signing.sign_provisional, _("Provisional declaration"))


@allow(*DESK)
def definitive(request: HttpRequest, pk: int) -> HttpResponseBase:
    cover = visible_cover(request, pk)
    return _signing_page(request, cover, signing.sign_definitive, _("Definitive declaration"))


def _signing_page(
    request: HttpRequest, cover: CooperativeCover, sign: Any, title: str
) -> HttpResponseBase:
    today, user = timezone.localdate(), signed_in(request)
    is_definitive = sign is signing.sign_definitive
    context = _terms(cover) | {"is_definitive": is_definitive}
    context |= _quote(cover) if is_definitive else {"conditions": progress.conditions(cover)}
    last_day = context["definitive_by" if is_definitive else "provisional_by"] or today
    return form_page(
        request,
        forms.SigningForm,
        lambda data: sign(cover=cover, today=today, by=user, **data),
        title=title,
        submit=_("Sign the declaration"),
        done=_("The declaration is signed."),
        template="policies/cooperatives/sign.html",
        context=context,
        initial={
            "revision": cover.application.revision,
            "signed_on": today if today <= last_day else None,
        },
        **under(cover.application),
    )


@allow(Role.STAFF)
def cancel(request: HttpRequest, pk: int) -> HttpResponseBase:
    cover = visible_cover(request, pk)
    return run_action(
        request,
        lambda: ending.cancel_cover(cover=cover, today=timezone.localdate(), by=signed_in(request)),
        done=_("The contract is cancelled, and its refund is raised."),
        back=cover,
    )


@allow(Role.STAFF)
def reinstate(request: HttpRequest, pk: int) -> HttpResponseBase:
    cover, today = visible_cover(request, pk), timezone.localdate()
    return run_action(
        request,
        lambda: reinstate_cover(cover=cover, today=today, by=signed_in(request)),
        done=_("The cancellation is undone."),
        back=cover,
    )


@allow(Role.STAFF)
def end(request: HttpRequest, pk: int) -> HttpResponseBase:
    cover, today = visible_cover(request, pk), timezone.localdate()
    return form_page(
        request,
        forms.EndForm,
        lambda data: ending.record_end(cover=cover, today=today, by=signed_in(request), **data),
        title=_("End of the cover"),
        intro=_("It ends with the members' own, or sooner if the cooperative stops trading."),
        done=_("The details are saved."),
        initial={"members_cover_until": cover.members_cover_until, "ceased_on": cover.ceased_on},
        **under(cover.application),
    )


def _terms(cover: CooperativeCover) -> dict[str, Any]:
    application = cover.application
    terms = signing.version_for(application).terms
    return {
        "cover": cover,
        "application": application,
        "currency": terms.currency,
        "on_account": sum_on_account(terms),
        "refund": ending.refund_on_cancelling(terms),
        "provisional_by": rules.subscription_ends(terms, ()),
        "definitive_by": signing.definitive_due_on(application),
    }


def _quote(cover: CooperativeCover) -> dict[str, Any]:
    terms = signing.version_for(cover.application).terms
    try:
        receipt = signing.quote(cover)
    except Refusal as refusal:
        return {"unpriced": [problem.message for problem in refusal.problems]}
    balance = terms.currency.to_units(receipt.payable) - sum_on_account(terms)
    return {
        "steps": wording.explain(receipt.steps, terms.currency),
        "to_pay": max(balance, 0),
        "to_refund": max(-balance, 0),
    }


def cover_section(request: HttpRequest, application: Application) -> tuple[str, dict] | None:
    cover = getattr(application, "cooperative", None)
    if cover is None:
        return None
    last_day = ending.lapses_after(cover)
    remesas = application.adjustments.values("remesa")
    context = _terms(cover) | {
        "conditions": progress.conditions(cover),
        "costs": [(wording.field_label(name), getattr(cover, name)) for name in COSTS],
        "has_lapsed": last_day and last_day < timezone.localdate(),
        "refunds": Refund.objects.filter(remesa__in=remesas).select_related("remesa"),
    }
    if cover.is_editable:
        context |= _quote(cover)
    return "policies/cooperatives/cover.html", context


sections = [Section(Application, "main", cover_section, DESK, order=10)]

urlpatterns = [
    path("cooperativas/<slug:code>/nueva/", new_cover, name="new_cooperative_cover"),
    path("cooperativas/<int:pk>/datos/", edit_figures, name="cooperative_figures"),
    path("cooperativas/<int:pk>/provisional/", provisional, name="cooperative_provisional"),
    path("cooperativas/<int:pk>/definitiva/", definitive, name="cooperative_definitive"),
    path("cooperativas/<int:pk>/resolver/", cancel, name="cancel_cooperative_cover"),
    path("cooperativas/<int:pk>/rehabilitar/", reinstate, name="reinstate_cooperative_cover"),
    path("cooperativas/<int:pk>/fin/", end, name="cooperative_cover_end"),
]
