"""Paying a remesa, in time or on the agreed day, and the days left to reduce its capital."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import partial

from django.db.models import Max, Min
from django.utils.translation import gettext_lazy as _

from office.deadline_sources import Due, Kind, Owner, Source, Status
from policies.models import Application, Remesa
from policies.services.declarations.open_lines import fresh_terms
from policies.services.declarations.states import DEFERRED, LAPSED, SENT
from policies.services.locks import lock_owners
from policies.services.payments.lenders import tell_lenders
from policies.services.payments.sweep import void_overdue
from policies.services.remesas.deadlines import earliest_close
from policies.services.remesas.payment_terms import pay_by
from tariffs import rules
from tariffs.models import LineVersion
from tariffs.wording import article
from tariffs.wording.term_texts import TERMS

PAY = Kind(
    "pay_premium",
    _("Pay the premium"),
    "policies:remesa",
    missed=_("An application that was not paid by that day is void."),
    applied=_("The applications that were not paid in time have been voided."),
)
PAY_FOR_COVER = Kind("pay_for_cover", _("Pay the premium, so that cover starts"), "policies:remesa")
PAY_DEFERRED = Kind(
    "deferred_premium",
    _("Pay the deferred premium"),
    "policies:remesa",
    missed=_("Any lender must be told, and the premium is taken from any indemnity."),
)
REDUCE = Kind("reduction_request", TERMS["deadlines.reduction_request"], "policies:remesa")

# A kind, its last day, its state, the day it was met, and the term that gives its article.
Found = tuple[Kind, date | None, str, date | None, str]


def _derive(ids: Sequence[int]) -> Iterator[Due]:
    for remesa in Remesa.objects.filter(pk__in=ids).select_related("tomador"):
        used = remesa.applications.values("version")
        if not (version := LineVersion.objects.filter(pk__in=used).order_by("pk").last()):
            continue
        terms, subject = version.terms, f"{remesa} · {remesa.tomador}"
        payment = _payment(remesa) if terms.late_payment_voids else _payment_for_cover(remesa)
        found = (*payment, *_deferred(remesa, terms), *_reduction(remesa, terms))
        for kind, due_on, state, met_on, term in found:
            yield Due(
                remesa.pk, kind.code, 0, due_on, state, met_on, Owner.INSURED,
                remesa.tomador_id, None, terms.article(term), subject,
            )  # fmt: skip


def _payment(remesa: Remesa) -> Iterator[Found]:
    for condition, state in ((SENT, Status.OPEN), (LAPSED, Status.LAPSED)):
        some = remesa.applications.filter(condition)
        if some.exists() and (day := pay_by(remesa.line_id, some)):
            yield PAY, day, state, None, "late_payment_voids"
            return
    if paid_on := remesa.applications.aggregate(day=Max("paid_on"))["day"]:
        yield PAY, None, Status.MET, paid_on, "late_payment_voids"


def _payment_for_cover(remesa: Remesa) -> Iterator[Found]:
    """Lateness voids nothing here, but whoever forgets to pay has no cover."""
    sent, term = remesa.applications.filter(SENT), "subscription_windows"
    if sent.exists():
        if day := earliest_close(fresh_terms(remesa.line_id), sent):
            yield PAY_FOR_COVER, day, Status.OPEN, None, term
    elif paid_on := remesa.applications.aggregate(day=Max("paid_on"))["day"]:
        yield PAY_FOR_COVER, None, Status.MET, paid_on, term


def _deferred(remesa: Remesa, terms: rules.Terms) -> Iterator[Found]:
    if not terms.allows_deferred_payment:
        return
    agreed = remesa.applications.exclude(deferred_until=None)
    if day := agreed.filter(DEFERRED).aggregate(day=Min("deferred_until"))["day"]:
        yield PAY_DEFERRED, day, Status.OPEN, None, "payees"
    elif (last := agreed.aggregate(due=Max("deferred_until"), paid=Max("paid_on")))["paid"]:
        yield PAY_DEFERRED, last["due"], Status.MET, last["paid"], "payees"


def _reduction(remesa: Remesa, terms: rules.Terms) -> Iterator[Found]:
    """From the earliest end of a waiting period, so that the day holds for every member."""
    kind = rules.DeadlineKind.REDUCTION_REQUEST
    if not terms.allows_capital_reduction:
        return
    in_force = remesa.applications.filter(state=Application.State.IN_FORCE)
    if cover_from := in_force.aggregate(day=Min("cover_from"))["day"]:
        day = rules.deadline_day(terms, kind, cover_from - timedelta(days=1))
        yield REDUCE, day, Status.INFORMATIVE, None, f"deadlines.{kind}"


def _enforce(today: date) -> None:
    void_overdue(today=today)
    tell_lenders(today=today)


sources = [
    Source(
        Remesa,
        (PAY, PAY_FOR_COVER, PAY_DEFERRED, REDUCE),
        _derive,
        watched=lambda: Remesa.objects.filter(owed__gt=0),
        lock=partial(lock_owners, Remesa),
        cite=article,
        enforce=_enforce,
        follows_line=True,
    )
]
