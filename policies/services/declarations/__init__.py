"""Declarations become priced drafts by one path, whether typed, uploaded or sent to the API."""

from policies.services.declarations.declare import (
    Outcome,
    declare,
    discard_draft,
    open_colectivo,
    quote,
    save_draft,
)
from policies.services.declarations.entries import Change, Entry, canonical, version_in_use

__all__ = [
    "Change",
    "Entry",
    "Outcome",
    "canonical",
    "declare",
    "discard_draft",
    "open_colectivo",
    "quote",
    "save_draft",
    "version_in_use",
]
