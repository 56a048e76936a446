"""The accounts that appear in statements, where staff say which are the pool's."""

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _

from common.errors import Refusal
from office.access import allow, signed_in
from office.models import Role
from office.pages import redirect_to_next, run_action
from policies.services.bank.accounts import Accounts
from policies.services.bank.answers import answer_for_account

_ANSWERS = {"yes": True, "no": False, "forget": None}


@allow(Role.STAFF)
def accounts_page(request: HttpRequest) -> HttpResponse:
    return render(request, "policies/bank/accounts.html", {"accounts": Accounts().all()})


@allow(Role.STAFF)
def answer(request: HttpRequest) -> HttpResponseBase:
    def save() -> HttpResponse:
        if (said := request.POST.get("answer", "")) not in _ANSWERS:
            raise Refusal(_("Say whether the account is the Agrupación's."))
        answer_for_account(
            iban=request.POST.get("iban", ""), is_pools=_ANSWERS[said],
            today=timezone.localdate(), by=signed_in(request),
        )  # fmt: skip
        return redirect_to_next(request)

    return run_action(request, save, done=_("The answer is saved."), back="policies:bank_accounts")


urlpatterns = [
    path("extractos/cuentas/", accounts_page, name="bank_accounts"),
    path("extractos/cuentas/responder/", answer, name="answer_bank_account"),
]
