"""Endorsements: making one after seeing its effect, and reading it afterwards."""

import hashlib
import json
from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _

from office.access import allow, signed_in
from office.forms.base import Form
from office.models import Role
from policies.forms.endorsements import CorrectionForm, SubstitutionForm
from policies.models import Application, Endorsement
from policies.services.declarations.facts import facts_of
from policies.services.declarations.statement import Via
from policies.services.endorsements import differences
from policies.services.endorsements.corrections import can_correct, correct_error
from policies.services.endorsements.substitutions import NewCrop, substitute_crop
from policies.views.declarations import confirming
from policies.views.declarations.applications import crumb_of, visible_application
from tariffs import wording
from tariffs.forms.parcels import ParcelForm, shown_values
from tariffs.views.places import place_setup

Endorse = Callable[[dict[str, Any]], Endorsement]


def effect_of(endorsement: Endorsement) -> dict[str, Any]:
    """For policies/endorsements/effect.html. It reads nothing that a rehearsal has undone."""
    return {
        "endorsement": endorsement,
        "currency": endorsement.application.currency,
        "differences": differences.differences(endorsement),
        "movements": differences.movements(endorsement),
        "size": abs(endorsement.difference),
        "was_paid": endorsement.application.paid_on is not None,
    }


def _seal(endorsement: Endorsement) -> str:
    """Equal for two endorsements that would do the same."""
    new = endorsement.successor
    shown = [endorsement.before, endorsement.after, endorsement.made_on, new and new.payable]
    return hashlib.sha256(json.dumps(shown, default=str).encode()).hexdigest()


def confirming_page(
    request: HttpRequest,
    form: Form,
    endorse: Endorse,
    *,
    application: Application,
    title: object,
    intro: object,
    template: str = "policies/endorsements/form.html",
    context: dict[str, Any] | None = None,
) -> HttpResponseBase:
    """Sending the form shows its effect. Confirming does it, if the effect is still that one."""
    return confirming.confirming_page(
        request,
        lambda **_sent: form,
        endorse,
        always=True,
        details=lambda endorsement: effect_of(endorsement) | {"seal": _seal(endorsement)},
        title=title,
        intro=intro,
        done=_("The endorsement is recorded."),
        back=application,
        crumbs=[crumb_of(application)],
        template=template,
        context={"application": application, "confirm": _("Confirm the endorsement")}
        | (context or {}),
    )


def posted(request: HttpRequest) -> Any:
    return request.POST if request.method == "POST" else None


@allow(Role.STAFF)
def correct(request: HttpRequest, pk: int) -> HttpResponseBase:
    application, today = visible_application(request, pk), timezone.localdate()
    if not can_correct(application):
        messages.error(request, _("Only the parcels of an application in force can be corrected."))
        return redirect(application)
    book = application.version.book
    initial = {"on": today, "revision": application.revision}
    form = CorrectionForm(book=book, data=posted(request), initial=initial)

    def setup() -> dict[str, Any]:
        """Called as the page is drawn, by when any refusal is on the form."""
        stored = map(shown_values, facts_of(application).declaration.parcels)
        return {
            "rows": form.typed or list(stored),
            "places": place_setup(book),
            "problems": [problem._asdict() for problem in form.parcel_problems],
        }

    return confirming_page(
        request,
        form,
        lambda data: correct_error(
            application=application, today=today, by=signed_in(request), **data
        ),
        application=application,
        title=_("Correct a calculation error"),
        intro=_(
            "Once cover is in force, the insured values change only to mend a calculation error "
            "(general condition 3). The earlier version is kept."
        ),
        template="policies/endorsements/correction.html",
        context={"setup": setup, "parcel_form": ParcelForm(book)},
    )


@allow(Role.STAFF)
def substitute(request: HttpRequest, pk: int) -> HttpResponseBase:
    application, today = visible_application(request, pk), timezone.localdate()

    def endorse(data: dict[str, Any]) -> Endorsement:
        crop = None
        if data["insures"]:
            crop = NewCrop(data["signed_on"], data["modality"], data["yields"], Via.FORM)
        given = {name: data[name] for name in ("numbers", "on", "reason", "revision")}
        return substitute_crop(
            application=application, new_crop=crop, today=today, by=signed_in(request), **given
        )

    initial = {"on": today, "revision": application.revision, "modality": application.modality}
    return confirming_page(
        request,
        SubstitutionForm(application=application, data=posted(request), initial=initial),
        endorse,
        application=application,
        title=_("Substitute a crop"),
        intro=_(
            "For a crop that an early loss destroyed, once it is inspected. Replanting it whole "
            "counts as substitution; replanting a part needs no endorsement. The agreed costs go "
            "in the appraisal."
        ),
    )


@allow(Role.CLERK, Role.STAFF)
def endorsement_page(request: HttpRequest, pk: int) -> HttpResponse:
    endorsement = get_object_or_404(Endorsement.objects.visible_to(signed_in(request)), pk=pk)
    application, before = endorsement.application, endorsement.before
    context = effect_of(endorsement) | {
        "application": application,
        "declared": differences.declared(before),
        "parcels": differences.parcels(before, application.version.terms),
        "steps": wording.explain(before["steps"], application.currency),
    }
    return render(request, "policies/endorsements/endorsement.html", context)


urlpatterns = [
    path("aplicaciones/<int:pk>/corregir/", correct, name="correct_error"),
    path("aplicaciones/<int:pk>/sustituir/", substitute, name="substitute_crop"),
    path("suplementos/<int:pk>/", endorsement_page, name="endorsement"),
]
