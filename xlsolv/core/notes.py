"""What a calculation has to say besides its result: warnings, and where its tables came from.

A run, `xlsolv eval` and SOLV_WHY collect these and show them. With no collector, as in a script,
a warning is an ordinary Python warning.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field


class ModelWarning(UserWarning):
    """The result stands, but its reader should know something."""


@dataclass
class Notes:
    warnings: list[str] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)


_collector: ContextVar[Notes | None] = ContextVar("notes", default=None)


@contextmanager
def collect() -> Iterator[Notes]:
    """Gather the notes made inside the block, each once."""
    notes = Notes()
    token = _collector.set(notes)
    try:
        yield notes
    finally:
        _collector.reset(token)


def warn(text: str) -> None:
    notes = _collector.get()
    if notes is None:
        warnings.warn(text, ModelWarning, stacklevel=2)
    elif text not in notes.warnings:
        notes.warnings.append(text)


def cite(text: str) -> None:
    """Name a table or curve in use, and its source. The text goes into workbooks: no local paths."""
    notes = _collector.get()
    if notes is not None and text not in notes.sources:
        notes.sources.append(text)


def repeat(notes: Notes) -> None:
    """Make again the notes that were collected earlier."""
    for text in notes.warnings:
        warn(text)
    for text in notes.sources:
        cite(text)
