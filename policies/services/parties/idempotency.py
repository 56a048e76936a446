"""Doing a write once, however many times it is asked for."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from common.errors import Refusal
from common.text import sha256_of
from policies.models import IdempotencyKey, Tomador

KEPT_FOR = timedelta(days=7)


class KeyReused(Refusal):
    """The key already stands for a different request."""


class Answer(NamedTuple):
    """The response to a write, and whether it repeats an earlier one."""

    text: str
    replayed: bool


@transaction.atomic
def once(*, tomador: Tomador, key: str, request: str, work: Callable[[], str]) -> Answer:
    """Do `work` and keep its answer under the key, or return the answer already kept.

    The key is saved with the work, so a refusal or a crash leaves it unused.

    A second request with that key waits on the unique index until the first one ends.
    """
    fingerprint = sha256_of(request)
    try:
        with transaction.atomic():
            taken = IdempotencyKey.objects.create(tomador=tomador, key=key, fingerprint=fingerprint)
    except IntegrityError:
        earlier = IdempotencyKey.objects.get(tomador=tomador, key=key)
        if earlier.fingerprint != fingerprint:
            message = _("This key was already used for a different request. Use a new one.")
            raise KeyReused(message, "Idempotency-Key") from None
        return Answer(earlier.answer, replayed=True)
    taken.answer = work()
    taken.save(update_fields=["answer"])
    return Answer(taken.answer, replayed=False)


def forget_old_keys(*, now: datetime) -> None:
    """Delete the keys that are older than `KEPT_FOR`."""
    IdempotencyKey.objects.filter(created_at__lt=now - KEPT_FOR).delete()
