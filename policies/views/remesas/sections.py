"""What remesas add to the home page and to other records' pages."""

from django.db.models import Exists, OuterRef
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from office.access import DESK, signed_in
from office.models import Role
from office.navigation import Built, Panel, Section
from office.queues import Queue
from policies.models import Application, Colectivo, Remesa, Slip
from policies.services.declarations.states import SENT
from policies.services.remesas.doubts import recorded_doubts, review_drafts
from policies.services.remesas.payment_terms import pay_by
from policies.services.remesas.single_receipt import (
    awaiting_single_receipt,
    blocks_to_single_receipt,
)

_SHOWN = 6


def send_button(request: HttpRequest, colectivo: Colectivo) -> Built:
    if not colectivo.applications.filter(state=Application.State.DRAFT).exists():
        return None
    return "policies/remesas/send_button.html", {"colectivo": colectivo}


def send_policy_button(request: HttpRequest, application: Application) -> Built:
    ready = application.state == Application.State.DRAFT and application.signed_on
    if not ready or application.colectivo_id or not application.parcel_count:
        return None
    draft = Application.objects.filter(pk=application.pk)
    doubts = review_drafts(application.line, application.tomador_id, [draft], signed_in(request))
    context = {"application": application, "asks": doubts.count or not application.attested}
    return "policies/remesas/send_policy_button.html", context


def sent_over(request: HttpRequest, remesa: Remesa) -> Built:
    if not (recorded := recorded_doubts(remesa, signed_in(request))):
        return None
    entry, doubts = recorded
    return "policies/remesas/sent_over.html", {"entry": entry, "doubts": doubts}


def colectivo_remesas(request: HttpRequest, colectivo: Colectivo) -> Built:
    remesas = list(colectivo.remesas.select_related("line").order_by("-pk")[:50])
    if not remesas:
        return None
    blocks = blocks_to_single_receipt(colectivo, timezone.localdate())
    context = {"colectivo": colectivo, "remesas": remesas, "blocks": blocks}
    return "policies/remesas/colectivo_remesas.html", context


def unpaid_remesas(request: HttpRequest) -> Built:
    """A clerk's are to pay. Staff see only those whose proof of payment has come."""
    owing = Remesa.objects.visible_to(signed_in(request)).filter(owed__gt=0)
    rows = owing.annotate(has_slip=Exists(Slip.objects.filter(remesa=OuterRef("pk"))))
    if signed_in(request).works_for_pool:
        rows = rows.filter(has_slip=True)
    shown = rows.select_related("line", "tomador").order_by("-has_slip", "pk")[:_SHOWN]
    remesas = [(each, pay_by(each.line_id, each.applications.filter(SENT))) for each in shown]
    if not remesas:
        return None
    return "policies/remesas/unpaid_panel.html", {"remesas": remesas, "count": rows.count()}


def single_receipts(request: HttpRequest) -> Built:
    due = awaiting_single_receipt(timezone.localdate()).select_related("line", "tomador")[:_SHOWN]
    return ("policies/remesas/single_receipt_panel.html", {"colectivos": due}) if due else None


sections = [
    Section(Colectivo, "actions", send_button, DESK, order=40),
    Section(Colectivo, "sending", colectivo_remesas, DESK, order=20),
    Section(Application, "actions", send_policy_button, DESK, order=10),
    Section(Remesa, "main", sent_over, DESK, order=50),
]
panels = [
    Panel(unpaid_remesas, (Role.CLERK,), order=3),
    Panel(unpaid_remesas, (Role.STAFF,), order=15),
    Panel(single_receipts, (Role.STAFF,), order=60),
]
queues = [
    Queue(
        _("Remesas awaiting payment"),
        lambda: [Remesa.objects.filter(owed__gt=0)],
        "policies:remesas",
        "?sort=-outstanding",
        order=30,
    ),
]
