"""A change of IBAN waits for another person's confirmation. Until then that payee is not paid."""

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refusal
from office.models import User
from office.services import audit
from office.services.persons import Persons, answers_alone
from policies.models import Insured, Payee, Tomador
from policies.services.locks import lock_tomador
from policies.services.parties.account_steps import Step, entered_it, record_steps
from policies.services.parties.insured import IBAN_CHANGE_ASKED
from policies.services.parties.sheet_history import remember_party

Holder = Insured | Tomador | Payee


def tomador_of(holder: Holder) -> Tomador:
    if isinstance(holder, Payee):
        return holder.application.tomador
    return holder.tomador if isinstance(holder, Insured) else holder


def lock_holder(holder: Holder) -> None:
    """Lock the tomador of an account's holder, and reload the holder."""
    lock_tomador(tomador_of(holder).pk)
    try:
        holder.refresh_from_db()
    except holder.DoesNotExist:
        raise Refusal(_("This record no longer exists.")) from None


@transaction.atomic
def request_iban(*, holder: Holder, iban: str, by: User | None) -> None:
    """Ask for a change of IBAN, which then awaits staff's confirmation.

    A blank changes nothing. Giving the account in use withdraws a pending change.
    """
    lock_holder(holder)
    pending = "" if iban == holder.iban else iban
    if not iban or pending == holder.pending_iban:
        return
    remember_party(holder)
    if pending:
        record_steps(Step.ENTERED, [(pending, holder.nif)], by)
        audit.record(by, IBAN_CHANGE_ASKED, holder, old=holder.iban or "—", new=pending)
    else:
        action = gettext_noop("Change of IBAN to %(new)s withdrawn")
        audit.record(by, action, holder, new=holder.pending_iban)
    holder.pending_iban = pending
    holder.save(update_fields=["pending_iban"])


@transaction.atomic
def decide_iban(
    *, holder: Holder, iban: str, confirmed: bool, by: User | None, alone: str = ""
) -> None:
    """Confirm or reject a pending IBAN.

    `iban` is the one that staff checked, so that a later request is never confirmed unseen.
    `alone` is how the office's only manager checked an account that they entered.
    """
    if by is not None and not by.works_for_pool:
        raise Refusal(_("Only staff decide on a change of IBAN."))
    lock_holder(holder)
    if not iban or iban != holder.pending_iban:
        raise Refusal(_("That change was already decided, or another has been requested since."))
    if confirmed:
        _require_another_person(holder, alone.strip()[:250], by)
        record_steps(Step.CONFIRMED, [(iban, holder.nif)], by)
    _settle(holder, iban, confirmed, by)
    if confirmed and (twin := _other_record(holder)) and twin.iban != iban:
        _settle(twin, iban, confirmed, by)


def _require_another_person(holder: Holder, alone: str, by: User | None) -> None:
    if by is None or not entered_it(by, holder.pending_iban, holder.nif, Persons()):
        return
    if not answers_alone(by):
        raise Refusal(
            _("You or a login tied to yours entered this account: another person must confirm it.")
        )
    if not alone:
        raise Refusal(_("No second person checks this. Say how you checked it yourself."), "alone")
    action = gettext_noop("Confirmed without a second person: %(reason)s")
    audit.record(by, action, holder, reason=alone)


def _other_record(holder: Holder) -> Holder | None:
    """An individual policyholder is on record as tomador and as insured, with one account."""
    tomador = tomador_of(holder)
    if isinstance(holder, Payee) or tomador.kind != Tomador.Kind.INDIVIDUAL:
        return None
    return tomador if isinstance(holder, Insured) else holder.insured.filter(nif=holder.nif).first()


def _settle(holder: Holder, iban: str, confirmed: bool, by: User | None) -> None:
    action = gettext_noop("Change of IBAN from %(old)s to %(new)s rejected")
    old = holder.iban or "—"
    if confirmed:
        action = gettext_noop("Change of IBAN from %(old)s to %(new)s confirmed")
        holder.iban = iban
    holder.pending_iban = ""
    holder.save(update_fields=["iban", "pending_iban"])
    audit.record(by, action, holder, old=old, new=iban)
