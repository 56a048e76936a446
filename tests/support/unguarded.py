"""Included in a test's worker, so that the test can show what each guard prevents.

Before each task the worker reads which guards the test has switched off.
"""

from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from celery import signals
from django.conf import settings

INCLUDE = f"--include={__name__}"
_ROW_LOCKS = (
    "django.db.backends.postgresql.features.DatabaseFeatures.has_select_for_update",
    False,
)
_PATCHES = {
    "transaction": [
        ("django.db.transaction.Atomic.__enter__", lambda self: None),
        ("django.db.transaction.Atomic.__exit__", lambda self, *error: None),
        _ROW_LOCKS,
    ],
    "row_locks": [_ROW_LOCKS],
    "claim_lock": [("claims.services.settlement.settling.lock_claims", lambda ids: None)],
    "tomador_lock": [("claims.services.settlement.settling._hold_tomadores", lambda ids: None)],
}
_applied = ExitStack()


def _switches():
    return settings.TEMPERO_HOME / "guards-off"


@contextmanager
def guards_off(*names):
    _switches().write_text(" ".join(names))
    try:
        yield
    finally:
        _switches().unlink()


def _apply(**_):
    _applied.close()
    try:
        names = _switches().read_text().split()
    except FileNotFoundError:
        return
    for name in names:
        for target, replacement in _PATCHES[name]:
            _applied.enter_context(patch(target, replacement))


@signals.worker_init.connect
def _listen(**_):
    signals.task_prerun.connect(_apply)
