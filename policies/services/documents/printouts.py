"""What is printed for a whole colectivo or remesa."""

from collections.abc import Callable, Iterator

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from common import pdf
from policies.models import Application, Colectivo, Remesa
from policies.models.declarations import LIVE
from policies.services.documents.certificate import certificate
from policies.services.documents.declaration import declaration, declarations
from policies.services.documents.parts import loaded
from policies.services.documents.receipts import receipt
from policies.services.documents.remesa_list import remesa_list
from policies.services.printing import ROWS_A_PAGE, Printout, TablePrintout
from policies.services.sums import total

DOCUMENTS: dict[str, Callable[..., pdf.Document]] = {
    "declaracion": declaration,
    "certificado": certificate,
    "recibo": receipt,
}
_BY_NAME = ("insured__search_text", "pk")


class _OfEachMember(Printout):
    model = Colectivo
    states = tuple(LIVE)

    @property
    def rows(self) -> QuerySet[Application]:
        return self.record.applications.filter(state__in=self.states).order_by(*_BY_NAME)

    def documents(self, rows: QuerySet[Application]) -> Iterator[pdf.Document]:
        return map(DOCUMENTS[self.kind], loaded(rows))

    def pages(self) -> int:
        return self.rows.count() + total(self.rows, "parcel_count") // ROWS_A_PAGE


class Declarations(_OfEachMember):
    kind = "declaracion"
    title = _("All the declarations")

    def documents(self, rows: QuerySet[Application]) -> Iterator[pdf.Document]:
        return declarations(loaded(rows))


class Certificates(_OfEachMember):
    kind = "certificado"
    title = _("All the certificates")
    states = (Application.State.IN_FORCE,)


class Receipts(_OfEachMember):
    kind = "recibo"
    title = _("All the receipts")


class RemesaList(TablePrintout):
    kind = "relacion"
    model = Remesa
    title = _("Remesa's list")

    @property
    def rows(self) -> QuerySet[Application]:
        return self.record.applications.order_by(*_BY_NAME)

    def documents(self, rows: QuerySet[Application]) -> Iterator[pdf.Document]:
        yield remesa_list(self.record, rows)


OF_A_COLECTIVO: dict[str, type[Printout]] = {
    each.kind: each for each in (Declarations, Certificates, Receipts)
}
