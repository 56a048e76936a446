"""Telling the insured that they are covered."""

from datetime import date

from django.db.models import QuerySet
from django.utils.translation import gettext_noop

from common.formats import format_date, format_units
from office.services import outbox
from policies.models import Application
from policies.services.declarations.corrections import is_being_corrected
from policies.services.member_mail import Addressee, reachable, say, tell
from tariffs import rules


def tell_of_cover(applications: QuerySet[Application], terms: rules.Terms, day: date) -> None:
    """Mail these applications' insured that they are covered, unless a correction will."""
    members = reachable(applications)
    # Cover can come back with the same first day, so the revision is in each letter's key.
    revisions = dict(applications.values_list("pk", "revision")) if members else {}
    tell(
        _cover_letter(member, terms, day, revisions[member.application_id])
        for member in members
        if not is_being_corrected(member.application_id)
    )


def _cover_letter(member: Addressee, terms: rules.Terms, day: date, revision: int) -> outbox.Letter:
    words = {
        "reference": Application.reference_of(member.application_id),
        "day": format_date(day),
        "capital": format_units(member.capital, terms.currency),
        "stage": terms.growth_stage,
    }
    sentences = [say(gettext_noop("Your insurance is in force, with cover from %(day)s."))]
    if terms.growth_stage:
        sentences.append(
            say(gettext_noop("Cover never begins before the crop reaches growth stage %(stage)s."))
        )
    if member.capital:
        sentences.append(say(gettext_noop("The insured capital is %(capital)s.")))
    subject = say(gettext_noop("Insurance %(reference)s: cover from %(day)s")) % words
    key = f"cover:{member.application_id}:{day}:{revision}"
    return member.letter(key, subject, " ".join(sentences) % words)
