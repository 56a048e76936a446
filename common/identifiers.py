"""Tax numbers and bank accounts, however they were typed."""

import re
from functools import lru_cache

from django.utils.translation import gettext as _
from stdnum import iban
from stdnum.es import ccc, nif

from common.parsing import shorten

_SEPARATORS = re.compile(r"[\s.,/_\-‐‑–]")
_DNI = re.compile(r"\d{1,8}[A-Z]", re.ASCII)
_OTHER_NIF = re.compile(r"[A-Z]\d{7}[0-9A-Z]", re.ASCII)
_PADDED_NIE = re.compile(r"[XYZ]0\d{7}[A-Z]", re.ASCII)
_CCC = re.compile(r"(?:CCC:?)?(\d{20})", re.ASCII)
_DNI_LETTERS = "TRWAGMYFPDXBNJZSQVHLCKE"


def clean_nif(text: str) -> str:
    """The nine-character form of a person's NIF, an NIE or a company's NIF."""
    number = _SEPARATORS.sub("", text).upper().removeprefix("ES")
    if _PADDED_NIE.fullmatch(number):
        number = number[0] + number[2:]
    if _DNI.fullmatch(number):
        # Nearly every member has a DNI, so it skips the library's general path.
        if _DNI_LETTERS[int(number[:-1]) % 23] == number[-1]:
            return number.zfill(9)
    elif not _OTHER_NIF.fullmatch(number):
        raise ValueError(
            _("“%(value)s” is not a NIF. Write eight digits and a letter, an NIE or a company NIF.")
            % {"value": shorten(text)}
        )
    elif nif.is_valid(number):
        return number
    raise ValueError(
        _("NIF %(value)s is wrong: its last character does not match its digits.")
        % {"value": number}
    )


def clean_iban(text: str) -> str:
    """The IBAN in capitals without spaces, its check digits verified. A CCC gives its IBAN."""
    number = _SEPARATORS.sub("", text).upper().removeprefix("IBAN").removeprefix(":")
    if account := _CCC.fullmatch(number):
        if not ccc.is_valid(account[1]):
            message = _("Account %(value)s is wrong: its control digits do not match the rest.")
            raise ValueError(message % {"value": shorten(text)})
        return str(ccc.to_iban(account[1]))
    if not (number.isascii() and number.isalnum() and _is_iban(number[:40])):
        raise ValueError(
            _("“%(value)s” is not a valid IBAN. A Spanish one is ES and 22 digits: check each one.")
            % {"value": shorten(text)}
        )
    return number


def format_iban(number: str) -> str:
    return str(iban.format(number))


_is_iban = lru_cache(maxsize=1024)(iban.is_valid)
