"""A fire's court statement, and the sharing of grain that burnt after the harvest."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from itertools import accumulate, pairwise

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Claim, Notice
from claims.services.notices.claims import require_open
from claims.services.notices.dates import backdated, before_loss
from claims.services.notices.giving import locked
from common.day_checks import before, in_future
from common.errors import Refusal, refuse_any
from common.formats import format_date, format_number
from office.models import User
from office.services import audit, deadlines
from tariffs import rules
from tariffs.rules import DeadlineKind
from tariffs.wording import worded

_STORED_KG = Decimal("0.0001")


def statement_day(notice: Notice, terms: rules.Terms) -> date | None:
    """None if this loss needs no statement in court."""
    return rules.deadline_day(terms, DeadlineKind.FIRE_STATEMENT, notice.occurred_on, notice.risk)


def copy_day(notice: Notice, terms: rules.Terms) -> date | None:
    kind = DeadlineKind.FIRE_STATEMENT_COPY
    return rules.deadline_day(terms, kind, notice.notified_on, notice.risk)


def can_be_shared(notice: Notice, terms: rules.Terms) -> bool:
    risk = rules.find_row(terms.risks, notice.risk)
    return bool(risk and risk.outlasts_harvest and notice.parcel_id)


def same_fire(notice: Notice) -> QuerySet[Notice]:
    """The claim's standing notices of that fire, one for each parcel."""
    same = notice.claim.notices.filter(risk=notice.risk, occurred_on=notice.occurred_on)
    return same.exclude(state__in=Notice.DROPPED).order_by("parcel__number")


@transaction.atomic
def record_statement(
    *,
    notice: Notice,
    court: str,
    statement_on: date,
    statement_copy_on: date | None = None,
    today: date,
    by: User | None,
) -> None:
    """One statement serves every parcel of the claim that the fire reached."""
    notice = locked(notice)
    terms = notice.claim.application.version.terms
    if statement_day(notice, terms) is None or notice.state in Notice.DROPPED:
        raise Refusal(_("This loss needs no statement in court."))
    copy_on = statement_copy_on or notice.statement_copy_on
    too_soon = _("It cannot be before the statement, on %(day)s.")
    problems = (
        in_future(today, statement_on=statement_on, statement_copy_on=statement_copy_on)
        + before_loss(notice.occurred_on, statement_on=statement_on)
        + before(statement_on, too_soon, statement_copy_on=copy_on)
    )
    if statement_copy_on and statement_copy_on != notice.statement_copy_on:
        problems += backdated("statement_copy_on", statement_copy_on, terms, today, by)
    refuse_any(problems)
    same_fire(notice).update(court=court, statement_on=statement_on, statement_copy_on=copy_on)
    deadlines.refresh(Claim, [notice.claim_id])
    action = gettext_noop("Recorded the court statement of %(day)s")
    audit.record(by, action, notice, day=format_date(statement_on), court=court, copy=copy_on)


@transaction.atomic
def share_burnt_harvest(
    *, notice: Notice, burnt_kg: Decimal, real_kg: Mapping[int, Decimal], by: User | None
) -> dict[int, Decimal]:
    """Each notice's share, which is its loss when appraised. `real_kg` goes by notice too."""
    notice = locked(notice)
    require_open(notice.claim)
    if not can_be_shared(notice, notice.claim.application.version.terms):
        raise Refusal(_("Only a loss that is covered after the harvest can be shared."))
    notices = list(same_fire(notice))
    if {each.pk for each in notices} != set(real_kg):
        raise Refusal(_("The parcels of this fire have changed. Open the form again."))
    if any(each.state != Notice.State.OPEN for each in notices):
        raise Refusal(_("This fire is already appraised. Correct each parcel's appraisal instead."))
    with worded():
        exact = rules.share_fire(burnt_kg, [real_kg[each.pk] for each in notices])
    # Cutting the running total keeps the stored shares adding up to what burnt.
    totals = (total.quantize(_STORED_KG) for total in accumulate(exact, initial=rules.ZERO))
    action = gettext_noop("Shared %(burnt)s kg of burnt harvest: %(share)s kg fall to this parcel")
    shares = {}
    for each, (start, end) in zip(notices, pairwise(totals), strict=True):
        each.fire_share_kg = shares[each.pk] = end - start
        each.save(update_fields=["fire_share_kg"])
        kilos = {"burnt": format_number(burnt_kg), "share": format_number(end - start)}
        audit.record(by, action, each, real_kg=real_kg[each.pk], **kilos)
    return shares
