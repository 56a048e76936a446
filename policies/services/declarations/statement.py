"""The insured's statement that the crop is undamaged (general conditions 1 and 8).

Whoever is asked for it and withholds it is refused. Where nobody was asked, as when a program
calls a service, the application is saved as having none, and its sending on screen asks.
"""

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from common.errors import Problem
from office.models import User
from office.services import audit
from policies.models import Application
from policies.services.declarations.pricing import raise_revision

Via = Application.AttestedVia

STATEMENT = gettext_lazy(
    "The insured states that the crop is undamaged, that no loss is imminent, and that no parcel "
    "is of a kind that cannot be insured."
)
STATEMENT_OF_EACH = gettext_lazy(
    "Each insured states that the crop is undamaged, that no loss is imminent, and that no parcel "
    "is of a kind that cannot be insured."
)
# As the history stores them. They are also the labels of `Via`.
GIVEN: dict[str, str] = {
    Via.FORM: gettext_noop("Stated to be undamaged on the insured's own form"),
    Via.SHEET: gettext_noop("Stated to be undamaged for the whole sheet"),
    Via.COMMAND: gettext_noop("Stated to be undamaged by the command that sent the sheet"),
    Via.API: gettext_noop("Stated to be undamaged through the API"),
    Via.SIGNING: gettext_noop("Stated to be undamaged when the signatures were dated"),
    Via.SENDING: gettext_noop("Stated to be undamaged when it was sent"),
}


def statement_problems(attested: bool | None) -> list[Problem]:
    """For a signed declaration. `attested` is the answer, or None if nobody was asked."""
    if attested is False:
        return [Problem(_("A signed declaration must carry this statement."), "attested")]
    return []


def without_statement(applications: QuerySet[Application]) -> QuerySet[Application]:
    """The signed declarations of parcels that lack it."""
    return applications.filter(attested=False, signed_on__isnull=False, parcel_count__gt=0)


def record_statement(drafts: QuerySet[Application], *, via: str, by: User | None) -> None:
    """Give it to those that lack it. The caller holds the tomador's lock."""
    lacking = without_statement(drafts)
    if named := list(lacking.order_by("pk").values_list("pk", "nif")):
        subjects = (
            (pk, f"{Application.reference_of(pk)} {nif}", dict[str, str]()) for pk, nif in named
        )
        audit.record_many(by, GIVEN[via], Application, subjects)
        raise_revision(lacking, attested=True, attested_via=via)
