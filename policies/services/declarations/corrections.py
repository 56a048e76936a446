"""The one way to change a fact that cover or money was derived from, and to preview that."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.core.files.storage import default_storage
from django.db import transaction

from common.storage import noting_files
from common.wiring import wired
from office.models import User
from policies.models import Application
from policies.services.declarations.causes import Cause
from policies.services.declarations.correction_mail import tell_of_moves
from policies.services.declarations.positions import Move, Position, moves, positions
from policies.services.locks import lock_owners


@dataclass
class Effect:
    """What a correction moved. `result` and `kept` are set by `preview`."""

    moves: list[Move] = field(default_factory=list)
    result: Any = None
    kept: bool = False

    @property
    def seal(self) -> str:
        """Equal for two effects that read the same."""
        shown = [
            (move.application_id, change.label, change.before, change.after)
            for move in self.moves
            for change in move.changes
        ]
        return hashlib.sha256(repr(shown).encode()).hexdigest()


@dataclass
class _Correction:
    tells: bool
    effect: Effect = field(default_factory=Effect)
    before: dict[int, Position] = field(default_factory=dict)

    def take_in(self, application_ids: Iterable[int]) -> None:
        new = sorted(set(application_ids) - self.before.keys())
        lock_owners(Application, new)
        self.before.update(positions(new))


_running: ContextVar[_Correction | None] = ContextVar("correction", default=None)
_previewed: ContextVar[Effect | None] = ContextVar("previewed", default=None)


@contextmanager
def correcting(
    application_ids: Iterable[int],
    *,
    today: date,
    by: User | None,
    tells: bool = True,
    cause: Cause | None = None,
) -> Iterator[Effect]:
    """Change facts of these applications in the block, in one transaction under their locks.

    Afterwards each of `FACTS_CHANGED` works out again what it derives, and those whose position
    moved are told, with the `cause`, unless `tells` is false. A correction inside another joins
    it, and leaves all that to the outer one.
    """
    if outer := _running.get():
        outer.take_in(application_ids)
        yield outer.effect
        return
    correction = _Correction(tells)
    token = _running.set(correction)
    try:
        with transaction.atomic():
            correction.take_in(application_ids)
            yield correction.effect
            for listener in wired("FACTS_CHANGED"):
                # Read each time, since one listener can bring in more for the next.
                if ids := sorted(correction.before):
                    listener(ids, today=today, by=by)
            correction.effect.moves = moves(correction.before, positions(correction.before))
            if tells and correction.effect.moves:
                tell_of_moves(correction.effect.moves, by=by, cause=cause)
    finally:
        _running.reset(token)
    if previewed := _previewed.get():
        previewed.moves += correction.effect.moves


def is_being_corrected(application_id: int) -> bool:
    """Whether a correction that is under way will tell this application's insured what moved."""
    correction = _running.get()
    return correction is not None and correction.tells and application_id in correction.before


def preview(call: Callable[[], Any], *, keep: Callable[[Effect], bool] | None = None) -> Effect:
    """Run a real service for its effect or its refusal, and undo it unless `keep` accepts that.

    Rows, messages, on-commit hooks and stored files are all undone.
    """
    effect = Effect()
    token = _previewed.set(effect)
    with noting_files() as files:
        try:
            with transaction.atomic():
                effect.result = call()
                effect.kept = bool(keep and keep(effect))
                if not effect.kept:
                    transaction.set_rollback(True)
        finally:
            _previewed.reset(token)
            for name in () if effect.kept else files:
                default_storage.delete(name)
    return effect
