"""Text, labelled facts and signature boxes."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias
from xml.sax.saxutils import escape

from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.platypus import CondPageBreak, Flowable, Paragraph, Table

from common.pdf.style import BOLD, GREEN, GREY, INK, REGULAR, RULE, TINT, WIDTH, shown

Block: TypeAlias = Flowable | list[Flowable]
Pairs = Mapping[Any, Any] | Iterable[tuple[Any, Any]]

BODY = ParagraphStyle("body", fontName=REGULAR, fontSize=8.5, leading=12, textColor=INK)
_PARAGRAPH = ParagraphStyle("paragraph", BODY, spaceAfter=6)
_NOTE = ParagraphStyle("note", _PARAGRAPH, fontSize=7, leading=9.5, textColor=GREY)
_LABEL = ParagraphStyle("label", _NOTE, spaceAfter=0.5)
_HEADING = ParagraphStyle(
    "heading", BODY, fontName=BOLD, fontSize=10, textColor=GREEN, spaceBefore=9, spaceAfter=5
)


def typeset(text: object, style: ParagraphStyle) -> Paragraph:
    """The only place that makes a Paragraph, which would obey any tags left in the text."""
    return Paragraph(escape(shown(text)).replace("\n", "<br/>"), style)


def pairs_of(pairs: Pairs) -> list[tuple[Any, Any]]:
    return list(pairs.items() if isinstance(pairs, Mapping) else pairs)


def heading(text: object, *, room_mm: int = 28) -> Block:
    """Starts a new page if this one has less room left than that."""
    return [CondPageBreak(room_mm * mm), typeset(text, _HEADING)]


def paragraph(text: object) -> Block:
    return typeset(text, _PARAGRAPH)


def note(text: object) -> Block:
    """Small print."""
    return typeset(text, _NOTE)


def notice(text: object) -> Block:
    """What the reader must not miss, in a tinted box."""
    style = [
        ("BACKGROUND", (0, 0), (-1, -1), TINT),
        ("LINEBEFORE", (0, 0), (0, -1), 2, GREEN),
        ("TOPPADDING", (0, 0), (-1, -1), 7),
        ("BOTTOMPADDING", (0, 0), (-1, -1), 7),
    ]
    cells = [[typeset(text, BODY)]]
    return Table(cells, [WIDTH], style=style, splitInRow=1, spaceBefore=4, spaceAfter=8)


def key_values(pairs: Pairs, columns: int = 3) -> Block:
    """Each value under its label. A missing one shows a dash."""
    cells: list[Any] = [
        [typeset(label, _LABEL), typeset(shown(value) or "—", BODY)]
        for label, value in pairs_of(pairs)
    ]
    if not cells:
        return []
    cells += [""] * (-len(cells) % columns)
    rows = [cells[at : at + columns] for at in range(0, len(cells), columns)]
    style = [
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LEFTPADDING", (0, 0), (0, -1), 0),
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, RULE),
    ]
    return Table(rows, [WIDTH / columns] * columns, style=style, splitInRow=1, spaceAfter=6)


def signatures(*labels: object) -> Block:
    """A box to sign in for each label, side by side."""
    gap = 5 * mm
    box = min((WIDTH - gap * (len(labels) - 1)) / len(labels), (WIDTH - gap) / 2)
    cells = [cell for label in labels for cell in (typeset(label, _LABEL), "")][:-1]
    style: list[Any] = [("VALIGN", (0, 0), (-1, -1), "TOP")]
    style += [("BOX", (at, 0), (at, 0), 0.5, RULE) for at in range(0, len(cells), 2)]
    widths = ([box, gap] * len(labels))[:-1]
    return Table([cells], widths, [26 * mm], style, hAlign="LEFT", spaceBefore=10, spaceAfter=6)
