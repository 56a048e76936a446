"""The store of uploaded files, which can take back what a rolled-back transaction wrote."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.core.files.storage import FileSystemStorage

_written: ContextVar[list[str] | None] = ContextVar("written", default=None)


class Storage(FileSystemStorage):
    def save(self, name: str | None, content: Any, max_length: int | None = None) -> str:
        stored = super().save(name, content, max_length)
        if (written := _written.get()) is not None:
            written.append(stored)
        return stored


@contextmanager
def noting_files() -> Iterator[list[str]]:
    """Collect the names of the files that the block stores."""
    written: list[str] = []
    token = _written.set(written)
    try:
        yield written
    finally:
        _written.reset(token)
