"""A settlement's statement, on paper."""

from collections.abc import Iterator

from django.db.models import QuerySet
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from claims.models import Settlement
from claims.services.settlement.statements import Statement, statements
from common import pdf
from common.formats import format_date
from common.money import Currency
from policies.services.parties.earlier import as_of
from tariffs.wording import ExplainedStep


def statement_documents(settlements: QuerySet[Settlement]) -> Iterator[pdf.Document]:
    """The statement of each of these settlements, as a PDF."""
    return map(_document, statements(settlements))


def _document(statement: Statement) -> pdf.Document:
    settlement = statement.settlement
    return pdf.Document(
        _("Settlement statement"),
        list(_blocks(statement)),
        reference=str(settlement),
        subtitle=str(settlement.line),
        footer=f"{as_of(statement.application.insured, settlement.entered_at)} · {settlement}",
        watermark=_("invented sample") if settlement.line.invented else "",
    )


def _blocks(statement: Statement) -> Iterator[pdf.Block]:
    yield pdf.key_values(_parties(statement))
    if statement.later:
        text = _("A later settlement, %(settlement)s, corrects this one.")
        yield pdf.notice(text % {"settlement": statement.later[-1]})
    yield pdf.notice(statement.outcome)
    for part in statement.parcels:
        yield pdf.heading(part.title)
        yield pdf.key_values(part.figures, columns=4)
        if part.steps:
            yield _steps(part.steps, statement.currency)
        if part.remark:
            yield pdf.paragraph(part.remark)
    if statement.steps:
        yield pdf.heading(_("The whole application"))
        yield _steps(statement.steps, statement.currency)
    if statement.rejections:
        yield pdf.heading(_("Notices that were rejected"))
        headers = [_("Loss reported"), _("Why it is not paid"), _("Legal basis")]
        yield pdf.table(headers, statement.rejections, widths=[25, 54, 21])
    yield pdf.totals(statement.sums)
    yield from map(pdf.note, statement.notes)


def _parties(statement: Statement) -> list[tuple[str, object]]:
    application, settlement = statement.application, statement.settlement
    pairs = [
        (_("insured"), as_of(application.insured, settlement.entered_at)),
        (_("NIF"), application.nif),
        (_("tomador"), as_of(settlement.tomador, settlement.entered_at)),
        (_("application"), application.reference),
        (_("covered from"), format_date(application.cover_from)),
        (_("settlement day"), format_date(settlement.booked_on)),
    ]
    return [(capfirst(label), value) for label, value in pairs]


def _steps(steps: list[ExplainedStep], currency: Currency) -> pdf.Block:
    return pdf.steps_table(s.printed(currency) for s in steps)
