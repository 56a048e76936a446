"""A cooperative's own notice, and the valuation of its loss."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from claims.forms.cooperatives import ActaForm, CooperativeNoticeForm, CostsForm
from claims.models import Claim, CostsAppraisal, Notice
from claims.services.appraisals import served
from claims.services.appraisals.cases import case_of
from claims.services.cooperatives import actas, valuation
from claims.services.cooperatives.documents import acta_document
from claims.services.cooperatives.notices import (
    DOCUMENTS,
    give_cooperative_notice,
    missing_documents,
)
from claims.services.disputes import DisputeProgress
from claims.services.notices.dates import may_backdate
from claims.views.disputes.overview import experts_context
from common.pdf import pdf_response
from office.access import DESK, allow, signed_in
from office.models import Role
from office.navigation import Section
from office.pages import form_page
from policies.models import Application
from policies.models.cooperatives import COSTS
from policies.views.cooperatives.covers import under, visible_cover
from policies.views.declarations.confirming import confirming_page
from tariffs import rules, wording

VALUERS = (Role.ADJUSTER, Role.STAFF)
PARTIES = (Role.CLERK, *VALUERS)


def visible_claim(request: HttpRequest, pk: int) -> Claim:
    claims = Claim.objects.visible_to(signed_in(request)).exclude(application__cooperative=None)
    related = ("application__line", "application__version", "application__cooperative")
    return get_object_or_404(claims.select_related(*related), pk=pk)


def is_signed(claim: Claim) -> bool:
    """Whether a change to the valuation may need a reason."""
    return (
        CostsAppraisal.objects.filter(claim=claim).exclude(agreement="pending", bound="").exists()
    )


def under_valuation(claim: Claim) -> dict[str, Any]:
    page = reverse("claims:costs_appraisal", args=[claim.pk])
    return {"back": page, "crumbs": [(claim, page)]}


@allow(*DESK)
def give_notice(request: HttpRequest, pk: int) -> HttpResponseBase:
    cover, user, today = visible_cover(request, pk), signed_in(request), timezone.localdate()
    application = cover.application
    terms, insured = application.version.terms, application.insured
    return form_page(
        request,
        CooperativeNoticeForm,
        lambda data: give_cooperative_notice(cover=cover, today=today, by=user, **data),
        title=_("The cooperative's notice of loss"),
        submit=_("Give notice"),
        template="claims/cooperatives/notice.html",
        context={
            "documents": DOCUMENTS,
            "term": terms.deadlines.get(rules.DeadlineKind.NOTICE_DOCUMENTS),
        },
        terms=terms,
        may_backdate=may_backdate(user, terms, today),
        initial={
            "notified_on": today,
            "channel": Notice.Channel.ONLINE,
            "address": insured.address,
            "phone": insured.phone,
        },
        **under(application),
    )


def _valuation(request: HttpRequest, claim: Claim) -> dict[str, Any]:
    appraisal = CostsAppraisal.objects.filter(claim=claim).first()
    context: dict[str, Any] = {
        "claim": claim,
        "currency": claim.currency,
        "appraisal": appraisal,
        "missing": missing_documents(timezone.localdate()).filter(claim=claim),
    }
    if appraisal and claim.application.cover_from:
        indemnity = case_of(claim).indemnity()
        context["indemnity"] = indemnity.total
        context["steps"] = wording.explain(indemnity.steps, claim.currency)
        context["answers"] = actas.answers_for(appraisal, signed_in(request))
    return context


@allow(*PARTIES)
def valuation_page(request: HttpRequest, pk: int) -> HttpResponse:
    claim = visible_claim(request, pk)
    context = _valuation(request, claim)
    cover, appraisal = claim.application.cooperative, context["appraisal"]
    context |= {
        "costs": [
            (wording.field_label(name), getattr(cover, name, None), getattr(appraisal, name, None))
            for name in (*COSTS, "deductions")
        ],
        "notices": claim.notices.select_related("estimate").order_by("occurred_on"),
        "served": served.running().filter(claim=claim).first(),
        "tacit": served.taken_as_accepted(claim, None),
        "actas": claim.costs_actas.defer("content"),
        "may_value": signed_in(request).role != Role.CLERK and not claim.is_settled,
    }
    if dispute := claim.disputes.last():
        progress = DisputeProgress(dispute, dispute.closed_on or timezone.localdate())
        context |= experts_context(request, progress)
    return render(request, "claims/cooperatives/valuation.html", context)


@allow(*VALUERS)
def appraise(request: HttpRequest, pk: int) -> HttpResponseBase:
    claim, today = visible_claim(request, pk), timezone.localdate()
    initial = {"appraised_on": today, "forfeited": claim.forfeited, "revision": claim.revision}
    if stored := CostsAppraisal.objects.filter(claim=claim).first():
        initial |= stored.costs(claim.currency)._asdict()
        initial |= {
            "appraised_on": stored.appraised_on,
            "deductions": claim.currency.from_units(stored.deductions),
            "remarks": stored.remarks,
        }

    def save(data: dict[str, Any]) -> CostsAppraisal:
        given = data | {name: data[name] or rules.ZERO for name in (*COSTS, "deductions")}
        costs = rules.Costs._make(map(given.pop, COSTS))
        return valuation.appraise_costs(
            claim=claim, real_costs=costs, today=today, by=signed_in(request), **given
        )

    return confirming_page(
        request,
        CostsForm,
        save,
        title=_("Appraise the real costs"),
        intro=_("A change to a signed valuation must be signed again."),
        done=_("The details are saved."),
        terms=claim.application.version.terms,
        signed=is_signed(claim),
        initial=initial,
        **under_valuation(claim),
    )


@allow(*PARTIES)
def sign(request: HttpRequest, pk: int) -> HttpResponseBase:
    claim, user, today = visible_claim(request, pk), signed_in(request), timezone.localdate()
    context = _valuation(request, claim)

    def save(data: dict[str, Any]) -> None:
        actas.sign_acta(claim=claim, today=today, by=user, **data)

    return form_page(
        request,
        ActaForm,
        save,
        title=_("Sign the acta"),
        submit=_("Sign the acta"),
        done=_("The acta is signed."),
        template="claims/cooperatives/sign.html",
        context=context,
        answers=context.get("answers", []),
        initial={"signed_on": today, "revision": claim.revision},
        **under_valuation(claim),
    )


@allow(*PARTIES)
def acta_pdf(request: HttpRequest, pk: int, number: int | None = None) -> HttpResponseBase:
    claim = visible_claim(request, pk)
    if number is None:
        appraised = CostsAppraisal.objects.exclude(claim__application__cover_from=None)
        acta, content = None, actas.content_of(get_object_or_404(appraised, claim=claim))
        if record := served.running().filter(claim=claim).first():
            content = served.as_served(record)
    else:
        acta = get_object_or_404(claim.costs_actas, number=number)
        content = acta.content
    return pdf_response(acta_document(claim, content, acta), f"acta-{acta or claim}")


def notice_button(request: HttpRequest, application: Application) -> tuple[str, dict] | None:
    if application.state != Application.State.IN_FORCE or not hasattr(application, "cooperative"):
        return None
    return "claims/cooperatives/notice_button.html", {"application": application}


def valuation_card(request: HttpRequest, claim: Claim) -> tuple[str, dict] | None:
    if not hasattr(claim.application, "cooperative"):
        return None
    return "claims/cooperatives/card.html", _valuation(request, claim)


def estimate_card(request: HttpRequest, notice: Notice) -> tuple[str, dict] | None:
    estimate = getattr(notice, "estimate", None)
    return estimate and ("claims/cooperatives/estimate.html", {"estimate": estimate})


sections = [
    Section(Notice, "main", estimate_card, PARTIES),
    Section(Application, "actions", notice_button, DESK),
    Section(Claim, "main", valuation_card, PARTIES, order=10),
]

_COSTS = "expedientes/<int:pk>/costes/"
urlpatterns = [
    path("cooperativas/<int:pk>/siniestro/", give_notice, name="cooperative_notice"),
    path(_COSTS, valuation_page, name="costs_appraisal"),
    path(f"{_COSTS}tasar/", appraise, name="appraise_costs"),
    path(f"{_COSTS}firmar/", sign, name="sign_costs_acta"),
    path(f"{_COSTS}acta/", acta_pdf, name="unsigned_costs_acta"),
    path(f"{_COSTS}acta/<int:number>/", acta_pdf, name="costs_acta"),
]
