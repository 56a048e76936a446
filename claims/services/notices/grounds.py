"""Knowing a ground for rejection starts the term to give it (general condition 12)."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from claims.models import Claim, Notice
from claims.services.notices.claims import require_open
from claims.services.notices.dates import before_notice
from claims.services.notices.giving import locked
from common.day_checks import in_future
from common.errors import Refusal, refuse_any
from common.formats import format_date
from office.models import User
from office.services import audit, deadlines


@transaction.atomic
def note_ground(
    *, notice: Notice, ground_known_on: date | None, today: date, by: User | None
) -> None:
    """With no day, the ground is given up and its term with it."""
    notice = locked(notice)
    if notice.state != Notice.State.OPEN:
        raise Refusal(_("Only a notice that awaits appraisal can have a ground under study."))
    require_open(notice.claim)
    refuse_any(
        in_future(today, ground_known_on=ground_known_on)
        + before_notice(notice.notified_on, ground_known_on=ground_known_on)
    )
    if ground_known_on == notice.ground_known_on:
        return
    notice.ground_known_on = ground_known_on
    notice.save(update_fields=["ground_known_on"])
    deadlines.refresh(Claim, [notice.claim_id])
    if ground_known_on:
        action = gettext_noop("Noted a ground for rejection, known on %(day)s")
        audit.record(by, action, notice, day=format_date(ground_known_on))
    else:
        audit.record(by, gettext_noop("Gave up the ground for rejection"), notice)
