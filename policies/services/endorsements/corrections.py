"""The correction of a calculation error (general condition 3)."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from common.errors import Refusal, refuse_any
from office.models import User
from policies.models import Application, Endorsement
from policies.services.declarations.facts import facts_of
from policies.services.endorsements.recording import (
    day_problems,
    endorsing,
    locked,
    priced,
    record,
    required_text,
    rewrite,
    snapshot,
)
from policies.services.remesas.billing import billed, difference
from tariffs import rules


def can_correct(application: Application) -> bool:
    return application.state == Application.State.IN_FORCE and application.parcel_count > 0


@endorsing
def correct_error(
    *,
    application: Application,
    parcels: Sequence[rules.Parcel],
    reason: str,
    on: date,
    today: date,
    by: User | None,
    revision: int | None = None,
) -> Endorsement:
    """Correct the parcels of an application in force, and book the change in its receipt.

    `parcels` are the same ones, in their order, as they should have been declared.
    """
    application = locked(application, revision)
    if not can_correct(application):
        raise Refusal(_("Only the parcels of an application in force can be corrected."))
    if len(parcels) != application.parcel_count:
        raise Refusal(_("A correction neither adds nor removes parcels."))
    reason = required_text(reason, "reason")
    refuse_any(day_problems("on", on, application.signed_on, today))
    facts, before = facts_of(application), snapshot(application)
    corrected = facts.declaration._replace(parcels=tuple(parcels))
    corrected, receipt = priced(facts.book, corrected, today)
    if corrected == facts.declaration:
        raise Refusal(_("Nothing differs from the declaration as it stands."))
    rewrite(application, corrected, receipt)
    change = difference(billed(application), before["amounts"])
    kind = Endorsement.Kind.CORRECTION
    return record(application, kind, before, on=on, by=by, change=change, reason=reason)
