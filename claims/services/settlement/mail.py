"""Telling the insured of a settlement."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext_noop

from claims.models import Claim, Settlement
from common.formats import format_date, units_formatter
from common.money import Currency
from office.services.outbox import Letter
from policies.models import Application
from policies.services.member_mail import Addressee, reachable, say, tell


class SettlementNews(NamedTuple):
    """What the insured is told of one settlement."""

    claim_id: int
    number: int
    indemnity: int
    difference: int
    basis: str


def tell_of_settlements(
    settled: Mapping[int, SettlementNews], currency: Currency, on: date
) -> None:
    """Mail the insured of one chunk of settlements, keyed by application."""
    members = reachable(Application.objects.filter(pk__in=settled.keys()))
    tell(_settlement_letters(members, settled, currency, on))


def _settlement_letters(
    members: list[Addressee], settled: Mapping[int, SettlementNews], currency: Currency, on: date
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


def _settlement_sentences(settled: SettlementNews) -> Iterator[str]:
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
