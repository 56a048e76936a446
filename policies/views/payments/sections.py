"""What payments add to the home page and to other records' pages."""

from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from office.access import DESK
from office.navigation import Built, Section
from office.queues import Queue
from policies.models import Application, Payment, Tomador
from policies.services.payments.account_statement import balances
from policies.services.payments.ending import endable
from policies.services.remesas.payment_terms import pay_by
from tariffs import rules
from tariffs.wording import explain


def cover(request: HttpRequest, application: Application) -> Built:
    if application.remesa is None or application.signed_on is None:
        return None
    context: dict[str, Any] = {"application": application}
    context["can_end"] = endable(application.remesa).filter(pk=application.pk).exists()
    if application.state == Application.State.IN_FORCE:
        found = rules.cover(
            application.version.terms,
            signed_on=application.signed_on,
            payment_day=application.paid_on,
            deferred=application.deferred_until is not None,
        )
        context["steps"] = explain(found.steps, application.currency)
    elif application.state in (Application.State.SENT, Application.State.VOID):
        alone = Application.objects.filter(pk=application.pk)
        context["pay_by"] = pay_by(application.line_id, alone)
    return "policies/payments/cover.html", context


def account(request: HttpRequest, tomador: Tomador) -> Built:
    found = balances(tomador)
    return (
        ("policies/payments/account.html", {"tomador": tomador, "rows": found}) if found else None
    )


sections = [
    Section(Application, "main", cover, DESK, order=10),
    Section(Tomador, "side", account, DESK, order=20),
]
queues = [
    Queue(
        _("Short payments and credits"),
        lambda: [Payment.objects.filter(unapplied__gt=0)],
        "policies:payments",
        "?state=on_account",
        order=25,
    ),
]
