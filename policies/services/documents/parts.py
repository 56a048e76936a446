"""What the policy documents have in common."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from typing import Any

from django.db.models import Exists, OuterRef, Prefetch, QuerySet
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from common import pdf
from common.formats import format_date, format_number, format_units
from policies.models import Adjustment, Application, CooperativeCover, Endorsement, Parcel, Remesa
from policies.models.declarations import LIVE
from policies.services.parties.earlier import as_of
from tariffs import rules, wording
from tariffs.models import Line, LineVersion

Facts = Iterable[tuple[Any, Any]]
# Set by `loaded`: a rise in its premium, billed after it was paid, is still owed.
OWES_MORE = "owes_more"


def loaded(applications: QuerySet[Application]) -> Iterator[Application]:
    """Read applications with all that a document prints, in a few queries for each 500."""
    version = Prefetch("version", LineVersion.objects.defer("terms_data"))
    unpaid = Adjustment.objects.filter(
        application=OuterRef("pk"), remesa__kind=Remesa.Kind.BALANCE, remesa__owed__gt=0
    )
    rows = applications.select_related("insured", "cooperative__balance")
    rows = rows.annotate(**{OWES_MORE: Exists(unpaid)})
    return rows.prefetch_related(
        "line",
        "tomador__earlier_details",
        "insured__earlier_details",
        "colectivo",
        "remesa",
        "parcels",
        "payees",
        "endorsements",
        version,
    ).iterator(chunk_size=500)


def endorsements(application: Application) -> list[Endorsement]:
    return sorted(application.endorsements.all(), key=lambda each: each.number)


def _as_before(endorsement: Endorsement) -> Application:
    """Its application with the figures of the earlier version, and today's state. Never save it."""
    application = next(loaded(Application.objects.filter(pk=endorsement.application_id)))
    version = endorsement.before
    own = {name: version[name] for name in ("modality", "signed_on", "tenure", "cover_from")}
    _overlay(application, own | version["amounts"] | {"receipt_steps": version["steps"]})
    rows = {row["number"]: row for row in version["parcels"]}
    for parcel in application.parcels.all():
        _overlay(parcel, rows[parcel.number])
    earlier = [each for each in endorsements(application) if each.number < endorsement.number]
    setattr(application, OWES_MORE, getattr(application, OWES_MORE) and bool(earlier))
    return application


def _overlay(record: Application | Parcel, values: dict[str, Any]) -> None:
    field: Any = record._meta.get_field
    for name, value in values.items():
        setattr(record, name, field(name).to_python(value))


def edition(application: Application, before: Endorsement | None) -> Iterator[pdf.Block]:
    """Says which endorsement a paper follows, and which one changed it afterwards."""
    made = [each for each in endorsements(application) if not before or each.number < before.number]
    follows = _("Issued after endorsement %(number)s of %(day)s. It replaces the earlier one.")
    changed = _("Earlier version. Endorsement %(number)s of %(day)s changed it afterwards.")
    for each, text in ((made[-1] if made else None, follows), (before, changed)):
        if each:
            yield pdf.notice(text % {"number": each, "day": format_date(each.made_on)})


def as_issued(application: Application, before: Endorsement | None = None) -> Application:
    """The application with its parties as they were when it was sent. A draft's may yet change.

    With `before`, its figures are those that this endorsement found.
    """
    if before:
        application = _as_before(before)
    if application.remesa is None:
        return application
    sent_at = max(application.entered_at, application.remesa.entered_at)
    issued = copy(application)
    issued.insured = as_of(application.insured, sent_at)
    issued.tomador = as_of(application.tomador, sent_at)
    return issued


def cooperative_cover(application: Application) -> CooperativeCover | None:
    return getattr(application, "cooperative", None)


def watermark(line: Line, state: str = "") -> str:
    """The watermark for a state, which also marks an invented line's documents."""
    return " · ".join(filter(None, [state, _("invented sample") if line.invented else ""]))


def document(title: str, application: Application, blocks: Iterable[pdf.Block]) -> pdf.Document:
    """An application's PDF, watermarked with its state if it is a draft or no longer stands."""
    is_valid = application.state in LIVE and application.state != Application.State.DRAFT
    return pdf.Document(
        title,
        list(blocks),
        reference=application.reference,
        subtitle=application.line,
        watermark=watermark(application.line, "" if is_valid else application.get_state_display()),
        footer=f"{title} · {application.insured}",
    )


def facts(pairs: Facts, columns: int = 3) -> pdf.Block:
    """A block of labelled facts."""
    return pdf.key_values([(capfirst(label), value) for label, value in pairs], columns)


def parties(application: Application) -> list[tuple[Any, Any]]:
    """The labelled facts of the insured and the tomador."""
    insured, tomador, colectivo = application.insured, application.tomador, application.colectivo
    return [
        (_("insured"), insured.name),
        (_("NIF"), application.nif),
        (_("address"), insured.address),
        (_("Tomador"), tomador.name),
        (_("Tomador's NIF"), tomador.nif),
        (_("colectivo"), colectivo.reference if colectivo else _("Individual policy")),
    ]


def modality(application: Application) -> Facts:
    if code := application.modality:
        yield (
            _("modality"),
            f"{code} · {wording.row_label(application.version.terms.modalities, code)}",
        )


def payees(application: Application) -> Iterator[pdf.Block]:
    """The section that lists the lender, assignee and beneficiary."""
    yield pdf.heading(_("Lender and beneficiary"))
    rows = [
        (
            payee.get_kind_display(), payee.name, payee.nif,
            format_units(payee.outstanding, application.currency) if payee.outstanding else "",
        )
        for payee in application.payees.all()
    ]  # fmt: skip
    if rows:
        headers = [_("kind"), _("name"), _("NIF"), _("loan outstanding")]
        yield table(headers, rows, right=[3])
    else:
        yield pdf.paragraph(_("None is named. Any indemnity is paid to the insured."))


def table(headers: Sequence[str], rows: Iterable[Sequence[Any]], **options: Any) -> pdf.Block:
    return pdf.table([capfirst(header) for header in headers], rows, **options)


def parcels(application: Application, *, with_cover: bool) -> Iterator[pdf.Block]:
    """The table of parcels, ending in either their cover or their rate and premium."""
    rows = list(application.parcels.all())
    if not rows:
        return
    terms, currency = application.version.terms, application.currency
    headers = [
        _("No."), _("Place"), _("Polygon / parcel"), _("crop"), _("area (ha)"), "kg/ha",
        f"{currency.symbol}/kg", _("insured capital"),
        *([_("Covered until")] if with_cover else [_("rate"), _("premium")]),
    ]  # fmt: skip
    body = [
        [
            parcel.number, _place(parcel, terms), _cadastre(parcel), _crop(parcel, terms),
            parcel.area_ha, parcel.yield_kg_ha, parcel.price,
            format_units(parcel.capital, currency),
            *(
                [format_date(parcel.cover_until)]
                if with_cover
                else [format_number(parcel.rate, 2), format_units(parcel.premium, currency)]
            ),
        ]
        for parcel in rows
    ]  # fmt: skip
    total = [
        "", _("Total"), "", "", sum(parcel.area_ha for parcel in rows), "", "",
        format_units(application.capital, currency),
        *([""] if with_cover else ["", format_units(application.premium, currency)]),
    ]  # fmt: skip
    yield pdf.heading(capfirst(_("parcels")))
    yield table(headers, body, right=range(4, len(headers)), total=total)


def _place(parcel: Parcel, terms: rules.Terms) -> str:
    local = ", ".join(
        filter(None, [parcel.municipality, wording.row_label(terms.zones, parcel.zone)])
    )
    return f"{local}\n{parcel.comarca_name} ({parcel.province_name})".strip()


def _cadastre(parcel: Parcel) -> str:
    if parcel.no_cadastre:
        return _("No cadastre")
    return f"{parcel.polygon or '—'} / {parcel.parcel or '—'}"


def _crop(parcel: Parcel, terms: rules.Terms) -> str:
    notes = [_("Irrigated")] if parcel.irrigated else []
    notes += [wording.row_label(terms.protections, code) for code in parcel.protections.split()]
    return "\n".join([wording.row_label(terms.crops, parcel.crop), *notes])
