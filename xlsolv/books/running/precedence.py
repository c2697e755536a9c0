"""A value in the user's data beats the example's on Inputs.

The run puts it there, so that the live formulas and the checks, which read Inputs, agree with the results.
"""

from collections.abc import Mapping
from dataclasses import replace

from xlsolv.books.cells.input_cells import InputCells, check_cells
from xlsolv.books.declaring.names import BASIS, find_area
from xlsolv.books.declaring.template import Template
from xlsolv.inputs.reading import VALUATION_DATE, VALUATION_YEAR
from xlsolv.spreadsheet.book import Book
from xlsolv.spreadsheet.cells import Cell, shown


def displaced(cells: InputCells, template: Template) -> dict[str, Cell]:
    """The new value of each of the example's inputs on which the user has a word of their own."""
    inputs = check_cells(cells, template)
    basis, found = inputs.basis, dict[str, Cell]()
    if VALUATION_DATE.name in cells.examples and VALUATION_YEAR.name in basis.entries:
        found[VALUATION_DATE.name] = f"{basis.whole(VALUATION_YEAR.name)}-12-31"
    return found


def _rows(cells: InputCells, template: Template, values: Mapping[str, Cell]) -> dict[int, str]:
    labels = (template.family.vocabulary.get(name) for name, _ in cells.basis.rows)
    return {row: label.name for row, label in enumerate(labels) if label and label.name in values}


def with_values(cells: InputCells, template: Template, values: Mapping[str, Cell]) -> InputCells:
    rows = [list(row) for row in cells.basis.rows]
    for row, name in _rows(cells, template, values).items():
        rows[row][1] = values[name]
    return replace(cells, basis=replace(cells.basis, rows=rows), examples=cells.examples.difference(values))


def write_values(book: Book, cells: InputCells, template: Template, values: Mapping[str, Cell]) -> list[str]:
    """Gives what to tell the user."""
    for row, name in _rows(cells, template, values).items():
        book.write(find_area(book, BASIS).part(row, 1), [[values[name]]])
    return [
        f'Your own data replaces the example\'s "{name}" on Inputs, which is now {shown(value)}.'
        for name, value in values.items()
    ]
