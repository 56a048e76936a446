"""The review of members before a remesa is sent, and the record of sending over its warnings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refusal
from common.memory import seldom_collecting
from office.models import AuditEntry, User
from office.services import audit
from policies.models import Application, Parcel, Remesa
from policies.services.declarations.entries import Entry
from policies.services.declarations.facts import PARCEL_FACTS
from policies.services.declarations.review import Doubts
from policies.services.declarations.warnings import gather_warnings
from policies.services.parties.insured import Details
from tariffs import rules
from tariffs.models import Line

TICKED = gettext_noop("Sent over warnings that were shown and accepted: %(count)s")
UNTICKED = gettext_noop("Sent over warnings that nobody was asked to accept: %(count)s")
# No check reads the last fact, the protections.
_FACTS = PARCEL_FACTS[:-1]


class UnseenWarnings(Refusal):
    """The drafts have warnings, and the sender has not accepted these very ones."""

    def __init__(self, doubts: Doubts) -> None:
        super().__init__(_("There are warnings that you have not accepted. Review them first."))
        self.doubts = doubts


@seldom_collecting()
def review_drafts(
    line: Line, tomador_id: int, parts: Iterable[QuerySet[Application]], user: User | None
) -> Doubts:
    """The warnings of stored drafts, as their own pages would give them."""
    entries = [entry for part in parts for entry in _entries(part)]
    return gather_warnings(line=line, entries=entries, user=user, tomador_id=tomador_id)


def _entries(drafts: QuerySet[Application]) -> Iterator[Entry]:
    parcels = defaultdict(list)
    rows = Parcel.objects.filter(application__in=drafts.order_by().values("pk"))
    columns = rows.values_list("application_id", "town_number", *_FACTS)
    for pk, town_number, *facts in columns.iterator():
        parcel = rules.Parcel(*facts)
        parcels[pk].append(parcel._replace(municipality=town_number) if town_number else parcel)
    for pk, nif, name in drafts.order_by("pk").values_list("pk", "nif", "insured__name").iterator():
        yield Entry(Details(nif, name), rules.Declaration(tuple(parcels.pop(pk, ()))), draft_id=pk)


def require_seen(doubts: Doubts, seen: str | None) -> None:
    """`seen` is the digest that the sender ticked: empty if none, and None if nobody is asked."""
    if doubts.count and seen not in (None, doubts.digest):
        raise UnseenWarnings(doubts)


def record_doubts(remesa: Remesa, doubts: Doubts, *, ticked: bool, by: User | None) -> None:
    if doubts.count:
        audit.record(by, TICKED if ticked else UNTICKED, remesa, **doubts.as_json())


def recorded_doubts(remesa: Remesa, user: User) -> tuple[AuditEntry, Doubts] | None:
    """What the remesa was sent over, if `user` may read it.

    Staff's warnings and a command's may name another tomador's members, so no clerk sees them.
    """
    entry: Any = audit.history(remesa).filter(action__in=(TICKED, UNTICKED)).first()
    if entry and (user.works_for_pool or (entry.user and not entry.user.works_for_pool)):
        return entry, Doubts.from_json(entry.details)
    return None
