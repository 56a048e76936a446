"""Importing the sound part of a sheet. What a faulty row belongs to is left out whole."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from common.errors import Problem, Refusal
from common.sheets.cells import cell_text
from common.sheets.reader import Sheet
from common.sheets.source import readable_rows
from common.text import fold

# What a row may belong to: a member, or applications. Nothing, if its cells do not tell.
Owners = Callable[[Any], Collection[Hashable]]
# An error can hide another. Each round reads the sheet again.
_MOST_ROUNDS = 5


class _Row(NamedTuple):
    number: int
    owners: Collection[Hashable]
    nif: str | None
    name: str | None


def are_on_rows(problems: Collection[Problem], header_row: int) -> bool:
    """Whether leaving rows out could do away with them all."""
    return all((problem.row or 0) > header_row for problem in problems)


def import_sound(
    sheet: Sheet, owners: Owners, run: Callable[[], dict[str, Any]]
) -> tuple[dict[str, Any], list[Problem]]:
    """What `run` gives without the faulty rows' owners, and the errors that kept them out.

    `run` saves all or nothing. The rows that it never saw are left in `sheet.left_out`.
    """
    found: list[Problem] = []
    for _round in range(_MOST_ROUNDS):
        try:
            return run(), sorted(found, key=lambda problem: problem.row or 0)
        except Refusal as refusal:
            found += refusal.problems
            if why := _leave_out(sheet, owners, refusal.problems):
                break
    else:
        why = _("There are too many errors to list. Mend these first.")
    sheet.left_out = frozenset()
    raise Refusal.of([Problem(why), *found])


def left_out_summary(sheet: Sheet, problems: Collection[Problem]) -> dict[str, Any]:
    return {"rows": sorted(sheet.left_out), "errors": [each._asdict() for each in problems]}


def _leave_out(sheet: Sheet, owners: Owners, problems: list[Problem]) -> str:
    """Add to the sheet's `left_out`, or say why that cannot help."""
    whole = _("An error affects the whole sheet, so no part of it can be imported.")
    if not are_on_rows(problems, sheet.header_row):
        return whole
    rows = [
        _Row(row.row, owners(row), row.nif, getattr(row, "name", None))
        for row in sheet.rows(keep_faulty=True)
    ]
    faulty = {problem.row for problem in problems}
    if faulty - {row.number for row in rows} or _is_cut_short(sheet, rows[-1].number):
        return whole
    held = {owner for row in rows if row.number in faulty for owner in row.owners}
    held.update(_possible_owners(sheet, rows))
    out = {row.number for row in rows if row.number in faulty or not held.isdisjoint(row.owners)}
    if len(out) == len(rows):
        return _("Every row has an error or goes with one that does, so none can be imported.")
    sheet.left_out |= out
    return ""


def _is_cut_short(sheet: Sheet, last: int) -> bool:
    """Anybody may have had more rows in the part that is lost."""
    broken = any(each.row == last and each.field is None for each in sheet.problems)
    return broken and sheet.table.ends_mid_line


def _possible_owners(sheet: Sheet, rows: list[_Row]) -> Iterator[Hashable]:
    """Of the rows that do not say whose they are: those of that name, or of nearly that NIF.

    A row that gives neither clue goes with the rows above and below it.
    """
    strays = {row.number: at for at, row in enumerate(rows) if not row.owners}
    if not strays:
        return
    typed = _typed_nifs(sheet, strays)
    clues = {number: _clues(typed.get(number, ""), rows[at].name) for number, at in strays.items()}
    wanted = set[str]().union(*clues.values())
    alike: dict[str, set[Hashable]] = defaultdict(set)
    for row in rows:
        if row.owners:
            for clue in _clues(row.nif or "", row.name) & wanted:
                alike[clue].update(row.owners)
    for owners in alike.values():
        yield from owners
    for number, at in strays.items():
        named = rows[at].name and typed.get(number)
        if not named and clues[number].isdisjoint(alike):
            for near in rows[max(at - 1, 0) : at + 2]:
                yield from near.owners


def _typed_nifs(sheet: Sheet, numbers: Collection[int]) -> dict[int, str]:
    at = next((heading.index for heading in sheet.headings if heading.key == "nif"), None)
    return {
        number: "".join(filter(str.isalnum, cell_text(row[at]))).upper()[:12]
        for number, row in enumerate(readable_rows(sheet.table), 1)
        if number in numbers and at is not None and at < len(row)
    }


def _clues(nif: str, name: str | None) -> set[str]:
    """Two NIFs share one if a character was mistyped, dropped, added or swapped with the next."""
    clues = {nif, *(nif[:at] + nif[at + 1 :] for at in range(len(nif)))}
    clues.add(" ".join(sorted(fold(name or "").replace(",", " ").split())))
    return clues - {""}
