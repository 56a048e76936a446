"""Accounts. They are deactivated, never deleted, since records name who entered them."""

from axes.utils import reset as lift_lockout
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Problem, Refusal
from office.models import LoginControl, Role, User
from office.services import audit
from office.services.account_mail import send_invitation
from office.services.persons import PASSWORD_CHANGED, note_control, watching_managers


def may_manage(by: User, user: User) -> bool:
    """Whoever edits an account can take it over, so nobody edits one above their own."""
    if user.is_program:
        return False
    if user.is_superuser:
        return by.is_superuser
    return by.has_role(Role.MANAGER if user.role == Role.MANAGER else Role.STAFF)


def lock_managed(user: User, by: User | None) -> User:
    user = User.objects.select_for_update(no_key=True).get(pk=user.pk)
    _check_authority(by, user)
    return user


@transaction.atomic
def create_user(
    *,
    username: str,
    role: str,
    by: User | None,
    first_name: str = "",
    last_name: str = "",
    email: str = "",
    language: str = "es",
    password: str = "",
) -> User:
    """Without a password, the new user is invited by mail to choose one."""
    user = User(
        username=username,
        role=role,
        first_name=first_name,
        last_name=last_name,
        email=email,
        language=language,
    )
    _check_authority(by, user)
    if not password and not email:
        raise Refusal(_("Give an e-mail address for the invitation, or a password."), "email")
    user.set_unusable_password()
    if password:
        _set_password(user, password)
    _save(user)
    audit.record(by, gettext_noop("Account created"), user, username=user.username, role=role)
    if email:
        note_control(user, LoginControl.How.ADDRESS, by)
    if password:
        note_control(user, LoginControl.How.PASSWORD, by)
    else:
        invite(user=user, by=by)
    return user


@transaction.atomic
def update_user(
    *,
    user: User,
    by: User | None,
    first_name: str,
    last_name: str,
    email: str,
    role: str,
    is_active: bool,
    password: str = "",
) -> User:
    user = lock_managed(user, by)
    if user == by and (role != user.role or not is_active):
        raise Refusal(_("You cannot change your own role or deactivate your own account."))
    if (role == Role.CLERK) != (user.role == Role.CLERK):
        raise Refusal(_("A clerk's account belongs to a tomador, and cannot change role."), "role")
    is_readdressed = email != user.email
    with watching_managers(user, by):
        changes = _apply(
            user,
            first_name=first_name,
            last_name=last_name,
            email=email,
            role=role,
            is_active=is_active,
        )
        _check_authority(by, user)
        if password:
            _set_password(user, password)
            note_control(user, LoginControl.How.PASSWORD, by)
            audit.record(by, PASSWORD_CHANGED, user)
        if is_readdressed:
            note_control(user, LoginControl.How.ADDRESS, by)
        _save(user)
    if changes:
        audit.record(by, gettext_noop("Account changed"), user, changes=changes)
    return user


@transaction.atomic
def update_profile(*, user: User, email: str, language: str) -> User:
    user = User.objects.select_for_update(no_key=True).get(pk=user.pk)
    if email != user.email:
        note_control(user, LoginControl.How.ADDRESS, user)
    if changes := _apply(user, email=email, language=language):
        _save(user)
        audit.record(user, gettext_noop("Account changed"), user, changes=changes)
    return user


@transaction.atomic
def change_password(*, user: User, password: str) -> User:
    user = User.objects.select_for_update(no_key=True).get(pk=user.pk)
    _set_password(user, password)
    user.save(update_fields=["password"])
    audit.record(user, PASSWORD_CHANGED, user)
    return user


@transaction.atomic
def invite(*, user: User, by: User | None) -> None:
    """Mail a link to choose a password."""
    user = lock_managed(user, by)
    if not user.email or not user.is_active:
        raise Refusal(_("Only an active account with an e-mail address can be invited."))
    send_invitation(user)
    audit.record(by, gettext_noop("Invitation sent to %(email)s"), user, email=user.email)


def _check_authority(by: User | None, user: User) -> None:
    if by is not None and not may_manage(by, user):
        raise Refusal(_("Your role cannot create or change this account."), "role")


def _apply(user: User, **values: object) -> list[list[object]]:
    """Set the values, and return those that were different, for the audit log."""
    changes = audit.changes(User, {name: getattr(user, name) for name in values}, values)
    for name, value in values.items():
        setattr(user, name, value)
    return changes


def _set_password(user: User, password: str) -> None:
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise Refusal.of(Problem(message, "password") for message in error.messages) from error
    user.set_password(password)
    if user.pk:
        lift_lockout(username=user.username)


def _save(user: User) -> None:
    try:
        user.full_clean(exclude=["role"] if user.is_superuser else [], validate_unique=False)
    except ValidationError as error:
        found = error.message_dict.items()
        raise Refusal.of(Problem(text, f) for f, texts in found for text in texts) from error
    try:
        with transaction.atomic():
            user.save()
    except IntegrityError as error:
        raise Refusal(_("That username is already taken."), "username") from error
