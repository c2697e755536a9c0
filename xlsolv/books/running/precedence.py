"""A value in the user's data beats the example's.

The run changes the cells, so that the live formulas and the checks agree with the results.
"""

from collections.abc import Mapping
from dataclasses import replace

from xlsolv.books.cells.input_cells import InputCells, check_cells, write_table
from xlsolv.books.declaring.names import BASIS, find_area
from xlsolv.books.declaring.template import Template
from xlsolv.books.running.loading import OF_A_SCHEME, shared_values
from xlsolv.core.notes import collect
from xlsolv.inputs.basis import NO_TABLE, checked
from xlsolv.inputs.mortality.labels import LAW, TABLE
from xlsolv.inputs.reading import VALUATION_DATE, VALUATION_YEAR
from xlsolv.inputs.tables import read_table
from xlsolv.spreadsheet.book import Book
from xlsolv.spreadsheet.cells import Cell, shown


def displaced(cells: InputCells, template: Template) -> dict[str, Cell]:
    """What replaces each of the example's labels and tables on which the user has a word of their own."""
    inputs, known = check_cells(cells, template), template.family.vocabulary.labels
    basis, found = inputs.basis, dict[str, Cell]()
    if VALUATION_DATE.name in cells.examples and VALUATION_YEAR.name in basis.entries:
        basis, found[VALUATION_DATE.name] = basis.without(VALUATION_DATE.name), None
    if any(name in basis.entries.keys() - cells.examples for name in LAW):
        found |= {t.name: NO_TABLE for t in template.tables if t.label == TABLE and t.name in cells.examples}
    open_to = cells.examples.intersection(OF_A_SCHEME)
    for table in template.tables:
        columns = {column.label.name for column in table.columns}
        if "pension" in columns and columns & open_to and table.name in inputs.tables.keys() - cells.examples:
            with collect():  # the run reads the table again, and warns then
                records = read_table(inputs.tables[table.name], table.columns, basis)
            for name, text in shared_values(records, table):
                if name in open_to and (value := checked(known[name], text, table.name)) != basis.cell(name):
                    found[name] = value
    return found


def _rows(cells: InputCells, template: Template, values: Mapping[str, Cell]) -> dict[int, str]:
    labels = (template.family.vocabulary.get(name) for name, _ in cells.basis.rows)
    return {row: label.name for row, label in enumerate(labels) if label and label.name in values}


def with_values(cells: InputCells, template: Template, values: Mapping[str, Cell]) -> InputCells:
    rows = [list(row) for row in cells.basis.rows]
    for row, name in _rows(cells, template, values).items():
        rows[row][1] = values[name]
    tables = {
        k: replace(grid, rows=[[values[k]]]) if k in values else grid for k, grid in cells.tables.items()
    }
    return InputCells(replace(cells.basis, rows=rows), tables, cells.files, cells.examples.difference(values))


def write_values(book: Book, cells: InputCells, template: Template, values: Mapping[str, Cell]) -> list[str]:
    """Gives what to tell the user."""
    for row, name in _rows(cells, template, values).items():
        book.write(find_area(book, BASIS).part(row, 1), [[values[name]]])
    for table in template.tables:
        if table.name in values:
            write_table(book, table, [[values[table.name]]])
    return [
        f'Your own input replaces the example\'s "{name}", which is now {shown(value)}.'
        for name, value in values.items()
    ]
