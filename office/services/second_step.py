"""The second step of signing in: a code from an authenticator app, or a recovery code."""

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from common.errors import Refusal
from office.models import User
from office.services import audit
from office.services.users import lock_managed

# A session that has passed the step holds, under this key, the device that it passed with.
SESSION_KEY = "second_step_device"
RECOVERY_CODES = 10


def is_required(user: User) -> bool:
    return settings.REQUIRE_SECOND_STEP and user.works_for_pool


def device_of(user: User) -> TOTPDevice | None:
    return TOTPDevice.objects.filter(user=user).first()


def recovery_codes_left(user: User) -> int:
    return StaticToken.objects.filter(device__user=user).count()


@transaction.atomic
def turn_on(*, user: User, key: str, code: str) -> list[str]:
    """Keep the key once a code shows that the app has it too, and return the recovery codes."""
    _lock(user)
    if device_of(user):
        raise Refusal(_("Two-step sign-in is already on."))
    if not TOTPDevice.objects.create(user=user, name="app", key=key).verify_token(code):
        raise _wrong_code()
    audit.record(user, gettext_noop("Two-step sign-in turned on"), user)
    return _issue_recovery_codes(user)


def verify(*, user: User, code: str) -> None:
    """Each code works once, and each wrong one doubles the wait before the next try."""
    from_app = len(code) == 6
    with transaction.atomic():
        _lock(user)
        device = (TOTPDevice if from_app else StaticDevice).objects.filter(user=user).first()
        waiting = device is not None and not device.verify_is_allowed()[0]
        right = device is not None and device.verify_token(code)
        if right and not from_app:
            audit.record(user, gettext_noop("Recovery code used"), user)
    # Outside the transaction, so that refusing does not roll back the count of failures.
    if waiting:
        raise Refusal(_("Too many wrong codes. Wait a little and try again."), "code")
    if not right:
        raise _wrong_code()


def renew_recovery_codes(*, user: User, code: str) -> list[str]:
    verify(user=user, code=code)
    with transaction.atomic():
        _lock(user)
        audit.record(user, gettext_noop("Recovery codes renewed"), user)
        return _issue_recovery_codes(user)


def turn_off(*, user: User, code: str) -> None:
    """Where the step is required, the user is then asked to set it up again."""
    verify(user=user, code=code)
    _forget_devices(user, by=user)


@transaction.atomic
def reset(*, user: User, by: User | None) -> None:
    """For someone who has lost both the phone and the recovery codes."""
    if user == by:
        raise Refusal(_("Someone else must reset your second step."))
    _forget_devices(lock_managed(user, by), by=by)


@transaction.atomic
def _forget_devices(user: User, by: User | None) -> None:
    TOTPDevice.objects.filter(user=user).delete()
    StaticDevice.objects.filter(user=user).delete()
    audit.record(by, gettext_noop("Two-step sign-in turned off"), user)


def _issue_recovery_codes(user: User) -> list[str]:
    StaticDevice.objects.filter(user=user).delete()
    device = StaticDevice.objects.create(user=user, name="recovery")
    codes = [StaticToken.random_token() for _i in range(RECOVERY_CODES)]
    StaticToken.objects.bulk_create(StaticToken(device=device, token=code) for code in codes)
    return codes


def _lock(user: User) -> None:
    User.objects.select_for_update(no_key=True).get(pk=user.pk)


def _wrong_code() -> Refusal:
    return Refusal(_("That code is wrong or has already been used."), "code")
