"""Where a cooperative's cover stands: the conditions that it meets, and what comes next."""

from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from common.formats import format_date, format_number, format_units
from policies.models import Application, CooperativeCover
from policies.services.cooperatives.ending import lapses_after
from policies.services.cooperatives.signing import version_for
from policies.services.cooperatives.values import cooperative_of
from policies.services.remesas.payment_terms import sum_on_account
from tariffs import rules, wording
from tariffs.rules.cooperative import insured_kg


class Condition(NamedTuple):
    """One condition of eligibility.

    `met` is None while the figures that decide it are still to come.
    """

    label: str
    met: bool | None
    detail: str = ""


def conditions(cover: CooperativeCover) -> list[Condition]:
    """List the conditions of eligibility, and whether the cooperative meets each."""
    terms, cooperative = version_for(cover.application).terms, cooperative_of(cover)
    faults = rules.eligibility(terms, cooperative)
    reasons = {problem.field: problem.message for problem in wording.problems(faults)}

    def checked(field: str, label: str, detail: str = "") -> Condition:
        return Condition(label, field not in reasons, reasons.get(field, detail))

    kg = insured_kg(terms, cooperative)
    share = _("%(kg)s kg of %(whole)s kg are insured in the options that count.") % {
        "kg": format_number(kg),
        "whole": format_number(cooperative.production_kg),
    }
    mean = _("%(pct)s per cent over the last three years.") % {
        "pct": format_number(round(cooperative.grape_pct, 2))
    }
    members = checked("members", _("Members have insured enough of the grapes"), share)
    if not cooperative.members:
        members = Condition(members.label, None, _("It is checked once the members are listed."))
    return [
        checked("registered", _("Registered in Navarra")),
        checked("members_deliver_all", _("The statutes oblige members to deliver everything")),
        checked("loss_occurred", _("No covered loss before signing")),
        checked("grape_pct", _("Grapes are enough of its production"), mean),
        members,
    ]


def next_step(cover: CooperativeCover, today: date) -> str:
    """Say what the cooperative must do next, or how its cover stands."""
    application = cover.application
    terms = version_for(application).terms
    words = {"amount": format_units(sum_on_account(terms), terms.currency)}
    if application.state == Application.State.DRAFT:
        if any(condition.met is False for condition in conditions(cover)):
            return _("A condition below is not met. Correct the details if they are wrong.")
        return _("Sign the provisional declaration and pay %(amount)s on account.") % words
    if application.state == Application.State.SENT:
        return _("Pay the %(amount)s on account. There is no cover until then.") % words
    if application.state != Application.State.IN_FORCE:
        return _("This application gives no cover. Its history says why.")
    last_day = lapses_after(cover)
    words["day"] = format_date(last_day)
    if last_day and last_day < today:
        text = _(
            "The definitive declaration and its balance were due by %(day)s. Unless both were "
            "in time and are recorded, the contract is cancelled."
        )
    elif not cover.definitive_on:
        text = _("Complete the costs and the members' list, and sign the definitive declaration.")
    elif last_day and cover.balance:
        words["amount"] = format_units(cover.balance.outstanding, terms.currency)
        text = _("Pay the balance of %(amount)s by %(day)s, or the contract is cancelled.")
    elif cover.cover_until and cover.cover_until < today:
        words["day"] = format_date(cover.cover_until)
        text = _("Cover ended on %(day)s at the latest.")
    else:
        words["day"] = format_date(application.cover_from)
        text = _("Covered from %(day)s. Give notice of any loss as soon as it is known.")
    return text % words
