"""How a payer's name, NIF and reference may look once a bank has cut or padded them."""

import re
from collections.abc import Sequence
from itertools import accumulate, combinations

from common.text import fold

# Banks shorten or drop these, and they tell no payer from another.
_COMMON_WORDS = frozenset(
    ("cooperativa", "coop", "sdad", "soc", "sociedad", "limitada", "ltda", "del", "las", "los")
)
_STEM = 3
_TELLING = 6  # Letters enough to suggest a name by its start alone.
_MOST_WORDS = 60
_NIF_LENGTH = 9


def words_of(text: str) -> tuple[str, ...]:
    """The words that may tell one payer from another, in order."""
    found = dict.fromkeys(re.findall(r"[a-z0-9]{3,}", fold(text)))
    return tuple(word for word in found if word not in _COMMON_WORDS)[:_MOST_WORDS]


def name_keys(name: Sequence[str]) -> set[str]:
    """What to index a name by. A text that fits it has one of these among its `text_keys`."""
    return {word[:_TELLING] for word in name[:1]} | _pairs(name)


def text_keys(words: Sequence[str]) -> set[str]:
    """What to look a movement's words up by."""
    return {word[:_TELLING] for word in words} | _pairs(words)


def letters_shared(name: Sequence[str], words: Sequence[str]) -> int:
    """How much of a name a text has, whole or cut short; 0 if too little to suggest it."""
    found = [
        max((len(word) for word in words if part.startswith(word)), default=0) for part in name
    ]
    shared, whole = sum(found), sum(map(len, name))
    start = 0
    for part, letters in zip(name, found, strict=True):
        start += letters
        if letters < len(part):
            break
    is_most = sum(map(bool, found)) > 1 and 3 * shared >= 2 * whole
    return shared if shared == whole or start >= _TELLING or is_most else 0


def nifs_in(text: str) -> set[str]:
    """Whatever may be a NIF, though a suffix such as 000 or a country's code is joined to it."""
    runs = re.findall(r"[a-z0-9]+", re.sub(r"[.-]", "", fold(text)))
    return {run[at : at + _NIF_LENGTH] for run in runs for at in range(len(run) - _NIF_LENGTH + 1)}


def references_meant(text: str) -> set[str]:
    """The references that a text would quote with its zeros put right."""
    found = set()
    for run in re.findall(r"rf([0-9 .-]{3,24})", fold(text)):
        for digits in accumulate(re.findall(r"[0-9]+", run)):
            found.add(digits[:2] + digits[2:].lstrip("0").zfill(8))
            found.update(f"{digits[:at]}0{digits[at:]}" for at in range(len(digits) + 1))
    return {f"RF{digits}" for digits in found}


def _pairs(words: Sequence[str]) -> set[str]:
    return {" ".join(pair) for pair in combinations(sorted(word[:_STEM] for word in words), 2)}
