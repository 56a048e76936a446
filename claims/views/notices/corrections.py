"""Correcting and withdrawing a notice, and reinstating many."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from claims.forms.notices.corrections import CorrectionForm
from claims.forms.notices.giving import ReasonForm, ReinstateAllForm
from claims.models import Notice
from claims.services.notices.corrections import correct_notice, withdraw_notice
from claims.services.notices.dates import may_backdate
from claims.services.notices.following import covered_after_all
from claims.services.notices.rejections import reinstate_many
from office.access import allow, signed_in
from office.models import Role
from policies.models import Tomador
from policies.views.declarations.confirming import confirming_page

_AT_ONCE = 200


def _notice(request: HttpRequest, pk: int) -> Notice:
    return get_object_or_404(Notice.objects.visible_to(signed_in(request)), pk=pk)


def _page(
    request: HttpRequest, subject: Notice, form: Any, service: Callable[..., Notice], **page: Any
) -> HttpResponseBase:
    given = {"notice": subject, "today": timezone.localdate(), "by": signed_in(request)}
    return confirming_page(
        request,
        form,
        lambda data: service(**data | given),
        back=subject,
        crumbs=[(subject.claim, subject.claim), (subject, subject)],
        always=True,
        **page,
    )


@allow(Role.CLERK, Role.STAFF)
def correct(request: HttpRequest, pk: int) -> HttpResponseBase:
    notice = _notice(request, pk)
    terms = notice.claim.application.version.terms
    backdating = may_backdate(signed_in(request), terms, timezone.localdate())
    intro = _("On another parcel, a new notice replaces this one and must be appraised.")
    if not backdating:
        intro = _(
            "The corrected notice is received today. To keep its first day, ask the Agrupación "
            "to correct it."
        )
    return _page(
        request,
        notice,
        CorrectionForm,
        correct_notice,
        title=_("Correct the notice"),
        intro=intro,
        done=_("The notice is corrected."),
        notice=notice,
        backdating=backdating,
        reference=request.GET.get("application", "") if request.method == "GET" else "",
    )


@allow(Role.CLERK, Role.STAFF)
def withdraw(request: HttpRequest, pk: int) -> HttpResponseBase:
    return _page(
        request,
        _notice(request, pk),
        ReasonForm,
        withdraw_notice,
        title=_("Withdraw the notice"),
        intro=_("It stays on record and counts nowhere. What was paid for it must be recovered."),
        done=_("This notice was withdrawn."),
    )


@allow(Role.STAFF)
def reinstate_all(request: HttpRequest) -> HttpResponseBase:
    waiting = covered_after_all().order_by("pk")
    to_review = reverse("claims:notices") + "?review=lapsed"

    def save(data: dict[str, Any]) -> HttpResponseBase:
        own = (
            waiting.filter(claim__application__tomador=data["tomador"])
            if data["tomador"]
            else waiting
        )
        ids = list(own.values_list("pk", flat=True)[:_AT_ONCE])
        reinstate_many(
            notice_ids=ids, reason=data["reason"], today=timezone.localdate(), by=signed_in(request)
        )
        return redirect(to_review if waiting.exists() else "claims:notices")

    intro = _(
        "Rejections whose ground no longer holds: %(count)s. Up to %(most)s are reinstated at "
        "once, and keep what was appraised."
    )
    return confirming_page(
        request,
        ReinstateAllForm,
        save,
        title=_("Reinstate them together"),
        intro=intro % {"count": waiting.count(), "most": _AT_ONCE},
        done=_("The notices are reinstated."),
        back=to_review,
        always=True,
        tomadores=Tomador.objects.filter(pk__in=waiting.values("claim__application__tomador")),
    )


urlpatterns = [
    path("siniestros/readmitir/", reinstate_all, name="reinstate_notices"),
    path("siniestros/<int:pk>/corregir/", correct, name="correct_notice"),
    path("siniestros/<int:pk>/retirar/", withdraw, name="withdraw_notice"),
]
