"""A transfer's breakdown by member, in one file."""

from collections.abc import Iterator

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from claims.models import BatchItem, Transfer
from claims.services.payouts.documents import breakdown, breakdown_document
from common import pdf
from policies.services.printing import TablePrintout


class TransferBreakdown(TablePrintout):
    kind = "desglose"
    model = Transfer
    title = _("Breakdown of a payment")

    @property
    def rows(self) -> QuerySet[BatchItem]:
        return breakdown(self.record).filter(left_out=False)

    def documents(self, rows: QuerySet[BatchItem]) -> Iterator[pdf.Document]:
        yield breakdown_document(self.record, rows)
