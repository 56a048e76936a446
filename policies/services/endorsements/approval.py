"""A manager's decision on the endorsements that raise an appraised indemnity."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refusal
from office.models import Role, User
from office.services import audit
from office.services.persons import Persons, answers_alone
from policies.models import Application, Endorsement, Parcel
from policies.services.declarations.facts import PARCEL_FACTS, facts_of
from policies.services.endorsements.corrections import correct_error
from policies.services.endorsements.recording import locked, required_text
from policies.services.endorsements.rises import Approval, waiting_rises
from tariffs import rules


def waiting_on(application: Application) -> list[Endorsement]:
    """They are decided together, since each builds on the one before."""
    return list(waiting_rises().filter(application=application).order_by("number"))


def made_any(user: User, rises: Sequence[Endorsement]) -> bool:
    """Whether one person could be this user and the author of one of them."""
    persons = Persons()
    return any(persons.may_be_one(user, each.entered_by_id, each.entered_at) for each in rises)


@transaction.atomic
def approve_rise(
    *, application: Application, by: User | None, alone: str = "", revision: int | None = None
) -> None:
    """Let the claim be settled on the raised figures.

    `alone` is how the office's only manager checked a rise of their own.
    """
    _application, rises = _lock_waiting(application, revision, by)
    action, told = gettext_noop("Rise in the indemnity approved"), {}
    if by and made_any(by, rises):
        if not answers_alone(by):
            raise Refusal(
                _("You or a login tied to yours made this change: another manager must approve it.")
            )
        if not (alone := alone.strip()[:250]):
            text = _("No second person checks this. Say how you checked it yourself.")
            raise Refusal(text, "alone")
        action = gettext_noop("Approved without a second person: %(reason)s")
        told = {"reason": alone}
    _conclude(rises, Approval.APPROVED, by, action, **told)


@transaction.atomic
def refuse_rise(
    *,
    application: Application,
    reason: str,
    today: date,
    by: User | None,
    revision: int | None = None,
) -> Endorsement:
    """Put the parcels and the premium back as they were, by a further endorsement."""
    application, rises = _lock_waiting(application, revision, by)
    reason = required_text(reason, "reason")
    earlier = [_parcel(row) for row in rises[0].before["parcels"]]
    added = facts_of(application).declaration.parcels[len(earlier) :]
    back = correct_error(
        application=application, parcels=[*earlier, *added], reason=reason,
        on=rises[-1].made_on, today=today, by=by,
    )  # fmt: skip
    action = gettext_noop("Rise in the indemnity refused: %(reason)s")
    _conclude(rises, Approval.REFUSED, by, action, reason=reason)
    return back


def _lock_waiting(
    application: Application, revision: int | None, by: User | None
) -> tuple[Application, list[Endorsement]]:
    if by and not by.has_role(Role.MANAGER):
        raise Refusal(_("Only a manager decides on a rise in an indemnity."))
    application = locked(application, revision)
    if not (rises := waiting_on(application)):
        raise Refusal(_("No rise of this application awaits a decision."))
    return application, rises


def _conclude(
    rises: list[Endorsement], outcome: Approval, by: User | None, action: str, **told: str
) -> None:
    Endorsement.objects.filter(pk__in=[each.pk for each in rises]).update(approval=outcome)
    for subject in (rises[0].application, *rises):
        audit.record(by, action, subject, **told)


def _parcel(row: dict[str, Any]) -> rules.Parcel:
    """A snapshot's parcel, as the rules take it."""
    field: Any = Parcel._meta.get_field
    values = {name: field(name).to_python(row[name]) for name in PARCEL_FACTS}
    return rules.Parcel(**values | {"protections": tuple(row["protections"].split())})
