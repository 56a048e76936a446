"""A remesa's list of applications, with how to pay it."""

from collections.abc import Iterable, Iterator
from datetime import date

from django.db.models import QuerySet
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from common import pdf
from common.formats import format_date, format_units
from common.identifiers import format_iban
from policies.models import Application, CooperativeCover, Remesa
from policies.services.declarations.states import BILLED, SENT
from policies.services.documents import parts
from policies.services.documents.sent_amounts import Amounts, sent_amounts
from policies.services.parties.earlier import as_of, insured_name_at
from policies.services.remesas.payment_terms import pay_by, pool_iban

_COLUMNS = ("capital", "premium", "payable")


def remesa_document(title: str, remesa: Remesa, blocks: Iterable[pdf.Block]) -> pdf.Document:
    """A remesa's PDF, watermarked if it is void or withdrawn."""
    lapsed = remesa.state in (Remesa.State.VOID, Remesa.State.WITHDRAWN)
    return pdf.Document(
        title,
        list(blocks),
        reference=remesa.reference,
        subtitle=remesa.line,
        watermark=parts.watermark(remesa.line, remesa.get_state_display() if lapsed else ""),
        footer=f"{title} · {as_of(remesa.tomador, remesa.entered_at)}",
    )


def remesa_facts(remesa: Remesa) -> pdf.Block:
    tomador, colectivo = as_of(remesa.tomador, remesa.entered_at), remesa.colectivo
    return parts.facts(
        [
            (_("Tomador"), tomador.name),
            (_("Tomador's NIF"), tomador.nif),
            (_("address"), tomador.address),
            (_("colectivo"), colectivo.reference if colectivo else _("Individual policy")),
            (_("date"), remesa.booked_on),
            (_("state"), remesa.get_state_display()),
        ]
    )


def how_to_pay(remesa: Remesa) -> Iterator[pdf.Block]:
    """The section that says how and by when to pay, if anything is outstanding."""
    if not remesa.outstanding:
        return
    yield pdf.heading(_("How to pay"))
    yield parts.facts(
        [
            (_("Still to pay"), format_units(remesa.outstanding, remesa.currency)),
            (
                _("The Agrupación's account"),
                format_iban(pool_iban()) or _("Not set: ask the Agrupación"),
            ),
            (_("Reference to quote"), remesa.reference),
        ]
    )
    text = _(
        "Pay this exact amount at the bank, quoting the reference. Paying an agent does not count."
    )
    if day := _last_day(remesa):
        late = _("Pay by %(day)s, or the insurance lapses.")
        text += " " + late % {"day": format_date(day)}
    yield pdf.notice(text)


def _last_day(remesa: Remesa) -> date | None:
    cover = CooperativeCover.objects.filter(balance=remesa).first()
    return (
        cover.balance_due_on if cover else pay_by(remesa.line_id, remesa.applications.filter(SENT))
    )


def remesa_list(remesa: Remesa, applications: QuerySet[Application]) -> pdf.Document:
    """A remesa's list, as a PDF.

    `applications` are the remesa's, or one volume of them. A balance has none.
    """
    blocks = [remesa_facts(remesa), *how_to_pay(remesa)]
    sent = sent_amounts(remesa.applications.all())
    if rows := list(_rows(remesa, applications, sent)):
        headers = [
            _("Reference"), _("NIF"), _("insured"), _("state"), _("parcels"),
            _("insured capital"), _("premium"), _("payable"),
        ]  # fmt: skip
        billed = list(remesa.applications.filter(BILLED).values_list("pk", flat=True))
        sums = {name: sum(sent[pk][name] for pk in billed) for name in _COLUMNS}
        whole = zip(headers[-len(_COLUMNS) :], _COLUMNS, strict=True)
        blocks += [
            pdf.heading(_("Applications")),
            parts.table(headers, rows, right=range(4, 8)),
            # Apart, since sums in the table would widen its columns and squeeze every name.
            pdf.heading(_("Whole remesa")),
            pdf.totals(
                (capfirst(label), format_units(sums[name], remesa.currency))
                for label, name in whole
            ),
            pdf.note(_("Amounts are as they were sent. The total counts only valid applications.")),
        ]
    elif changes := list(remesa.adjustments.select_related("application").order_by("pk")):
        rows = [
            [each.booked_on, each.get_reason_display(), each.application,
             format_units(each.payable, remesa.currency)]
            for each in changes
        ]  # fmt: skip
        headers = [_("date"), _("reason"), _("application"), _("Amount")]
        blocks.append(parts.table(headers, rows, right=[3]))
    is_list = remesa.kind == Remesa.Kind.APPLICATIONS
    title = _("Remesa's list") if is_list else remesa.get_kind_display()
    return remesa_document(title, remesa, blocks)


def _rows(
    remesa: Remesa, applications: QuerySet[Application], sent: dict[int, Amounts]
) -> Iterator[list[object]]:
    labels = {state.value: str(state.label) for state in Application.State}
    for pk, nif, name, state, count in applications.values_list(
        "pk", "nif", insured_name_at(remesa.entered_at), "state", "parcel_count"
    ):
        shown = [format_units(sent[pk][column], remesa.currency) for column in _COLUMNS]
        yield [Application.reference_of(pk), nif, name, labels[state], count, *shown]
