"""Changing a draft's rates: one at a time, or all from a sheet."""

from collections.abc import Sequence

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refusal
from common.fields import number_fault
from common.formats import format_number
from common.sheets import read_sheet
from common.sheets.source import Source
from office.models import User
from tariffs.catalogue.rates import code_choices, describe, rate_changes, rate_key
from tariffs.methods import line_method
from tariffs.models import LineVersion, TariffRate, TariffUpload
from tariffs.rules import Rate
from tariffs.services.drafts import lock_draft, save_edit
from tariffs.services.loading import store_rates
from tariffs.services.rate_sheets import COLUMNS, LEAST, MOST_RATE, rates_understood, read_rates


def _lock_tariff(draft: LineVersion, seen: str | None, rates: Sequence[Rate]) -> LineVersion:
    draft = lock_draft(draft, seen)
    if reason := line_method(draft.terms).why_no_tariff:
        raise Refusal(str(reason))
    for rate in rates:
        if fault := number_fault(rate.rate, 2, LEAST, MOST_RATE):
            raise Refusal(fault, "rate")
    return draft


def _stored(draft: LineVersion, pk: int) -> TariffRate:
    row = draft.rates.filter(pk=pk).first()
    if row is None:
        raise Refusal(_("This rate is no longer in the draft."))
    return row


@transaction.atomic
def set_rate(
    *,
    draft: LineVersion,
    rate: Rate,
    by: User | None,
    replaces: int | None = None,
    seen: str | None = None,
) -> LineVersion:
    """Add a rate, or put it in place of the draft's row `replaces`."""
    draft = _lock_tariff(draft, seen, [rate])
    old = _stored(draft, replaces).as_rate() if replaces else None
    if old == rate:
        return draft
    if any(rate_key(other) == rate_key(rate) for other in draft.book.tariff if other != old):
        raise Refusal(_("The tariff already has a rate for this. Change that one instead."))
    TariffRate(pk=replaces, version=draft, **rate._asdict()).save()
    return save_edit(
        draft,
        by,
        gettext_noop("Rate set to %(rate)s: %(what)s"),
        rate=format_number(rate.rate, 2),
        what=describe(rate, code_choices(draft.terms)),
    )


@transaction.atomic
def remove_rate(
    *, draft: LineVersion, pk: int, by: User | None, seen: str | None = None
) -> LineVersion:
    draft = lock_draft(draft, seen)
    row = _stored(draft, pk)
    what = describe(row.as_rate(), code_choices(draft.terms))
    row.delete()
    return save_edit(draft, by, gettext_noop("Rate removed: %(what)s"), what=what)


@transaction.atomic
def replace_rates(
    *, draft: LineVersion, rates: Sequence[Rate], by: User | None, seen: str | None = None
) -> LineVersion:
    draft = _lock_tariff(draft, seen, rates)
    if len(set(map(rate_key, rates))) < len(rates):
        raise Refusal(_("Two rates are for the same place, modality, crop and risk."))
    changes = rate_changes(draft.book.tariff, rates, draft.terms)
    draft.rates.all().delete()
    draft.uploads.all().delete()
    store_rates(draft, rates)
    action = gettext_noop("Tariff replaced: %(changed)s changed, %(new)s new, %(removed)s removed")
    counts = {name: len(getattr(changes, name)) for name in ("changed", "new", "removed")}
    return save_edit(draft, by, action, **counts)


def read_upload(
    *, draft: LineVersion, source: Source, file_name: str, by: User | None
) -> TariffUpload:
    """Keep a faultless sheet for its preview. The draft changes only with `replace_rates`."""
    sheet = read_sheet(source, COLUMNS)
    rates, understood = read_rates(sheet, draft.book), rates_understood(sheet, draft.terms)
    rows = [["" if cell is None else str(cell) for cell in rate] for rate in rates]
    with transaction.atomic():
        draft = _lock_tariff(draft, None, ())
        draft.uploads.filter(entered_by=by).delete()
        return draft.uploads.create(
            file_name=file_name[:255], rows=rows, understood=understood, entered_by=by
        )
