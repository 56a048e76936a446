"""A cadastral parcel's identity, however its town and numbers are spelt."""

import re
from collections.abc import Iterable
from functools import lru_cache

from common.text import fold
from tariffs import places

# Province, town, polygon and parcel.
Plot = tuple[int, str, str, str]
_PADDING = re.compile(r"(?<!\d)0+(?=\d)")
# The Catastro pads a polygon to three digits, and a parcel to five.
_WIDEST = 8


def plot_of(province: int, town: str, polygon: str, parcel: str) -> Plot:
    return province, town_key(province, town), number_key(polygon), number_key(parcel)


@lru_cache(maxsize=32_768)
def town_key(province: int, text: str) -> str:
    found = places.find_municipality(province, text) if text else None
    return found.code if found else fold(text)


@lru_cache(maxsize=131_072)
def number_key(text: str) -> str:
    """`00012 A` is `12a`."""
    return _PADDING.sub("", fold(text)).replace(" ", "")


def spellings(numbers: Iterable[str]) -> set[str]:
    """The ways in which these numbers may be stored, for an index to find them."""
    typed = set(numbers)
    bare = {case(text) for text in typed | set(map(number_key, typed)) for case in (str, str.upper)}
    return {text.zfill(width) for text in bare for width in range(_WIDEST + 1)}
