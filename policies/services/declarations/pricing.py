"""Receipts as they are stored, and their repricing as a colectivo grows."""

from collections.abc import Iterable, Iterator
from operator import attrgetter

from django.db.models import F, QuerySet

from common.bulk import update_rows
from common.chunks import chunks
from common.money import Currency
from common.wiring import notify
from office.services import deadlines
from policies.models import Application, Colectivo
from policies.models.declarations import AMOUNTS, LIVE
from policies.services.declarations.colectivo_totals import keep_figures
from policies.services.declarations.facts import PARCEL_FACTS, load_facts
from tariffs import rules
from tariffs.models import LineVersion
from tariffs.wording import worded

RECEIPT_FIELDS = (*AMOUNTS, "receipt_steps")
PARCEL_FIELDS = (
    "application_id", "number", *PARCEL_FACTS, "rate", "capital", "premium", "cover_until",
)  # fmt: skip
_amounts_of = attrgetter(*AMOUNTS)


def receipt_amounts(receipt: rules.Receipt, currency: Currency) -> tuple[int, ...]:
    """A receipt's amounts in units, in the order of `AMOUNTS`."""
    return tuple(map(currency.to_units, _amounts_of(receipt)))


def receipt_row(receipt: rules.Receipt, currency: Currency) -> tuple[object, ...]:
    """A receipt as it is stored, in the order of `RECEIPT_FIELDS`."""
    return (*receipt_amounts(receipt, currency), rules.dump_steps(receipt.steps))


def parcel_rows(
    application_id: int, declaration: rules.Declaration, receipt: rules.Receipt, currency: Currency
) -> Iterator[tuple[object, ...]]:
    """A priced declaration's parcels as they are stored, in the order of `PARCEL_FIELDS`."""
    units = currency.to_units
    pairs = zip(declaration.parcels, receipt.parcels, strict=True)
    for number, (parcel, priced) in enumerate(pairs, 1):
        yield (
            application_id, number, *parcel[:-1], " ".join(parcel.protections),
            priced.rate, units(priced.capital), units(priced.premium), priced.cover_until,
        )  # fmt: skip


def count_insured(applications: QuerySet[Application]) -> int:
    """Count the distinct NIFs among these applications."""
    return applications.values("nif").distinct().count()


def reprice(ids: Iterable[int], *, insured_count: int) -> None:
    """Price these applications for another size of colectivo, each on its own version."""
    for chunk in chunks(ids):
        rows = []
        for pk, facts in load_facts(chunk).items():
            with worded():
                declaration = facts.declaration._replace(insured_count=insured_count)
                receipt = rules.price(facts.book, declaration)
            rows.append((pk, insured_count, *receipt_row(receipt, facts.book.terms.currency)))
        update_rows(Application, ("insured_count", *RECEIPT_FIELDS), rows)


def requote_drafts(colectivo: Colectivo) -> None:
    """Keep the drafts quoted as if all were sent. Only those whose bonus moved are touched.

    Call it whenever the drafts change: it also keeps its totals and the deadline for sending.
    """
    deadlines.refresh(Colectivo, [colectivo.pk])
    _requote(colectivo)
    keep_figures(colectivo.pk)


def _requote(colectivo: Colectivo) -> None:
    drafts = colectivo.applications.filter(state=Application.State.DRAFT)
    quoted = list(drafts.values_list("version_id", "insured_count").distinct())
    if not quoted:
        return
    count = count_insured(colectivo.applications.filter(state__in=LIVE))
    versions = LineVersion.objects.in_bulk({version_id for version_id, _count in quoted})
    for version_id, quoted_count in quoted:
        terms = versions[version_id].terms
        bonuses = {rules.collective_bonus_pct(terms, size) for size in (quoted_count, count)}
        if len(bonuses) > 1:
            stale = drafts.filter(version_id=version_id, insured_count=quoted_count)
            reprice(list(stale.values_list("pk", flat=True)), insured_count=count)


def raise_revision(applications: QuerySet[Application], **changes: object) -> int:
    """Change applications so that open forms, and any settlement made of them, become stale."""
    notify("APPLICATIONS_CHANGING", applications)
    return applications.update(revision=F("revision") + 1, **changes)
