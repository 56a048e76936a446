"""Downloading a policy's documents, one at a time or for a whole colectivo."""

from django.contrib import messages
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.errors import Refusal
from common.pdf import pdf_response
from office.access import DESK, allow, signed_in
from office.navigation import Built, Section
from policies.models import Application, Colectivo, Remesa
from policies.services.documents.certificate import has_certificate
from policies.services.documents.parts import endorsements, loaded
from policies.services.documents.printouts import DOCUMENTS, OF_A_COLECTIVO, RemesaList
from policies.services.documents.receipts import single_receipt
from policies.views.declarations.colectivos import visible_colectivo
from policies.views.printing import serve
from policies.views.remesas.pages import visible_remesa

_MENU = "policies/documents/menu.html"
_ONE = {
    "declaracion": _("Declaration of insurance"),
    "certificado": _("Certificate of insurance"),
    "recibo": _("Premium receipt"),
}
_EARLIER = {
    "certificado": _("Certificate before endorsement %(number)s"),
    "recibo": _("Receipt before endorsement %(number)s"),
}


@allow(*DESK)
def application_document(request: HttpRequest, pk: int, kind: str) -> HttpResponseBase:
    visible = Application.objects.visible_to(signed_in(request))
    application = next(loaded(visible.filter(pk=pk)), None)
    if application is None or kind not in DOCUMENTS:
        raise Http404
    name, earlier = f"{kind}-{application.reference}", {}
    if number := request.GET.get("antes"):
        made = {str(each.number): each for each in endorsements(application)}
        if kind not in _EARLIER or number not in made:
            raise Http404
        name, earlier = f"{name}-antes-{number}", {"before": made[number]}
    try:
        return pdf_response(DOCUMENTS[kind](application, **earlier), name)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(application)


@allow(*DESK)
def colectivo_documents(request: HttpRequest, pk: int, kind: str) -> HttpResponseBase:
    if kind not in OF_A_COLECTIVO:
        raise Http404
    return serve(request, OF_A_COLECTIVO[kind](visible_colectivo(request, pk)))


@allow(*DESK)
def remesa_document(request: HttpRequest, pk: int) -> HttpResponseBase:
    remesa = visible_remesa(request, pk)
    if remesa.kind == Remesa.Kind.SINGLE_RECEIPT:
        return pdf_response(single_receipt(remesa, timezone.localdate()), f"recibo-unico-{remesa}")
    return serve(request, RemesaList(remesa))


def application_menu(request: HttpRequest, application: Application) -> Built:
    urls = {
        kind: reverse("policies:application_document", args=[application.pk, kind]) for kind in _ONE
    }
    links = [
        (str(label), urls[kind])
        for kind, label in _ONE.items()
        if kind != "certificado" or has_certificate(application)
    ]
    links += [
        (label % {"number": each.number}, f"{urls[kind]}?antes={each.number}")
        for each in endorsements(application)
        for kind, label in _EARLIER.items()
        if kind != "certificado" or has_certificate(application, each)
    ]
    return _MENU, {"links": links}


def colectivo_menu(request: HttpRequest, colectivo: Colectivo) -> Built:
    links = [
        (printout.title, reverse("policies:colectivo_documents", args=[colectivo.pk, kind]))
        for kind, printout in OF_A_COLECTIVO.items()
        if not printout(colectivo).is_empty
    ]
    if last := colectivo.remesas.filter(kind=Remesa.Kind.SINGLE_RECEIPT).order_by("pk").last():
        links.append((_("Single receipt"), reverse("policies:remesa_document", args=[last.pk])))
    return (_MENU, {"links": links}) if links else None


def remesa_button(request: HttpRequest, remesa: Remesa) -> Built:
    is_list = remesa.kind == Remesa.Kind.APPLICATIONS
    label = _("Remesa's list") if is_list else remesa.get_kind_display()
    url = reverse("policies:remesa_document", args=[remesa.pk])
    return "policies/documents/button.html", {"label": label, "url": url}


urlpatterns = [
    path(
        "aplicaciones/<int:pk>/<slug:kind>.pdf", application_document, name="application_document"
    ),
    path(
        "colectivos/<int:pk>/documentos/<slug:kind>/",
        colectivo_documents,
        name="colectivo_documents",
    ),
    path("remesas/<int:pk>/documento/", remesa_document, name="remesa_document"),
]
sections = [
    Section(Application, "actions", application_menu, DESK, order=60),
    Section(Colectivo, "actions", colectivo_menu, DESK, order=60),
    Section(Remesa, "actions", remesa_button, DESK),
]
