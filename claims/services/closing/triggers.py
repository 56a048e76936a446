"""Database triggers: a closed period takes no entry and is never reopened, whoever asks."""

from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections

from policies.models import LedgerEntry, Period

_ENTRIES, _PERIODS = LedgerEntry._meta.db_table, Period._meta.db_table
_MESSAGE = "this period is closed"
_RAISE = f"RAISE EXCEPTION '{_MESSAGE}' USING ERRCODE = 'integrity_constraint_violation'"
_TRIGGERS = {"closed_period_takes_no_entry": _ENTRIES, "closed_period_stays_closed": _PERIODS}

# Once for each statement, so that a bulk write is not slowed. The lock waits for a close under way.
_POSTGRES = (
    f"""CREATE OR REPLACE FUNCTION refuse_late_entry() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        IF (SELECT count(closed_on) > 0 FROM (
            SELECT closed_on FROM {_PERIODS} WHERE id IN (SELECT period_id FROM added) FOR SHARE
        ) AS periods) THEN {_RAISE}; END IF;
        RETURN NULL;
    END $$""",
    f"""CREATE OR REPLACE FUNCTION refuse_reopening() RETURNS trigger LANGUAGE plpgsql AS
        $$ BEGIN {_RAISE}; END $$""",
    f"""CREATE OR REPLACE TRIGGER closed_period_takes_no_entry AFTER INSERT ON {_ENTRIES}
        REFERENCING NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION refuse_late_entry()""",
    f"""CREATE OR REPLACE TRIGGER closed_period_stays_closed BEFORE UPDATE ON {_PERIODS}
        FOR EACH ROW WHEN (OLD.closed_on IS NOT NULL) EXECUTE FUNCTION refuse_reopening()""",
)
_SQLITE = (
    f"""CREATE TRIGGER IF NOT EXISTS closed_period_takes_no_entry BEFORE INSERT ON {_ENTRIES}
        WHEN (SELECT closed_on FROM {_PERIODS} WHERE id = NEW.period_id) IS NOT NULL
        BEGIN SELECT RAISE(ABORT, '{_MESSAGE}'); END""",
    f"""CREATE TRIGGER IF NOT EXISTS closed_period_stays_closed BEFORE UPDATE ON {_PERIODS}
        WHEN OLD.closed_on IS NOT NULL BEGIN SELECT RAISE(ABORT, '{_MESSAGE}'); END""",
)


def install(using: str = DEFAULT_DB_ALIAS, **_signal: Any) -> None:
    """Create the triggers, if the ledger's table exists."""
    connection = connections[using]
    if _ENTRIES in connection.introspection.table_names():
        with connection.cursor() as cursor:
            for statement in _POSTGRES if connection.vendor == "postgresql" else _SQLITE:
                cursor.execute(statement)


def lift(using: str = DEFAULT_DB_ALIAS, **_signal: Any) -> None:
    """Drop the triggers before a migration: a table that one names cannot be freely altered."""
    connection = connections[using]
    with connection.cursor() as cursor:
        for name, table in _TRIGGERS.items():
            where = f" ON {table}" if connection.vendor == "postgresql" else ""
            cursor.execute(f"DROP TRIGGER IF EXISTS {name}{where}")
