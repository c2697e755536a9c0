"""A run: read a workbook's inputs, compute, and write the results and the record.

The ribbon's buttons and `xlsolv run` both come here.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from xlsolv.books.cells import record
from xlsolv.books.cells.input_cells import check_cells, read_cells, take_in
from xlsolv.books.cells.result_cells import as_cells, place
from xlsolv.books.cells.seal import stamp
from xlsolv.books.declaring.names import FROZEN
from xlsolv.books.declaring.template import Inputs, Results, Template
from xlsolv.books.running import precedence
from xlsolv.books.running.framing import framing
from xlsolv.core.errors import InputError
from xlsolv.core.notes import collect
from xlsolv.core.streams import Progress, calculating
from xlsolv.spreadsheet.book import Book
from xlsolv.spreadsheet.cells import Rows


@dataclass(frozen=True)
class Outcome:
    template: Template
    results: Results
    """With the warnings and sources, as the record holds them."""
    warnings: list[str]
    seal: str = ""
    """Once they have been written."""

    def cells(self) -> Mapping[str, Rows]:
        """The results as they stand in the sheets."""
        blocks = [*self.template.results, record.SOURCES, record.WARNINGS, record.SHOWN_WARNINGS]
        return {block.name: as_cells(block, self.results[block.name]) for block in blocks}


def compute(template: Template, inputs: Inputs, progress: Progress) -> Outcome:
    with collect() as notes, calculating():
        results = template.run(inputs, progress)
    if template.format > 1:
        results = {**results, **framing(template, inputs, results, notes)}
    return Outcome(template, {**results, **record.noted(notes)}, notes.warnings)


def run(book: Book, template: Template) -> Outcome:
    """Nothing is written until everything has been computed and has a place."""
    if book.area(FROZEN) is not None:
        raise InputError("This is an audit copy, whose results are fixed. Run the workbook it was made from.")
    places = [place(book, block) for block in (*template.results, *record.blocks(template))]
    cells = read_cells(book, template)
    own_values = precedence.displaced(cells, template)
    cells = precedence.with_values(cells, template, own_values)
    inputs, prints = check_cells(cells, template), record.fingerprints_of(cells)

    outcome = compute(template, inputs, lambda share: book.progress(share, f"Running {template.title}"))
    results = dict(outcome.cells())
    for placed in places:
        placed.check_room(results.get(placed.block.name, []))

    told = precedence.write_values(book, cells, template, own_values)
    for table in template.tables:
        take_in(book, table, *cells.tables[table.name].shape)
    recorded = record.make(book, template, cells, inputs, prints)
    results |= {b.name: as_cells(b, recorded[b.name]) for b in record.blocks(template) if b.name in recorded}
    for placed in places:
        placed.check_room(results[placed.block.name])
    for placed in places:
        placed.write(book, results[placed.block.name])
    return replace(outcome, warnings=[*told, *outcome.warnings], seal=stamp(book, template))
