"""A tomador's register of insured."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from django.utils.translation import gettext_noop

from common.bulk import insert_rows, reserve_ids, update_rows
from common.text import fold
from office.models import User
from office.services import audit
from policies.models import Insured
from policies.services.parties.account_steps import Step, record_steps
from policies.services.parties.earlier import keep_earlier
from policies.services.parties.sheet_history import remember_details

IBAN_CHANGE_ASKED = gettext_noop("Change of IBAN from %(old)s to %(new)s requested")


class Details(NamedTuple):
    """What a declaration says of the insured. Already cleaned; a blank changes nothing."""

    nif: str
    name: str
    address: str = ""
    phone: str = ""
    email: str = ""
    iban: str = ""


class Member(NamedTuple):
    """An insured as the tomador's register holds them."""

    id: int
    details: Details
    pending_iban: str

    def updated(self, given: Details) -> "Member":
        """A different IBAN waits for staff's confirmation."""
        merged = Details._make(new or old for new, old in zip(given, self.details, strict=True))
        pending = given.iban if merged.iban != self.details.iban else self.pending_iban
        name = merged.name if self.is_renamed(given) else self.details.name
        return Member(self.id, merged._replace(name=name, iban=self.details.iban), pending)

    def is_renamed(self, given: Details) -> bool:
        return given.name != self.details.name and fold(given.name) != fold(self.details.name)


def find_members(tomador_id: int | None, nifs: Collection[str]) -> dict[str, Member]:
    """The tomador's registered insured with these NIFs, by NIF."""
    if tomador_id is None:
        return {}
    rows = Insured.objects.filter(tomador_id=tomador_id, nif__in=nifs).values_list(
        "pk", "pending_iban", *Details._fields
    )
    return {row[2]: Member(row[0], Details._make(row[2:]), row[1]) for row in rows}


def save_members(
    tomador_id: int,
    given: Iterable[Details],
    known: dict[str, Member],
    fresh_ids: Iterator[int] | None = None,
    *,
    by: User | None,
    from_sheet: bool = False,
) -> None:
    """Add the new ones and update the others, in `known` too. `fresh_ids` are reserved ones."""
    by_nif = {details.nif: details for details in given}
    pairs = [(known[nif], known[nif].updated(each)) for nif, each in by_nif.items() if nif in known]
    unknown = [details for nif, details in by_nif.items() if nif not in known]
    ids = fresh_ids or iter(reserve_ids(Insured, len(unknown)))
    new = [Member(next(ids), details, "") for details in unknown]
    insert_rows(
        Insured,
        ("id", "search_text", *Details._fields),
        ((pk, _searchable(each), *each) for pk, each, _iban in new),
        tomador_id=tomador_id,
        entered_by_id=by and by.pk,
        as_imported=from_sheet or None,
    )
    asked = [now for old, now in pairs if old.pending_iban != now.pending_iban]
    record_steps(Step.ENTERED, ((each.iban, each.nif) for each in unknown), by)
    record_steps(Step.ENTERED, ((each.pending_iban, each.details.nif) for each in asked), by)
    _update([(old, now) for old, now in pairs if old != now], by)
    known.update((each.details.nif, each) for each in [*new, *(now for _old, now in pairs)])


def _update(changes: list[tuple[Member, Member]], by: User | None) -> None:
    remember_details([now.id for _old, now in changes])
    update_rows(
        Insured,
        ("pending_iban", "search_text", *Details._fields),
        ((now.id, now.pending_iban, _searchable(now.details), *now.details) for _, now in changes),
    )
    edited = [
        (now.id, old.details._asdict(), now.details._asdict())
        for old, now in changes
        if old.details != now.details
    ]
    keep_earlier(Insured, edited, by)
    audit.record_many(
        by,
        gettext_noop("Details changed"),
        Insured,
        (
            (pk, now["name"], {"changes": audit.changes(Insured, old, now)})
            for pk, old, now in edited
        ),
    )
    moved = [
        (now.id, now.details.name, {"old": old.details.iban or "—", "new": now.pending_iban})
        for old, now in changes
        if old.pending_iban != now.pending_iban
    ]
    audit.record_many(by, IBAN_CHANGE_ASKED, Insured, moved)


def _searchable(details: Details) -> str:
    return Insured.searchable(details.nif, details.name)
