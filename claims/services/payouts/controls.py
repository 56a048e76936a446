"""What keeps one person from both directing money and approving it."""

from datetime import datetime
from typing import NamedTuple

from django.conf import settings
from django.db.models import Case, F, Q, QuerySet, When
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import PayoutBatch, Transfer
from common.errors import Refusal
from common.formats import format_units
from office.models import Message, Role, User
from office.services import audit, outbox
from office.services.persons import Hands, Persons, answers_alone, grace_ends
from policies.models import AccountStep

# What `AccountStep.account` holds for a transfer.
ACCOUNT = Case(When(iban="", then=F("nif")), default=F("iban"))


class Involvement(NamedTuple):
    """An approver's part in a batch.

    `transfers` go to accounts that they had a hand in. With `may_answer` nobody else could
    approve instead, so a recorded reason takes the second person's place.
    """

    with_preparer: bool
    transfers: frozenset[int]
    amount: int
    may_answer: bool

    @property
    def needs_reason(self) -> bool:
        return self.may_answer and bool(self.with_preparer or self.transfers)


def steps_of(batch: PayoutBatch) -> QuerySet[AccountStep]:
    return AccountStep.objects.filter(account__in=batch.transfers.values(account=ACCOUNT))


def involvement(batch: PayoutBatch, user: User) -> Involvement:
    """The user's part in the batch, in a fixed number of queries."""
    persons = Persons()
    own, hands = persons.behind(user.pk), _hands_on_accounts(batch, persons)
    tainted = {account: behind for account, behind in hands.items() if behind & own}
    rows = batch.transfers.values_list("pk", "amount", ACCOUNT) if tainted else ()
    amounts = {pk: amount for pk, amount, account in rows if account in tainted}
    with_preparer = persons.may_be_one(user, batch.prepared_by_id, batch.entered_at)
    may_answer = answers_alone(user) or (
        # Every manager had a hand in them, so the one who prepared the batch is the check.
        not with_preparer
        and batch.prepared_by.has_role(Role.MANAGER)
        and not grace_ends()
        and all(
            manager & behind for manager in persons.behind_managers() for behind in tainted.values()
        )
    )
    return Involvement(with_preparer, frozenset(amounts), sum(amounts.values()), may_answer)


def _hands_on_accounts(batch: PayoutBatch, persons: Persons) -> dict[str, Hands]:
    hands: dict[str, Hands] = {}
    known: dict[tuple[int, datetime], Hands] = {}
    steps = steps_of(batch).exclude(entered_by=None)
    for account, by, at in steps.values_list("account", "entered_by", "entered_at"):
        if (by, at) not in known:
            known[by, at] = persons.behind(by, at)
        hands[account] = hands.get(account, frozenset()) | known[by, at]
    return hands


def why_not(batch: PayoutBatch, user: User, part: Involvement | None = None) -> str:
    """Why this user may not approve the batch; empty if they may."""
    if not user.has_role(Role.MANAGER):
        return _("Only a manager approves a payout batch.")
    if user.pk == batch.prepared_by_id:
        return _("You prepared this batch, so another manager must approve it.")
    part = part or involvement(batch, user)
    if part.may_answer:
        return ""
    if part.with_preparer:
        return _(
            "One person could use both your login and the one that prepared this batch, so "
            "another manager must approve it, or someone else prepare it."
        )
    if part.transfers and part.amount == batch.amount and not batch.netted:
        return _(
            "You had a hand in every account of this batch, so another manager must approve it. "
            "If every manager had, one prepares the batch and another approves it."
        )
    return ""


def require_approver(batch: PayoutBatch, user: User, alone: str) -> Involvement:
    """Refuse a user who may not approve the batch, or who owes a reason and gives none."""
    part = involvement(batch, user)
    if reason := why_not(batch, user, part):
        raise Refusal(reason)
    if part.needs_reason and not alone.strip():
        raise Refusal(_("No second person checks this. Say how you checked it yourself."), "alone")
    return part


def tell_of_lone_approval(batch: PayoutBatch, by: User) -> None:
    """Record the reason, and tell all staff, and the clerks of the tomadores concerned."""
    action = gettext_noop("Approved without a second person: %(reason)s")
    audit.record(by, action, batch, reason=batch.approved_alone)
    people = User.objects.filter(is_active=True).exclude(pk=by.pk)
    pool = people.filter(Q(role__in=(Role.STAFF, Role.MANAGER)) | Q(is_superuser=True))
    letters = [_letter(user, batch, by) for user in pool]
    paid = batch.transfers.filter(approver_involved=True, state=Transfer.State.PAID)
    clerks = people.filter(clerk__tomador__in=paid.values("tomador")).select_related("clerk")
    for clerk in clerks:
        letters += [
            _letter(clerk, each, by) for each in paid.filter(tomador=clerk.clerk.tomador_id)
        ]
    outbox.queue(Message.Kind.OFFICE, letters)


def _letter(user: User, paid: PayoutBatch | Transfer, by: User) -> outbox.Letter:
    with translation.override(user.language):
        told = {"reference": paid, "amount": format_units(paid.amount, paid.currency), "name": by}
        subject = _("%(reference)s was approved without a second person") % told
        text = _("%(name)s approved %(amount)s alone. Check that it goes to the right account.")
        body = f"{text % told}\n\n{settings.SITE_URL}{paid.get_absolute_url()}\n"
    return outbox.Letter(f"alone:{paid}:{user.pk}", user.email, subject, body, user.pk)
