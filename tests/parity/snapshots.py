"""Sending the same input through several doors, and comparing all that each leaves behind.

    outcomes = through_each({"form": by_form, "sheet": by_sheet}, case)
    assert_alike(outcomes, may_differ={"policies.upload", "policies.application.entered_by_id"})

A door is a function. What it returns (its refusals, its warnings) is compared as `answer`.
"""

import re
from collections import Counter
from contextlib import contextmanager
from functools import cache

from django.apps import apps
from django.db import connection, models, transaction

APPS = ("office", "policies", "claims")
ANSWER = "answer"
_MOST_SHOWN = 4
_OCCASION = re.compile(r"(?<=^correction:)[0-9a-f]{32}")


@contextmanager
def rolled_back():
    """Undoes the block, the keys that it used included, so that the next is given the same."""
    sequences = _sequences()
    try:
        with transaction.atomic():
            yield
            transaction.set_rollback(True)
    finally:
        _rewind(sequences)


def snapshot():
    """Every row of every table, by model label. A moment is kept only as set or not."""
    tables = {
        model._meta.label_lower: [
            row | {name: row[name] is not None for name in moments}
            for row in model._base_manager.order_by("pk").values(*names)
        ]
        for model, names, moments in _tables()
    }
    for message in tables["office.message"]:
        # Each correction draws its own random name.
        message["key"] = _OCCASION.sub("", message["key"])
    return tables


def mailed(outcomes):
    """The address of each letter, once every door is found to have written the same ones."""
    first, *others = (
        sorted((row["address"], row["subject"], row["body"]) for row in each["office.message"])
        for each in outcomes.values()
    )
    assert others and all(letters == first for letters in others)
    return [address for address, _subject, _body in first]


def through_each(doors, *arguments):
    """Each door's snapshot and answer, by its name. All start from the same office."""
    outcomes = {}
    for name, door in doors.items():
        with rolled_back():
            answer = door(*arguments)
            outcomes[name] = snapshot() | {ANSWER: [{ANSWER: answer}]}
    return outcomes


def differences(outcomes, may_differ=(), skip_row=None):
    """How each door's outcome departs from the first's, in words. The order of rows is ignored.

    `may_differ` names tables (`app.model`) and fields (`app.model.field`, or `*.field`).
    `skip_row(table, row)` leaves out the rows that only some doors write.
    """
    (first, expected), *others = outcomes.items()
    _check_names(may_differ, expected)
    found = []
    for table in (each for each in expected if each not in may_differ):
        ours = _comparable(table, expected[table], may_differ, skip_row)
        for name, outcome in others:
            theirs = _comparable(table, outcome[table], may_differ, skip_row)
            if ours != theirs:
                found.append(_described(table, {first: ours - theirs, name: theirs - ours}))
    return found


def assert_alike(outcomes, may_differ=(), skip_row=None):
    assert len(outcomes) > 1, "There is nothing to compare."
    found = differences(outcomes, may_differ, skip_row)
    assert not found, "The doors disagree.\n" + "\n".join(found)


@cache
def _tables():
    """A key that no row points to says only in which order the rows were written."""
    tables = []
    for app in APPS:
        for model in apps.get_app_config(app).get_models(include_auto_created=True):
            meta = model._meta
            is_named = any(f.auto_created and not f.concrete for f in meta.get_fields(True, True))
            fields = [f for f in meta.concrete_fields if is_named or f is not meta.auto_field]
            moments = [f.attname for f in fields if isinstance(f, models.DateTimeField)]
            tables.append((model, [f.attname for f in fields], moments))
    return tables


def _check_names(may_differ, outcome):
    """An exception that names nothing has outlived its reason."""
    known = set(outcome)
    for model, names, _moments in _tables():
        known.update(f"{t}.{name}" for name in names for t in (model._meta.label_lower, "*"))
    assert set(may_differ) <= known, f"No such table or field: {set(may_differ) - known}"


def _comparable(table, rows, may_differ, skip_row):
    return Counter(
        tuple(
            (name, repr(value))
            for name, value in row.items()
            if f"{table}.{name}" not in may_differ and f"*.{name}" not in may_differ
        )
        for row in rows
        if not (skip_row and skip_row(table, row))
    )


def _described(table, unmatched):
    """Each door's unmatched rows, without the fields on which they all agree."""
    rows = [set(row) for own in unmatched.values() for row in own]
    shared = set.intersection(*rows) if all(unmatched.values()) else set()
    lines = [f"{table}:"]
    for door, own in unmatched.items():
        for row in list(own.elements())[:_MOST_SHOWN]:
            cells = (f"{name}={value}" for name, value in row if (name, value) not in shared)
            lines.append(f"  only by {door}: {', '.join(cells)}")
    return "\n".join(lines)


def _sequences():
    """SQLite's counters roll back by themselves."""
    if connection.vendor != "postgresql":
        return []
    with connection.cursor() as cursor:
        cursor.execute("SELECT sequencename, last_value FROM pg_sequences")
        return cursor.fetchall()


def _rewind(sequences):
    with connection.cursor() as cursor:
        for name, last in set(sequences) - set(_sequences()):
            cursor.execute("SELECT setval(%s, %s, %s)", [name, last or 1, last is not None])
