"""The kinds of sheet that can be uploaded. The wiring lists them in `SHEET_KINDS`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from common.errors import Problem
from common.sheets import Column
from common.sheets.sound import Owners
from common.wiring import wired
from policies.models import Upload
from tariffs.models import Line


@dataclass(frozen=True)
class Statement:
    """What whoever confirms a sheet is asked to state. `problems` judges their answer."""

    text: object
    problems: Callable[[bool | None], list[Problem]]


@dataclass(frozen=True)
class SheetKind:
    """One kind of sheet: its columns, who may upload it and how it is imported.

    `run(sheet=, line=, tomador=, today=, by=, dry_run=, progress=)` imports, or refuses.

    Its result holds the counts `new`, `changed` and `same`, the first `changes`, and the sheet's
    remarks. `figures` words the rest of it, and `home` is where the upload started.
    If its `statement` was given, `run` also gets `attested=True`.
    `owners` tells which rows go in or stay out together. By default, each stands alone.
    """

    code: str
    title: object
    roles: tuple[str, ...]
    columns: Callable[[Line], list[Column]]
    template_columns: Callable[[Line], list[Column]]
    run: Callable[..., dict[str, Any]]
    figures: Callable[[dict[str, Any], Line], list[tuple[object, str]]]
    home: Callable[[Upload], str]
    statement: Statement | None = None
    owners: Callable[[Line], Owners] = lambda _line: lambda row: (row.row,)
    sound_label: object = ""
    new_label: object = ""


def sheet_kinds() -> dict[str, SheetKind]:
    return {kind.code: kind for kind in wired("SHEET_KINDS")}
