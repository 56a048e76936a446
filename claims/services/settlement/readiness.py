"""Which claims can be settled on a day, and what holds back the others."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from decimal import Decimal
from itertools import compress
from typing import Any, NamedTuple, cast

from django.db.models import (
    BooleanField,
    ExpressionWrapper,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    Sum,
)
from django.db.models.lookups import IsNull
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext_lazy as _

from claims.methods import claim_part
from claims.models import Appraisal, Claim, CostsAppraisal, Loss, Notice
from claims.models.claims import CHANGED
from claims.services.appraisals.served import run_out
from claims.services.notices.following import covered_after_all
from claims.services.notices.requests import suspending
from policies.models import Application, Endorsement, Parcel
from tariffs.models import Line
from tariffs.rules import Method, Terms

# Less than the last stored decimal: SQLite adds kilograms as floats.
_ROUNDING = Decimal("0.00005")
# States are only ever excluded here, so that notices are found by their claim or their parcel.
_DECIDED = (Notice.State.APPRAISED, Notice.State.REJECTED)
_WITHOUT_EFFECT = (Notice.State.INCOMPLETE, Notice.State.WITHDRAWN)
# False once every notice of the claim is withdrawn.
_DECLARED = Q(application__loss_declared=True)
_IN_FORCE = _DECLARED & Q(application__state=Application.State.IN_FORCE)
_AWAITING_PAYMENT = _DECLARED & Q(application__state=Application.State.SENT, settled=0)


class Hold(NamedTuple):
    """A reason to wait. `test(day)` matches the claims it holds, where the terms pass `applies`."""

    code: str
    text: object
    test: Callable[[date], Q]
    applies: Callable[[Terms], bool] = lambda terms: True


def any_of(rows: QuerySet[Any]) -> Q:
    """Match where `rows` has any row.

    Like `Exists`, which PostgreSQL may answer by reading the whole table for every chunk.
    """
    return Q(IsNull(Subquery(rows.order_by().values("pk")[:1]), False))


def paid_by(method: Method) -> Callable[[Terms], bool]:
    return lambda terms: terms.method is method


def has_standing_notice() -> Q:
    """Match claims with some notice that was not rejected."""
    return any_of(_notices().exclude(state=Notice.State.REJECTED))


def parcels_in_cover(on: date) -> QuerySet[Parcel]:
    """The parcels that are still at risk on that day.

    Neither harvested, wholly lost nor past their last covered day: another loss may yet come.
    """
    all_destroyed = (
        Loss.objects.filter(
            ~Q(notice__state__in=Notice.DROPPED),
            notice__parcel=OuterRef("parcel"),
            notice__occurred_on__lte=on,
        )
        .values("notice__parcel")
        .annotate(lost=Sum("lost_kg") + _ROUNDING)
        .values("lost")
    )
    struck = Notice.objects.filter(claim=OuterRef("claim"), occurred_on__lte=on, withdrawn_on=None)
    wholly_lost = Appraisal.objects.filter(
        Q(expected_kg__lte=all_destroyed) | (Q(final_kg=0) & any_of(struck)), parcel=OuterRef("pk")
    )
    standing = Parcel.objects.filter(cover_until__gte=on).exclude(harvested_on__lte=on)
    return standing.filter(~any_of(wholly_lost))


def _notices() -> QuerySet[Notice]:
    """Those of the claim that have effect."""
    return Notice.objects.filter(claim=OuterRef("pk")).exclude(state__in=_WITHOUT_EFFECT)


def has_parcel(parcels: QuerySet[Parcel]) -> Q:
    """The claim's application has one of these."""
    return any_of(parcels.filter(application=OuterRef("application_id")))


def has_appraisal(agreement: str) -> Q:
    """Match claims with an appraisal, of a parcel or of costs, in this state of agreement."""
    such = Q(claim=OuterRef("pk"), agreement=agreement)
    return any_of(Appraisal.objects.filter(such)) | any_of(CostsAppraisal.objects.filter(such))


def awaits_answer(on: date) -> Q:
    """Match claims with an acta that is unsigned, and whose serving has not run out by then."""
    pending = Q(claim=OuterRef("pk"), agreement=Appraisal.Agreement.PENDING)
    silent = run_out(on)
    parcels = Appraisal.objects.filter(pending, ~any_of(silent.filter(appraisal=OuterRef("pk"))))
    costs = CostsAppraisal.objects.filter(pending, ~any_of(silent.filter(claim=OuterRef("claim"))))
    return any_of(parcels) | any_of(costs)


UNPAID = Hold("unpaid", _("The premium has not been paid."), lambda on: _AWAITING_PAYMENT)

# What any claim in force waits for.
_SHARED_HOLDS = (
    Hold(
        "no_notice",
        _("It has no notice of loss that has effect."),
        lambda on: ~any_of(_notices()),
    ),
    Hold(
        "open_notice",
        _("A notice of loss is neither appraised nor rejected."),
        lambda on: any_of(_notices().exclude(state__in=_DECIDED)),
    ),
    Hold(
        "covered_after_all",
        _("The ground of a rejection no longer holds. Reinstate the notice, or confirm it."),
        lambda on: any_of(covered_after_all().filter(claim=OuterRef("pk"))),
    ),
    Hold(
        "unsigned",
        _("An appraisal awaits the insured's agreement."),
        awaits_answer,
    ),
    Hold(
        "disputed",
        _("An appraisal is in dispute."),
        lambda on: has_appraisal(Appraisal.Agreement.DISPUTED),
    ),
    Hold(
        "rise",
        _("An endorsement raises the indemnity, and awaits a manager's approval."),
        lambda on: any_of(
            Endorsement.objects.filter(
                approval=Endorsement.Approval.WAITING, application=OuterRef("application_id")
            )
        ),
    ),
    Hold(
        "in_cover",
        _("A parcel is still covered: it is not yet harvested or wholly lost."),
        lambda on: has_parcel(parcels_in_cover(on)),
    ),
    Hold(
        "documents",
        _("Payment is suspended until the overdue documents are supplied."),
        lambda on: Q(forfeited="") & any_of(suspending(on).filter(claim=OuterRef("pk"))),
    ),
)


def _all_holds() -> tuple[Hold, ...]:
    own = (Hold(*hold, paid_by(method)) for method in Method for hold in claim_part(method).holds)
    return (*_SHARED_HOLDS, *own)


# With each method's own. Lazy, since the methods build theirs from this module's tests.
HOLDS = cast(Sequence[Hold], SimpleLazyObject(_all_holds))


def due_claims(line: Line | None = None) -> QuerySet[Claim]:
    """The claims that were never settled, or have changed since they last were.

    One whose notices were all withdrawn before any settlement has nothing to settle.
    """
    claims = Claim.objects.filter(application__line=line) if line else Claim.objects.all()
    return claims.filter(CHANGED, _DECLARED | Q(settled_revision__gt=0))


def ready_claims(line: Line, on: date) -> QuerySet[Claim]:
    """The line's due claims that nothing holds back on that day."""
    return due_claims(line).exclude(Q(*hold_tests(line, on).values(), _connector=Q.OR))


def hold_tests(line: Line, on: date) -> dict[str, Q]:
    """The test for each hold that applies to the line.

    By code. A claim whose insurance has lapsed, or whose notices were all withdrawn, waits for
    nothing: it is due nothing.
    """
    versions = list(line.versions.exclude(published_at=None).defer("terms_data"))
    tests = {UNPAID.code: UNPAID.test(on)}
    for hold in HOLDS:
        if bound := [version.pk for version in versions if hold.applies(version.terms)]:
            tests[hold.code] = _IN_FORCE & Q(application__version__in=bound) & hold.test(on)
    return tests


def with_holds(
    claims: QuerySet[Claim], line: Line, on: date, columns: Sequence[str | Q] = ()
) -> list[tuple[tuple[Any, ...], list[str]]]:
    """For each of these claims of one line: its `columns`, and the codes of what holds it back."""
    tests, own = hold_tests(line, on), len(columns)
    rows = claims.values_list(
        *(
            ExpressionWrapper(each, BooleanField()) if isinstance(each, Q) else each
            for each in (*columns, *tests.values())
        )
    )
    return [(row[:own], [*compress(tests, row[own:])]) for row in rows]


def reasons(codes: Iterable[str]) -> list[str]:
    """Word these codes of holds."""
    texts = {hold.code: hold.text for hold in (UNPAID, *HOLDS)}
    return [str(texts.get(code, code)) for code in codes]


def holds_on(claim: Claim, on: date) -> list[str]:
    """The codes of what one claim waits for; none if it is ready."""
    ((_row, holds),) = with_holds(Claim.objects.filter(pk=claim.pk), claim.application.line, on)
    return holds
