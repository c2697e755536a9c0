"""The record of imported files: where each table came from, and how it was understood."""

from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

from xlsolv.books.cells import record
from xlsolv.books.cells.grids import grid_at
from xlsolv.books.cells.input_cells import table_area
from xlsolv.books.cells.result_cells import place, wrapped
from xlsolv.books.declaring.names import TEMPLATE, find_area
from xlsolv.books.declaring.template import TEXT, Field, InputTable, ResultTable, Template
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import Book
from xlsolv.spreadsheet.cells import Cell, Rows

IMPORTS = ResultTable(
    "Run_imports",
    "Imported files",
    (Field("Imported into", TEXT), Field("Fact", TEXT), Field("Recorded", record.GENERAL)),
    200,
    "A file's fingerprint is the start of the SHA-256 of its bytes. With no rows here, none was imported.",
)
_FILE, _TABLE_THEN, _SINCE = "File", "Table's fingerprint after import", "At the run, the table was"
_UNTOUCHED, _TOUCHED = "as the last import left it", "EDITED OR REPLACED since the last import"
_LINE_LENGTH = 100


def recorded(book: Book) -> Rows:
    return [] if book.area(IMPORTS.name) is None else place(book, IMPORTS).values(book)


def _by_table(book: Book) -> dict[Cell, Rows]:
    """A table's name stands in the first of its rows only."""
    entries: dict[Cell, Rows] = {}
    name: Cell = None
    for row in recorded(book):
        name = row[0] or name
        entries.setdefault(name, []).append(row)
    return entries


def write_imports(book: Book, rows: Rows) -> None:
    """A workbook of format 1 starts without the block, and gets it under the rest of its record."""
    if book.area(IMPORTS.name) is None:
        if not rows:
            return
        used = book.extent(find_area(book, TEMPLATE).sheet)
        header = Area(used.sheet, used.height + 1, 0, 1, len(IMPORTS.fields))
        book.write(header, [[field.title for field in IMPORTS.fields]])
        book.define(IMPORTS.name, header.part(0, 0, IMPORTS.capacity + 1, header.width))
    placed = place(book, IMPORTS)
    room = len(placed.rows)
    if len(rows) > room:  # nothing is dropped: lines of explanation are run together
        rows = _shortened(rows, room)
    placed.check_room(rows)
    placed.write(book, rows)


def _shortened(rows: Rows, room: int) -> Rows:
    kept: Rows = []
    for index in reversed(range(len(rows))):
        row = rows[index]
        if kept and kept[-1][1] is None and len(kept) + index >= room:
            row = [*row[:2], f"{row[2]} {kept.pop()[2]}"]
        kept.append(row)
    return kept[::-1]


def _other_files(rows: Rows, name: str) -> Iterator[list[Cell]]:
    file: Cell = None
    for _, fact, value in rows:
        file = value if fact == _FILE else file
        if file != name and fact not in (_TABLE_THEN, _SINCE):
            yield [fact, value]


def note_import(
    book: Book,
    template: Template,
    table: InputTable,
    path: Path,
    rows_read: int,
    rows_left_out: int,
    understood: Sequence[str],
    adds: bool = False,
) -> None:
    """Call it once the table has been written. `understood` says, in sentences, how the file was read.

    A file that `adds` to the table leaves the entries of its other files standing.
    """
    entries = _by_table(book)
    lines = [line for text in understood for line in wrapped(text, _LINE_LENGTH)]
    how: Rows = [[None if index else "How it was read", line] for index, line in enumerate(lines)]
    facts: Rows = [
        *(_other_files(entries.get(table.name, []), path.name) if adds else []),
        [_FILE, path.name],
        ["File's fingerprint", record.fingerprint_of_file(path)],
        ["Rows read", float(rows_read)],
        ["Rows left out", float(rows_left_out)],
        *how,
        [_TABLE_THEN, record.fingerprint_of_rows(grid_at(book, table_area(book, table)).trimmed().rows)],
        [_SINCE, _UNTOUCHED],
    ]
    entries[table.name] = [[None if index else table.name, *fact] for index, fact in enumerate(facts)]
    write_imports(book, [row for other in template.tables for row in entries.get(other.name, [])])


def review(book: Book, template: Template) -> None:
    """Say of each imported table whether the run that has just been recorded found it as it was imported."""
    entries = _by_table(book)
    if not entries:
        return
    prints = place(book, record.fingerprints(template)).values(book)[1:]
    for table, (now,) in zip(template.tables, prints, strict=True):
        rows = entries.get(table.name, [])
        for row in rows:
            if row[1] == _SINCE:
                row[2] = _UNTOUCHED if [None, _TABLE_THEN, now] in rows else _TOUCHED
    write_imports(book, list(chain.from_iterable(entries.values())))


def carry_over(old: Book, new: Book) -> None:
    """To a workbook that has been given the old one's tables."""
    write_imports(new, recorded(old))
