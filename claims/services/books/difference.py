"""One thing that does not agree. It is kept as data, and worded for whoever reads it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django.apps import apps
from django.db.models import Expression, F, OuterRef, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from claims.services.books.kinds import KINDS
from policies.models import Account, Application

PROBLEMS = {
    "missing_entry": gettext_lazy("An entry of this document is missing from the ledger"),
    "extra_entry": gettext_lazy("The ledger has an entry that no document gives"),
    "altered_entry": gettext_lazy("The ledger entry is not what its document gives"),
    "balance": gettext_lazy("The account's balance is not what the records give"),
    "parcels": gettext_lazy("It is not the sum of its parcels"),
    "applications": gettext_lazy("It is not the sum of its applications"),
    "receipt": gettext_lazy("The amounts of its receipt do not add up"),
    "documents": gettext_lazy("It is not what its documents give"),
    "settlements": gettext_lazy("It is not the sum of its settlements"),
    "earlier": gettext_lazy("It is not the indemnity less the earlier settlements"),
    "steps": gettext_lazy("The indemnity is not the one that its steps reach"),
    "source": gettext_lazy("It does not match the record that it comes from"),
    "closed": gettext_lazy("The period's entries are not those that it was closed with"),
}


class Difference(NamedTuple):
    """A stored amount that does not agree with what it is worked out from.

    `expected` is recomputed and `found` is stored, both in units of the line's currency.

    `detail` names a field of the model or an account, or else is text to show as it is.
    """

    code: str
    model: str
    pk: int
    line_id: int
    detail: str
    expected: int
    found: int

    @property
    def record(self) -> str:
        if self.code in KINDS:
            return Application.reference_of(self.pk)
        model = self._model()
        return f"{capfirst(model._meta.verbose_name) if model else self.model} {self.pk}"

    @property
    def problem(self) -> str:
        if kind := KINDS.get(self.code):
            return str(kind.problem) % {"detail": self.detail}
        model = self._model()
        labels = {field.name: field.verbose_name for field in model._meta.fields} if model else {}
        if self.code in ("balance", "closed"):
            labels = dict(Account.choices)
        detail = labels.get(self.detail, self.detail)
        return _("%(problem)s (%(detail)s).") % {"problem": PROBLEMS[self.code], "detail": detail}

    @property
    def remedy(self) -> str:
        """What staff can do. Empty for a fault of arithmetic, which no screen mends."""
        return str(KINDS[self.code].remedy) if self.code in KINDS else ""

    def _model(self) -> Any:
        try:
            return apps.get_model(self.model)
        except (LookupError, ValueError):
            return None


def of_application(
    code: str, pk: int, line_id: int, detail: str, expected: int = 0, found: int = 0
) -> Difference:
    """A difference of entitlement, of one of the `KINDS`."""
    return Difference(code, Application._meta.label_lower, pk, line_id, detail, expected, found)


def summed(rows: QuerySet[Any], owner: str, field: str = "amount", of: str = "pk") -> Expression:
    """The sum over those of `rows` whose `owner` is the outer row."""
    own = rows.filter(**{owner: OuterRef(of)}).order_by().values(owner)
    total = Subquery(own.annotate(total=Sum(field)).values("total"))
    return Coalesce(total, 0, output_field=rows.model._meta.get_field(field))


def unequal(
    code: str, rows: QuerySet[Any], field: str, expected: Any, line: str = "line"
) -> Iterator[Difference]:
    """The rows whose `field` is not `expected`. Only those leave the database."""
    wrong = rows.annotate(expected=expected).exclude(expected=F(field)).order_by("pk")
    for pk, line_id, due, found in wrong.values_list("pk", line, "expected", field).iterator():
        yield Difference(code, rows.model._meta.label_lower, pk, line_id, field, int(due), found)
