"""A crop that is substituted or wholly replanted (order of 29 January 1993, condition 21)."""

from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from common.errors import Problem, Refusal, refuse_any
from office.models import User
from policies.models import Application, Endorsement
from policies.services.declarations import version_in_use
from policies.services.declarations.facts import facts_of
from policies.services.endorsements.recording import (
    day_problems,
    endorsing,
    locked,
    priced,
    record,
    required_text,
    snapshot,
    substituted_days,
)
from policies.services.endorsements.successors import declare_successor
from policies.services.remesas.sending import send_remesa
from tariffs import rules


class NewCrop(NamedTuple):
    """The crop to insure in place of the substituted one.

    `yields` is by parcel number. A parcel that is not in it keeps the yield it had.
    """

    signed_on: date
    modality: str
    yields: Mapping[int, Decimal]
    attested_via: str = ""


def can_substitute(application: Application) -> bool:
    return (
        application.state == Application.State.IN_FORCE
        and application.loss_declared
        and application.version.terms.allows_substitution
    )


@endorsing
def substitute_crop(
    *,
    application: Application,
    numbers: Collection[int],
    on: date,
    reason: str,
    new_crop: NewCrop | None,
    today: date,
    by: User | None,
    revision: int | None = None,
) -> Endorsement:
    """End these parcels' cover on that day, and send the new crop's declaration to be paid.

    The application stays in force and keeps its premium: its loss is still to be paid.
    """
    application = locked(application, revision)
    if not can_substitute(application):
        raise Refusal(
            _("Substitution needs cover in force, a declared loss and a line that allows it.")
        )
    reason, chosen = required_text(reason, "reason"), sorted(set(numbers))
    standing = set(range(1, application.parcel_count + 1)) - set(substituted_days(application))
    problems = day_problems("on", on, application.cover_from, today)
    if not chosen or not standing.issuperset(chosen):
        problems.append(Problem(_("Choose among the parcels not yet substituted."), "numbers"))
    if new_crop:
        problems += day_problems("signed_on", new_crop.signed_on, on, today)
    refuse_any(problems)
    before = snapshot(application)
    application.parcels.filter(number__in=chosen, cover_until__gt=on).update(cover_until=on)
    successor = _insure(application, chosen, new_crop, today, by) if new_crop else None
    return record(
        application, Endorsement.Kind.SUBSTITUTION, before, on=on, by=by,
        reason=reason, substituted=chosen, successor=successor,
    )  # fmt: skip


def _insure(
    old: Application, numbers: list[int], crop: NewCrop, today: date, by: User | None
) -> Application:
    version, earlier = version_in_use(old.line), facts_of(old).declaration
    parcels = tuple(
        parcel._replace(yield_kg_ha=crop.yields.get(number, parcel.yield_kg_ha))
        for number, parcel in enumerate(earlier.parcels, 1)
        if number in numbers
    )
    declaration = earlier._replace(
        parcels=parcels, modality=crop.modality, signed_on=crop.signed_on, late_signing_agreed=True
    )
    try:
        declaration, receipt = priced(version.book, declaration, today)
    except Refusal as refusal:
        renumbered = (it._replace(row=it.row and numbers[it.row - 1]) for it in refusal.problems)
        raise Refusal.of(renumbered) from None
    if any(each.cover_until and each.cover_until <= crop.signed_on for each in receipt.parcels):
        raise Refusal(_("By that day the new crop's cover would have ended."), "signed_on")
    new = declare_successor(
        old, declaration, receipt, by=by, version_id=version.pk, is_substitute=True, attested=True,
        attested_via=crop.attested_via,
        insurance_class=rules.insurance_class(version.terms, declaration.modality),
    )  # fmt: skip
    send_remesa(tomador=old.tomador, line=old.line, application_ids=[new.pk], today=today, by=by)
    new.refresh_from_db()
    return new
