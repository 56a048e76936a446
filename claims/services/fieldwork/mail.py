"""Telling the insured of a visit."""

from django.utils.translation import gettext_noop

from claims.models import Claim, Visit
from office.services.outbox import Letter
from office.templatetags.figures import moment
from policies.models import Application
from policies.services.member_mail import Addressee, reachable, say, tell


def tell_of_visit(visit: Visit, *, called_off: bool = False) -> None:
    """Mail the insured that a visit is arranged, or called off."""
    members = reachable(Application.objects.filter(claim=visit.claim_id))
    tell(_visit_letter(member, visit, called_off) for member in members)


def _visit_letter(member: Addressee, visit: Visit, called_off: bool) -> Letter:
    words = {
        "claim": Claim.reference_of(visit.claim_id),
        "at": moment(visit.starts_at),
        "adjuster": visit.claim.adjuster,
        "place": visit.meeting_place,
    }
    if called_off:
        subject = say(gettext_noop("Claim %(claim)s: the visit of %(at)s is called off")) % words
        text = say(gettext_noop("The adjuster's visit of %(at)s will not take place.")) % words
        return member.letter(f"visit-off:{visit.pk}", subject, text)
    text = say(gettext_noop("The adjuster, %(adjuster)s, will come to see the damage on %(at)s."))
    if visit.meeting_place:
        text += " " + say(gettext_noop("Meeting place: %(place)s."))
    subject = say(gettext_noop("Claim %(claim)s: the adjuster's visit, on %(at)s")) % words
    return member.letter(f"visit:{visit.pk}", subject, text % words)
