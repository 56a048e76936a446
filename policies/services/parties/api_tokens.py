"""Issuing, recognising and revoking a tomador's API tokens."""

import secrets
from datetime import date, datetime, timedelta

from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refusal
from common.text import sha256_of
from office.models import LoginControl, Role, User
from office.services import audit
from office.services.persons import note_control
from policies.models import ApiToken, Clerk, Tomador
from policies.services.locks import lock_tomador

MOST_TOKENS = 20
# Noting every use would turn each read into a write.
USE_NOTED_EVERY = timedelta(minutes=5)


@transaction.atomic
def issue_token(
    *, tomador: Tomador, name: str, expires_on: date | None = None, by: User | None
) -> tuple[ApiToken, str]:
    """Issue an API token. Returns it with its secret, which cannot be had again."""
    lock_tomador(tomador.pk)
    if tomador.kind == Tomador.Kind.INDIVIDUAL:
        raise Refusal(_("An individual policyholder has no API tokens."))
    if expires_on and expires_on < timezone.localdate():
        raise Refusal(_("That day has passed, so the token would never work."), "expires_on")
    if tomador.api_tokens.filter(revoked_at=None).count() >= MOST_TOKENS:
        message = _("A tomador can have %(most)s tokens. Revoke one that is no longer used.")
        raise Refusal(message % {"most": MOST_TOKENS})
    # Inactive, so that it can never sign in and is sent no mail.
    user = User.objects.create(
        username=f"api-{secrets.token_hex(8)}",
        first_name="API ·",
        last_name=name,
        role=Role.CLERK,
        password=make_password(None),
        is_active=False,
        is_program=True,
    )
    Clerk.objects.create(user=user, tomador=tomador)
    note_control(user, LoginControl.How.TOKEN, by)
    secret = f"tempero_{secrets.token_urlsafe(32)}"
    token = ApiToken.objects.create(
        tomador=tomador,
        user=user,
        name=name,
        digest=sha256_of(secret),
        ending=secret[-4:],
        expires_on=expires_on,
        entered_by=by,
    )
    audit.record(by, gettext_noop("API token “%(name)s” issued"), tomador, name=name)
    return token, secret


@transaction.atomic
def revoke_token(*, token: ApiToken, now: datetime, by: User | None) -> None:
    if not ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=now):
        raise Refusal(_("This token was already revoked."))
    audit.record(by, gettext_noop("API token “%(name)s” revoked"), token.tomador, name=token.name)


def find_token(secret: str) -> ApiToken | None:
    """The token with this secret, unless it is revoked or has expired."""
    tokens = ApiToken.objects.filter(revoked_at=None).select_related("user__clerk", "tomador")
    token = tokens.filter(digest=sha256_of(secret)).first()
    return token if token and not token.has_expired() else None


def note_use(token: ApiToken, now: datetime) -> None:
    """Record when a token was last used, without writing on every request."""
    if token.last_used_at is None or now - token.last_used_at >= USE_NOTED_EVERY:
        ApiToken.objects.filter(pk=token.pk).update(last_used_at=now)
