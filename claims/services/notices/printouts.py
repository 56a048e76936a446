"""The acknowledgements of all of a storm's notices, in one file."""

from collections.abc import Iterator

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from claims.models import Notice, Storm
from claims.services.notices.documents import acknowledgement, printable
from common import pdf
from policies.services.printing import Printout


class Acknowledgements(Printout):
    kind = "acuses"
    model = Storm
    title = _("Acknowledgements")
    if_empty = _("This storm has no notices.")

    @property
    def rows(self) -> QuerySet[Notice]:
        notices = self.record.notices.exclude(state="withdrawn")
        return notices.order_by("claim__application__insured__search_text", "pk")

    def documents(self, rows: QuerySet[Notice]) -> Iterator[pdf.Document]:
        return map(acknowledgement, printable(rows).iterator(chunk_size=500))

    @property
    def name(self) -> str:
        return f"{self.kind}-{self.record.colectivo.reference}-{self.record.occurred_on}"
