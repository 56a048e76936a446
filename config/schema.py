"""Builds the tables of an empty database as they were at given migrations, such as a backup's."""

from collections.abc import Iterable

from django.db import connection
from django.db.migrations.executor import MigrationExecutor

Migration = tuple[str, str]


def create_tables(migrations: Iterable[Migration] | None = None) -> None:
    """Apply those migrations, or all, unless the database already has any.

    Follow it with `migrate`, whose signals add the triggers and the permissions.
    """
    executor = MigrationExecutor(connection)
    if executor.loader.applied_migrations:
        return
    graph = executor.loader.graph
    wanted = [key for key in migrations or graph.nodes if key in graph.nodes]
    # Django's own plan would take a target that an earlier one needs as an order to go back to it.
    needed = dict.fromkeys(step for target in wanted for step in graph.forwards_plan(target))
    executor.migrate(wanted, plan=[(graph.nodes[key], False) for key in needed])
