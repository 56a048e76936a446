"""One lock for all that a tomador declares and pays, so that services cannot deadlock."""

from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext as _

from common.chunks import chunks
from common.errors import Refusal
from policies.models import Tomador


def lock_tomador(tomador_id: int) -> Tomador:
    """Lock a tomador until the transaction ends.

    Take it first in the transaction, and read the tomador's records only afterwards.
    """
    return Tomador.objects.select_for_update(no_key=True).get(pk=tomador_id)


def lock_tomadores(ids: Iterable[int]) -> None:
    """Lock several tomadores, always in the order of their keys."""
    for chunk in chunks(sorted(set(ids))):
        rows = Tomador.objects.select_for_update(no_key=True).filter(pk__in=chunk)
        list(rows.order_by("pk").values_list("pk"))


def lock_owners(model: Any, ids: Iterable[int]) -> None:
    """Lock the tomadores of these records."""
    parts = (model.objects.filter(pk__in=chunk) for chunk in chunks(ids))
    lock_tomadores(pk for part in parts for pk in part.values_list("tomador", flat=True))


def require_revision(stored: int, seen: int | None) -> None:
    """Refuse a stale edit. `seen` is the revision that the user's form was made from."""
    if seen is not None and seen != stored:
        raise Refusal(
            _("Someone changed this record while you were editing it. Open it again and check it.")
        )
