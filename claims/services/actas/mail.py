"""Telling the insured that an acta is served, and that it is taken as accepted."""

from django.utils.translation import gettext_noop

from claims.models import Claim, ServedActa
from office.templatetags.figures import moment
from policies.models import Application
from policies.services.member_mail import reachable, say, tell


def tell_of_serving(served: ServedActa) -> None:
    subject = gettext_noop("Claim %(claim)s: answer the acta by %(until)s")
    text = gettext_noop(
        "Acta %(acta)s, which you have not signed, was served on you on %(at)s. If you disagree, "
        "tell your tomador or the Agrupación in writing by %(until)s. Otherwise it is taken as "
        "accepted (Order PRE/632/2003, 4.1.2)."
    )
    _tell(served, "acta-served", subject, text)


def tell_of_acceptance(served: ServedActa) -> None:
    subject = gettext_noop("Claim %(claim)s: the acta is taken as accepted")
    text = gettext_noop(
        "No answer to acta %(acta)s came by %(until)s, so it is taken as accepted. If you "
        "disagreed in time, tell your tomador or the Agrupación."
    )
    _tell(served, "acta-accepted", subject, text)


def _tell(served: ServedActa, kind: str, subject: str, text: str) -> None:
    def worded(sentence: str) -> str:
        return say(sentence) % {
            "claim": Claim.reference_of(served.claim_id),
            "acta": served,
            "at": moment(served.served_at),
            "until": moment(served.answer_by),
        }

    members = reachable(Application.objects.filter(claim=served.claim_id))
    tell(each.letter(f"{kind}:{served.pk}", worded(subject), worded(text)) for each in members)
