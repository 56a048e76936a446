"""What an application's claim has to say about an endorsement of it."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from claims.models import Claim, Notice
from claims.services.appraisals.cases import case_of
from common.errors import Problem
from common.formats import format_date
from policies.models import Application, Endorsement
from policies.services.endorsements.recording import Watcher
from tariffs import rules, wording


def _objections(endorsement: Endorsement) -> list[Problem]:
    claim = Claim.objects.filter(application=endorsement.application_id).first()
    problems = list(_unsupported(endorsement))
    if claim and endorsement.after["state"] == Application.State.IN_FORCE:
        try:
            case_of(claim).indemnity_so_far()
        except rules.Refused as refused:
            text = _("The appraisal would no longer fit the parcel: %(problem)s")
            problems += [
                Problem(text % {"problem": each.message}, None, each.row)
                for each in wording.problems(refused.faults)
            ]
    return problems


def _unsupported(endorsement: Endorsement) -> Iterator[Problem]:
    """A substitution follows a loss on that parcel, and must leave none outside its cover."""
    notices = Notice.objects.filter(
        claim__application=endorsement.application_id,
        state__in=Notice.STANDING,
    )
    latest = dict(notices.order_by("occurred_on").values_list("parcel__number", "occurred_on"))
    for number in endorsement.substituted:
        if number not in latest:
            yield Problem(_("No loss is declared on this parcel."), None, number)
        elif latest[number] > endorsement.made_on:
            text = _("Its loss of %(day)s would be left without cover.")
            yield Problem(text % {"day": format_date(latest[number])}, None, number)


def _indemnity(application: Application) -> int | None:
    claim = Claim.objects.filter(application=application, appraisals__isnull=False).first()
    if claim is None:
        return None
    if application.state != Application.State.IN_FORCE:
        return 0
    try:
        found = case_of(claim).indemnity()
    except rules.Refused:
        return None
    return application.currency.to_units(found.total)


def _is_appraised(application: Application) -> bool:
    return Claim.objects.filter(application=application, appraisals__isnull=False).exists()


WATCHER = Watcher(_objections, _indemnity, _is_appraised)
