"""Text that a spreadsheet spoilt before the file was saved."""

import re
from typing import Any

from django.utils.translation import gettext as _

from common.parsing import MAX_DIGITS, shorten

_SCIENTIFIC = re.compile(r"\d(?:[.,]\d+)?E\+\d{1,3}", re.IGNORECASE)
# A Spanish letter's UTF-8 as Windows, a Mac or MS-DOS shows it, and the mark of a lost letter.
GARBLED = re.compile("Ã[\x80-\xbf‘’“”‰š‡œˆ€]|Â[ºª·]|√[©≥≠°∫±ëÅâçìöº]|├[®│¡▒║íæüëôÜ]|\ufffd|ï¿½")


def refuse_if_rounded(cell: Any, text: str) -> None:
    """A telephone, an account or a code that was taken for a number has lost its last digits."""
    too_long = isinstance(cell, float) and cell >= 10**MAX_DIGITS
    if too_long or _SCIENTIFIC.fullmatch(text):
        message = _(
            "A spreadsheet took “%(value)s” for a number and lost its last digits. Format the "
            "column as text and type it again."
        )
        raise ValueError(message % {"value": shorten(text)})


def not_a_number(text: str) -> ValueError:
    if _SCIENTIFIC.fullmatch(text):
        message = _("“%(value)s” is in scientific notation, which may hide digits. Write it out.")
    else:
        message = _("“%(value)s” is not a number.")
    return ValueError(message % {"value": shorten(text)})


def garbled_warning(text: str) -> str:
    return _(
        "The accents in “%(value)s” are garbled, and perhaps in later rows too. The file was "
        "probably opened with the wrong encoding and saved again: go back to the original."
    ) % {"value": shorten(text)}
