"""The audit log.

An action is an English sentence marked with `gettext_noop`, whose `%(placeholders)s` are filled
from the details. It is stored untranslated, so that each reader sees their own language.
The detail `changes` holds old and new values, as the function of that name gives them.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db.models import Model, QuerySet

from common.bulk import insert_rows
from common.plain import plain
from common.text import fold
from office.models import AuditEntry, User

_FIELDS = ("subject_id", "summary", "details", "search_text")


def record(by: User | None, action: str, subject: Model, /, **details: object) -> None:
    record_many(by, action, type(subject), [(subject.pk, str(subject), plain(details))])


def record_many(
    by: User | None,
    action: str,
    model: type[Model],
    subjects: Iterable[tuple[int, str, Mapping[str, object]]],
) -> None:
    """One entry for each (primary key, summary, details)."""
    rows = (
        (pk, summary[:250], details, _search_text(summary, details))
        for pk, summary, details in subjects
    )
    kind = model._meta.label_lower
    insert_rows(AuditEntry, _FIELDS, rows, user_id=by and by.pk, action=action, subject_type=kind)


def changes(
    model: type[Model], before: Mapping[str, object], after: Mapping[str, object], of: object = ""
) -> list[list[object]]:
    """The values that differ, for an entry's `changes`. Keys are the model's fields.

    A key that one side lacks is empty there. `of` tells apart a record's several rows, such as
    its parcels. Give money already worded, since its columns hold units.
    """
    pairs = ((name, before.get(name), after.get(name)) for name in {**before, **after})
    return [
        plain([f"{model._meta.label_lower}.{name}", str(of), old, new])
        for name, old, new in pairs
        if old != new and not (old in (None, "") and new in (None, ""))
    ]


def joined(*actions: str) -> str:
    """One action that tells of several things done at once. Empty ones are left out."""
    return "\n".join(filter(None, actions))


def history(subject: Model) -> QuerySet[AuditEntry]:
    return AuditEntry.objects.filter(
        subject_type=subject._meta.label_lower, subject_id=subject.pk
    ).select_related("user")


def _search_text(summary: str, details: Mapping[str, object]) -> str:
    if "changes" in details:
        changed: Any = details["changes"]
        values = (str(value) for _column, _of, *both in changed for value in both if value)
        details = {**details, "changes": " ".join(values)}
    return fold(" ".join([summary, *map(str, details.values())]))
