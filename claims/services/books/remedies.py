"""What staff do about a difference of entitlement: work it out again, or explain it."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Claim, Explanation
from claims.services.books.cover import covers
from claims.services.books.entitlement import differences_of
from claims.services.books.kinds import KINDS
from claims.services.locks import lock_claims
from claims.services.notices.claims import reopen
from common.errors import Refusal
from office.models import User
from office.services import audit
from policies.models import Adjustment, Application
from policies.services.declarations.causes import Cause
from policies.services.declarations.corrections import correcting
from policies.services.declarations.facts import facts_of
from policies.services.declarations.pricing import raise_revision
from policies.services.endorsements.recording import rewrite
from policies.services.locks import lock_tomador
from policies.services.remesas.billing import billed, charge_difference, difference
from policies.services.remesas.debts import refresh
from tariffs import rules

_SETTLE_AGAIN = {"overpaid", "underpaid", "unvalued", "loss_left_out"}


def work_out_again(*, application: Application, today: date, by: User | None) -> None:
    """Bring all that is derived into line with the facts. No cash moves.

    A wrong indemnity leaves its claim due, and the next run settles the difference.
    """
    pk = application.pk
    with correcting([pk], today=today, by=by, cause=Cause.BOOKS):
        codes = {each.code for each in differences_of([pk])}
        if not any(KINDS[code].reworked for code in codes):
            raise Refusal(_("Working this application out again would change nothing."))
        application.refresh_from_db()
        if codes & _SETTLE_AGAIN:
            _reopen(application, today, by)
        if codes & {"cover_day", "unpaid_cover"}:
            _set_cover(application)
        if "premium" in codes:
            _reprice(application, today, by)
        audit.record(by, gettext_noop("Worked out again from its facts"), application)


@transaction.atomic
def explain(
    *, application: Application, code: str, detail: str, reason: str, by: User | None
) -> Explanation:
    """Record that a suspicion was looked at and may stand, so that no check lists it again."""
    lock_tomador(application.tomador_id)
    if not (reason := reason.strip()):
        raise Refusal(_("Give the reason."), "reason")
    found = {(each.code, each.detail): each for each in differences_of([application.pk])}
    if (code, detail) not in found:
        raise Refusal(_("This difference is no longer there."))
    if not KINDS[code].explainable:
        raise Refusal(_("This difference must be put right: no reason can make it stand."))
    action = gettext_noop("A difference was looked at and stands (%(detail)s): %(reason)s")
    audit.record(by, action, application, detail=detail or "—", reason=reason)
    each = found[code, detail]
    return Explanation.objects.create(
        application=application, code=code, detail=detail, expected=each.expected,
        found=each.found, reason=reason, entered_by=by,
    )  # fmt: skip


def _reopen(application: Application, today: date, by: User | None) -> None:
    claim = Claim.objects.get(application=application)
    lock_claims([claim.pk])
    claim.refresh_from_db()
    if claim.is_settled:
        reopen(claim=claim, reason=_("Check of the books"), today=today, by=by)


def _set_cover(application: Application) -> None:
    same = Application.objects.filter(pk=application.pk)
    if due := covers([application.pk])[application.pk].due:
        raise_revision(same, cover_from=due)
    else:
        unpaid = {"paid_on": None, "cover_from": None, "clearing": None}
        raise_revision(same, state=Application.State.SENT, **unpaid)
    if application.remesa:
        refresh(application.remesa)


def _reprice(application: Application, today: date, by: User | None) -> None:
    facts, before = facts_of(application), billed(application)
    rewrite(application, facts.declaration, rules.price(facts.book, facts.declaration))
    raise_revision(Application.objects.filter(pk=application.pk))
    change = difference(billed(application), before)
    charge_difference(application, change, reason=Adjustment.Reason.ENDORSEMENT, on=today, by=by)
