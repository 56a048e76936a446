"""Builds the tables of an empty database, in a fraction of the time that `migrate` takes."""

from collections.abc import Iterable

from django.conf import settings
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.state import ModelState, ProjectState
from django.db.models import Index

Migration = tuple[str, str]


class _GrowingState(ProjectState):
    """For a new model or index Django rebuilds all those it can reach, which here is most of them.

    That keeps earlier states apart, and a run from nothing never goes back to one.
    """

    def add_model(self, model_state: ModelState) -> None:
        registry = self.apps
        self.models[model_state.app_label, model_state.name_lower] = model_state
        registry.render_multiple([model_state])

    def add_index(self, app_label: str, model_name: str, index: Index) -> None:
        model_state = self.models[app_label, model_name]
        model_state.options["indexes"] = [*model_state.options["indexes"], index]
        self.apps.unregister_model(app_label, model_name)
        self.add_model(model_state)


def create_tables(migrations: Iterable[Migration] | None = None) -> None:
    """Apply those migrations, or all, unless the database already has any.

    Follow it with `migrate`, whose signals add the triggers and the permissions.
    """
    executor = MigrationExecutor(connection)
    if executor.loader.applied_migrations:
        return
    graph = executor.loader.graph
    wanted = [key for key in migrations or graph.nodes if key in graph.nodes]
    # The libraries' first: altering a table that names a user rebuilds every other that does.
    wanted.sort(key=lambda key: (key[0] in settings.PROJECT_APPS, key))
    state: ProjectState = _GrowingState(real_apps=executor.loader.unmigrated_apps)
    executor.recorder.ensure_schema()
    for key in dict.fromkeys(step for target in wanted for step in graph.forwards_plan(target)):
        state = executor.apply_migration(state, graph.nodes[key])
    executor.check_replacements()
