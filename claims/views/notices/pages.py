"""A notice's page, its papers and what can be done to it."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _

from claims.forms.notices import giving as forms
from claims.models import Claim, Notice
from claims.services.notices import documents as papers
from claims.services.notices import fire, giving, rejections
from claims.services.notices.admission import judge
from claims.services.notices.corrections import may_change
from claims.services.notices.dates import is_running
from common.pdf import pdf_response
from office.access import EVERYONE, allow, signed_in
from office.models import Role
from office.pages import form_page
from policies.views.declarations.confirming import confirming_page
from tariffs.wording import article

# A storm at midnight, or a slip of memory, puts one loss on two days.
_NEAR = timedelta(days=2)


def todays(claim: Claim, *fields: str) -> dict[str, Any]:
    """Today for these fields, unless the campaign is past and has its own dates."""
    today = timezone.localdate()
    return (
        dict.fromkeys(fields, today) if is_running(claim.application.version.terms, today) else {}
    )


def _notice(request: HttpRequest, pk: int) -> Notice:
    return get_object_or_404(papers.printable(Notice.objects.visible_to(signed_in(request))), pk=pk)


def _form(
    request: HttpRequest, notice: Notice, form: Any, service: Callable[..., object], **page: Any
) -> HttpResponseBase:
    """`page["dated"]` hands the service today's date, and `page["corrects"]` previews it."""
    given = {"today": timezone.localdate()} if page.pop("dated", False) else {}
    show: Any = confirming_page if page.pop("corrects", False) else form_page
    return show(
        request,
        form,
        lambda data: service(notice=notice, by=signed_in(request), **data | given),
        back=notice,
        crumbs=[(notice.claim, notice.claim), (notice, notice)],
        **page,
    )


@allow(*EVERYONE)
def notice_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    notice = _notice(request, pk)
    terms = notice.claim.application.version.terms
    near = notice.claim.notices.filter(
        parcel=notice.parcel,
        risk=notice.risk,
        occurred_on__range=(notice.occurred_on - _NEAR, notice.occurred_on + _NEAR),
    )
    context = {
        "notice": notice,
        "claim": notice.claim,
        "application": notice.claim.application,
        "verdict": judge(notice, terms),
        "near": near.exclude(pk=pk).exclude(state__in=Notice.DROPPED)
        if not notice.withdrawn_on
        else (),
        "awaits_review": rejections.awaits_review(notice),
        "may_change": not notice.withdrawn_on and may_change(notice, signed_in(request)),
        "ground": rejections.ground_text(notice),
        "rejection_article": article(notice.rejection_article),
        "rejection_due": rejections.rejection_day(notice, terms),
        "statement_due": fire.statement_day(notice, terms),
        "copy_due": fire.copy_day(notice, terms),
        "can_share": fire.can_be_shared(notice, terms) and notice.state == Notice.State.OPEN,
    }
    return render(request, "claims/notices/notice.html", context)


@allow(*EVERYONE)
def acknowledgement(request: HttpRequest, pk: int) -> HttpResponseBase:
    notice = _notice(request, pk)
    return pdf_response(papers.acknowledgement(notice), f"{_('Acknowledgement')} {notice}")


@allow(*EVERYONE)
def rejection_letter(request: HttpRequest, pk: int) -> HttpResponseBase:
    notice = _notice(request, pk)
    if notice.rejected_on is None:
        raise Http404
    return pdf_response(papers.rejection_letter(notice), f"{_('Letter of rejection')} {notice}")


@allow(Role.CLERK, Role.STAFF)
def complete(request: HttpRequest, pk: int) -> HttpResponseBase:
    notice = _notice(request, pk)
    insured = notice.claim.application.insured
    known = {
        "address": notice.address or insured.address,
        "phone": notice.phone or insured.phone,
        "expected_harvest_on": notice.expected_harvest_on,
        "account": notice.account,
    }
    return _form(
        request,
        notice,
        forms.CompletionForm,
        giving.complete_notice,
        dated=True,
        title=_("Complete the notice"),
        done=_("The notice is complete."),
        initial=known | todays(notice.claim, "completed_on"),
    )


@allow(*EVERYONE)
def expected_harvest(request: HttpRequest, pk: int) -> HttpResponseBase:
    notice = _notice(request, pk)
    return _form(
        request,
        notice,
        forms.ExpectedHarvestForm,
        giving.change_expected_harvest,
        title=_("Change the expected harvest"),
        done=_("The expected harvest date is recorded."),
        initial={"expected_harvest_on": notice.expected_harvest_on},
    )


@allow(Role.STAFF)
def reject(request: HttpRequest, pk: int) -> HttpResponseBase:
    notice = _notice(request, pk)
    confirms = notice.state == Notice.State.REJECTED
    title = _("Confirm the rejection") if confirms else _("Reject the notice")
    return _form(
        request,
        notice,
        forms.RejectionForm,
        rejections.reject,
        dated=True,
        corrects=True,
        title=title,
        submit=title,
        done=_("The notice is rejected. Send the insured its letter."),
        initial=todays(notice.claim, "ground_known_on", "rejected_on")
        | (
            {"ground_known_on": notice.ground_known_on}
            if notice.ground_known_on and not confirms
            else {}
        ),
    )


@allow(Role.STAFF)
def reinstate(request: HttpRequest, pk: int) -> HttpResponseBase:
    return _form(
        request,
        _notice(request, pk),
        forms.ReinstatementForm,
        rejections.reinstate,
        dated=True,
        corrects=True,
        title=_("Reinstate the notice"),
        intro=_("It goes to the adjuster. A loss that is out of cover still earns no indemnity."),
        done=_("The notice is reinstated."),
    )


@allow(Role.CLERK, Role.STAFF)
def statement(request: HttpRequest, pk: int) -> HttpResponseBase:
    notice = _notice(request, pk)
    return _form(
        request,
        notice,
        forms.StatementForm,
        fire.record_statement,
        dated=True,
        title=_("Record the court statement"),
        done=_("The statement is recorded for every parcel of this fire."),
        initial={name: getattr(notice, name) for name in forms.StatementForm.base_fields},
    )


@allow(Role.ADJUSTER, Role.STAFF)
def share(request: HttpRequest, pk: int) -> HttpResponseBase:
    notice = _notice(request, pk)
    return _form(
        request,
        notice,
        forms.SharingForm,
        fire.share_burnt_harvest,
        title=_("Share the burnt harvest"),
        intro=_(
            "Grain burnt after the harvest is shared among the parcels it came from, by their real "
            "production. Each of them needs a notice of this fire."
        ),
        done=_("The grain is shared. Each share is its parcel's loss in the appraisal."),
        notices=list(fire.same_fire(notice).select_related("parcel__appraisal")),
    )


urlpatterns = [
    path("siniestros/<int:pk>/", notice_page, name="notice"),
    path("siniestros/<int:pk>/acuse/", acknowledgement, name="acknowledgement"),
    path("siniestros/<int:pk>/carta-de-rehuse/", rejection_letter, name="rejection_letter"),
    path("siniestros/<int:pk>/completar/", complete, name="complete_notice"),
    path("siniestros/<int:pk>/recoleccion-prevista/", expected_harvest, name="expected_harvest"),
    path("siniestros/<int:pk>/rehusar/", reject, name="reject_notice"),
    path("siniestros/<int:pk>/readmitir/", reinstate, name="reinstate_notice"),
    path("siniestros/<int:pk>/declaracion-judicial/", statement, name="fire_statement"),
    path("siniestros/<int:pk>/reparto/", share, name="share_fire"),
]
