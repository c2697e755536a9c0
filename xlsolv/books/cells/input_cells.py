"""A workbook's inputs: reading the Inputs sheet and the tables, and replacing a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import PureWindowsPath

from xlsolv.books.cells.examples import example_labels, example_tables
from xlsolv.books.cells.grids import grid_at
from xlsolv.books.declaring.names import BASIS, find_area
from xlsolv.books.declaring.template import Inputs, InputTable, Template
from xlsolv.core.errors import InputError
from xlsolv.inputs.basis import NO_TABLE, names_a_file, read_basis
from xlsolv.inputs.cells import File, Grid, Source
from xlsolv.inputs.labels import fold
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import Book
from xlsolv.spreadsheet.calculation.tokens import SHEET_COLUMNS, SHEET_ROWS
from xlsolv.spreadsheet.cells import Cell, each_cell, is_blank, shown
from xlsolv.spreadsheet.digits import durable

_SPARE_ROWS, _SPARE_COLUMNS = 150, 4
"""A table's name reaches past its cells, so that live formulas see what is typed or pasted there."""


@dataclass(frozen=True)
class InputCells:
    """The inputs as they stand in the sheets, not yet checked."""

    basis: Grid
    tables: Mapping[str, Grid]
    files: Mapping[str, File]
    """For those tables that hold a file's name."""
    examples: frozenset[str] = frozenset()


def table_area(book: Book, table: InputTable) -> Area:
    """From the corner of the table's name to the end of its sheet, so that no pasted row is missed."""
    named = find_area(book, table.name)
    used = book.extent(named.sheet)
    return named.part(0, 0, max(used.height - named.top, 1), max(used.width - named.left, 1))


def with_spare_cells(corner: Area, height: int, width: int) -> Area:
    """What the name of a table of that size refers to."""
    rows, columns = SHEET_ROWS - corner.top, SHEET_COLUMNS - corner.left
    return corner.part(0, 0, min(height + _SPARE_ROWS, rows), min(width + _SPARE_COLUMNS, columns))


def take_in(book: Book, table: InputTable, height: int, width: int) -> None:
    """Extend the table's name if cells of that size have outgrown it."""
    named = find_area(book, table.name)
    if height > named.height or width > named.width:
        book.define(table.name, with_spare_cells(named, height, width))


def write_table(book: Book, table: InputTable, rows: Sequence[Sequence[Cell]]) -> None:
    """Replace all that the table holds."""
    old = table_area(book, table)
    height, width = len(rows), max(map(len, rows))
    if old.top + height > SHEET_ROWS or old.left + width > SHEET_COLUMNS:
        raise InputError(
            f"{height:,} rows of {width:,} columns don't fit on the sheet {old.sheet}. Keep the file beside "
            f"the workbook, and type its name alone in {old.part(0, 0)}."
        )
    area = old.part(0, 0, max(height, old.height), max(width, old.width))
    columns = [each_cell(durable, cells) for cells in zip_longest(*rows)]
    padded = zip(*columns, *[[None] * height] * (area.width - width), strict=True)
    book.write(area, [*padded, *[[None] * area.width] * (area.height - height)])
    book.define(table.name, with_spare_cells(old, height, width))


def _linked_file(book: Book, grid: Grid) -> File | None:
    name = grid.only_cell()
    if not isinstance(name, str) or not names_a_file(name):
        return None
    relative = PureWindowsPath(name.strip())
    problem = f"{grid.place(0, 0)} names the file {shown(name)}"
    if relative.anchor or ".." in relative.parts:
        raise InputError(f"{problem}. Put the file in the workbook's folder, and enter its name alone.")
    if book.folder is None:
        raise InputError(f"{problem}, but the workbook has no folder on a disk. Save it beside that file.")
    path = book.folder.joinpath(*relative.parts)
    if not path.is_file():
        raise InputError(f"{problem}, which is not in the workbook's folder. Put it there.")
    return File(path)


def _refuse_labels_below(book: Book, template: Template, basis: Area) -> None:
    spare = book.extent(basis.sheet).height - basis.top - basis.height
    if spare <= 0:
        return
    below = grid_at(book, basis.part(basis.height, 0, spare, 2))
    for index, (label, value) in enumerate(below.rows):
        if template.family.vocabulary.get(label) and not is_blank(value):
            raise InputError(
                f'{below.place(index, 0)}: {shown(label)} lies below the range "{BASIS}" ({basis}), where '
                "formulas don't see it. Move it up into that range."
            )


def _table_grids(book: Book, template: Template) -> dict[str, Grid]:
    return {table.name: grid_at(book, table_area(book, table)).trimmed() for table in template.tables}


def still_the_examples(book: Book, template: Template) -> frozenset[str]:
    """The labels and tables that still hold what the template came with."""
    return example_labels(book, template) | example_tables(_table_grids(book, template), template)


def read_cells(book: Book, template: Template) -> InputCells:
    basis = find_area(book, BASIS)
    if basis.width != 2:
        raise InputError(
            f'The range "{BASIS}" ({basis}) is {basis.width} columns wide. It must be the labels and, '
            "right beside them, their values."
        )
    _refuse_labels_below(book, template, basis)
    tables = _table_grids(book, template)
    files = {name: file for name, grid in tables.items() if (file := _linked_file(book, grid))}
    examples = example_labels(book, template) | example_tables(tables, template)
    return InputCells(grid_at(book, basis), tables, files, examples)


def check_cells(cells: InputCells, template: Template) -> Inputs:
    basis = read_basis(cells.basis, template.family.vocabulary)
    tables: dict[str, Source] = {}
    for table in template.tables:
        grid = cells.tables[table.name]
        place = f"{Area(grid.name, grid.top, grid.left)}"
        if not grid.rows:
            raise InputError(f"{place}: the table is empty. Paste or import one, or enter {NO_TABLE}.")
        if fold(str(grid.only_cell())) == NO_TABLE and grid.only_cell() is not None:
            if table.columns and table is template.tables[0]:
                raise InputError(f"{place}: this workbook needs a table here. Paste or import one.")
            continue
        source = cells.files.get(table.name, grid)
        if table.label is None:
            tables[table.name] = source
        elif basis.has(table.label):
            raise InputError(
                f"{basis.describe(table.label)}, and the sheet {grid.name} gives it too. "
                f"Delete the label, or enter {NO_TABLE} alone in {place}."
            )
        else:
            basis = basis.override(table.label, source, place)
    return Inputs(basis, tables, cells.examples)


def read_inputs(book: Book, template: Template) -> Inputs:
    return check_cells(read_cells(book, template), template)
