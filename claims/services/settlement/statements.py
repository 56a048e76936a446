"""A settlement as its member reads it. The page and the PDF show the same statement."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _

from claims.models import Notice, Settlement
from claims.services.notices.rejections import ground_text
from claims.services.settlement.awards import ParcelFigures
from common.chunks import chunks
from common.formats import format_date, format_number, format_units
from common.money import Currency
from policies.models import Application, Colectivo, Parcel
from tariffs import rules, wording
from tariffs.wording import ExplainedStep

Pairs = list[tuple[str, str]]


class ParcelPart(NamedTuple):
    """One parcel's section of a statement. `remark` says why it has no steps."""

    title: str
    figures: Pairs
    steps: list[ExplainedStep]
    remark: str
    indemnity: int | None


class Rejection(NamedTuple):
    """A rejected notice, as a statement lists it."""

    loss: str
    reason: str
    article: str


@dataclass(frozen=True)
class Statement:
    """All that a settlement's statement shows. `steps` work on the whole application."""

    settlement: Settlement
    parcels: list[ParcelPart]
    steps: list[ExplainedStep]
    rejections: list[Rejection]
    earlier: list[Settlement]
    later: list[Settlement]

    @property
    def application(self) -> Application:
        return self.settlement.claim.application

    @property
    def currency(self) -> Currency:
        return self.settlement.currency

    @property
    def outcome(self) -> str:
        """The result in one or two sentences."""
        settlement = self.settlement
        words = {
            name: format_units(abs(getattr(settlement, name)), self.currency)
            for name in ("indemnity", "amount", "earlier")
        }
        if not self.earlier and settlement.amount:
            text = _("The indemnity for your losses is %(indemnity)s.")
        elif not self.earlier:
            text = _("No indemnity is due. The reasons are given below.")
        elif settlement.amount > 0:
            text = _(
                "The indemnity is now %(indemnity)s. As %(earlier)s had already been settled, "
                "a further %(amount)s is due to you."
            )
        else:
            text = _(
                "The indemnity is now %(indemnity)s. As %(earlier)s had already been settled, "
                "%(amount)s is taken off, or is to be returned if it was already paid."
            )
        if settlement.basis == Settlement.Basis.APPRAISAL:
            return text % words
        basis = settlement.get_basis_display()
        return f"{basis} {text % words}" if self.earlier else basis

    @property
    def sums(self) -> Pairs:
        """From each parcel's amount down to this settlement's, which comes last."""
        lines = [(part.title, part.indemnity) for part in self.parcels if part.indemnity]
        lines = lines if len(lines) > 1 else []
        lines.append((_("Total indemnity"), self.settlement.indemnity))
        for before in self.earlier:
            label = _("Less settlement %(settlement)s, of %(day)s")
            day = format_date(before.booked_on)
            lines.append((label % {"settlement": before, "day": day}, -before.amount))
        if self.earlier:
            lines.append((_("Difference settled now"), self.settlement.amount))
        return [(label, format_units(units, self.currency)) for label, units in lines]

    @property
    def notes(self) -> list[str]:
        notes = []
        if self.settlement.amount > 0:
            notes.append(
                _(
                    "This statement fixes the indemnity; it is not proof of payment. Any premium "
                    "still owed is taken from it, and an official lender is paid first."
                )
            )
        terms = self.application.version.terms
        challenge = rules.DeadlineKind.CHALLENGE
        if until := rules.deadline_day(terms, challenge, self.settlement.booked_on):
            notes.append(_challenge_note(until, terms.article(f"deadlines.{challenge}")))
        return notes


def _challenge_note(until: date, source: str) -> str:
    text = _(
        "If you disagree, you may challenge this decision at least until %(day)s: the term runs "
        "from the day you are notified of it."
    ) % {"day": format_date(until)}
    return f"{text} ({wording.article(source)})" if source else text


def latest_settlements(colectivo: Colectivo) -> QuerySet[Settlement]:
    """Each member's last settlement, which also sums up their earlier ones."""
    later = Settlement.objects.filter(claim=OuterRef("claim"), number__gt=OuterRef("number"))
    return Settlement.objects.filter(~Exists(later), claim__application__colectivo=colectivo)


def statements(settlements: QuerySet[Settlement]) -> Iterator[Statement]:
    """Build the statement of each of these settlements.

    By member's name, in a fixed number of queries for each few hundred.
    """
    rows = (
        settlements.select_related("line", "tomador", "claim__application__insured")
        .prefetch_related(
            "claim__application__version",
            "claim__application__insured__earlier_details",
            "tomador__earlier_details",
        )
        .order_by("claim__application__insured__search_text", "pk")
    )
    for some in chunks(rows.iterator(chunk_size=500), 500):
        yield from _statements(some)


def _statements(settlements: Sequence[Settlement]) -> Iterator[Statement]:
    claims = [settlement.claim_id for settlement in settlements]
    parcels = Parcel.objects.filter(application__claim__in=claims).in_bulk()
    series, rejected = defaultdict(list), defaultdict(list)
    for each in Settlement.objects.filter(claim__in=claims).defer("steps", "parcels"):
        series[each.claim_id].append(each)
    notices = Notice.objects.filter(claim__in=claims, state=Notice.State.REJECTED)
    for notice in notices.select_related("parcel").order_by("occurred_on", "pk"):
        rejected[notice.claim_id].append(notice)
    for settlement in settlements:
        own = sorted(series[settlement.claim_id], key=lambda each: each.number)
        yield _statement(settlement, parcels, own, rejected[settlement.claim_id])


def _statement(
    settlement: Settlement,
    parcels: dict[int, Parcel],
    series: list[Settlement],
    rejected: list[Notice],
) -> Statement:
    steps = defaultdict(list)
    for step in wording.explain(settlement.steps, settlement.currency):
        steps[step.parcel].append(step._replace(parcel=None))
    figures = map(ParcelFigures._make, settlement.parcels)
    terms = settlement.claim.application.version.terms
    # A total alone says nothing that the sums do not.
    whole = steps[None] if len(steps[None]) > 1 else []
    return Statement(
        settlement,
        [
            _parcel_part(number, row, parcels.get(row.parcel_id), steps[number], settlement)
            for number, row in enumerate(figures, 1)
        ],
        whole,
        [_rejection(n, terms) for n in rejected if n.entered_at <= settlement.entered_at],
        earlier=[each for each in series if each.number < settlement.number],
        later=[each for each in series if each.number > settlement.number],
    )


def _parcel_part(
    number: int,
    row: ParcelFigures,
    parcel: Parcel | None,
    steps: list[ExplainedStep],
    settlement: Settlement,
) -> ParcelPart:
    currency = settlement.currency
    area, per_ha = Decimal(row.area_ha), Decimal(row.yield_kg_ha)
    figures = [
        (_("Area insured"), f"{format_number(area)} ha × {format_number(per_ha)} kg/ha"),
        (_("Production declared"), f"{format_number(area * per_ha)} kg"),
        (_("Insured price"), f"{format_number(Decimal(row.price))} {currency.symbol}/kg"),
        (_("Capital insured"), format_units(row.capital, currency)),
    ]
    found = [
        (label, f"{format_number(Decimal(kg))} kg")
        for label, kg in (
            (_("Production expected"), row.expected_kg),
            (_("Production lost"), row.lost_kg),
            (_("Final production"), row.final_kg),
        )
        if kg is not None
    ]
    remark = "" if found or steps else _("No loss was appraised on this parcel.")
    return ParcelPart(_parcel_title(number, parcel), figures + found, steps, remark, row.indemnity)


def _parcel_title(number: int, parcel: Parcel | None) -> str:
    names = [_("Parcel %(number)s") % {"number": number}]
    if parcel:
        names.append(parcel.municipality or parcel.comarca_name)
        if parcel.polygon and parcel.parcel:
            cadastre = _("polygon %(polygon)s, parcel %(parcel)s")
            names.append(cadastre % {"polygon": parcel.polygon, "parcel": parcel.parcel})
    return " · ".join(names)


def _rejection(notice: Notice, terms: rules.Terms) -> Rejection:
    loss = [format_date(notice.occurred_on), wording.risk_label(notice.risk, terms)]
    if notice.parcel:
        loss.append(_("Parcel %(number)s") % {"number": notice.parcel.number})
    reason = " ".join(filter(None, [ground_text(notice), notice.rejection_reason]))
    return Rejection(" · ".join(loss), reason, wording.article(notice.rejection_article))
