"""What staff say of a debit that waits, and of an account."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refusal
from common.identifiers import clean_iban
from office.models import User
from office.services import audit
from policies.models import BankAccount, BankLine, Remesa
from policies.services.bank import queue
from policies.services.bank.accounts import Accounts, Ownership
from policies.services.bank.debits import Undoable, undoable_by
from policies.services.bank.matching import lock_quoted, match_credits
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting
from policies.services.locks import lock_tomadores
from policies.services.payments.cover import touched_by
from policies.services.payments.reversals import reverse_payment

State, Reason = BankLine.State, BankLine.Reason
_SAID = {
    True: gettext_noop("The account is the Agrupación's"),
    False: gettext_noop("The account is not the Agrupación's"),
    None: gettext_noop("The answer about the account is taken back"),
}


@transaction.atomic
def accept_return(*, debit: BankLine, key: str, today: date, by: User | None) -> None:
    """Record that a debit undoes one of `undoable_by`, and reverse its payments.

    What the debit leaves of the credit goes back to the queue.
    """
    lock_tomadores(payment.tomador_id for payment in _chosen(debit, key).payments)
    queue.lock_waiting(debit)
    credit, payments = _chosen(debit, key)
    reason = _("Taken back by the bank: %(movement)s") % {"movement": debit}
    remesas = set(Remesa.objects.filter(payments__in=payments))
    with correcting(touched_by(remesas), today=today, by=by, cause=Cause.BANK_RETURN):
        for payment in payments:
            reverse_payment(payment=payment, reason=reason, today=today, by=by)
    queue.annul(debit, credit, by=by)
    _match_again(debit.account, Reason.DEBITED, today, by)


@transaction.atomic
def dismiss_debit(*, debit: BankLine, note: str, today: date, by: User | None) -> None:
    """Record that a debit undoes no payment, and match the credits that waited for it."""
    lock_quoted(BankLine.objects.filter(state=State.UNMATCHED, reason=Reason.DEBITED))
    queue.set_aside(line=debit, note=note, by=by)
    _match_again(debit.account, Reason.DEBITED, today, by)


@transaction.atomic
def answer_for_account(*, iban: str, is_pools: bool | None, today: date, by: User | None) -> None:
    """Remember whether an account is the pool's, or forget it with None, and sort its queue again.

    Payments that it has already made stand.
    """
    try:
        iban = clean_iban(iban)
    except ValueError as error:
        raise Refusal(str(error)) from None
    if Accounts().ownership(iban) == Ownership.SET:
        raise Refusal(str(Ownership.SET.label))
    account, _new = BankAccount.objects.select_for_update().get_or_create(iban=iban)
    if account.is_pools is is_pools:
        return
    account.is_pools, account.entered_by = is_pools, by
    account.save()
    audit.record(by, _SAID[is_pools], account)
    lines = BankLine.objects.filter(account=iban)
    if is_pools is False:
        credits = lines.filter(state=State.UNMATCHED, hundredths__gt=0)
        credits.update(state=State.SET_ASIDE, reason=Reason.FOREIGN)
    else:
        lines.filter(reason=Reason.FOREIGN).update(state=State.UNMATCHED, reason=Reason.ACCOUNT)
        _match_again(iban, Reason.ACCOUNT, today, by)


def _chosen(debit: BankLine, key: str) -> Undoable:
    for each in undoable_by(debit) if debit.is_debit else ():
        if each.key == key:
            return each
    raise Refusal(_("This debit cannot undo that payment. Open it again and check it."))


def _match_again(iban: str, reason: str, today: date, by: User | None) -> None:
    """A credit that has paid before, or was partly taken back, is left to staff."""
    waiting = BankLine.objects.filter(state=State.UNMATCHED, account=iban, reason=reason)
    fresh = list(
        waiting.filter(links=None, undone_by=None).order_by("booked_on", "statement", "row")
    )
    match_credits(fresh, today=today, by=by)
    if Accounts().ownership(iban).pays:
        waiting.exclude(pk__in=[line.pk for line in fresh]).update(reason=Reason.REOPENED)
