"""One bank movement's page, where staff decide what a doubtful credit or debit is."""

from copy import copy
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from office.access import allow, signed_in
from office.models import Role
from office.navigation import Built, Section
from office.pages import form_page, run_action
from office.queues import Queue
from policies.forms.bank import LinkForm, MatchForm, ReturnForm, SetAsideForm
from policies.models import BankLine, Payment, Remesa
from policies.services.bank import answers, queue
from policies.services.bank.accounts import Accounts
from policies.services.bank.debits import undoable_by
from policies.services.bank.suggestions import suggested_payments, suggested_remesas
from policies.views.declarations.confirming import confirming_page

State = BankLine.State
_PAGE = "policies/bank/line.html"
_SHOWN = 6
_RESEMBLED = (BankLine.Reason.AMOUNT_AND_NAME, BankLine.Reason.AMOUNT, BankLine.Reason.NAME)


@allow(Role.STAFF)
def line_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    line = get_object_or_404(BankLine.objects.select_related("statement"), pk=pk)
    context: dict[str, Any] = {
        "line": line,
        "payments": Payment.objects.filter(bank_link__line=line).select_related("line"),
        "can_reopen": queue.can_reopen(line),
        "pair": line.undoes or line.undone_by.first(),
    }
    if line.state == State.DUPLICATE:
        twins = BankLine.objects.filter(fingerprint=line.fingerprint, occurrence=line.occurrence)
        context["original"] = twins.exclude(state=State.DUPLICATE).first()
    if line.state != State.UNMATCHED and request.method != "POST":
        return render(request, _PAGE, context)
    if line.is_debit:
        return _debit_page(request, line, context)
    if not (ownership := Accounts().ownership(line.account)).pays:
        return render(request, _PAGE, context | {"accounts": {line.account_shown: ownership}})
    left, today = queue.unspent(line), timezone.localdate()
    context["suggestion_gone"] = line.reason in _RESEMBLED and not suggested_remesas(line)
    return form_page(
        request,
        MatchForm,
        lambda data: queue.match_line(line=line, today=today, by=signed_in(request), **data),
        title=line,
        done=_("The credit is matched, and its payment is recorded."),
        back="policies:bank_queue",
        template=_PAGE,
        context=context | {"left": left, "recorded": suggested_payments(line, left)},
        line=line,
    )


def _debit_page(request: HttpRequest, debit: BankLine, context: dict[str, Any]) -> HttpResponseBase:
    today, by = timezone.localdate(), signed_in(request)
    return confirming_page(
        request,
        ReturnForm,
        # A copy, so that the page does not show what the rehearsal did to it.
        lambda data: answers.accept_return(debit=copy(debit), today=today, by=by, **data),
        always=True,
        title=debit,
        done=_("It is recorded that the bank took the money back."),
        back="policies:bank_queue",
        template="policies/bank/debit.html",
        context=context | {"undoable": undoable_by(debit), "confirm": _("The bank took it back")},
        debit=debit,
    )


@allow(Role.STAFF)
def link(request: HttpRequest, pk: int) -> HttpResponseBase:
    line, form = get_object_or_404(BankLine, pk=pk), LinkForm(request.POST)
    payments = list(form.cleaned_data["payments"]) if form.is_valid() else []
    return run_action(
        request,
        lambda: queue.link_line(line=line, payments=payments, by=signed_in(request)),
        done=_("The credit is linked. Nothing was paid twice."),
        back=line,
    )


@allow(Role.STAFF)
def set_aside(request: HttpRequest, pk: int) -> HttpResponseBase:
    line = get_object_or_404(BankLine, pk=pk)
    if line.is_debit:
        today, by = timezone.localdate(), signed_in(request)
        return form_page(
            request,
            SetAsideForm,
            lambda data: answers.dismiss_debit(debit=line, today=today, by=by, **data),
            title=_("It is something else"),
            intro=_("The payments stand, and what the debit held can be paid out."),
            done=_("The debit is set aside."),
            back="policies:bank_queue",
            crumbs=[(line, line)],
        )
    return form_page(
        request,
        SetAsideForm,
        lambda data: queue.set_aside(line=line, by=signed_in(request), **data),
        title=_("Set the credit aside"),
        intro=_("For money that is not a premium. You can put it back in the queue later."),
        done=_("The credit is set aside."),
        back="policies:bank_queue",
        crumbs=[(line, line)],
    )


@allow(Role.STAFF)
def reopen(request: HttpRequest, pk: int) -> HttpResponseBase:
    line = get_object_or_404(BankLine, pk=pk)
    return run_action(request, lambda: queue.reopen(line=line, by=signed_in(request)), back=line)


def _rows(title: object, lines: list[BankLine]) -> Built:
    return ("policies/bank/rows.html", {"title": title, "lines": lines}) if lines else None


def _unmatched() -> QuerySet[BankLine]:
    return BankLine.objects.filter(state=State.UNMATCHED)


def waiting_for_remesa(request: HttpRequest, remesa: Remesa) -> Built:
    lines = _unmatched().filter(references__contains=remesa.reference)
    return _rows(_("Credits to match"), list(lines[:_SHOWN]))


def source_of_payment(request: HttpRequest, payment: Payment) -> Built:
    return _rows(_("On the bank statement"), list(BankLine.objects.filter(links__payment=payment)))


urlpatterns = [
    path("conciliacion/<int:pk>/", line_page, name="bank_line"),
    path("conciliacion/<int:pk>/vincular/", link, name="link_bank_line"),
    path("conciliacion/<int:pk>/apartar/", set_aside, name="set_aside_bank_line"),
    path("conciliacion/<int:pk>/reabrir/", reopen, name="reopen_bank_line"),
]
queues = [Queue(_("Credits to match"), lambda: [_unmatched()], "policies:bank_queue", order=10)]
sections = [
    Section(Remesa, "main", waiting_for_remesa, (Role.STAFF,), order=10),
    Section(Payment, "main", source_of_payment, (Role.STAFF,)),
]
