"""Whether a loss counts: its risk, its date and its notice."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal, localcontext

from tariffs.rules.book import find_row
from tariffs.rules.bounds import EXACT, MAX_KG, within
from tariffs.rules.dates import deadline_day
from tariffs.rules.tally import Tally, new_step
from tariffs.rules.term_rows import DeadlineKind, Risk
from tariffs.rules.terms import Terms
from tariffs.rules.values import ZERO, Fact, Fault, Loss, LossCheck, Refused

# A step's code, the term that it cites, and the day that decided it.
_Reason = tuple[str, str, date | None]

_GRAM_FRACTION = Decimal("1e-12")


def total_lost(losses: Iterable[Loss]) -> Decimal:
    total = ZERO
    for loss in losses:
        total += loss.lost_kg
    return total


def check_loss(
    terms: Terms,
    loss: Loss,
    *,
    cover_from: date,
    cover_until: date | None,
    stage_on: date | None = None,
    harvested_on: date | None = None,
    stored_on: date | None = None,
    zone: str = "",
    parcel: int | None = None,
    expected_harvest_on: date | None = None,
) -> LossCheck:
    """Both ends of the cover are included. `zone` is the parcel's, for risks bound to zones."""
    risk = find_row(terms.risks, loss.risk)
    end = (
        ("loss_after_storage", stored_on)
        if risk and risk.outlasts_harvest
        else ("loss_after_harvest", harvested_on)
    )
    outside = _uncovered(terms, risk, zone) or _outside(
        loss.occurred_on, cover_from, stage_on, end, cover_until
    )
    late = _late(terms, loss, risk, harvested_on, harvested_on or expected_harvest_on)
    return _check(terms, loss, risk, outside, late, parcel)


def pays_nothing(tally: Tally, checks: Sequence[LossCheck]) -> bool:
    """Whether none of the losses of a farm or a cooperative counts. If so, the steps say why."""
    if any(check.counts for check in checks):
        return False
    for check in checks:
        # Such a loss is not weighed on its own.
        facts = {name: fact for name, fact in check.step.facts.items() if name != "kg"}
        tally.steps.append(check.step._replace(facts=facts))
    tally.start("no_loss_in_cover", "risks", ZERO, {})
    return True


def check_notice(
    terms: Terms,
    loss: Loss,
    *,
    harvested_on: date | None = None,
    expected_harvest_on: date | None = None,
) -> LossCheck:
    """The notice's timing alone, whatever the cover. Until the harvest, the expected one serves."""
    risk = find_row(terms.risks, loss.risk)
    late = _late(terms, loss, risk, harvested_on, harvested_on or expected_harvest_on)
    return _check(terms, loss, risk, None, late, None)


def notice_day(terms: Terms, loss: Loss) -> date | None:
    """The last day to give notice; None if its risk has no such term."""
    risk = find_row(terms.risks, loss.risk)
    return _notice_day(terms, loss, risk.code if risk else loss.risk)


def _notice_day(terms: Terms, loss: Loss, risk_code: str) -> date | None:
    # Where lateness costs the loss, the term runs from the loss itself and not from knowing it.
    since = loss.known_on if loss.known_on and not terms.late_notice_bars_loss else loss.occurred_on
    if loss.impeded_until and loss.impeded_until > since:
        since = loss.impeded_until
    return deadline_day(terms, DeadlineKind.NOTICE, since, risk_code)


def _check(
    terms: Terms,
    loss: Loss,
    risk: Risk | None,
    outside: _Reason | None,
    late: _Reason | None,
    parcel: int | None,
) -> LossCheck:
    barred = late is not None and late[0] != "loss_counts_late"
    code, term, day = outside or late or ("loss_counts", "risks", None)
    facts: dict[str, Fact] = {
        "name": risk.name if risk else loss.risk,
        "occurred_on": loss.occurred_on,
        "kg": loss.lost_kg,
    }
    if day:
        facts["day"] = day
    step = new_step((code, None, terms.article(term), facts, parcel))
    return LossCheck(outside is None and not barred, outside is None, late is None, step)


def _uncovered(terms: Terms, risk: Risk | None, zone: str) -> _Reason | None:
    if risk is None:
        return None if terms.covers_any_cause else ("loss_risk_uncovered", "risks", None)
    if risk.zones:
        found = find_row(terms.zones, zone)
        if found is None or found.code not in risk.zones:
            return "loss_zone_uncovered", "risks", None
    return None


def _outside(
    day: date,
    cover_from: date,
    stage_on: date | None,
    end: tuple[str, date | None],
    cover_until: date | None,
) -> _Reason | None:
    if day < cover_from:
        return "loss_before_cover", "waiting_days", cover_from
    if stage_on and day < stage_on:
        return "loss_before_stage", "growth_stage", stage_on
    if end[1] and day > end[1]:
        return end[0], "cover_ends", end[1]
    if cover_until and day > cover_until:
        return "loss_after_cover", "cover_ends", cover_until
    return None


def _late(
    terms: Terms, loss: Loss, risk: Risk | None, harvested_on: date | None, harvest: date | None
) -> _Reason | None:
    notified_on = loss.notified_on
    if notified_on is None:
        return None
    if terms.refuses_notice_after_harvest and harvested_on and notified_on > harvested_on:
        return "loss_notice_after_harvest", "refuses_notice_after_harvest", harvested_on
    risk_code = risk.code if risk else loss.risk
    due = _notice_day(terms, loss, risk_code)
    if due and notified_on > due:
        return _late_code(terms), "deadlines.notice", due
    due = harvest and deadline_day(terms, DeadlineKind.NOTICE_BEFORE_HARVEST, harvest, risk_code)
    if due and loss.occurred_on < due < notified_on:
        return _late_code(terms), "deadlines.notice_before_harvest", due
    return None


def _late_code(terms: Terms) -> str:
    return "loss_notice_late" if terms.late_notice_bars_loss else "loss_counts_late"


def share_fire(lost_kg: Decimal, real_kg: Sequence[Decimal]) -> tuple[Decimal, ...]:
    """Shares grain burnt after the harvest among its parcels, by their real production.

    The shares add up to `lost_kg`: where a division does not end, it is carried to twelve places.
    """
    if not all(within(kg, MAX_KG) for kg in (lost_kg, *real_kg)):
        raise Refused([Fault("out_of_range", "lost_kg", {"field": "lost_kg", "most": MAX_KG})])
    with localcontext(EXACT):
        total = sum(real_kg, ZERO)
        if not total or lost_kg > total:
            raise Refused([Fault("lost_over_expected", "lost_kg", {"kg": lost_kg, "most": total})])
        shares = []
        produced = shared = ZERO
        for kg in real_kg:
            produced += kg
            so_far = lost_kg * produced / total
            if produced < total and so_far != so_far.quantize(_GRAM_FRACTION):
                so_far = so_far.quantize(_GRAM_FRACTION)
            shares.append(so_far - shared)
            shared = so_far
    return tuple(shares)
