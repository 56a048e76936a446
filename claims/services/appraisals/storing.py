"""Writing findings that have passed their checks."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from operator import itemgetter
from typing import Any

from django.utils.translation import gettext_noop

from claims.models import Appraisal, Claim, Loss, Notice
from claims.models.appraisals import FIGURES, MONEY_FIGURES
from claims.services.appraisals.drafts import AppraisalDraft
from claims.services.appraisals.findings import PARCEL_DAYS, LossFinding
from claims.services.appraisals.sheet_history import remember_findings
from claims.services.locks import mark_changed
from common.bulk import insert_rows, update_rows
from common.chunks import chunks
from common.formats import format_date, format_money
from office.models import User
from office.services import audit
from policies.models import Parcel

_days = itemgetter(*PARCEL_DAYS)


def store(drafts: Sequence[AppraisalDraft], reason: str, by: User | None) -> None:
    """`drafts` are those that change something, and their claims are locked."""
    remember_findings([draft.file.id for draft in drafts if draft.stored])
    update_stored(drafts)
    insert_new(drafts, reason, by, {})
    carry_forfeits(_forfeits_changed(drafts))
    mark_changed({draft.claim.id for draft in drafts})


def update_stored(drafts: Sequence[AppraisalDraft]) -> None:
    """The first half of storing: all that touches an existing row."""
    revised = (
        (
            d.stored.id,
            d.stored.revision + d.revised,
            d.agreement,
            d.bound_after,
            *_columns(d, FIGURES),
        )
        for d in drafts
        if d.stored
    )
    update_rows(Appraisal, ("revision", "agreement", "bound", *FIGURES), revised)
    for chunk in chunks({loss.notice_id for loss in _new_losses(drafts) if loss.notice_id > 0}):
        Loss.objects.filter(notice_id__in=chunk).delete()
    days = ((draft.file.id, *_days(draft.after)) for draft in drafts if draft.days_changed)
    update_rows(Parcel, PARCEL_DAYS, days)
    answers = (
        (notice.id, Notice.State.APPRAISED.value, draft.inspection_day(notice))
        for draft in drafts
        for notice in draft.answered
        if notice.id > 0
    )
    update_rows(Notice, ("state", "inspected_on"), answers)


def insert_new(
    drafts: Sequence[AppraisalDraft],
    reason: str,
    by: User | None,
    notice_keys: Mapping[int, int],
    from_sheet: bool = False,
) -> None:
    """The second half. `notice_keys` turns the negative ids of new notices into their keys."""
    _insert_appraisals([draft for draft in drafts if draft.stored is None], by, from_sheet)
    losses = (
        (notice_keys.get(pk, pk), kg, part, area) for pk, kg, part, area, _ in _new_losses(drafts)
    )
    insert_rows(Loss, LossFinding._fields[:4], losses)
    _audit(drafts, reason, by)


def _new_losses(drafts: Sequence[AppraisalDraft]) -> list[LossFinding]:
    return [loss for draft in drafts if draft.losses_changed for loss in draft.found.losses]


def _columns(draft: AppraisalDraft, names: Sequence[str]) -> list[Any]:
    units, after = draft.terms.currency.to_units, draft.after
    return [units(after[name]) if name in MONEY_FIGURES else after[name] for name in names]


def _insert_appraisals(drafts: Sequence[AppraisalDraft], by: User | None, from_sheet: bool) -> None:
    """A figure that none of them gives is left to its column's default."""
    given = {name for draft in drafts for name in draft.found.figures}
    names = [name for name in FIGURES if name in given]
    insert_rows(
        Appraisal,
        ("claim_id", "parcel_id", "agreement", *names),
        ((d.claim.id, d.file.id, d.agreement, *_columns(d, names)) for d in drafts),
        entered_by_id=by and by.pk,
        as_imported=from_sheet,
    )


def strikes_application(figures: dict[str, Any]) -> str:
    return figures["forfeited"] if figures["forfeits_application"] else ""


def _forfeits_changed(drafts: Sequence[AppraisalDraft]) -> set[int]:
    return {
        draft.claim.id
        for draft in drafts
        if strikes_application(draft.before) != strikes_application(draft.after)
    }


def carry_forfeits(ids: Collection[int]) -> None:
    """A claim stays forfeited for as long as one of its appraisals says so."""
    standing = Appraisal.objects.filter(claim_id__in=ids, forfeits_application=True)
    grounds = dict(standing.order_by("-pk").values_list("claim_id", "forfeited"))
    update_rows(Claim, ("forfeited",), ((pk, grounds.get(pk, "")) for pk in ids))


def changes_of(draft: AppraisalDraft) -> list[list[object]]:
    """The old and new values of a stored appraisal, for the history."""
    of, currency = f"#{draft.number}", draft.terms.currency
    figures = (
        {
            name: format_money(side[name], currency) if name in MONEY_FIGURES else side[name]
            for name in FIGURES
        }
        for side in (draft.before, draft.after)
    )
    days = ({name: side[name] for name in PARCEL_DAYS} for side in (draft.before, draft.after))
    found = audit.changes(Appraisal, next(figures), next(figures), of)
    found += audit.changes(Parcel, next(days), next(days), of)
    old, new = (
        {(x.notice_id, x.part): {"lost_kg": x.lost_kg, "affected_ha": x.affected_ha} for x in side}
        for side in (draft.old_losses, draft.losses)
    )
    for key in old | new:
        notice_id, part = key
        day = format_date(draft.notices[notice_id].occurred_on)
        which = ", ".join(filter(None, [of, day, part]))
        found += audit.changes(Loss, old.get(key, {}), new.get(key, {}), which)
    return found


def _audit(drafts: Sequence[AppraisalDraft], reason: str, by: User | None) -> None:
    numbers = defaultdict(list)
    changed: dict[int, dict[str, list[Any]]] = {}
    for draft in drafts:
        numbers[draft.claim.id].append(draft.number)
        if draft.stored:
            changed.setdefault(draft.claim.id, {"changes": []})["changes"] += changes_of(draft)
    action, why = gettext_noop("Recorded the appraisal of parcel no. %(parcels)s"), {}
    if reason:
        action = gettext_noop("Revised the appraisal of parcel no. %(parcels)s: %(reason)s")
        why = {"reason": reason}
    entries = (
        (
            pk,
            Claim.reference_of(pk),
            {"parcels": ", ".join(map(str, sorted(own))), **why, **changed.get(pk, {})},
        )
        for pk, own in numbers.items()
    )
    audit.record_many(by, action, Claim, entries)
