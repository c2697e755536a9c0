"""Loading a user's file into a template's sheet."""

from collections.abc import Callable, Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from xlsolv.books.cells.grids import grid_at
from xlsolv.books.cells.input_cells import write_table
from xlsolv.books.declaring.names import BASIS, find_area
from xlsolv.books.declaring.template import InputTable, Template
from xlsolv.books.running.settings import OF_A_TABLE, apply_settings
from xlsolv.core.errors import InputError
from xlsolv.core.notes import collect, warn
from xlsolv.inputs.basis import Basis, Vocabulary, read_basis
from xlsolv.inputs.cells import File
from xlsolv.inputs.curves import CURVE_LABELS, curve_in, curve_rows, has_curve
from xlsolv.inputs.files import Document, read_grid
from xlsolv.inputs.files.sheets import GridSheet, refuse_longer_rows
from xlsolv.inputs.labels import Label, fold, names
from xlsolv.inputs.mortality.labels import IMPROVEMENT, TABLE, mortality_labels
from xlsolv.inputs.mortality.sources import as_rows, has_rates, read_rates
from xlsolv.inputs.reading import Dialect
from xlsolv.inputs.tables import TABLE_LABELS
from xlsolv.inputs.tables.copying import as_cell, copied
from xlsolv.inputs.tables.layout import find_layout, has_table
from xlsolv.inputs.tables.records import read_records
from xlsolv.inputs.tables.unread import absent
from xlsolv.inputs.values import Context
from xlsolv.spreadsheet.book import Book
from xlsolv.spreadsheet.calculation.tokens import SHEET_ROWS
from xlsolv.spreadsheet.cells import Rows, is_blank, shown

_READING_LABELS = (*TABLE_LABELS, *mortality_labels(), *CURVE_LABELS)
_OF_THE_FILE = {*names(*TABLE_LABELS), *chain(*OF_A_TABLE.values())} - {"valuation_date", "valuation_year"}
"""Settings that only say how to read this file. Any other is an assumption, and goes onto Inputs."""
_ANY_NUMBER = Label("value", "Value")

Loaded = tuple[Rows, list[str]]


def _records(file: File, table: InputTable, basis: Basis) -> Loaded:
    document = Document(file, basis)
    layout = find_layout(document, table.columns, basis)
    sheet = layout.header.sheet
    if (count := sheet.rows_from(layout.first_row).size) >= SHEET_ROWS:
        raise InputError(
            f"{file.name} has {count:,} rows, more than a sheet holds. Keep it beside the workbook, and type "
            f"its name alone in the first cell of the table on {table.name}."
        )
    records = read_records(layout, table.columns, document.dialect)
    if sheet.remark:
        warn(sheet.remark)
    lines = [
        f'"{name}" is from {shown(found.header)}'
        + f", divided by {found.divisor:g}" * (found.divisor != 1)
        + "."
        for name, found in layout.found.items()
        if records.has(name) and (fold(found.header) != fold(name) or found.divisor != 1)
    ]
    for name, recipe in layout.recipes.items():
        parts = [shown(layout.found[leaf].header) if leaf in layout.found else leaf for leaf in recipe.leaves]
        how = "from" if recipe.renames else "worked out, once, from"
        lines.append(f'"{name}" is {how} {" and ".join(parts)}.')
    if lacking := [f'"{column.label.name}"' for column in absent(layout, table.columns)]:
        lines.append(f"Optional, and not in the file: {', '.join(lacking)}.")
    return copied(layout, records, table.columns, Context(sheet, document.dialect)), lines


def _rates(file: File, table: InputTable, basis: Basis) -> Loaded:
    is_scale = IMPROVEMENT in (table.label or "")
    tables = read_rates(file, basis, file.name, None if is_scale else "")
    rows = as_rows(tables, with_source=True)
    rows[0][-2] = "improvement" if is_scale else "qx"
    return rows, [f"{rates.name}: ages {rates.first_age} to {rates.ages[-1]}." for rates in tables.values()]


def _curve(file: File, _table: InputTable, basis: Basis) -> Loaded:
    curve, name = curve_in(file, basis)
    return curve_rows(curve, name), [f"{name}."]


def _cells(file: File, _table: InputTable, basis: Basis) -> Loaded:
    """A table that only a run can check, such as stress scenarios. Undoubted numbers become so."""
    grid = read_grid(file, basis)
    header = next((i for i, row in enumerate(grid.rows) if sum(not is_blank(c) for c in row) > 1), 0)
    refuse_longer_rows(grid, header)
    cells = list(map(as_cell, chain.from_iterable(grid.rows)))
    parsed = Context(GridSheet(grid), Dialect.of(basis)).block(cells, _ANY_NUMBER)
    for index in np.flatnonzero(~parsed.bad & ~parsed.empty).tolist():
        if isinstance(cell := cells[index], str) and not cell.startswith("00"):
            cells[index] = float(parsed.values[index])
    width = grid.shape[1]
    return [cells[first : first + width] for first in range(0, len(cells), width)], []


def _loader(table: InputTable) -> Callable[[File, InputTable, Basis], Loaded]:
    label = table.label or ""
    if TABLE in label or IMPROVEMENT in label:
        return _rates
    return _curve if label == "curve" else _records if table.columns else _cells


def _sheet_for(template: Template, label: str, what: str) -> InputTable:
    for table in template.tables:
        if table.label == label:
            return table
    raise InputError(f"{what}, and the {template.name} workbook has no sheet for one.")


def _recognise(file: File, template: Template, basis: Basis) -> InputTable:
    """By its headers, so that a fault in its rows is reported as a fault of the right kind of table."""
    document = Document(file, basis)
    with_columns = [table for table in template.tables if _loader(table) is _records]
    is_eiopa = document.workbook is not None and "RFR_spot_no_VA" in document.workbook.titles
    if document.xml is None and not is_eiopa:
        for table in with_columns[:1]:
            if has_table(document, table.columns, basis):
                return table
    if not is_eiopa and has_rates(file, basis):
        return _sheet_for(template, TABLE, f"{file.name} holds a mortality table")
    if has_curve(document, basis):
        return _sheet_for(template, "curve", f"{file.name} holds a curve")
    hint = f"If it is for another sheet ({_listed(template)}), give that with --into, or select it in Excel."
    for table in with_columns[:1]:
        try:
            find_layout(document, table.columns, basis)
        except InputError as problem:
            raise InputError(f"{problem}\n{hint}") from None
    raise InputError(f"{file.name} has the headers of no mortality table or curve. {hint}")


def _listed(template: Template) -> str:
    return ", ".join(table.name for table in template.tables)


def _basis(book: Book, template: Template, settings: Sequence[tuple[str, str]]) -> Basis:
    """The Inputs sheet alone, since the table that is to be replaced may well be empty or wrong."""
    vocabulary = Vocabulary((*_READING_LABELS, *template.family.labels))
    basis = read_basis(grid_at(book, find_area(book, BASIS)), vocabulary)
    for name, value in settings:
        basis = basis.override(name, value, "--set")
    if "sheet" in basis.entries:  # with one file to read, there is no doubt whose sheet it is
        basis = basis.with_entries(dict.fromkeys(("mortality_sheet", "curve_sheet"), basis.entries["sheet"]))
    return basis


def import_file(
    book: Book,
    template: Template,
    path: Path,
    into: str | None = None,
    settings: Sequence[tuple[str, str]] = (),
) -> list[str]:
    """Check the file, and replace the table on the sheet `into` or on the one that suits it.

    Returns lines to show, warnings among them. Nothing is written unless the whole file is good.
    """
    file = File(Path(path))
    if not template.tables:
        raise InputError(f"The {template.name} workbook has no table to import into.")
    if not file.path.suffix and not file.path.exists() and any(t.label == TABLE for t in template.tables):
        raise InputError(
            f"There is no file {file.name}. Give its name with its ending; or, for a published table, type "
            f'its name on the sheet Mortality or run with --set "{TABLE}={file.name}".'
        )
    basis = _basis(book, template, settings)
    if into is None:
        table = _recognise(file, template, basis)
    elif (named := next((t for t in template.tables if fold(t.name) == fold(into)), None)) is not None:
        table = named
    else:
        raise InputError(f"There is no table {shown(into)} to import into. Choose from {_listed(template)}.")
    with collect() as notes:
        rows, lines = _loader(table)(file, table, basis)
    assumptions = [
        pair for pair in settings if basis.vocabulary.find(pair[0], "--set").name not in _OF_THE_FILE
    ]
    for name, _ in assumptions:
        template.family.vocabulary.find(name, "--set")
    write_table(book, table, rows)
    apply_settings(book, template, assumptions, import_file)
    lines += [f"Inputs now has {name} = {value}." for name, value in assumptions]
    first = f"Imported {len(rows) - 1:,} row{'s' * (len(rows) != 2)} from {file.name} into {table.name}."
    return [first, *lines, *(f"Warning: {warning}" for warning in notes.warnings)]
