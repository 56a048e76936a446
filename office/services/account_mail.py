"""Mail that carries a link to choose a password."""

from datetime import datetime, timedelta
from uuid import uuid4

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.db import transaction
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import translation
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from office.models import Message, User
from office.services import audit, outbox
from office.services.persons import note_link_sent

# Anyone can ask for a link, so this keeps them from flooding a mailbox.
RESET_INTERVAL = timedelta(minutes=5)
_RESET_SENT = gettext_noop("Password link sent")

# Stands for the link in the stored text. The link itself is made as the mail leaves.
_LINK = "[…]"


def send_invitation(user: User) -> None:
    _queue_link(user, invited=True)


@transaction.atomic
def send_password_reset(*, email: str, now: datetime) -> None:
    """Says nothing of whether the address is known, or the mail went."""
    accounts = User.objects.filter(email__iexact=email, is_active=True)
    for user in accounts.select_for_update(no_key=True):
        if not audit.history(user).filter(action=_RESET_SENT, at__gt=now - RESET_INTERVAL).exists():
            _queue_link(user, invited=False)
            audit.record(None, _RESET_SENT, user)


def with_link(message: Message) -> str | None:
    """The text to mail; None if the account is closed, or no longer has that address."""
    user = message.user
    if user is None or not user.is_active or user.email != message.address:
        return None
    key = urlsafe_base64_encode(str(user.pk).encode())
    path = reverse("office:choose_password", args=[key, default_token_generator.make_token(user)])
    # From the settings, never from the request, whose Host header is the sender's to choose.
    return message.body.replace(f"\n{_LINK}\n", f"\n{settings.SITE_URL}{path}\n")


def _queue_link(user: User, *, invited: bool) -> None:
    note_link_sent(user)
    hours = settings.PASSWORD_RESET_TIMEOUT // 3600
    context = {"user": user, "invited": invited, "link": _LINK, "hours": hours}
    with translation.override(user.language):
        subject = _("Your Tempero account") if invited else _("Choose a new Tempero password")
        body = render_to_string("office/mail/choose_password.txt", context)
    letter = outbox.Letter(f"password:{uuid4()}", user.email, subject, body, user.pk)
    outbox.queue(Message.Kind.PASSWORD, [letter])
