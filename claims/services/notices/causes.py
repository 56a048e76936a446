"""The cause of a loss, from its name to its code."""

from difflib import get_close_matches

from django.utils.translation import gettext as _

from common.errors import Refusal
from common.text import fold
from tariffs import rules
from tariffs.models import Line

OTHER_CAUSE = "otra-causa"
# How alike, from 0 to 1, a name must be to one of the line's risks to be taken for a slip.
_NEAR_MISS = 0.8
# What the column can hold.
_LONGEST = 40


def tidy_cause(terms: rules.Terms, text: str) -> str:
    """The code of the cause named. A misspelt risk is refused: it would lose that risk's terms."""
    code = _known_code(terms, text) or text.strip().rstrip(".").lower()
    if len(code) > _LONGEST:
        raise Refusal(_("Too long: at most %(limit)s characters.") % {"limit": _LONGEST}, "risk")
    return code


def read_cause(terms: rules.Terms, text: str) -> str:
    """`tidy_cause` for typed text, in which an unknown cause is a slip unless any is covered."""
    if code := _known_code(terms, text):
        return code
    if terms.covers_any_cause and (code := tidy_cause(terms, text)):
        return code
    choices = ", ".join([*(risk.name for risk in terms.risks), OTHER_CAUSE])
    message = _("This line has no risk “%(value)s”. It has: %(choices)s.")
    raise Refusal(message % {"value": text, "choices": choices}, "risk")


def _known_code(terms: rules.Terms, text: str) -> str | None:
    """Another line's risk is known too: it is a loss that this line does not cover."""
    name = text.strip().rstrip(".")
    if risk := rules.find_row(terms.risks, name):
        return risk.code
    if fold(name).replace(" ", "-") == OTHER_CAUSE:
        return OTHER_CAUSE
    if risk := rules.find_row(_risks_of_every_line(), name):
        return risk.code
    names = {fold(spelt): risk.name for risk in terms.risks for spelt in (risk.code, risk.name)}
    if close := get_close_matches(fold(name), names, n=1, cutoff=_NEAR_MISS):
        unknown = _("This line has no risk “%(value)s”.") % {"value": text}
        meant = _("Did you mean “%(name)s”?") % {"name": names[close[0]]}
        raise Refusal(f"{unknown} {meant}", "risk")
    return None


def _risks_of_every_line() -> list[rules.Risk]:
    lines = Line.objects.select_related("current")
    return [risk for line in lines if line.current for risk in line.current.terms.risks]
