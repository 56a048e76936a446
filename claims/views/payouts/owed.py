"""What the pool owes, what is held and why, and what it has to recover."""

from typing import Any

import django_tables2 as tables
from django.core.cache import cache
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path, reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from claims.forms.payouts import RecoveryForm
from claims.models import Claim, Recovery
from claims.models.claims import OWED, UNPAID
from claims.services.payouts import recoveries
from claims.services.payouts.balances import set_off_refunds
from claims.services.payouts.owed import HeldPayee, held_payees, owed_totals
from common.counting import are_many, count_at_a_glance, glance_at
from common.formats import format_units
from office.access import allow, signed_in
from office.forms.base import Form
from office.lists import AsideColumn, ListPage, MoneyColumn, NumberColumn, Table
from office.models import AuditEntry, Role
from office.navigation import Group, MenuItem, Panel
from office.pages import form_page, run_action
from policies.models import Reversal, Tomador

NEWEST_SHOWN = 20
HELD_KEPT_SECONDS = 120
_RELATED = ("application__insured", "application__tomador", "application__line")


class ClaimTable(Table):
    reference = tables.Column(_("claim"), linkify=True, order_by="pk")
    insured = tables.Column(
        _("insured"), "application__insured", order_by="application__insured__search_text"
    )
    tomador = AsideColumn(
        _("tomador"), "application__tomador", order_by="application__tomador__search_text"
    )
    settled = MoneyColumn()
    paid = MoneyColumn()


class OwedTable(ClaimTable):
    owed = MoneyColumn(_("still to pay"))


class OwedList(ListPage):
    roles = (Role.STAFF,)
    title = _("Indemnities owed")
    table_class: type[Table] = OwedTable
    search_fields = ("application__insured__search_text", "application__tomador__search_text")
    search_hint = _("Member, NIF or tomador")
    empty_title = _("Every settled claim is paid")

    def get_queryset(self) -> QuerySet[Claim]:
        owed = Claim.objects.filter(OWED).annotate(owed=UNPAID)
        return owed.select_related(*_RELATED).order_by("pk")


class OverpaidTable(ClaimTable):
    payers = tables.Column(_("to recover from"), empty_values=(), orderable=False)
    recoverable = MoneyColumn(
        linkify=lambda record: reverse("claims:recover_claim", args=[record.pk])
    )

    def render_payers(self, record: Claim) -> str:
        return "; ".join(due.recipient.name for due in recoveries.overpaid_payees(record))


class OverpaidList(OwedList):
    title = _("Overpaid indemnities")
    table_class = OverpaidTable
    empty_title = _("No claim is overpaid")

    def get_queryset(self) -> QuerySet[Claim]:
        return recoveries.overpaid_claims().select_related(*_RELATED).order_by("pk")


class HeldTable(Table):
    name = tables.Column(_("payee"))
    nif = tables.Column(_("NIF"))
    role = tables.Column(_("paid as"))
    hold = tables.Column(_("reason"))
    debts = NumberColumn(_("Claims or refunds"))
    amount = MoneyColumn(_("amount"))

    def render_hold(self, record: HeldPayee) -> str:
        link = '{} <a class="text-decoration-underline" href="{}">{}</a>'
        return format_html(link, record.hold.label, record.mend_url, _("Put it right"))

    def value_hold(self, record: HeldPayee) -> str:
        return str(record.hold.label)


class HeldList(ListPage):
    roles = (Role.STAFF,)
    title = _("Payouts held")
    table_class = HeldTable
    empty_title = _("No payout is held")

    def get_queryset(self) -> list[HeldPayee]:
        """In a large office it is kept a while, but never past a change that this user makes."""
        if not are_many(Claim.objects.all()):
            return held_payees()
        own = AuditEntry.objects.filter(user=self.user).values_list("pk", flat=True).first()
        key = f"held-{self.user.pk}-{own}-{get_language()}"
        return cache.get_or_set(key, held_payees, HELD_KEPT_SECONDS) or []


@allow(Role.STAFF)
def owed_page(request: HttpRequest) -> HttpResponse:
    return render(request, "claims/payouts/owed.html", {"totals": owed_totals()})


@allow(Role.STAFF)
def to_recover(request: HttpRequest) -> HttpResponse:
    newest = Recovery.objects.select_related("line", "tomador", "undone", "claim").order_by("-pk")
    context = {
        "reversals": recoveries.unrecovered_reversals().select_related(
            "line", "tomador", "payment"
        ),
        "recoveries": newest[:NEWEST_SHOWN],
    }
    return render(request, "claims/payouts/to_recover.html", context)


@allow(Role.STAFF)
def recover(request: HttpRequest, pk: int, model: type[Any]) -> HttpResponseBase:
    source, today = get_object_or_404(model, pk=pk), timezone.localdate()
    left, user = recoveries.left_to_recover(source), signed_in(request)
    shown = {"source": source, "left": format_units(left, source.currency)}
    payers = recoveries.overpaid_payees(source) if isinstance(source, Claim) else []
    first = min(left, payers[0].to_recover) if payers else left
    return form_page(
        request,
        RecoveryForm,
        lambda data: recoveries.record_recovery(source=source, today=today, by=user, **data),
        title=_("Record a recovery"),
        intro=_("Left to recover on %(source)s: %(left)s.") % shown,
        done=_("The recovery is recorded."),
        back="claims:to_recover",
        crumbs=[(_("Sums to recover"), "claims:to_recover")],
        currency=source.currency,
        payers=payers,
        initial={"amount": source.currency.from_units(first), "received_on": today, "seen": left},
    )


@allow(Role.STAFF)
def undo(request: HttpRequest, pk: int) -> HttpResponseBase:
    recovery, today = get_object_or_404(Recovery, pk=pk), timezone.localdate()
    return run_action(
        request,
        lambda: recoveries.undo_recovery(recovery=recovery, today=today, by=signed_in(request)),
        back="claims:to_recover",
    )


@allow(Role.STAFF)
def set_off(request: HttpRequest, pk: int) -> HttpResponseBase:
    tomador, today = get_object_or_404(Tomador, pk=pk), timezone.localdate()
    intro = _(
        "Each refund that is held for %(name)s is set against the premium that the same "
        "application owes. What is left is paid or collected as usual."
    )
    return form_page(
        request,
        Form,
        lambda data: set_off_refunds(tomador=tomador, today=today, by=signed_in(request)),
        title=_("Set off refunds"),
        intro=intro % {"name": tomador.name},
        done=_("The refunds are set off."),
        back="claims:held",
        crumbs=[(_("Payouts held"), "claims:held")],
    )


def to_pay(request: HttpRequest) -> tuple[str, dict[str, Any]] | None:
    """Part of a sum of money would mislead, so many claims are only counted."""
    oldest = glance_at(Claim.objects.filter(OWED).order_by("pk").values_list("pk", flat=True))
    among = Q(pk__in=oldest.rows)
    totals = [] if oldest.is_cut else owed_totals(among)
    overpaid = count_at_a_glance(recoveries.overpaid_claims().order_by("pk"))
    context = {
        "totals": totals,
        "too_many": oldest.is_cut and oldest.figure(len(oldest.rows)),
        "held": bool((totals or oldest.is_cut) and held_payees(among)),
        # A count that stopped early stays marked as such.
        "to_recover": type(overpaid)(overpaid + recoveries.unrecovered_reversals().count()),
    }
    return ("claims/payouts/staff_panel.html", context) if any(context.values()) else None


urlpatterns = [
    path("por-pagar/", owed_page, name="owed"),
    path("por-pagar/expedientes/", OwedList.as_view(), name="owed_claims"),
    path("por-pagar/retenidos/", HeldList.as_view(), name="held"),
    path("por-pagar/compensar/<int:pk>/", set_off, name="set_off"),
    path("recobros/", to_recover, name="to_recover"),
    path("recobros/expedientes/", OverpaidList.as_view(), name="overpaid_claims"),
    path("recobros/expedientes/<int:pk>/", recover, {"model": Claim}, name="recover_claim"),
    path("recobros/extornos/<int:pk>/", recover, {"model": Reversal}, name="recover_refund"),
    path("recobros/<int:pk>/anular/", undo, name="undo_recovery"),
]
menu = [
    MenuItem(_("Payouts owed"), "claims:owed", Group.MONEY, "coins", order=60),
    MenuItem(_("Sums to recover"), "claims:to_recover", Group.MONEY, "arrow-back-up", order=66),
]
panels = [Panel(to_pay, (Role.STAFF,), order=45)]
