"""The adjuster's form for a parcel's final appraisal."""

from datetime import date
from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _

from claims.forms.appraisals import AppraisalForm
from claims.models import Claim, Notice
from claims.models.inspections import INSPECTED
from claims.services.appraisals import LossFinding, ParcelFindings, record_appraisal
from claims.services.appraisals.drafts import BLANK, load_drafts
from claims.services.fieldwork.inspections import standing_notices
from claims.views.fieldwork.pages import (
    APPRAISERS,
    PARCEL_PATH,
    asks_for_preview,
    field_page,
    preview,
    visible_parcel,
)
from office.access import allow, signed_in
from policies.models import Parcel


@allow(*APPRAISERS)
def appraise(request: HttpRequest, pk: int, number: int) -> HttpResponseBase:
    claim, parcel = visible_parcel(request, pk, number)
    today = timezone.localdate()
    options = _starting_point(claim, parcel, today)
    if asks_for_preview(request):
        return preview(request, claim, AppraisalForm(request.POST, **options))
    return field_page(
        request,
        claim,
        parcel,
        AppraisalForm,
        lambda data: record_appraisal(
            claim=claim, parcel=parcel, today=today, by=signed_in(request), **data
        ),
        title=_("Final appraisal"),
        intro=_("Once saved, the insured must sign a new acta.") if options["corrects"] else "",
        done=_("The appraisal is recorded."),
        context={"previews": True},
        confirms=True,
        **options,
    )


def shown_figures(figures: dict[str, Any]) -> dict[str, Any]:
    """A zero that only means "none" starts as an empty field."""
    return {name: value for name, value in figures.items() if value != BLANK[name]}


def _starting_point(claim: Claim, parcel: Parcel, today: date) -> dict[str, Any]:
    """What is stored or, failing that, what the inspection saw."""
    (draft,) = load_drafts([ParcelFindings(claim.pk, parcel.pk, {})])
    notices = list(standing_notices(claim).filter(parcel=parcel))
    waiting = [notice for notice in notices if notice.state == Notice.State.OPEN]
    initial = shown_figures(draft.before)
    initial["revision"] = draft.stored.revision if draft.stored else 0
    if waiting or not draft.stored:
        initial["appraised_on"] = today
    losses = [
        *draft.old_losses,
        *(LossFinding(n.pk, n.fire_share_kg) for n in waiting if n.fire_share_kg),
    ]
    if not draft.stored and (seen := parcel.inspections.last()):
        initial |= {name: getattr(seen, name) for name in INSPECTED if name in BLANK}
        if seen.damage_pct is not None and len(notices) == 1 and not losses:
            initial["unit"], losses = "area", [LossFinding(notices[0].pk, seen.damage_pct)]
    signed = draft.stored is not None and draft.stored.agreement in draft.bound
    return {
        "terms": draft.terms,
        "parcel": parcel,
        "notices": notices,
        "losses": losses,
        "corrects": signed and not waiting,
        "adds": bool(draft.bound),
        "initial": initial,
    }


urlpatterns = [
    path(f"{PARCEL_PATH}tasacion/", appraise, name="appraise"),
]
