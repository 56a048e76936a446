"""Text made comparable, however it was typed."""

import hashlib
import re
import unicodedata

# Accents once decomposed, and the invisible characters that pasted text carries.
_MARKS = re.compile("[\u0300-\u036f\u00ad\u200b-\u200f\u2060\ufeff]")
_SPELLINGS = {
    letters[0]: f"[{letters}{letters.upper()}]"
    for letters in ("aáà", "eéè", "iíï", "oóò", "uúü", "nñ", "cç")
}


def fold(text: str) -> str:
    """Lower case without accents (ñ becomes n), trimmed, with single spaces."""
    if not text.isascii():
        text = _MARKS.sub("", unicodedata.normalize("NFKD", text))
    return " ".join(text.lower().split())


def any_accents(word: str) -> str:
    """A pattern for `__iregex` that finds the word in a column that has no folded copy."""
    return "".join(_SPELLINGS.get(letter) or re.escape(letter) for letter in fold(word))


def sha256_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
