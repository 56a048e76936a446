"""What every endorsement does. The caller holds the tomador's lock, taken with `locked`."""

from collections.abc import Callable
from datetime import date
from functools import wraps
from typing import Any, NamedTuple, ParamSpec

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.bulk import update_rows
from common.day_checks import before, in_future
from common.errors import Problem, Refusal, refuse_any
from common.formats import format_units
from common.wiring import wired
from office.models import User
from office.services import audit
from policies.models import Adjustment, Application, Endorsement, Parcel
from policies.models.declarations import AMOUNTS
from policies.services.declarations import canonical
from policies.services.declarations.causes import Cause
from policies.services.declarations.colectivo_totals import keep_figures
from policies.services.declarations.corrections import correcting
from policies.services.declarations.entries import unstorable
from policies.services.declarations.facts import PARCEL_FACTS, facts_of
from policies.services.declarations.pricing import (
    PARCEL_FIELDS,
    RECEIPT_FIELDS,
    parcel_rows,
    raise_revision,
    receipt_row,
)
from policies.services.declarations.sheet_history import remember_declared
from policies.services.endorsements.rises import hold_if_raised
from policies.services.locks import lock_tomador, require_revision
from policies.services.remesas.billing import charge_difference
from tariffs import rules
from tariffs.wording import worded

P = ParamSpec("P")
Snapshot = dict[str, Any]
_DECLARED = (
    "modality", "signed_on", "tenure", "insured_count", "granted_yield_kg_ha", "cover_from",
)  # fmt: skip
_OF_PARCEL = ("number", *PARCEL_FACTS, "rate", "capital", "premium", "cover_until")
_RECORDED = gettext_noop("Endorsement %(endorsement)s recorded, with a difference of %(amount)s")


class Watcher(NamedTuple):
    """How a package above this one has its say: one of `ENDORSEMENT_WATCHERS`.

    `objections` sees the endorsement once it is applied. `indemnity` is what the application's
    losses come to as it stands, if they are appraised.
    """

    objections: Callable[[Endorsement], list[Problem]]
    indemnity: Callable[[Application], int | None]
    is_appraised: Callable[[Application], bool] = lambda application: False


def _watchers() -> tuple[Watcher, ...]:
    return wired("ENDORSEMENT_WATCHERS")


def endorsing(service: Callable[P, Endorsement]) -> Callable[P, Endorsement]:
    """Make a service a correction of its `application`, or of that of its `request`."""

    @wraps(service)
    def run(*args: P.args, **kwargs: P.kwargs) -> Endorsement:
        given: dict[str, Any] = kwargs
        pk = given["request"].application_id if "request" in given else given["application"].pk
        with correcting([pk], today=given["today"], by=given["by"], cause=Cause.ENDORSEMENT):
            return service(*args, **kwargs)

    return run


def locked(application: Application, revision: int | None = None) -> Application:
    """Lock the tomador and reload the application, refusing a stale `revision`."""
    lock_tomador(application.tomador_id)
    stored = Application.objects.get(pk=application.pk)
    require_revision(stored.revision, revision)
    return stored


def snapshot(application: Application) -> Snapshot:
    """The stored declaration and receipt. Decimals and days are text; money is in units."""
    stored = Application.objects.get(pk=application.pk)
    indemnities = (watcher.indemnity(stored) for watcher in _watchers())
    return {
        "state": stored.state,
        **_as_json({name: getattr(stored, name) for name in _DECLARED}),
        "amounts": {name: getattr(stored, name) for name in AMOUNTS},
        "steps": stored.receipt_steps,
        "parcels": [_as_json(row) for row in stored.parcels.values(*_OF_PARCEL)],
        "indemnity": next((units for units in indemnities if units is not None), None),
    }


def _as_json(values: dict[str, Any]) -> dict[str, Any]:
    return {
        name: value if value is None or isinstance(value, int | str) else str(value)
        for name, value in values.items()
    }


def priced(
    book: rules.Book, declaration: rules.Declaration, today: date
) -> tuple[rules.Declaration, rules.Receipt]:
    """Tidy and price a declaration, refusing one that cannot be stored."""
    tidy = canonical(book.terms)(declaration)
    refuse_any(list(unstorable(tidy, today)))
    with worded():
        return tidy, rules.price(book, tidy)


def substituted_days(application: Application) -> dict[int, date]:
    """The day that each substituted parcel's cover ended, by its number."""
    rows = application.endorsements.values_list("substituted", "made_on")
    return {number: day for numbers, day in rows for number in numbers}


def rewrite(
    application: Application, declaration: rules.Declaration, receipt: rules.Receipt
) -> None:
    """Store a changed declaration and its receipt over the application's own.

    Parcels are changed in place, so that notices and appraisals keep pointing at them.
    """
    remember_declared([application.pk])
    currency, ended = application.currency, substituted_days(application)
    rows = parcel_rows(application.pk, declaration, receipt, currency)
    update_rows(
        Parcel,
        PARCEL_FIELDS[2:],
        (
            (stored.id, *figures, min(until, ended.get(number, until)))  # type: ignore[call-overload]
            for stored, (_owner, number, *figures, until) in zip(
                facts_of(application).stored, rows, strict=True
            )
        ),
    )
    figures = dict(zip(RECEIPT_FIELDS, receipt_row(receipt, currency), strict=True))
    Application.objects.filter(pk=application.pk).update(**figures)


def record(
    application: Application,
    kind: str,
    before: Snapshot,
    *,
    on: date,
    by: User | None,
    change: dict[str, int] | None = None,
    after: Application | None = None,
    **fields: Any,
) -> Endorsement:
    """Book the change that was just made, and keep both versions.

    `after` is the application that now stands in this one's place, if another does.
    """
    standing, change = after or application, change or {}
    adjustment = None
    if any(change.values()):
        reason = Adjustment.Reason.ENDORSEMENT
        adjustment = charge_difference(standing, change, reason=reason, on=on, by=by)
    elif application.colectivo_id:
        keep_figures(application.colectivo_id)
    raise_revision(Application.objects.filter(pk=application.pk))
    endorsement = Endorsement.objects.create(
        application=application, number=application.endorsements.count() + 1, kind=kind,
        made_on=on, before=before, after=snapshot(standing), adjustment=adjustment,
        difference=change.get("payable", 0), retained=change.get("retained", 0),
        entered_by=by, **fields,
    )  # fmt: skip
    refuse_any([each for watcher in _watchers() for each in watcher.objections(endorsement)])
    is_appraised = any(watcher.is_appraised(application) for watcher in _watchers())
    hold_if_raised(endorsement, is_appraised=is_appraised)
    amount = format_units(endorsement.difference, application.currency)
    for subject in filter(None, (application, endorsement.successor, endorsement)):
        audit.record(by, _RECORDED, subject, endorsement=str(endorsement), amount=amount)
    return endorsement


def day_problems(field: str, day: date, earliest: date | None, today: date) -> list[Problem]:
    """The problems of a day that is in the future, or before `earliest`."""
    days = {field: day}
    return in_future(today, **days) or before(earliest, _("It cannot be before %(day)s."), **days)


def required_text(text: str, field: str) -> str:
    """Trim a reason to what is stored, refusing a blank one."""
    if not (text := text.strip()[:500]):
        raise Refusal(_("Give the reason."), field)
    return text
