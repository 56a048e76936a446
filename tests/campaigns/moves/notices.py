"""Notices and harvests, right and wrong."""

from dataclasses import replace
from datetime import timedelta
from fractions import Fraction

from claims.models import Notice
from claims.services.notices.corrections import correct_notice, withdraw_notice
from claims.services.notices.harvests import record_harvest
from claims.services.notices.rejections import reinstate
from common.errors import Refusal
from tests.campaigns import doors
from tests.campaigns.methods import parcel_of
from tests.campaigns.model.facts import Loss
from tests.campaigns.moves import move
from tests.campaigns.office import Page

DAMAGES = [Fraction(pct, 100) for pct in (4, 10, 25, 32, 32)]


def places(campaign, policies=None):
    return [(policy, plot) for policy in policies or campaign.policies for plot in policy.plots]


def _at_risk(campaign):
    """Three losses never destroy a whole crop. A policy that is unpaid gives fewer notices."""
    today = campaign.office.today
    return [
        (policy, plot)
        for policy, plot in places(campaign, campaign.policies + campaign.covered * 3)
        if len(plot.losses) < 2 + campaign.is_free(plot)
        and policy.signed_on + timedelta(5) < today < plot.last_day + timedelta(20)
    ]


def storm(campaign):
    dice, today = campaign.dice, campaign.office.today
    day = today - timedelta(dice.choice([0, 0, 1, 3, 7, 8]))
    return Loss(dice.choice(campaign.rules.risks), day, today, dice.choice(DAMAGES))


def give(campaign, policy, plot, loss):
    campaign.method.notify(policy, plot, loss)
    loss.pk = campaign.method.notice_of(policy, plot, loss).pk
    if loss.pk in [each.pk for each in plot.losses]:
        raise Refusal("The screen takes a repeated notice as the one already given")
    plot.losses.append(loss)


@move(_at_risk, weight=5)
def notify(campaign, place):
    give(campaign, *place, storm(campaign))


def rejected_yet_covered(campaign):
    rejected = set(Notice.objects.filter(state="rejected").values_list("pk", flat=True))
    counted = [loss for policy in campaign.policies for loss in campaign.rules.counted(policy)]
    return [loss for loss in counted if loss.pk in rejected]


@move(rejected_yet_covered, weight=5)
def reinstate_notice(campaign, loss):
    office, notice = campaign.office, Notice.objects.get(pk=loss.pk)
    office.do(
        lambda: reinstate(notice=notice, reason=doors.WHY, by=office.staff),
        Page("claims:reinstate_notice", notice.pk, at=notice, reason=doors.WHY),
    )


def _harvest(campaign, policy, plot, day, reason=""):
    if plot.harvested_on == day:
        return
    office, parcel = campaign.office, parcel_of(policy, plot)
    said = {"harvested_on": day, "reason": reason or campaign.dice.choice(["", doors.WHY])}
    office.do(
        lambda: record_harvest(parcel_ids=[parcel.pk], **said, **office.now),
        Page("claims:harvest", policy.pk, selected=parcel.pk, clear=not day, **said),
    )
    plot.harvested_on = day


def _standing(campaign):
    return [
        (policy, plot)
        for policy, plot in places(campaign, campaign.covered)
        if campaign.method.has_parcels and campaign.is_free(plot) and not plot.harvested_on
        if plot.losses or campaign.office.today > policy.signed_on + timedelta(30)
    ]


@move(lambda campaign: [policy for policy, _plot in _standing(campaign) if policy.losses], 3)
def harvest(campaign, policy):
    for owner, plot in _standing(campaign):
        if owner is policy:
            _harvest(campaign, policy, plot, campaign.office.today)


@move(_standing, weight=1.5)
def harvest_on_the_wrong_day(campaign, place):
    (policy, plot), today = place, campaign.office.today
    wrong = today - timedelta(campaign.dice.choice([1, 5, 30]))
    _harvest(campaign, policy, plot, max(wrong, policy.signed_on))
    campaign.mistake("harvest_day", lambda: _harvest(campaign, *place, today, doors.WHY), plot)


@move(_standing, weight=1.5)
def harvest_by_mistake(campaign, place):
    _harvest(campaign, *place, campaign.office.today)
    campaign.mistake("harvest", lambda: _harvest(campaign, *place, None, doors.WHY), place[1])


def _restate(campaign, loss, page, **said):
    office, notice = campaign.office, Notice.objects.get(pk=loss.pk)
    office.do(
        lambda: correct_notice(notice=notice, reason=doors.WHY, **said, **office.now),
        Page("claims:correct_notice", notice.pk, at=notice, reason=doors.WHY, **page),
    )


def _withdraw(campaign, plot, loss):
    office, notice = campaign.office, Notice.objects.get(pk=loss.pk)
    office.do(
        lambda: withdraw_notice(notice=notice, reason=doors.WHY, **office.now),
        Page("claims:withdraw_notice", notice.pk, at=notice, reason=doors.WHY),
    )
    plot.losses.remove(loss)


def _is_repeated(plot, loss):
    said = (loss.risk, loss.occurred_on)
    return any((each.risk, each.occurred_on) == said for each in plot.losses)


@move(_at_risk, weight=1.5)
def notify_the_wrong_day(campaign, place):
    (policy, plot), right = place, storm(campaign)
    day = right.occurred_on - timedelta(campaign.dice.choice([1, 10, 30]))
    loss = replace(right, occurred_on=day)
    give(campaign, policy, plot, loss)

    def correct():
        if _is_repeated(plot, right):
            return _withdraw(campaign, plot, loss)
        said = {"occurred_on": right.occurred_on}
        _restate(campaign, loss, said, **said)
        loss.occurred_on = right.occurred_on
        return None

    campaign.mistake("loss_day", correct, loss)


def _neighbours(campaign):
    at_risk = list(dict.fromkeys(_at_risk(campaign)))
    return [
        (right, wrong)
        for right in at_risk
        for wrong in at_risk
        if right != wrong and right[0].tomador == wrong[0].tomador and campaign.is_free(right[1])
    ]


@move(_neighbours, weight=2)
def notify_the_wrong_parcel(campaign, pair):
    """Of the same member or of another."""
    ((policy, plot), wrong), loss = pair, storm(campaign)
    give(campaign, *wrong, loss)

    def correct():
        if _is_repeated(plot, loss):
            return _withdraw(campaign, wrong[1], loss)
        page = {"application": str(policy.pk), "number": plot.number}
        _restate(campaign, loss, page, parcel=parcel_of(policy, plot))
        wrong[1].losses.remove(loss)
        loss.pk, loss.kg = campaign.method.notice_of(policy, plot, loss).pk, None
        plot.losses.append(loss)
        return None

    campaign.mistake("parcel" if policy is wrong[0] else "member", correct, loss, plot)


@move(_at_risk)
def notify_by_mistake(campaign, place):
    loss = storm(campaign)
    give(campaign, *place, loss)
    campaign.mistake("notice", lambda: _withdraw(campaign, place[1], loss), loss)
