"""The statements of all of a colectivo's claims, in one file."""

from collections.abc import Iterator

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from claims.models import Settlement
from claims.services.settlement.documents import statement_documents
from claims.services.settlement.statements import latest_settlements
from common import pdf
from policies.models import Colectivo
from policies.services.printing import Printout


class Statements(Printout):
    kind = "liquidaciones"
    model = Colectivo
    title = _("Print every statement")
    if_empty = _("There are no settlements to print.")

    @property
    def rows(self) -> QuerySet[Settlement]:
        return latest_settlements(self.record).order_by(
            "claim__application__insured__search_text", "pk"
        )

    def documents(self, rows: QuerySet[Settlement]) -> Iterator[pdf.Document]:
        return statement_documents(rows)
