"""A batch's payment list, and a transfer's breakdown by member."""

import io
from datetime import datetime

from django.db.models import QuerySet
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from claims.models import BatchItem, Claim, PayoutBatch, Transfer
from common import pdf
from common.chunks import chunks
from common.formats import format_date, format_number, format_units, units_formatter
from common.sheets.writers import write_sheet
from office.services.demo import pool_detail
from policies.services.parties.earlier import as_of

# Laying out one long table takes time in the square of its rows.
_ROWS_A_TABLE = 1000


def _ordered(batch: PayoutBatch) -> QuerySet[Transfer]:
    return batch.transfers.filter(state__in=Transfer.ORDERED).order_by("search_text", "pk")


def _list_headers() -> list[str]:
    names = (_("reference"), _("payee"), _("NIF"), _("paid as"), _("IBAN"), _("amount"))
    return [str(capfirst(name)) for name in names]


def _list_row(transfer: Transfer) -> list[str]:
    account = transfer.iban_shown or _("By cheque")
    return [
        transfer.reference,
        transfer.name,
        transfer.nif,
        transfer.get_paid_to_display(),
        account,
    ]


def _tables(
    headers: list[str], rows: list[list[str]], total: str, *, figures: int, widths: list[float]
) -> list[pdf.Block]:
    parts = list(chunks(rows, _ROWS_A_TABLE))
    last = [_("Total"), *[""] * (len(headers) - 2), total]
    return [
        pdf.table(
            headers,
            part,
            right=range(-figures, 0),
            widths=widths,
            total=last if part is parts[-1] else None,
        )
        for part in parts
    ]


def payment_list_xlsx(batch: PayoutBatch) -> bytes:
    rows = ([*_list_row(t), batch.currency.from_units(t.amount)] for t in _ordered(batch))
    headers = _list_headers()
    headers[-1] += f" ({batch.currency.symbol})"
    out = io.BytesIO()
    write_sheet(out, headers, rows, "xlsx", batch.reference)
    return out.getvalue()


def payment_list_pdf(batch: PayoutBatch) -> bytes:
    total = format_units(batch.amount, batch.currency)
    rows = [[*_list_row(t), format_units(t.amount, batch.currency)] for t in _ordered(batch)]
    facts = {
        capfirst(_("payment day")): format_date(batch.paid_on),
        capfirst(_("transfers")): format_number(batch.transfer_count),
        _("Total"): total,
    }
    blocks = [
        pdf.key_values(facts),
        *_tables(_list_headers(), rows, total, figures=1, widths=[11, 20, 11, 13, 27, 18]),
        pdf.signatures(
            f"{capfirst(_('prepared by'))}: {batch.prepared_by}",
            f"{capfirst(_('approved by'))}: {batch.approved_by}",
        ),
    ]
    return pdf.render_pdf(_document(_("Payment list"), blocks, batch.reference))


def breakdown_document(transfer: Transfer, items: QuerySet[BatchItem]) -> pdf.Document:
    """A transfer's breakdown by member, as a PDF. Of a long breakdown, `items` are one volume's."""
    money = units_formatter(transfer.currency)
    items = items.prefetch_related("claim__application__insured__earlier_details")
    facts = {
        capfirst(_("payee")): f"{transfer.name} · {transfer.nif}",
        capfirst(_("paid as")): transfer.get_paid_to_display(),
        _("IBAN"): transfer.iban_shown or _("By cheque"),
        capfirst(_("payment day")): format_date(transfer.batch.paid_on),
        capfirst(_("amount")): money(transfer.amount),
    }
    names = (_("reference"), _("insured"), _("NIF"), _("line"), _("indemnity"))
    headers = [*(str(capfirst(n)) for n in names), _("Paid apart"), _("In this payment")]
    rows = [[*_member(item, transfer.batch.entered_at), money(item.amount)] for item in items]
    total = money(sum(item.amount for item in items))
    blocks = [
        pdf.key_values(facts, columns=2),
        *_tables(headers, rows, total, figures=3, widths=[11, 20, 11, 16, 15, 13, 14]),
        pdf.note(
            _(
                "“Paid apart” is the rest of the indemnity: paid earlier, netted against premium "
                "owed, or due to a lender or another payee (general conditions 6 and 19)."
            )
        ),
    ]
    mark = "" if transfer.state == Transfer.State.PAID else transfer.get_state_display()
    return _document(_("Breakdown of a payment"), blocks, transfer.reference, mark)


def breakdown(transfer: Transfer) -> QuerySet[BatchItem]:
    """The items that a transfer pays, by member's name."""
    items = transfer.items.select_related("line", "refund", "claim__application__insured")
    return items.defer("claim__application__receipt_steps").order_by(
        "claim__application__insured__search_text", "pk"
    )


def _member(item: BatchItem, issued_at: datetime) -> list[str]:
    if item.refund:
        return [str(item.refund), item.refund.get_reason_display(), "", str(item.line), "", ""]
    assert item.claim is not None
    insured = as_of(item.claim.application.insured, issued_at)
    figures = [format_units(n or 0, item.line.currency) for n in (item.indemnity, item.elsewhere)]
    return [Claim.reference_of(item.claim.pk), insured.name, insured.nif, str(item.line), *figures]


def _document(title: str, blocks: list[pdf.Block], reference: str, mark: str = "") -> pdf.Document:
    issuer = pool_detail("name") or "Tempero"
    return pdf.Document(title, blocks, reference=reference, watermark=mark, issuer=issuer)
