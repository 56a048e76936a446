"""What is printed for all of a colectivo's claims, a storm's notices or a transfer's members."""

from collections.abc import Iterator

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from claims.documents.notices import acknowledgement, printable
from claims.documents.payouts import breakdown, breakdown_document
from claims.documents.statements import statement_documents
from claims.models import BatchItem, Notice, Settlement, Storm, Transfer
from claims.services.statements import latest_settlements
from common import pdf
from policies.models import Colectivo
from policies.services.printing import Printout, TablePrintout

_BY_NAME = ("claim__application__insured__search_text", "pk")


class Statements(Printout):
    kind = "liquidaciones"
    model = Colectivo
    title = _("Print every statement")
    if_empty = _("There are no settlements to print.")

    @property
    def rows(self) -> QuerySet[Settlement]:
        return latest_settlements(self.record).order_by(*_BY_NAME)

    def documents(self, rows: QuerySet[Settlement]) -> Iterator[pdf.Document]:
        return statement_documents(rows)


class Acknowledgements(Printout):
    kind = "acuses"
    model = Storm
    title = _("Acknowledgements")
    if_empty = _("This storm has no notices.")

    @property
    def rows(self) -> QuerySet[Notice]:
        return self.record.notices.order_by(*_BY_NAME)

    def documents(self, rows: QuerySet[Notice]) -> Iterator[pdf.Document]:
        return map(acknowledgement, printable(rows).iterator(chunk_size=500))

    @property
    def name(self) -> str:
        return f"{self.kind}-{self.record.colectivo.reference}-{self.record.occurred_on}"


class TransferBreakdown(TablePrintout):
    kind = "desglose"
    model = Transfer
    title = _("Breakdown of a payment")

    @property
    def rows(self) -> QuerySet[BatchItem]:
        return breakdown(self.record).filter(left_out=False)

    def documents(self, rows: QuerySet[BatchItem]) -> Iterator[pdf.Document]:
        yield breakdown_document(self.record, rows)


printouts = [Statements, Acknowledgements, TransferBreakdown]
