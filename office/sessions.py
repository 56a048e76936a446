"""A session ends some hours after signing in, or sooner if it is left alone.

The last visit is kept in a signed cookie. Writing it to the session would queue every reader
behind SQLite's one writer.
"""

import time

from django.conf import settings
from django.contrib import auth, messages
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from office.middleware import Handler

LAST_VISIT = "last_visit"
_SIGNED_IN_AT = "signed_in_at"


def note_sign_in(request: HttpRequest, **_kwargs: object) -> None:
    """Django counts a session's age from its last change, so it could be stretched for ever."""
    request.session[_SIGNED_IN_AT] = time.time()


def session_expiry(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if request.user.is_authenticated and _has_ended(request):
            auth.logout(request)
            messages.info(request, _("Your session has ended. Sign in again to go on."))
        response = get_response(request)
        if request.user.is_authenticated and not _is_polling(request):
            response.set_signed_cookie(
                LAST_VISIT,
                str(time.time()),
                salt=_salt(request),
                secure=settings.SESSION_COOKIE_SECURE,
                httponly=True,
                samesite="Lax",
            )
        return response

    return middleware


def _has_ended(request: HttpRequest) -> bool:
    signed_in_at = request.session.get(_SIGNED_IN_AT, 0)
    last_visit = request.get_signed_cookie(LAST_VISIT, signed_in_at, salt=_salt(request))
    now = time.time()
    too_old = now - signed_in_at > settings.SESSION_COOKIE_AGE
    return too_old or 0 < settings.SESSION_IDLE_SECONDS < now - float(last_visit or 0)


def _salt(request: HttpRequest) -> str:
    """So that one session's cookie cannot revive another."""
    return f"{request.user.pk}:{request.session.get(_SIGNED_IN_AT)}"


def _is_polling(request: HttpRequest) -> bool:
    """A page asks for these by itself, whether or not anyone is there."""
    match = request.resolver_match
    return match is not None and match.view_name.endswith("_progress")
