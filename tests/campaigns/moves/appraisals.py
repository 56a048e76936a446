"""Appraisals and their actas, right and wrong."""

from claims.models import Notice
from tests.campaigns import doors
from tests.campaigns.moves import move
from tests.campaigns.moves.notices import DAMAGES, places
from tests.support import invented


def notices_in(plot, *states):
    found = Notice.objects.filter(pk__in=[loss.pk for loss in plot.losses], state__in=states)
    keys = set(found.values_list("pk", flat=True)) if plot.losses else ()
    return [loss for loss in plot.losses if loss.pk in keys]


def findings_of(campaign, plot):
    """The kilos of each loss. Only a loss by loss appraisal leaves out the rejected ones."""
    losses = notices_in(plot, *Notice.STANDING) if campaign.method.by_loss else plot.losses
    return {loss: int(plot.expected_kg * loss.damage) for loss in losses}


def note(plot, findings):
    for loss, kg in findings.items():
        loss.kg = kg
    plot.final_kg = plot.expected_kg - sum(findings.values())


def unappraised(campaign):
    whole = not campaign.method.by_loss
    return [
        (policy, plot)
        for policy, plot in places(campaign, campaign.covered)
        if campaign.rules.cover_from(policy)
        if notices_in(plot, "open")
        or (whole and plot.final_kg is None and campaign.rules.counted(policy))
    ]


def _record(campaign, policy, plot, reason=""):
    findings = findings_of(campaign, plot)
    doors.open_claim(campaign.office, policy)
    if campaign.method.acta(policy, plot) not in (None, "pending"):
        reason = doors.WHY
    campaign.method.appraise(policy, plot, findings, reason)
    note(plot, findings)


@move(unappraised, weight=6)
def appraise(campaign, place):
    _record(campaign, *place)
    if campaign.method.acta(*place) == "pending":
        campaign.method.sign(*place)


@move(unappraised, weight=2)
def appraise_unsigned(campaign, place):
    _record(campaign, *place)


def with_acta(*states):
    return lambda campaign: [
        (policy, plot)
        for policy, plot in places(campaign, campaign.covered)
        if plot.final_kg is not None and campaign.method.acta(policy, plot) in states
    ]


@move(with_acta("pending"), weight=2)
def sign(campaign, place):
    doors.open_claim(campaign.office, place[0])
    campaign.method.sign(*place)


def _open_losses(campaign):
    return [
        (policy, plot, loss)
        for policy, plot in unappraised(campaign)
        for loss in notices_in(plot, "open")
        if campaign.is_free(loss)
    ]


@move(_open_losses, weight=3)
def appraise_the_wrong_kilos(campaign, entry):
    policy, plot, loss = entry
    right = loss.damage
    loss.damage = campaign.dice.choice([each for each in DAMAGES if each != right])

    def correct():
        loss.damage = right
        stands = notices_in(plot, *Notice.STANDING) or not campaign.method.by_loss
        if loss.kg is not None and stands and campaign.rules.cover_from(policy):
            appraise(campaign, (policy, plot))

    campaign.mistake("kilos", correct, loss)
    appraise(campaign, (policy, plot))


def _rows(campaign, policy, plot, findings):
    place = {"nif": invented.nif(policy.member), "number": plot.number, "agreed": "Sí"}
    place |= campaign.method.figures(plot, findings)
    losses = [
        {"risk": x.risk, "occurred_on": x.occurred_on, "notified_on": x.notified_on, "lost_kg": kg}
        for x, kg in findings.items()
    ]
    return [place | loss for loss in losses or [{}]]


def _for_a_sheet(campaign):
    members = [policy.member for policy in campaign.policies]
    return [
        (policy, plot)
        for policy, plot in (unappraised(campaign) if campaign.method.has_parcels else ())
        if plot.final_kg is None and members.count(policy.member) == 1
    ]


@move(_for_a_sheet, weight=4)
def appraise_by_sheet(campaign, place):
    findings = findings_of(campaign, place[1])
    rows = _rows(campaign, *place, findings)
    doors.open_claim(campaign.office, place[0])
    doors.appraise_by_sheet(campaign.office, rows)
    note(place[1], findings)
    campaign.sheets[place] = rows


@move(lambda campaign: list(campaign.sheets), weight=2)
def import_an_old_sheet(campaign, place):
    """Its author changed nothing, so neither may it."""
    doors.open_claim(campaign.office, place[0])
    doors.appraise_by_sheet(campaign.office, campaign.sheets[place])


def _struck_again(campaign):
    return [
        (policy, plot)
        for policy, plot in (campaign.sheets if campaign.method.by_loss else ())
        if campaign.rules.cover_from(policy) and notices_in(plot, "open")
    ]


@move(_struck_again, weight=6)
def add_a_storm_to_an_old_sheet(campaign, place):
    """Its earlier rows are as they were, whatever has been revised since."""
    policy, plot = place
    new = {loss: int(plot.expected_kg * loss.damage) for loss in notices_in(plot, "open")}
    rows = campaign.sheets[place] + _rows(campaign, policy, plot, new)
    doors.open_claim(campaign.office, policy)
    doors.appraise_by_sheet(campaign.office, rows)
    note(plot, new)
    campaign.sheets[place] = rows


def _appraised(campaign):
    return [
        (policy, plot, loss)
        for policy, plot in places(campaign, campaign.covered)
        for loss in notices_in(plot, "appraised")
        if campaign.is_free(loss)
    ]


@move(_appraised)
def revise_the_kilos(campaign, entry):
    policy, plot, loss = entry
    loss.damage = campaign.dice.choice(DAMAGES)
    appraise(campaign, (policy, plot))
