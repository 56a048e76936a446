"""Units of measure as people write them, and what turns one into another."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from django.utils.translation import gettext as _

from common.parsing import shorten
from common.text import fold

AREA, WEIGHT, MONEY, SHARE = "area", "weight", "money", "share"
ONE = Decimal(1)


class Measure(NamedTuple):
    dimension: str
    size: Decimal | None  # In hectares, kilos, whole money or per cent. None if it is not fixed.
    currency: str = ""


class Unit(NamedTuple):
    """`top` for each `per`. With neither, its words are not known."""

    text: str
    top: Measure | None = None
    per: Measure | None = None
    in_parts: bool = False  # Hectares, ares and centiares.

    @property
    def is_known(self) -> bool:
        return bool(self.top or self.per)

    @property
    def dimensions(self) -> tuple[str, ...]:
        return tuple(side.dimension if side else "" for side in (self.top, self.per))


HECTARE = Measure(AREA, ONE)
ARE, CENTIARE = Measure(AREA, Decimal("0.01")), Measure(AREA, Decimal("0.0001"))
_SPELLINGS = {
    HECTARE: "ha has hect hectarea hectareas hectare hectares",
    ARE: "a as areas ares",
    CENTIARE: "ca cas centiarea centiareas centiares m2 mt2 mts2 metros",
    Measure(AREA, None): (
        "hanegada hanegadas hg hgs fanegada fanegadas fanecada fanecades fanega fanegas tahulla "
        "tahullas aranzada aranzadas marjal marjales ferrado ferrados obrada obradas robada "
        "robadas jornal jornales celemin celemines cuarterada cuarteradas vesana vesanas yugada "
        "yugadas cahizada cahizadas emina eminas acre acres"
    ),
    Measure(WEIGHT, ONE): "kg kgs kgr kilo kilos kilogramo kilogramos kilograms",
    Measure(WEIGHT, Decimal(100)): "qm",
    Measure(WEIGHT, Decimal(1000)): "t tm tms tn tns ton tonelada toneladas tonne tonnes",
    Measure(WEIGHT, None): "@ arroba arrobas q qq quintal quintales lb libra libras cahiz cahices",
    Measure(MONEY, ONE, "ESP"): "pta ptas pts peseta pesetas esp ₧",
    Measure(MONEY, Decimal(5), "ESP"): "duro duros",
    Measure(MONEY, ONE, "EUR"): "€ eur euro euros",
    Measure(MONEY, Decimal("0.01"), "EUR"): "cent cents cts centimo centimos",
    Measure(MONEY, ONE, "other"): "$ usd dolar dolares £ gbp ecu ecus francos escudos",
    Measure(SHARE, ONE): "% pct porcentaje",
    Measure(SHARE, Decimal("0.1")): "‰",
}
_MEASURES = {word: measure for measure, words in _SPELLINGS.items() for word in words.split()}
_MULTIPLES = {"100": 100, "1000": 1000, "mil": 1000, "miles": 1000, "millones": 10**6}
_PHRASES = [
    (re.compile(pattern), word)
    for pattern, word in (
        (r"\b(metros?|m|mts?)\.? ?(cuadrados?|\^?2)", "m2"),
        (r"\bquintal(es)? metricos?", "qm"),
        (r"\b(centimos?|cts\.?) de euro", "cts"),
        (r"(\btanto )?\bpor (cada )?(100|cien|ciento)\b(?! ?k).*", "%"),
        (r"(\btanto )?\bpor mil\b(?! ?k)", "‰"),
        (r"\bha ?[-−]1\b", "ha"),
        (r"(/|\bpor |\by |\bal ) ?ano$", ""),
        (r"\bpor\b", "/"),
    )
]
_TOKEN = re.compile(r"\d+|[^\W_]+|[€%‰$£₧@/]")
_LINKS = frozenset({"de", "del", "en", "la", "el", "y", "cada", "in"})
# What a header's brackets say when they name no unit.
_COMMENT = re.compile(
    r"(declar|asegur|estim|esper|sembr|cultiv|afect|tas|pact|fij|calcul|cosech|plant|contrat)ad[oa]s?"
    r"|(eleg|obten|inclu|correg|perd|med)id[oa]s?|util|agricola|uva|grano|cosecha|seguro|campana"
    r"|\d|(19|20)\d\d|sin|con|iva|total|real|net[oa]|brut[oa]|medi[oa]|aprox\w*"
    r"|sigpac|pac|catastr\w+|obligatori[oa]|opcional|previst[oa]|unitario|comercial|parcela"
    r"|importe|numero|decimales|si|no|hay|procede|ver|nota|secano|regadio"
    r"|segun|dos|tres|cuatro|coma|punto|mercado|finca|explotacion"
    r"|estimacion|requerid[oa]|m[ai][xn]im[oa]|socio|asegurado|agricultor|escritura|registro"
)
# An example, a limit, a season or a purpose, whose figures and “a” are no part of a unit.
_ILLUSTRATION = re.compile(
    r"\b(p\. ?ej|ej|(por )?ejemplo|m[áaí][xn](im[oa])?|min|hasta)\b[.: ]*\d[\d.,]*"
    r"|\b(19|20)?\d\d[/-](19|20)?\d\d\b|\ba (elegir|asegurar|declarar)\b",
    re.IGNORECASE,
)
_ASIDE = re.compile(r"\((.*?)\)|\[(.*?)\]")
_WORD_START = re.compile(r"(?<![^\W_])[^\W_]|[€%‰$£₧@/]")


@lru_cache(maxsize=2048)
def parse_unit(text: str, *, among_words: bool = False) -> Unit:
    """`kg/ha`, `€ por 100 kg`, `ha-a-ca`. `among_words` also finds the one in `kg de uva`."""
    unknown, folded = Unit(text), fold(text)
    for pattern, word in _PHRASES:
        folded = pattern.sub(word, folded)
    tokens = [token for token in _TOKEN.findall(folded) if token not in _LINKS]
    found: list[Measure] = []
    times, divides_at = 1, None
    for token in tokens:
        if token == "/":
            divides_at = len(found)
        elif token in _MULTIPLES:
            times = _MULTIPLES[token]
        elif (measure := _MEASURES.get(token)) and not (among_words and token == "a"):
            found.append(measure._replace(size=measure.size and measure.size * times))
            times = 1
        elif not among_words or token.isdigit() or divides_at == len(found):
            return unknown
    if found in ([HECTARE, ARE], [HECTARE, ARE, CENTIARE]):
        return Unit(text, HECTARE, in_parts=True)
    if times != 1 or not 0 < len(found) <= 2:
        return unknown
    return (
        Unit(text, None, found[0])
        if divides_at == 0
        else Unit(text, found[0], found[1] if found[1:] else None)
    )


@lru_cache(maxsize=2048)
def split_header(text: str) -> tuple[str, Unit | None]:
    """What a header names, and the unit in its brackets or at its end."""
    name, units = _ASIDE.sub(" ", text).strip(), []
    for start in _WORD_START.finditer(name):
        if (unit := parse_unit(name[start.start() :])).is_known:
            name, units = name[: start.start()], [unit]
            break
    units += filter(None, (_in_brackets(one or other) for one, other in _ASIDE.findall(text)))
    if len({unit[1:] for unit in units}) > 1:
        return name, parse_unit(" ".join(unit.text for unit in units))
    return name, next(iter(units), None)


def _in_brackets(text: str) -> Unit | None:
    text = _ILLUSTRATION.sub("", text).strip(" ,;")
    for unit in (parse_unit(text), parse_unit(text, among_words=True)):
        if unit.is_known:
            return unit
    rest = (token for token in _TOKEN.findall(fold(text)) if token not in _LINKS)
    return None if all(map(_COMMENT.fullmatch, rest)) else Unit(text)


def completed(stated: Unit, base: Unit) -> Unit:
    """`ptas` or `por kilo`, said of a price, take their other half from `base`."""
    if not (base.per and stated.is_known) or (stated.top and stated.per):
        return stated
    half = stated.top or stated.per
    if half and half.dimension == base.per.dimension:
        return stated._replace(top=base.top, per=half)
    # A yield in plain tonnes may be the whole parcel's.
    if stated.top and (stated.top.dimension == MONEY or stated.top == base.top):
        return stated._replace(per=base.per)
    return stated


def factor(stated: Unit, ours: Unit) -> Decimal:
    """What turns a figure in `stated` into one in `ours`. Raises ValueError with the reason."""
    stated = completed(stated, ours)
    names = {"unit": shorten(stated.text), "ours": ours.text}
    if not stated.is_known:
        raise ValueError(_("“%(unit)s” is not a known unit. Give the figures in %(ours)s.") % names)
    if any(side and side.size is None for side in (stated.top, stated.per)):
        message = _("The size of “%(unit)s” varies from place to place. Convert it to %(ours)s.")
        raise ValueError(message % names)
    if stated.dimensions != ours.dimensions:
        raise ValueError(_("“%(unit)s” cannot be converted to %(ours)s.") % names)
    if stated.top and ours.top and stated.top.currency != ours.top.currency:
        message = _("“%(unit)s” is not the line's currency. Give the figures in %(ours)s.")
        raise ValueError(message % names)
    return _size(stated) / _size(ours)


def factor_or_none(stated: Unit, ours: Unit) -> Decimal | None:
    try:
        return factor(stated, ours)
    except ValueError:
        return None


def _size(unit: Unit) -> Decimal:
    top, per = ((side and side.size) or ONE for side in (unit.top, unit.per))
    return top / per


def tidy(value: Decimal) -> Decimal:
    """Without the exponent or the trailing zeros that a conversion leaves."""
    return Decimal(f"{value.normalize():f}")
