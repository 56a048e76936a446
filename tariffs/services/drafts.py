"""A line's draft: opening it, editing its terms, publishing it and discarding it.

`seen` is the `stamp` of the draft that the user was looking at; None skips that check.
"""

from collections.abc import Collection, Mapping
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from pydantic import ValidationError

from common.errors import Problem, Refusal, refuse_any
from office.models import User
from office.services import audit, deadlines
from tariffs.catalogue.carrying import flags_for, in_currency, still_flagged
from tariffs.catalogue.groups import IDENTITY, applies
from tariffs.catalogue.shapes import term_shapes, value_of, with_values
from tariffs.methods import line_method
from tariffs.models import Line, LineVersion
from tariffs.rules import Source, Terms, term_sections
from tariffs.services.checking import check_draft
from tariffs.services.loading import store_rates
from tariffs.services.opening import save_identity
from tariffs.wording import term_label


def _lock_line(pk: int) -> Line:
    line = Line.objects.select_for_update(no_key=True).filter(pk=pk).first()
    if line is None:
        raise Refusal(_("This line was discarded."))
    return line


def lock_draft(draft: LineVersion, seen: str | None = None) -> LineVersion:
    """The draft as it is now. Every change goes through here, so none reaches a published one."""
    found = _lock_line(draft.line_id).versions.filter(pk=draft.pk, published_at=None).first()
    if found is None:
        raise Refusal(_("This version is no longer a draft: it was published or discarded."))
    if seen is not None and seen != found.stamp:
        raise Refusal(
            _(
                "The draft has changed since you opened this page. Nothing was saved: open the "
                "page again to see the changes."
            )
        )
    return found


def save_edit(draft: LineVersion, by: User | None, action: str, **details: object) -> LineVersion:
    draft.revision += 1
    draft.save()
    audit.record(by, action, draft, **details)
    return LineVersion.objects.get(pk=draft.pk)


@transaction.atomic
def open_draft(*, line: Line, by: User | None) -> LineVersion:
    """The line's draft, copied now from the version in use if it had none."""
    line = _lock_line(line.pk)
    if draft := line.draft:
        return draft
    current = line.current
    assert current is not None
    draft = line.versions.create(
        number=current.number + 1, terms_data=current.terms_data, based_on=current, entered_by=by
    )
    store_rates(draft, current.book.tariff)
    audit.record(by, gettext_noop("Draft of version %(number)s opened"), line, number=draft.number)
    return draft


@transaction.atomic
def edit_terms(
    *,
    draft: LineVersion,
    values: Mapping[str, Any],
    by: User | None,
    sources: Mapping[str, Source] | None = None,
    seen: str | None = None,
) -> LineVersion:
    """`values` and `sources` go by a term's name, `deadlines.<kind>` or `fixed_costs.<name>`."""
    draft = lock_draft(draft, seen)
    old = draft.terms
    new = _with_sources(old, _validated(old, values), sources or {})
    changed = [
        key
        for key in dict.fromkeys([*values, *(sources or {})])
        if (value_of(old, key), old.sources.get(key)) != (value_of(new, key), new.sources.get(key))
    ]
    if not changed:
        return draft
    draft.unreviewed = still_flagged(draft.unreviewed, new)
    if any(getattr(old, key) != getattr(new, key) for key in IDENTITY):
        new = _change_identity(draft, old, new)
    draft.terms_data = new.model_dump(mode="json")
    labels = "; ".join(map(term_label, changed))
    return save_edit(draft, by, gettext_noop("Terms changed: %(terms)s"), terms=labels)


def _validated(terms: Terms, values: Mapping[str, Any]) -> Terms:
    try:
        return with_values(terms, values)
    except ValidationError as error:
        keys = dict.fromkeys(str(fault["loc"][0]) for fault in error.errors())
        message = _("“%(term)s” has a value that is not allowed.")
        raise Refusal.of(Problem(message % {"term": term_label(k)}, k) for k in keys) from None


def _with_sources(old: Terms, new: Terms, given: Mapping[str, Source]) -> Terms:
    """A value changed under an unchanged article is marked as staff's, not the order's."""
    sources = {**old.sources, **given}
    for key in term_shapes():
        source, was = sources.get(key, Source()), old.sources.get(key, Source())
        edited = key not in IDENTITY and value_of(old, key) != value_of(new, key)
        if edited and source.article == was.article:
            parts = [part.strip() for part in source.article.split(";")]
            kept = [part for part in parts if part not in ("", "staff")]
            kept = [part for part in kept if not part.startswith("carried ")]
            sources[key] = Source(article="; ".join([*kept, "staff"]), readings=source.readings)
    blank = [key for key in given if sources[key] == Source() != old.sources.get(key)]
    return new.changed(sources={key: it for key, it in sources.items() if key not in blank})


def _change_identity(draft: LineVersion, old: Terms, new: Terms) -> Terms:
    if draft.line.current_id:
        raise Refusal(_("A published line keeps its plan year, currency and method."))
    if new.method is not old.method:
        shapes = term_shapes()
        new = with_values(new, {k: shapes[k].default for k in shapes if not applies(k, new.method)})
        own = {name: section() for name, section in new.method.rules.sections.items()}
        new = new.changed(**dict.fromkeys(term_sections()) | own)
        draft.unreviewed = still_flagged(draft.unreviewed, new)
        if line_method(new).why_no_tariff:
            draft.rates.all().delete()
    if new.currency is not old.currency:
        unconverted = new.changed(currency=old.currency)
        new = in_currency(unconverted, new.currency)
        draft.unreviewed = flags_for(unconverted, new)
    save_identity(draft.line, new)
    return new


@transaction.atomic
def confirm_amounts(
    *,
    draft: LineVersion,
    by: User | None,
    numbers: Collection[int] | None = None,
    seen: str | None = None,
) -> LineVersion:
    """Accept converted amounts as they stand: those with these flag numbers, or all."""
    draft = lock_draft(draft, seen)
    left = [] if numbers is None else [f for f in draft.unreviewed if f["number"] not in numbers]
    count = len(draft.unreviewed) - len(left)
    if not count:
        return draft
    draft.unreviewed = left
    return save_edit(draft, by, gettext_noop("Converted amounts confirmed: %(count)s"), count=count)


@transaction.atomic
def describe_line(*, line: Line, name: str, order: str, by: User | None) -> Line:
    """The name and the order are not terms: they change at once, in every version."""
    line = _lock_line(line.pk)
    if (name, order) != (line.name, line.order):
        line.name, line.order = name, order
        line.save(update_fields=["name", "order"])
        action = gettext_noop("Name and order set: %(name)s; %(order)s")
        audit.record(by, action, line, name=name, order=order or "—")
    return line


@transaction.atomic
def publish(
    *, draft: LineVersion, by: User | None, note: str = "", seen: str | None = None
) -> LineVersion:
    """Put the draft in use for new declarations. Existing applications keep their version."""
    draft = lock_draft(draft, seen)
    refuse_any([Problem(finding.message) for finding in check_draft(draft).blocking])
    draft.published_at, draft.published_by, draft.note = timezone.now(), by, note
    draft.save()
    draft.uploads.all().delete()
    draft.line.current = draft
    draft.line.save(update_fields=["current"])
    audit.record(by, gettext_noop("Version %(number)s published"), draft.line, number=draft.number)
    # Afterwards, since it locks tomadores, and theirs is always the first lock.
    transaction.on_commit(deadlines.follow_lines, robust=True)
    return draft


@transaction.atomic
def discard(*, draft: LineVersion, by: User | None, seen: str | None = None) -> None:
    """A line that was never published goes with its draft."""
    draft = lock_draft(draft, seen)
    line = draft.line
    action = gettext_noop("Draft of version %(number)s discarded")
    audit.record(by, action, line, number=draft.number)
    draft.delete()
    if line.current_id is None:
        line.delete()
