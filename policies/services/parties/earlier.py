"""A party's earlier details, so that an issued paper keeps what it said."""

from collections.abc import Iterable, Mapping
from copy import copy
from datetime import date, datetime
from typing import TypeVar

from django.db import transaction
from django.db.models import F, OuterRef, Subquery
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.bulk import insert_rows
from common.errors import Refusal
from office.models import User
from office.services import audit
from policies.models import EarlierDetails, Insured, Tomador
from policies.services.locks import lock_tomador

PRINTED = ("name", "address", "phone")
PartyT = TypeVar("PartyT", Insured, Tomador)


def keep_earlier(
    model: type[Insured | Tomador],
    edits: Iterable[tuple[int, Mapping[str, str], Mapping[str, str]]],
    by: User | None,
) -> None:
    """Keep what each (key, details before, details after) changes of what papers print."""
    rows = (
        (pk, *(before[name] for name in PRINTED))
        for pk, before, after in edits
        if any(before[name] != after[name] for name in PRINTED)
    )
    owner = f"{model._meta.model_name}_id"
    insert_rows(EarlierDetails, (owner, *PRINTED), rows, entered_by_id=by and by.pk)


def as_of(party: PartyT, moment: datetime) -> PartyT:
    """The party as a paper issued at that moment prints them. Never save it.

    For many papers, prefetch `earlier_details`.
    """
    since = [each for each in party.earlier_details.all() if each.entered_at > moment]
    if not since:
        return party
    then = copy(party)
    then.address, then.phone = since[0].address, since[0].phone
    then.name = next((each.name for each in since if not each.reissued_on), party.name)
    return then


def insured_name_at(moment: datetime) -> Coalesce:
    """`as_of` for a query of applications: the name of each one's insured."""
    since = EarlierDetails.objects.filter(
        insured=OuterRef("insured"), entered_at__gt=moment, reissued_on=None
    )
    return Coalesce(Subquery(since.order_by("pk").values("name")[:1]), F("insured__name"))


def former_names(party: Insured | Tomador) -> list[str]:
    """The other names that the party's papers may still print."""
    rows = party.earlier_details.filter(reissued_on=None).exclude(name=party.name)
    return list(dict.fromkeys(rows.values_list("name", flat=True)))


@transaction.atomic
def reissue_papers(
    *, party: Insured | Tomador, name: str, reason: str, today: date, by: User | None
) -> None:
    """Have the papers that bear a mistaken `name` print the one that corrected it."""
    if by and not by.works_for_pool:
        raise Refusal(_("Only the Agrupación can put that right."))
    if not reason.strip():
        raise Refusal(_("Give the reason."), "reason")
    lock_tomador(party.tomador_id if isinstance(party, Insured) else party.pk)
    party.refresh_from_db()
    if name not in former_names(party):
        raise Refusal(_("No paper bears that name any longer."), "name")
    party.earlier_details.filter(name=name, reissued_on=None).update(reissued_on=today)
    action = gettext_noop("Reissued the papers that bore the name “%(name)s”: %(reason)s")
    audit.record(by, action, party, name=name, reason=reason)
