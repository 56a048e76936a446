"""The kinds of sheet that can be uploaded. An app declares its own in a `sheet_kind` module."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from common.discovery import in_apps
from common.sheets import Column
from policies.models import Upload
from tariffs.models import Line


@dataclass(frozen=True)
class SheetKind:
    """`run(sheet=, line=, tomador=, today=, by=, dry_run=, progress=)` imports, or refuses.

    Its result holds the counts `new`, `changed` and `same`, the first `changes`, and the sheet's
    remarks. `figures` words the rest of it, and `home` is where the upload started.
    """

    code: str
    title: object
    roles: tuple[str, ...]
    columns: Callable[[Line], list[Column]]
    template_columns: Callable[[Line], list[Column]]
    run: Callable[..., dict[str, Any]]
    figures: Callable[[dict[str, Any], Line], list[tuple[object, str]]]
    home: Callable[[Upload], str]


def sheet_kinds() -> dict[str, SheetKind]:
    kinds = (import_module(name).kind for name in in_apps("sheet_kind"))
    return {kind.code: kind for kind in kinds}
