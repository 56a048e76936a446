"""Which stored notice a row speaks of, where its cause and day alone do not say."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from claims.models import Notice
from claims.models.notices import BY_RULE, WITHDRAWN
from claims.services.appraisal_sheet.matching import key_of
from claims.services.appraisals.files import NoticeFacts, ParcelFile
from claims.services.appraisals.sheet_history import event_cell
from claims.services.notices.likeness import Told, look_alike
from common.formats import format_date
from common.merging import SheetHistory
from common.sheets import Remarks
from common.text import fold

Event = tuple[str, date]


class DroppedNotices(NamedTuple):
    """The notices that the rules rejected, and each parcel's withdrawn ones."""

    by_rule: Collection[int] = ()
    withdrawn: Mapping[int | None, Mapping[int, Event]] = {}


def load_dropped(claim_ids: Collection[int]) -> DroppedNotices:
    if not claim_ids:
        return DroppedNotices()
    rows = Notice.objects.filter(BY_RULE | WITHDRAWN, claim__in=claim_ids).values_list(
        "pk", "state", "parcel_id", "risk", "occurred_on"
    )
    by_rule = set()
    withdrawn: dict[int | None, dict[int, Event]] = defaultdict(dict)
    for pk, state, parcel_id, risk, day in rows:
        if state == Notice.State.WITHDRAWN:
            withdrawn[parcel_id][pk] = risk, day
        else:
            by_rule.add(pk)
    return DroppedNotices(by_rule, withdrawn)


def says_new(row: Any) -> bool:
    return fold(row.notice or "") in ("nuevo", "nueva")


def names_a_notice(row: Any) -> bool:
    return bool(row.notice) and not says_new(row)


def identify(
    file: ParcelFile,
    events: Mapping[Event, list[Any]],
    sheets: SheetHistory,
    dropped: DroppedNotices,
    remarks: Remarks,
) -> Iterator[tuple[Event, list[Any], NoticeFacts | None]]:
    """Each event with its rows and its stored notice, if it has one. One in doubt is refused."""
    stored = {(notice.risk, notice.occurred_on): notice for notice in file.notices.values()}
    found = {event: stored.get(event) for event in events}
    for event, rows in events.items():
        if any(map(names_a_notice, rows)):
            if named := _named(file, rows, stored.get(event), remarks):
                found[event] = named
            else:
                del found[event]
    _refuse_repeats(found, events, remarks)
    missing = [notice for notice in file.notices.values() if notice not in found.values()]
    for event in [event for event, notice in found.items() if notice is None]:
        if former := next((n for n in missing if _was_once(n.id, event, sheets)), None):
            found[event] = former
            missing.remove(former)
    rivals = [notice for notice in missing if notice.id not in dropped.by_rule]
    for event, notice in found.items():
        rows = events[event]
        if notice or any(map(says_new, rows)):
            yield event, rows, notice
        elif pk := _withdrawn(dropped.withdrawn.get(file.id, {}), event, sheets):
            message = _(
                "Notice %(notice)s of this loss was withdrawn, so the loss does not count. "
                "To give it again, write “nuevo” in “Nº siniestro”."
            )
            remarks.warn(message % {"notice": Notice.reference_of(pk)}, "occurred_on", rows[0].row)
        elif like := next((each for each in rivals if _resembles(each, rows, file)), None):
            message = _(
                "This resembles notice %(notice)s, of %(day)s, which the sheet lacks. In "
                "“Nº siniestro”, write %(notice)s to mend it, or “nuevo” if it is another loss."
            )
            words = {"notice": Notice.reference_of(like.id), "day": format_date(like.occurred_on)}
            remarks.error(message % words, "notice", rows[0].row)
        else:
            yield event, rows, None


def _named(
    file: ParcelFile, rows: list[Any], same: NoticeFacts | None, remarks: Remarks
) -> NoticeFacts | None:
    """The notice that the rows name. `same` is the one that already has their cause and day."""
    first, *others = (row for row in rows if row.notice)
    notice = file.notices.get(key_of(first.notice, "S"))
    if other := next(
        (r for r in others if key_of(r.notice, "S") != key_of(first.notice, "S")), None
    ):
        remarks.contradiction("notice", other.row, other.notice, first.notice, first.row)
    elif notice is None:
        message = _("This parcel has no notice “%(notice)s”. Give one of its own, or “nuevo”.")
        remarks.error(message % {"notice": first.notice}, "notice", first.row)
    elif same not in (None, notice):
        assert same is not None
        message = _("Notice %(notice)s already has this cause and day.")
        remarks.error(message % {"notice": Notice.reference_of(same.id)}, "notice", first.row)
    else:
        return notice
    return None


def _refuse_repeats(
    found: dict[Event, NoticeFacts | None], events: Mapping[Event, list[Any]], remarks: Remarks
) -> None:
    claimed = defaultdict(list)
    for event, notice in found.items():
        if notice:
            claimed[notice.id].append(event)
    for pk, (first, *others) in claimed.items():
        for event in others:
            message = _("Row %(row)s gives notice %(notice)s another cause or day.")
            words = {"row": events[first][0].row, "notice": Notice.reference_of(pk)}
            remarks.error(message % words, "notice", events[event][0].row)
            del found[event]


def _withdrawn(notices: Mapping[int, Event], event: Event, sheets: SheetHistory) -> int | None:
    same = (pk for pk, own in notices.items() if own == event or _was_once(pk, event, sheets))
    return next(same, None)


def _was_once(notice_id: int, event: Event, sheets: SheetHistory) -> bool:
    """Whether an earlier sheet gave the notice this cause and day."""
    risk, day = event
    return any(t.startswith(f"{day}|{risk}|") for t in sheets.said.get(event_cell(notice_id), ()))


def _resembles(notice: NoticeFacts, rows: list[Any], file: ParcelFile) -> bool:
    kilos = {loss.lost_kg for loss in file.losses if loss.notice_id == notice.id}
    stored = Told(notice.occurred_on, notice.notified_on, kilos)
    return any(
        look_alike(stored, Told(row.occurred_on, row.notified_on, {getattr(row, "lost_kg", None)}))
        for row in rows
    )
