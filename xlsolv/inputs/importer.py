"""How a table that has a reader of its own takes in a file."""

from collections.abc import Callable
from dataclasses import dataclass

from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import File, Grid
from xlsolv.inputs.files import Document
from xlsolv.spreadsheet.cells import Rows


@dataclass(frozen=True)
class Importer:
    recognises: Callable[[Document, Basis], bool]
    """By the file's headers, whatever its rows hold."""
    load: Callable[[File, Grid, Basis], tuple[Rows, list[str]]]
    """From the file and what the sheet holds: all that the sheet is to hold, and lines that say what was
    done. The first line says how many rows came in."""
    of_the_file: frozenset[str] = frozenset()
    """Labels that only say how to read one file, and so don't stay among the workbook's inputs."""
