"""Sending the drafts before subscription closes: one deadline for a whole colectivo."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial

from django.db.models import Exists, Max, OuterRef, QuerySet
from django.utils.translation import gettext_lazy as _

from office.deadline_sources import Due, Kind, Owner, Source, Status
from office.models import Deadline
from policies.models import Application, Colectivo, Parcel
from policies.services.declarations.open_lines import fresh_terms
from policies.services.locks import lock_owners
from policies.services.remesas.single_receipt import issue_due_receipts
from tariffs import rules
from tariffs.wording import article

_TITLE = _("Sign and send before subscription closes")
COLLECTIVE = Kind("subscribe", _TITLE, "policies:colectivo")
INDIVIDUAL = Kind("subscribe_alone", _TITLE, "policies:application")
_DRAFTS = Application.objects.filter(state=Application.State.DRAFT)


def earliest_close(terms: rules.Terms, applications: QuerySet[Application]) -> date | None:
    """The earliest close of subscription among these applications' provinces."""
    if not any(window.provinces for window in terms.subscription_windows):
        return rules.subscription_ends(terms, ())
    parcels = Parcel.objects.filter(application__in=applications).order_by()
    return rules.subscription_ends(terms, parcels.values_list("province", flat=True).distinct())


def _due(
    kind: Kind, record: Colectivo | Application, applications: QuerySet[Application], name: str
) -> Iterator[Due]:
    terms = fresh_terms(record.line_id)
    if not terms.subscription_windows:
        return
    drafts = applications & _DRAFTS
    if drafts.exists():
        due_on, state, met_on = earliest_close(terms, drafts), Status.OPEN, None
    else:
        due_on, state = None, Status.MET
        met_on = applications.aggregate(day=Max("signed_on"))["day"]
        if kind is COLLECTIVE and met_on and not Deadline.objects.of(record).exists():
            # A sheet that went straight to its remesa left no drafts to open it.
            due_on = earliest_close(terms, applications)
    if due_on or met_on:
        yield Due(
            record.pk, kind.code, 0, due_on, state, met_on, Owner.INSURED, record.tomador_id,
            None, terms.article("subscription_windows"), f"{record.reference} · {name}",
        )  # fmt: skip


def _of_colectivos(ids: Sequence[int]) -> Iterator[Due]:
    for colectivo in Colectivo.objects.filter(pk__in=ids).select_related("tomador", "line"):
        yield from _due(COLLECTIVE, colectivo, colectivo.applications.all(), str(colectivo))


def _of_individuals(ids: Sequence[int]) -> Iterator[Due]:
    for policy in Application.objects.filter(pk__in=ids, colectivo=None).select_related("insured"):
        alone = Application.objects.filter(pk=policy.pk)
        yield from _due(INDIVIDUAL, policy, alone, policy.insured.name)


sources = [
    Source(
        Colectivo,
        (COLLECTIVE,),
        _of_colectivos,
        watched=lambda: Colectivo.objects.filter(Exists(_DRAFTS.filter(colectivo=OuterRef("pk")))),
        lock=partial(lock_owners, Colectivo),
        cite=article,
        enforce=lambda today: issue_due_receipts(today=today),
        follows_line=True,
    ),
    Source(
        Application,
        (INDIVIDUAL,),
        _of_individuals,
        watched=lambda: _DRAFTS.filter(colectivo=None),
        lock=partial(lock_owners, Application),
        cite=article,
        follows_line=True,
    ),
]
