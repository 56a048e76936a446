"""Correcting and withdrawing a notice."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _

from claims.forms.notices.corrections import CorrectionForm
from claims.forms.notices.giving import ReasonForm
from claims.models import Notice
from claims.services.notices.corrections import correct_notice, withdraw_notice
from claims.services.notices.dates import may_backdate
from office.access import allow, signed_in
from office.models import Role
from policies.views.declarations.confirming import confirming_page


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


urlpatterns = [
    path("siniestros/<int:pk>/corregir/", correct, name="correct_notice"),
    path("siniestros/<int:pk>/retirar/", withdraw, name="withdraw_notice"),
]
