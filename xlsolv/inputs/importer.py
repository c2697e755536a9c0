"""How a table that has a reader of its own takes in a file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import File, Grid
from xlsolv.inputs.files import Document
from xlsolv.spreadsheet.cells import Rows


@dataclass(frozen=True)
class Loaded:
    rows: Rows
    """All that the sheet is to hold."""
    lines: Sequence[str]
    """How the file was understood."""
    read: int
    left_out: int = 0
    """Of the file's rows."""
    values: Mapping[str, str] = field(default_factory=dict)
    """What the file says of labels on Inputs. It replaces an example's value."""


@dataclass(frozen=True)
class Importer:
    recognises: Callable[[Document, Basis], bool]
    """By the file's headers, whatever its rows hold."""
    load: Callable[[File, Grid, Basis], Loaded]
    """From the file and what the sheet holds, which is nothing if the file is to replace it."""
    of_the_file: frozenset[str] = frozenset()
    """Labels that only say how to read one file, and so don't stay among the workbook's inputs."""
