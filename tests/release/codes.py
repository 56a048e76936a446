"""The names by which the environment, the broker and stored rows refer to the code."""

import ast
import re

from django.apps import apps
from django.conf import settings

from common.wiring import wired
from config.celery import app, beat_schedule
from office.deadline_sources import kinds
from office.services import jobs
from policies.services.sheet_kinds import sheet_kinds
from tariffs.wording.steps import _STEPS
from tests.release.calls import written
from tests.release.names import PACKAGES, source_files

VARIABLE = re.compile(r"""\b(?:env|environ|getenv)(?:\.\w+)?[(\[]\s*"([A-Z_]+)\"""")


def tasks():
    app.loader.import_default_modules()
    return {
        name: written(task.run)
        for name, task in app.tasks.items()
        if task.__module__.partition(".")[0] in PACKAGES
    }


def _stored_messages(source):
    """Audit actions and job titles are stored in English, and translated when they are read."""
    if "gettext_noop(" in source:
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "gettext_noop":
                yield from (each.value for each in node.args if isinstance(each, ast.Constant))


def codes():
    app.loader.import_default_modules()
    sources = [file.read_text("utf-8") for _, file in source_files()]
    models = [each for each in apps.get_models() if each._meta.app_label in settings.PROJECT_APPS]
    found = {
        "environment variable": [name for text in sources for name in VARIABLE.findall(text)],
        "beat entry": [f"{name}: {entry['task']}" for name, entry in beat_schedule().items()],
        "job kind": jobs._handlers,
        "printout kind": [each.kind for each in wired("PRINTOUTS")],
        "sheet kind": sheet_kinds(),
        "deadline kind": kinds(),
        "step code": _STEPS,
        "stored message": [message for text in sources for message in _stored_messages(text)],
        "model label": [model._meta.label_lower for model in models],
        "choice": [
            f"{field}: {value}"
            for model in models
            for field in model._meta.fields
            for value, _ in field.flatchoices
        ],
    }
    return {kind: sorted(set(names)) for kind, names in found.items()}
