"""Each kind of file as rows for a sheet, with an account of how it was read."""

from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np

from xlsolv.books.declaring.template import InputTable
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.curves import curve_in, curve_rows, date_of
from xlsolv.inputs.doubts import Doubt
from xlsolv.inputs.files import Document
from xlsolv.inputs.files.sheets import GridSheet, refuse_longer_rows
from xlsolv.inputs.importer import Loaded
from xlsolv.inputs.labels import Label
from xlsolv.inputs.mortality import described
from xlsolv.inputs.mortality.labels import IMPROVEMENT, TABLE
from xlsolv.inputs.mortality.sources import as_rows, read_rates
from xlsolv.inputs.reading import VALUATION_DATE
from xlsolv.inputs.tables import Table
from xlsolv.inputs.tables.account import account
from xlsolv.inputs.tables.copying import as_cell, copied
from xlsolv.inputs.tables.layout import find_layout
from xlsolv.inputs.tables.records import read_records
from xlsolv.inputs.values import Context
from xlsolv.spreadsheet.calculation.tokens import SHEET_ROWS
from xlsolv.spreadsheet.cells import is_blank

_ANY_NUMBER = Label("value", "Value")
OF_A_SCHEME = ("payment_timing", "frequency")
"""Columns of pensioners that one value on Inputs overrules."""


def shared_values(records: Table, table: InputTable) -> Iterator[tuple[str, str]]:
    for label in (column.label for column in table.columns if column.label.name in OF_A_SCHEME):
        if records.has("pension") and records.has(label.name) and np.ptp(records.numbers(label.name)) == 0:
            value = records.numbers(label.name)[0]
            yield label.name, label.options[int(value)] if label.options else f"{value:g}"


def _records(document: Document, table: InputTable, basis: Basis) -> Loaded:
    layout = find_layout(document, table.columns, basis)
    sheet = layout.header.sheet
    if (count := sheet.rows_from(layout.first_row).size) >= SHEET_ROWS:
        raise InputError(
            f"{document.name} has {count:,} rows, more than a sheet holds. Keep it beside the workbook, and "
            f"type its name alone in the first cell of the table on {table.name}."
        )
    records = read_records(layout, table.columns, document.dialect)
    if sheet.remark:
        warn(sheet.remark)
    rows = copied(layout, records, table.columns, Context(sheet, document.dialect))
    lines = account(layout, records, table.columns)
    return Loaded(rows, lines, len(records), records.left_out, dict(shared_values(records, table)))


def _rates(document: Document, table: InputTable, basis: Basis) -> Loaded:
    is_scale = IMPROVEMENT in (table.label or "")
    tables = read_rates(document.source, basis, document.name, is_improvement=is_scale)
    rows = as_rows(tables, with_source=True)
    rows[0][-2] = "improvement" if is_scale else "qx"
    lines = [f"{described(rates)}." for rates in tables.values()]
    return Loaded(rows, lines, len(rows) - 1)


def _curve(document: Document, _table: InputTable, basis: Basis) -> Loaded:
    curve, name = curve_in(document.source, basis)
    values = {} if (date := date_of(name)) is None else {VALUATION_DATE.name: date}
    return Loaded(curve_rows(curve, name), [f"{name}."], curve.maturities.size, values=values)


def _cells(document: Document, _table: InputTable, basis: Basis) -> Loaded:
    """A table that only a run can check, such as stress scenarios. Undoubted numbers become so."""
    grid = document.first_grid(basis)
    if len(filled := [sheet.title for sheet in document.sheets(basis) if sheet.rows_from(0).size]) > 1:
        Doubt(f"{document.name} has cells on {len(filled)} sheets.", "sheet", filled).assume(
            "The first was read."
        )
    header = next((i for i, row in enumerate(grid.rows) if sum(not is_blank(c) for c in row) > 1), 0)
    refuse_longer_rows(grid, header)
    cells = list(map(as_cell, chain.from_iterable(grid.rows)))
    parsed = Context(GridSheet(grid), document.dialect).block(cells, _ANY_NUMBER)
    for index in np.flatnonzero(~parsed.bad & ~parsed.empty).tolist():
        if isinstance(cell := cells[index], str) and not cell.startswith("00"):
            cells[index] = float(parsed.values[index])
    height, width = grid.shape
    rows = [cells[first : first + width] for first in range(0, len(cells), width)]
    return Loaded(rows, [], height - 1)


def _loader(table: InputTable) -> Callable[[Document, InputTable, Basis], Loaded]:
    label = table.label or ""
    if TABLE in label or IMPROVEMENT in label:
        return _rates
    return _curve if label == "curve" else _records if table.columns else _cells


def holds_records(table: InputTable) -> bool:
    return table.importer is None and _loader(table) is _records


def load(document: Document, table: InputTable, basis: Basis) -> Loaded:
    """For a table that has no reader of its own."""
    return _loader(table)(document, table, basis)
