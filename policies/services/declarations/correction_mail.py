"""Telling the insured, and their tomador's clerks, what a correction moved."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from uuid import uuid4

from django.conf import settings
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import translation
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from common.chunks import chunks
from office.models import Message, Role, User
from office.services import outbox
from policies.models import Application, Clerk
from policies.services.declarations.causes import Cause
from policies.services.declarations.positions import Audience, Change, Move
from policies.services.member_mail import reachable, tell

_LISTED_AT_MOST = 50


def tell_of_moves(moves: Sequence[Move], *, by: User | None, cause: Cause | None = None) -> None:
    """Write once to each insured, and once to each clerk but the one who made the correction."""
    # The same move can happen again, so the key names the occasion.
    key = f"correction:{uuid4().hex}"
    tell(_to_insured(moves, key, cause))
    outbox.queue(Message.Kind.OFFICE, list(_to_clerks(moves, key, by, cause)))


def tell_clerks(
    tomador_id: int, key: str, subject: str, text: str, words: Mapping[str, object]
) -> None:
    """Leave a note for a tomador's clerks. Subject and text are `gettext_noop` sentences."""
    for clerk in _clerks().filter(tomador=tomador_id).select_related("user"):
        user = clerk.user
        with translation.override(user.language):
            title, body = _(subject) % words, _(text) % words + "\n"
        note = outbox.Letter(f"{key}:{user.pk}", user.email, title, body, user.pk)
        outbox.queue(Message.Kind.OFFICE, [note])


def _clerks() -> QuerySet[Clerk]:
    return Clerk.objects.filter(user__is_active=True, user__role=Role.CLERK)


def _to_insured(moves: Sequence[Move], key: str, cause: Cause | None) -> Iterator[outbox.Letter]:
    told = {move.application_id: move for move in moves if move.told_to(Audience.INSURED)}
    for ids in chunks(told):
        for member in reachable(Application.objects.filter(pk__in=ids)):
            move = told[member.application_id]
            subject = _("Insurance %(reference)s has changed") % {"reference": move.reference}
            lines = _lines(move.told_to(Audience.INSURED))
            text = f"{_('This has changed in your insurance:')}\n\n{lines}"
            if cause:
                subject, text = f"{subject}: {cause.label}", f"{text}\n\n{_because(cause)}"
            yield member.letter(f"{key}:{move.application_id}", subject, text)


def _to_clerks(
    moves: Sequence[Move], key: str, by: User | None, cause: Cause | None
) -> Iterator[outbox.Letter]:
    told = defaultdict(list)
    for move in moves:
        if move.told_to(Audience.CLERKS):
            told[move.tomador_id].append(move)
    clerks = _clerks().exclude(user=by)
    for ids in chunks(told):
        for clerk in clerks.filter(tomador__in=ids).select_related("user"):
            user, theirs = clerk.user, told[clerk.tomador_id]
            with translation.override(user.language):
                subject = _("Applications that have changed: %(count)s") % {"count": len(theirs)}
                parts = [_paragraph(move) for move in theirs[:_LISTED_AT_MOST]]
                if rest := len(theirs) - len(parts):
                    parts.append(_("Further applications: %(count)s.") % {"count": rest})
                if cause:
                    subject = f"{capfirst(cause.label)}. {subject}"
                    parts.insert(0, _because(cause))
            body = "\n\n".join(parts) + "\n"
            yield outbox.Letter(f"{key}:clerk:{user.pk}", user.email, subject, body, user.pk)


def _because(cause: Cause) -> str:
    return _("Cause: %(cause)s.") % {"cause": cause.label}


def _paragraph(move: Move) -> str:
    link = settings.SITE_URL + reverse("policies:application", args=[move.application_id])
    return f"{move.reference} · {move.name}\n{_lines(move.told_to(Audience.CLERKS))}\n{link}"


def _lines(changes: list[Change]) -> str:
    return "\n".join(f"- {each.label}: {each.before} → {each.after}" for each in changes)
