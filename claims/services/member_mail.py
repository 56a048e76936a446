"""Telling the insured of a visit, and of a settlement."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext_noop

from claims.models import Claim, Settlement, Visit
from common.formats import format_date, units_formatter
from common.money import Currency
from office.services.outbox import Letter
from office.templatetags.figures import moment
from policies.models import Application
from policies.services.member_mail import Member, reachable, say, tell


class Settled(NamedTuple):
    claim_id: int
    number: int
    indemnity: int
    difference: int
    basis: str


def tell_of_visit(visit: Visit, *, called_off: bool = False) -> None:
    members = reachable(Application.objects.filter(claim=visit.claim_id))
    tell(_visit_letter(member, visit, called_off) for member in members)


def _visit_letter(member: Member, visit: Visit, called_off: bool) -> Letter:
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


def tell_of_settlements(settled: Mapping[int, Settled], currency: Currency, on: date) -> None:
    """One chunk of settlements, by the key of each one's application."""
    members = reachable(Application.objects.filter(pk__in=settled.keys()))
    tell(_settlement_letters(members, settled, currency, on))


def _settlement_letters(
    members: list[Member], settled: Mapping[int, Settled], currency: Currency, on: date
) -> Iterator[Letter]:
    money, day = units_formatter(currency), format_date(on)
    subject = say(gettext_noop("Claim %(claim)s: settled at %(amount)s"))
    for member in members:
        own = settled[member.application_id]
        words = {"claim": Claim.reference_of(own.claim_id), "day": day}
        words["amount"] = money(own.indemnity)
        if own.number > 1:
            words["earlier"] = money(own.indemnity - own.difference)
        text = " ".join(_settlement_sentences(own))
        key = f"settlement:{own.claim_id}:{own.number}"
        yield member.letter(key, subject % words, text % words)


def _settlement_sentences(settled: Settled) -> Iterator[str]:
    yield say(
        gettext_noop(
            "Your claim %(claim)s was settled on %(day)s, with an indemnity of %(amount)s."
        )
    )
    if settled.number > 1:
        yield say(gettext_noop("This takes the place of the %(earlier)s settled before."))
    if settled.basis != Settlement.Basis.APPRAISAL:
        yield str(Settlement.Basis(settled.basis).label)
    yield say(
        gettext_noop(
            "Ask your tomador or the Agrupación for the statement, which explains each figure."
        )
    )
