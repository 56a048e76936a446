"""Saying on the command line what a sheet's columns are."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from common.errors import Refusal
from common.sheets.columns import Column
from common.sheets.headers import Matcher
from common.sheets.parts import with_parts
from common.sheets.reader import Sheet, read_sheet
from common.text import fold


def add_column_option(parser: CommandParser) -> None:
    parser.add_argument(
        "--column",
        action="append",
        metavar="HEADING=COLUMN",
        help="read a heading as that column, or ignore it if none follows; may be repeated",
    )


def sheet_of(options: Mapping[str, Any], columns: Sequence[Column]) -> Sheet:
    """The command's sheet. What it asks about says how to answer."""
    mapping = dict(_answer(text, columns) for text in options.get("column") or ())
    sheet = read_sheet(options["file"], columns, mapping)
    asked = {heading.text for heading in sheet.headings if heading.is_asked}
    advice = _('Add --column "%(text)s=" to ignore it, with a header after the = to read it.')
    sheet.header_problems[:] = [
        problem._replace(message=f"{problem.message} {advice % {'text': problem.field}}")
        if problem.field in asked
        else problem
        for problem in sheet.header_problems
    ]
    return sheet


def _answer(text: str, columns: Sequence[Column]) -> tuple[str, str]:
    heading, equals, wanted = text.rpartition("=")
    if not equals:
        raise Refusal(
            _("Write the heading, an = and the column, or nothing to ignore it."), "column"
        )
    if not wanted.strip():
        return heading, ""
    by_header = {fold(str(column.header)): column for column in with_parts(columns)}
    column = by_header.get(fold(wanted)) or Matcher(columns, None).column_of(wanted)
    if column is None:
        message = _("“%(value)s” is not one of: %(choices)s.")
        choices = ", ".join(str(each.header) for each in by_header.values())
        raise Refusal(message % {"value": wanted, "choices": choices}, "column")
    return heading, column.key
