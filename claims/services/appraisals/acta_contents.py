"""All that an acta prints, as plain data in no language, so that it can be kept as signed."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef

from claims.models import Acta, Appraisal, Loss, Notice
from claims.models.appraisals import FIGURES, MONEY_FIGURES
from claims.services.appraisals.cases import Case, load_cases
from common.plain import plain
from office.models import User
from policies.services.parties.earlier import as_of
from tariffs import rules
from tariffs.wording import worded

_PARCEL = (
    "number", "province_name", "comarca_name", "municipality", "polygon", "parcel", "area_ha",
    "declared_kg", "price", "capital",
)  # fmt: skip


class ParcelIndemnity(NamedTuple):
    """What one parcel's findings lead to: its own indemnity or, by yield, the whole farm's."""

    amount: Decimal | None = None
    steps: tuple[rules.Step, ...] = ()


def parcel_indemnity(indemnity: rules.Indemnity | None, number: int) -> ParcelIndemnity:
    if indemnity is None:
        return ParcelIndemnity()
    if not indemnity.parcels:
        return ParcelIndemnity(indemnity.total, indemnity.steps)
    # A forfeit of the application leaves no step of any parcel.
    own = tuple(step for step in indemnity.steps if step.parcel == number)
    return ParcelIndemnity(indemnity.parcels[number - 1], own or indemnity.steps)


def content_of(appraisal: Appraisal) -> dict[str, Any]:
    return contents_of([appraisal.pk])[appraisal.pk]


def contents_of(ids: Collection[int], *, strict: bool = True) -> dict[int, dict[str, Any]]:
    """As the appraisals stand now, in a fixed number of queries.

    Unless `strict`, findings that the rules refuse give no amount, so that they can be mended.
    """
    related = [f"claim__application__{name}" for name in ("insured", "tomador", "line")]
    appraisals = list(
        Appraisal.objects.filter(pk__in=ids)
        .select_related("parcel", "claim__adjuster", *related)
        .prefetch_related(
            "claim__application__insured__earlier_details",
            "claim__application__tomador__earlier_details",
        )
    )
    cases = load_cases({appraisal.claim_id for appraisal in appraisals})
    with worded():
        indemnities = {pk: _indemnity(case, strict) for pk, case in cases.items()}
    notices = defaultdict(list)
    appraised = Notice.objects.filter(parcel__appraisal__in=ids, state=Notice.State.APPRAISED)
    for notice in appraised.order_by("occurred_on", "pk").prefetch_related("losses"):
        notices[notice.parcel_id].append(notice)
    return {
        a.pk: _content(a, cases[a.claim_id], indemnities[a.claim_id], notices[a.parcel_id])
        for a in appraisals
    }


def _indemnity(case: Case, strict: bool) -> rules.Indemnity | None:
    try:
        return case.indemnity_so_far() if case.facts.cover_from else None
    except rules.Refused:
        if strict:
            raise
        return None


def unkept_actas(ids: Collection[int], by: User | None) -> list[Acta]:
    """The actas of those that a sheet gave as signed, to be saved before the appraisals change."""
    kept = Acta.objects.filter(appraisal=OuterRef("pk"), revision=OuterRef("revision"))
    signed = Appraisal.objects.filter(pk__in=ids).exclude(
        agreement__in=(Appraisal.Agreement.PENDING, Appraisal.Agreement.WITHDRAWN)
    )
    rows = list(signed.filter(~Exists(kept)).values_list("pk", "revision", "agreement"))
    contents = contents_of([row[0] for row in rows], strict=False) if rows else {}
    return [
        Acta(appraisal_id=pk, revision=n, outcome=outcome, content=contents[pk], entered_by=by)
        for pk, n, outcome in rows
    ]


def keep_signed(ids: Collection[int], by: User | None) -> None:
    Acta.objects.bulk_create(unkept_actas(ids, by))


def keep_signed_of(parcel_ids: Collection[int], by: User | None) -> None:
    """Keep these parcels' signed actas as they read, before a fact in them is corrected."""
    keep_signed(
        list(Appraisal.objects.filter(parcel__in=parcel_ids).values_list("pk", flat=True)), by
    )


def _content(
    appraisal: Appraisal, case: Case, indemnity: rules.Indemnity | None, notices: list[Notice]
) -> dict[str, Any]:
    claim, parcel, terms = appraisal.claim, appraisal.parcel, case.facts.book.terms
    application, money = claim.application, terms.currency.from_units
    figures = {name: getattr(appraisal, name) for name in FIGURES}
    figures |= {name: money(figures[name]) for name in MONEY_FIGURES}
    position = [stored.id for stored in case.facts.stored].index(parcel.pk) + 1
    share = parcel_indemnity(indemnity, position)
    insured, tomador = application.insured, application.tomador
    if appraisal.agreement == Appraisal.Agreement.AGREED:
        # A sheet vouched for the signature, and no acta was kept then.
        insured, tomador = (
            as_of(insured, appraisal.entered_at),
            as_of(tomador, appraisal.entered_at),
        )
    content = {
        "claim": claim.reference,
        "application": application.reference,
        "line": str(application.line),
        "invented": application.line.invented,
        "method": terms.method.value,
        "currency": terms.currency.value,
        "insured": insured.name,
        "nif": application.nif,
        "tomador": tomador.name,
        "adjuster": str(claim.adjuster or ""),
        "parcel": {name: getattr(parcel, name) for name in _PARCEL},
        "crop": _name(terms.crops, parcel.crop),
        "figures": figures | {"harvested_on": parcel.harvested_on, "stored_on": parcel.stored_on},
        "ground_name": _name(terms.forfeit_grounds, appraisal.forfeited, ""),
        "losses": [
            _loss(terms, notice, loss)
            for notice in notices
            for loss in list[Loss | None](notice.losses.all()) or [None]
        ],
        "amount": share.amount,
        "steps": rules.dump_steps(share.steps),
    }
    return plain(content)


def _name(rows: Any, code: str, unnamed: str | None = None) -> str:
    row = rules.find_row(rows, code)
    return row.name if row else code if unnamed is None else unnamed


def _loss(terms: rules.Terms, notice: Notice, loss: Loss | None) -> dict[str, Any]:
    return {
        "notice": notice.reference,
        "risk": _name(terms.risks, notice.risk),
        "occurred_on": notice.occurred_on,
        "notified_on": notice.notified_on,
        "part": loss.part if loss else "",
        "affected_ha": loss.affected_ha if loss else None,
        "lost_kg": loss.lost_kg if loss else None,
    }


def read_figure(name: str, value: Any) -> Any:
    if value is None:
        return None
    if name in MONEY_FIGURES:
        return Decimal(value)
    if name.endswith("_on"):
        return date.fromisoformat(value)
    return Decimal(value) if name.endswith(("_kg", "_ha", "_pct", "_rate")) else value
