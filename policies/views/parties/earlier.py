"""A party's earlier details, and reissuing their papers with a corrected name."""

from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from office.access import DESK, allow, signed_in
from office.models import Role
from office.navigation import Built, Section
from office.pages import form_page
from policies.forms.parties.details import ReissueForm
from policies.models import Insured, Tomador
from policies.services.parties.earlier import former_names, reissue_papers


@allow(Role.STAFF)
def reissue(request: HttpRequest, pk: int, model: type[Insured | Tomador]) -> HttpResponseBase:
    user, today = signed_in(request), timezone.localdate()
    party: Any = get_object_or_404(model.objects.visible_to(user), pk=pk)
    return form_page(
        request,
        ReissueForm,
        lambda data: reissue_papers(party=party, today=today, by=user, **data),
        title=_("Reissue with the corrected name"),
        intro=_(
            "Only for a name that was mistaken. The papers that bore it will print the name that "
            "replaced it. Signed actas and bank orders stay as they are."
        ),
        done=_("The papers now print the corrected name."),
        back=party,
        crumbs=[(party, party)],
        names=former_names(party),
    )


def earlier_card(request: HttpRequest, party: Insured | Tomador) -> Built:
    if not (earlier := list(party.earlier_details.reverse())):
        return None
    may_reissue = signed_in(request).works_for_pool and former_names(party)
    url = reverse(f"policies:reissue_{party._meta.model_name}", args=[party.pk])
    return "policies/parties/earlier.html", {"earlier": earlier, "reissue_url": may_reissue and url}


urlpatterns = [
    path("asegurados/<int:pk>/reexpedir/", reissue, {"model": Insured}, name="reissue_insured"),
    path("tomadores/<int:pk>/reexpedir/", reissue, {"model": Tomador}, name="reissue_tomador"),
]
sections = [Section(model, "side", earlier_card, DESK) for model in (Insured, Tomador)]
