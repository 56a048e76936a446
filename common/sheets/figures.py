"""A cell's text taken apart into its figure and its unit."""

import re
from decimal import Decimal

from common.parsing import MAX_DIGITS, read_number
from common.sheets.units import Unit, parse_unit, tidy

_WITH_UNIT = re.compile(
    r"([€$£]|EUR\b)? ?([-+−]?[.,]?\d(?:[\d.,'’´ ]*\d)?) ?([^\W\d].*|[€%‰$£₧@/].*)?"
)
_SPELT_AREA = re.compile(
    r"(?:(\d{1,6}) ?(?:has?|hect[aá]reas?))?[ .,y]*(?:(\d\d?) ?(?:as?|[aá]reas?))?[ .,y]*"
    r"(?:(\d\d?) ?(?:cas?|centi[aá]reas?))?\.?",
    re.IGNORECASE,
)
_PUNCTUATED_AREA = re.compile(r"(\d{1,4})([-.,: ])(\d\d)\2(\d\d)(?: ?has?\.?)?", re.IGNORECASE)


def split_figure(text: str) -> tuple[str, Unit | None]:
    """`15.400 m²` is `15.400` and square metres."""
    if text[-1:].isdigit() and text[0].isdigit() and text[-2:-1] not in "mM^":
        return text, None
    match = _WITH_UNIT.fullmatch(text)
    if not match or not (match[1] or match[3]):
        return text, None
    return match[2], parse_unit((match[1] or "") + (match[3] or ""))


def readings(text: str) -> tuple[Decimal | None, Decimal | None]:
    """The number if the file uses decimal commas, and if it uses decimal points."""
    figure, unit = split_figure(text)
    return (None, None) if unit and not unit.is_known else figure_readings(figure)


def figure_readings(figure: str) -> tuple[Decimal | None, Decimal | None]:
    """As `readings`, of a figure with no unit."""
    if figure.isdigit() and figure.isascii() and len(figure) <= MAX_DIGITS:
        whole = Decimal(figure)
        return whole, whole
    return read_number(figure, ","), read_number(figure, ".")


def area_in_parts(text: str) -> Decimal | None:
    """The hectares in `1 ha 54 a 20 ca` or `01-54-20`."""
    if match := _PUNCTUATED_AREA.fullmatch(text):
        parts = match.group(1, 3, 4)
    elif (match := _SPELT_AREA.fullmatch(text)) and any(match.groups()):
        parts = match.groups("0")
    else:
        return None
    hectares, ares, centiares = map(Decimal, parts)
    return tidy(hectares + ares / 100 + centiares / 10_000)
