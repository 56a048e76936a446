"""What the pages of field work share: finding the parcel, and forms that survive a bad line."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone

from claims.forms.appraisals import AppraisalForm
from claims.models import Claim
from claims.services.appraisals import ParcelFindings, preview_appraisal
from claims.services.appraisals.acta_contents import parcel_indemnity
from claims.services.appraisals.drafts import BLANK
from common.errors import Refusal
from office.access import signed_in
from office.models import Role
from office.pages import form_page
from policies.models import Parcel
from policies.views.declarations.confirming import confirming_page
from tariffs.wording import explain

APPRAISERS = (Role.ADJUSTER, Role.STAFF)
PARCEL_PATH = "expedientes/<int:pk>/parcelas/<int:number>/"


def visible_parcel(request: HttpRequest, pk: int, number: int) -> tuple[Claim, Parcel]:
    claims = Claim.objects.visible_to(signed_in(request))
    claim = get_object_or_404(claims.select_related("application__insured"), pk=pk)
    return claim, get_object_or_404(claim.application.parcels, number=number)


def file_url(claim: Claim, parcel: Parcel) -> str:
    return reverse("claims:parcel_file", args=[claim.pk, parcel.number])


def crumbs_of(claim: Claim, parcel: Parcel) -> list[tuple[str, str]]:
    return [
        (f"{claim} · {claim.application.insured}", claim.get_absolute_url()),
        (str(parcel), file_url(claim, parcel)),
    ]


def field_page(
    request: HttpRequest,
    claim: Claim,
    parcel: Parcel,
    form_class: Any,
    save: Callable[[dict[str, Any]], object],
    /,
    *,
    confirms: bool = False,
    **page: Any,
) -> HttpResponseBase:
    """`form_page` for field.js, which sends the form itself so that it can outlast a failure.

    If it `confirms`, a correction is kept only once its effect has been shown.
    """

    def save_and_go_back(data: dict[str, Any]) -> None:
        save(data)

    options = {"back": file_url(claim, parcel), "crumbs": crumbs_of(claim, parcel)} | page
    response = (confirming_page if confirms else form_page)(
        request, form_class, save_and_go_back, template="claims/fieldwork/form.html", **options
    )
    # The script cannot tell one redirect from another, and the sign-in page is one too.
    if isinstance(response, HttpResponseRedirect) and "X-Field-Form" in request.headers:
        return JsonResponse({"next": response.url})
    return response


def preview(request: HttpRequest, claim: Claim, form: AppraisalForm) -> HttpResponse:
    """The indemnity that the form gives as it is typed. Nothing is saved."""
    for name in ("reason", "appraised_on", "reported_on"):
        form.fields.pop(name, None)
    context: dict[str, Any] = {"form": form, "currency": claim.currency}
    if form.is_valid():
        figures = {name: value for name, value in form.cleaned_data.items() if name in BLANK}
        found = ParcelFindings(claim.pk, form.parcel.pk, figures, form.cleaned_data["losses"])
        try:
            trial = preview_appraisal(claim, found, timezone.localdate())
        except Refusal as refusal:
            form.add_refusal(refusal)
        else:
            share = parcel_indemnity(trial.indemnity, trial.draft.number)
            context |= {"amount": share.amount, "steps": explain(share.steps, claim.currency)}
    return render(request, "claims/fieldwork/preview.html", context)


def asks_for_preview(request: HttpRequest) -> bool:
    return request.method == "POST" and "preview" in request.GET


def visible_claim(request: HttpRequest, pk: int) -> Claim:
    return get_object_or_404(Claim.objects.visible_to(signed_in(request)), pk=pk)


def claim_form_page(
    request: HttpRequest, claim: Claim, *form: Any, **page: Any
) -> HttpResponseBase:
    crumbs = [(f"{claim} · {claim.application.insured}", claim)]
    return form_page(request, *form, back=claim, crumbs=crumbs, **page)
