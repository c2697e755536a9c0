"""The run record: what made the results, and from which inputs."""

import datetime as dt
import hashlib
import platform
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from pathlib import Path

import numpy as np
import scipy

from xlsolv.books.cells.control_totals import checksums
from xlsolv.books.cells.input_cells import InputCells
from xlsolv.books.declaring.template import (
    TEXT,
    Field,
    Figures,
    Inputs,
    Result,
    Results,
    ResultTable,
    Sentences,
    Template,
)
from xlsolv.core.errors import InputError
from xlsolv.core.notes import Notes
from xlsolv.core.version import __version__
from xlsolv.inputs.cells import Grid
from xlsolv.spreadsheet.book import Book
from xlsolv.spreadsheet.cells import Cell, Rows, is_blank
from xlsolv.spreadsheet.digits import fifteen_digits

GENERAL = "General"
UNREPEATABLE = "xlsolv version", "Python version", "numpy version", "scipy version", "Time of the run (UTC)"
_FINGERPRINT = "Fingerprint of all inputs"

FACTS = Figures(
    "Run_record",
    "The run",
    tuple(Field(title, GENERAL) for title in (*UNREPEATABLE, "Seed", "Paths", _FINGERPRINT)),
    ("Recorded",),
)
SOURCES = Sentences("Run_sources", "Sources of tables and curves", 10)
WARNINGS = Sentences("Run_warnings", "Warnings", 15)
SHOWN_WARNINGS = Sentences("Results_warnings", "Warnings", 15)
"""The same again, under the banner on Results."""
ASSUMPTIONS = ResultTable(
    "Run_assumptions", "Assumptions at the run", (Field("Label", TEXT), Field("At the run", GENERAL)), 120
)


def _ranges(template: Template) -> tuple[Field, ...]:
    return tuple(Field(name, GENERAL) for name in ("Basis", *(table.name for table in template.tables)))


def fingerprints(template: Template) -> Figures:
    note = "The first 128 bits of SHA-256, over the cells to 15 digits or over a linked file's bytes."
    return Figures("Run_fingerprints", "Fingerprints", _ranges(template), ("Fingerprint",), note)


def totals(template: Template) -> Figures:
    columns = "Cells", "Cells outside", "Number total", "Text total", "First cell"
    note = "Control totals that plain formulas can rebuild. The banner on Results compares them with today's."
    return Figures("Run_totals", "Input ranges at the run", _ranges(template), columns, note)


def blocks(template: Template) -> list[Result]:
    return [FACTS, SOURCES, WARNINGS, SHOWN_WARNINGS, fingerprints(template), totals(template), ASSUMPTIONS]


def spelt(cell: Cell) -> str:
    """The same after any spreadsheet program has saved it."""
    if isinstance(cell, float | int) and not isinstance(cell, bool):
        return fifteen_digits(cell)
    if isinstance(cell, dt.date):
        return cell.isoformat().removesuffix("T00:00:00")
    return "" if is_blank(cell) else ascii(cell)


def _digest(lines: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(lines).encode("utf-8")).hexdigest()[:32]


def fingerprint_of_rows(rows: Sequence[Sequence[Cell]]) -> str:
    spell: Callable[[Cell], str] = spelt
    if bool not in set(map(type, chain.from_iterable(rows))):  # TRUE equals 1
        spell = {cell: spelt(cell) for cell in set(chain.from_iterable(rows))}.__getitem__
    lines = ("\t".join(map(spell, row)).rstrip("\t") for row in rows)
    return _digest(filter(None, lines))


def fingerprint_of_file(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:32]
    except OSError as problem:
        raise InputError(
            f"{path.name} can't be read ({problem.strerror}). Close it in other programs."
        ) from None


def assumptions(basis: Grid) -> Rows:
    """Each label and its value, as typed."""
    return [[label, value] for label, value in basis.rows if not is_blank(value)]


def fingerprints_of(cells: InputCells) -> list[str]:
    """Of the basis, then of each table."""
    prints = [fingerprint_of_rows(sorted(assumptions(cells.basis), key=lambda row: str(row[0])))]
    for name, grid in cells.tables.items():
        linked = cells.files.get(name)
        prints.append(fingerprint_of_file(linked.path) if linked else fingerprint_of_rows(grid.rows))
    return prints


def fixed_facts(inputs: Inputs, prints: Sequence[str]) -> dict[str, Cell]:
    """The facts that follow from the inputs alone."""
    simulation = inputs.basis.simulation()
    return {"Seed": simulation.seed, "Paths": simulation.paths, _FINGERPRINT: _digest(prints)}


def noted(notes: Notes) -> Results:
    return {
        SOURCES.name: [[text] for text in notes.sources or ["No table or curve was used."]],
        WARNINGS.name: [[text] for text in notes.warnings or ["None."]],
        SHOWN_WARNINGS.name: [[f"Warning: {text}"] for text in notes.warnings],
    }


def _versions() -> tuple[str, ...]:
    return __version__, platform.python_version(), np.__version__, scipy.__version__


def other_versions(recorded: Rows) -> list[str]:
    """Of the programs behind a run's figures, each that isn't the one in use now."""
    return [
        f"{title.removesuffix(' version')} {was} (this is {now})"
        for title, (was,), now in zip(UNREPEATABLE, recorded, _versions(), strict=False)
        if was != now and not title.startswith("Python")
    ]


def make(book: Book, template: Template, cells: InputCells, inputs: Inputs, prints: Sequence[str]) -> Results:
    """The rest of the record, for a run that ends now."""
    now = f"{dt.datetime.now(dt.UTC):%Y-%m-%d %H:%M:%S}"
    facts = *_versions(), now
    return {
        FACTS.name: [[fact] for fact in (*facts, *fixed_facts(inputs, prints).values())],
        fingerprints(template).name: [[digest] for digest in prints],
        totals(template).name: checksums(book, cells),
        ASSUMPTIONS.name: assumptions(cells.basis),
    }
