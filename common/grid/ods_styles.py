"""The number format of each cell style of an ods, spelt as Excel would spell it."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from common.grid.number_formats import NumberFormat, parse_format

_NUMBER_STYLES = ("number-style", "percentage-style", "currency-style")
_MOST_DIGITS = 30
_MOST_PARENTS = 20


def read_formats(archive: ZipFile) -> dict[bytes, NumberFormat]:
    numbers: dict[str, Element] = {}
    cells: dict[str, dict[str, str]] = {}
    for element in _styles(archive):
        given = _attributes(element)
        if _local(element.tag) in _NUMBER_STYLES:
            numbers[given.get("name", "")] = element
        elif given.get("family") == "table-cell":
            cells[given.get("name", "")] = given
    formats = {}
    for name, style in cells.items():
        for _parent in range(_MOST_PARENTS):
            if "data-style-name" not in style:
                style = cells.get(style.get("parent-style-name", "?"), style)
        number = numbers.get(style.get("data-style-name", "?"))
        if number is not None and (found := parse_format(_code(number, numbers))):
            formats[name.encode()] = found
    return formats


def _styles(archive: ZipFile) -> Iterator[Element]:
    for part in ("styles.xml", "content.xml"):
        if part not in archive.namelist() or not archive.getinfo(part).file_size:
            continue
        with archive.open(part) as file:
            for event, element in iterparse(file, ("start", "end")):
                tag = _local(element.tag)
                if tag in ("body", "master-styles"):
                    break
                if event == "end" and tag in (*_NUMBER_STYLES, "style"):
                    yield element


def _code(style: Element, styles: dict[str, Element]) -> str:
    sections = []
    for given in (_attributes(child) for child in style if _local(child.tag) == "map"):
        if (other := styles.get(given.get("apply-style-name", "?"))) is not None:
            condition = given.get("condition", "").removeprefix("value()").replace("!=", "<>")
            sections.append(f"[{condition}]{_section(other)}")
    return ";".join([*sections, _section(style)])


def _section(style: Element) -> str:
    code = ""
    for child in style:
        tag, text = _local(child.tag), child.text or ""
        if tag == "number":
            code += _digits(child)
        elif tag in ("text", "currency-symbol"):
            code += _quoted(text.replace("%", "") if _is_percentage(style) else text)
    return code + "%" * _is_percentage(style)


def _is_percentage(style: Element) -> bool:
    return _local(style.tag) == "percentage-style"


def _digits(number: Element) -> str:
    given = _attributes(number)
    least = min(int(given.get("min-integer-digits", 1)), _MOST_DIGITS)
    if "decimal-places" not in given and least <= 1 and "display-factor" not in given:
        return "General"
    texts = {int(_attributes(each).get("position", 0)): each.text or "" for each in number}
    width = min(max(least, 1, *(at + 1 for at in texts)), _MOST_DIGITS)
    whole = "".join(
        ("0" if at < least else "#") + _quoted(texts.get(at, "")) for at in reversed(range(width))
    )
    places = min(int(given.get("decimal-places", 0)), _MOST_DIGITS)
    thousands = f"{float(given.get('display-factor', 1)):,.0f}".count(",")
    return whole + ("." + "0" * places if places else "") + "," * thousands


def _quoted(text: str) -> str:
    return text and '"{}"'.format(text.replace('"', ""))


def _attributes(element: Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


def _local(name: str) -> str:
    return name.rpartition("}")[2]
