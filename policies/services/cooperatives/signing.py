"""The provisional declaration and the definitive one (conditions 7 and 9)."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.day_checks import in_future
from common.errors import Problem, Refusal, refuse_any
from common.formats import format_date, format_units
from office.models import User
from office.services import audit, deadlines
from policies.models import Adjustment, Application, CooperativeCover, Remesa
from policies.services.cooperatives.drafts import locked
from policies.services.cooperatives.values import cooperative_of
from policies.services.declarations.entries import version_in_use
from policies.services.declarations.no_claims import History, histories
from policies.services.declarations.open_lines import fresh_terms
from policies.services.declarations.pricing import RECEIPT_FIELDS, raise_revision, receipt_row
from policies.services.locks import require_revision
from policies.services.remesas.billing import billed, charge_difference, difference
from policies.services.remesas.payment_terms import own_terms, sum_on_account
from policies.services.remesas.sending import send_remesa
from tariffs import rules, wording
from tariffs.models import LineVersion

State = Application.State


def version_for(application: Application) -> LineVersion:
    """The version of the terms that governs a cover.

    A draft follows the line. From the provisional declaration on, it keeps its terms.
    """
    is_draft = application.state == State.DRAFT
    return (is_draft and application.line.current) or application.version


def definitive_due_on(application: Application) -> date | None:
    """The last day for the definitive declaration.

    An extension holds for everyone; bringing the day forward harms nobody who has signed.
    """
    now = own_terms(fresh_terms(application.line_id)).definitive_by
    return now and max(now, own_terms(version_for(application).terms).definitive_by or now)


def bars_to_provisional(terms: rules.Terms, cooperative: rules.Cooperative) -> list[rules.Fault]:
    """The faults that stop the provisional declaration.

    The costs and the members' list are not owed until the definitive one (condition 10).
    """
    later = {"no_costs"} if cooperative.members else {"no_costs", "no_members"}
    return [fault for fault in rules.eligibility(terms, cooperative) if fault.code not in later]


@transaction.atomic
def sign_provisional(
    *,
    cover: CooperativeCover,
    signed_on: date,
    revision: int | None = None,
    today: date,
    by: User | None,
) -> Remesa:
    """Sign the provisional declaration.

    Bill the sum on account. Paying that remesa starts the waiting period.
    """
    cover = locked(cover)
    application = cover.application
    if application.state != State.DRAFT:
        raise Refusal(_("The provisional declaration is already signed."))
    require_revision(application.revision, revision)
    version = version_in_use(application.line)
    terms = version.terms
    if not (amount := sum_on_account(terms)):
        raise Refusal(_("The line has no sum on account set, so it takes no declaration yet."))
    faults = bars_to_provisional(terms, cooperative_of(cover))
    opens_on = rules.subscription_opens(terms, ()) or date(terms.plan_year - 1, 1, 1)
    refuse_any(
        [Problem(problem.message) for problem in wording.problems(faults)]
        + _day_problems(signed_on, opens_on, rules.subscription_ends(terms, ()), today)
    )
    raise_revision(
        Application.objects.filter(pk=application.pk),
        version=version, signed_on=signed_on, premium=amount, payable=amount,
    )  # fmt: skip
    cover.cover_until = last_covered_day(cover, terms)
    cover.save(update_fields=["cover_until"])
    action = gettext_noop("Provisional declaration signed on %(day)s")
    audit.record(by, action, application, day=format_date(signed_on))
    return send_remesa(
        tomador=application.tomador, line=application.line,
        application_ids=[application.pk], today=today, by=by,
    )  # fmt: skip


def last_covered_day(cover: CooperativeCover, terms: rules.Terms) -> date | None:
    """The day on which the cover ends.

    None until the members' cover, or the cooperative's trading, is known to end.
    """
    line_end = max((end.last_day for end in terms.cover_ends), default=None)
    return min(filter(None, (cover.members_cover_until, cover.ceased_on, line_end)), default=None)


def quote(cover: CooperativeCover) -> rules.Receipt:
    """The receipt that the definitive declaration would give. Refuses an ineligible one."""
    application = cover.application
    history = _history(application)
    declaration = rules.Declaration(cooperative=cooperative_of(cover), **history._asdict())
    with wording.worded():
        return rules.price(version_for(application).book, declaration)


@transaction.atomic
def sign_definitive(
    *,
    cover: CooperativeCover,
    signed_on: date,
    revision: int | None = None,
    today: date,
    by: User | None,
) -> Remesa:
    """Sign the definitive declaration.

    Fix the capital and premium. The remesa collects the balance, or refunds the excess.
    """
    cover = locked(cover)
    application = cover.application
    if cover.definitive_on:
        raise Refusal(_("The definitive declaration is already signed."))
    if application.state != State.IN_FORCE or application.signed_on is None:
        raise Refusal(_("The definitive declaration needs a provisional one in force."))
    require_revision(application.revision, revision)
    due_on = definitive_due_on(application)
    refuse_any(_day_problems(signed_on, application.signed_on, due_on, today))
    running = today.year <= application.line.plan_year
    if running and due_on and today > due_on and by and not by.works_for_pool:
        raise Refusal(_("The term is over. Only the Agrupación can enter one signed in time."))
    currency, history = application.currency, _history(application)
    previous = history.previous_premium
    before = billed(application)
    raise_revision(
        Application.objects.filter(pk=application.pk),
        claim_free_years=history.claim_free_years,
        previous_premium=None if previous is None else currency.to_units(previous),
        **dict(zip(RECEIPT_FIELDS, receipt_row(quote(cover), currency), strict=True)),
    )
    after = billed(application)
    cover.balance = charge_difference(
        application, difference(after, before),
        reason=Adjustment.Reason.DEFINITIVE, on=signed_on, by=by,
    ).remesa  # fmt: skip
    cover.definitive_on = signed_on
    cover.balance_due_on = _last_payment_day(application, signed_on, due_on)
    cover.save()
    deadlines.refresh(Application, [application.pk])
    action = gettext_noop("Definitive declaration signed on %(day)s, with %(payable)s in all")
    payable = format_units(after["payable"], currency)
    audit.record(by, action, application, day=format_date(signed_on), payable=payable)
    return cover.balance


def _history(application: Application) -> History:
    return histories(application.line, [application.nif]).get(application.nif, History())


def _last_payment_day(
    application: Application, signed_on: date, due_on: date | None
) -> date | None:
    terms = application.version.terms
    holidays = (*terms.holidays, *fresh_terms(application.line_id).holidays)
    binding = terms.changed(holidays=holidays, late_payment_voids=True)
    return rules.last_payment_day(binding, signed_on=signed_on, closes_on=due_on)


def _day_problems(signed_on: date, first: date, last: date | None, today: date) -> list[Problem]:
    if future := in_future(today, signed_on=signed_on):
        return future
    if signed_on < first:
        text = _("It cannot be signed before %(day)s.") % {"day": format_date(first)}
    elif last and signed_on > last:
        text = _("The last day to sign it was %(day)s.") % {"day": format_date(last)}
    else:
        return []
    return [Problem(text, "signed_on")]
