"""Which logins may be one person, and whether the office has a second manager."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from itertools import combinations

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refusal
from office.models import AuditEntry, LoginControl, Role, User
from office.services import audit

# How long an office that loses its second manager is still treated as having one.
GRACE = timedelta(days=14)
PASSWORD_CHANGED = gettext_noop("Password changed")
_LEFT_ALONE = gettext_noop("This change left the office with a single manager")

Hands = frozenset[int]


class Persons:
    """Says who could have been behind a login, from one reading of the controls."""

    def __init__(self) -> None:
        self._controls: dict[int, list[LoginControl]] = defaultdict(list)
        for control in LoginControl.objects.exclude(since=None):
            self._controls[control.login_id].append(control)

    def behind(self, login: int | None, at: datetime | None = None) -> Hands:
        """The login and all who could use it at that moment, also through other logins."""
        seen: set[tuple[int, datetime]] = set()
        pending = [(login, at or timezone.now())]
        while pending:
            user, moment = pending.pop()
            if user is None or (user, moment) in seen:
                continue
            seen.add((user, moment))
            pending += [
                (each.entered_by_id, each.entered_at)
                for each in self._controls.get(user, ())
                if each.since and each.since <= moment and not (each.until and each.until < moment)
            ]
        return frozenset(user for user, _moment in seen)

    def may_be_one(self, user: User, other: int | None, at: datetime | None = None) -> bool:
        """Whether one person could be `user` now, and have been `other` at that moment."""
        return bool(self.behind(user.pk) & self.behind(other, at))

    def behind_managers(self) -> list[Hands]:
        """For each manager who can sign in."""
        return [self.behind(pk) for pk in managers().values_list("pk", flat=True)]

    def has_two_managers(self) -> bool:
        return any(not one & other for one, other in combinations(self.behind_managers(), 2))


def managers() -> QuerySet[User]:
    return User.objects.filter(Q(role=Role.MANAGER) | Q(is_superuser=True), is_active=True)


def grace_ends() -> datetime | None:
    """When the wait after losing the second manager is over, if it is running."""
    losses = AuditEntry.objects.filter(
        subject_type=User._meta.label_lower,
        subject_id__in=User.objects.values("pk"),
        action=_LEFT_ALONE,
        at__gt=timezone.now() - GRACE,
    )
    latest = max(losses.order_by().values_list("at", flat=True), default=None)
    return latest + GRACE if latest else None


def answers_alone(user: User) -> bool:
    """Whether this is the office's only manager, who may put a reason in place of a second."""
    return user.has_role(Role.MANAGER) and not Persons().has_two_managers() and not grace_ends()


@contextmanager
def watching_managers(user: User, by: User | None) -> Iterator[None]:
    """Around a change to a login: start the wait if it leaves the office with one manager."""
    had_two = user.has_role(Role.MANAGER) and Persons().has_two_managers()
    yield
    if had_two and not Persons().has_two_managers():
        audit.record(by, _LEFT_ALONE, user)


def note_control(login: User, how: str, by: User | None) -> None:
    """Record that `by` can now use the login or, for an address, could once a link goes to it."""
    if how == LoginControl.How.ADDRESS:
        login.controls.filter(since=None).delete()
    if by is not None and by != login:
        now = timezone.now()
        since = None if how == LoginControl.How.ADDRESS else now
        login.controls.create(how=how, since=since, entered_at=now, entered_by=by)


def note_link_sent(login: User) -> None:
    """Whoever typed the login's address may be the one who reads the link."""
    with watching_managers(login, None):
        login.controls.filter(since=None).update(since=timezone.now())


def standing_controls(login: User) -> QuerySet[LoginControl]:
    return login.controls.filter(until=None).exclude(since=None).select_related("entered_by")


def may_vouch(by: User, login: User) -> bool:
    return by.has_role(Role.MANAGER) and not Persons().may_be_one(by, login.pk)


@transaction.atomic
def vouch_for(*, user: User, by: User | None) -> None:
    """Make a login independent, on the word of someone who has met its owner.

    A new password alone proves nothing: whoever held the login could have chosen it.
    """
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    latest = standing_controls(user).order_by("since").last()
    if latest is None:
        raise Refusal(_("This login is already independent."))
    if by and not may_vouch(by, user):
        raise Refusal(_("Only a manager who has had no hand in this login can vouch for it."))
    own = audit.history(user).filter(action=PASSWORD_CHANGED, user=user, at__gte=latest.since)
    if not own.exists():
        raise Refusal(_("Its owner must first choose a password of their own."))
    user.controls.filter(since=None).delete()
    user.controls.filter(until=None).update(until=timezone.now())
    audit.record(by, gettext_noop("Vouched that only its owner uses this login"), user)
