"""A template's checks, laid out for the inputs of one workbook."""

from functools import partial

import numpy as np

from xlsolv.books.declaring.names import BASIS, find_area
from xlsolv.books.declaring.template import Inputs, Template
from xlsolv.books.layout.check_sheets import add_checks
from xlsolv.books.layout.draft import Draft
from xlsolv.core.notes import collect
from xlsolv.inputs.basis import Basis
from xlsolv.spreadsheet.book import Book
from xlsolv.spreadsheet.cells import Cell


def _literal(value: Cell) -> str:
    if isinstance(value, float | int):
        return f"({value!r})" if value < 0 else repr(value)
    return '"' + str(value).replace('"', '""') + '"'


def _label_cell(book: Book, basis: Basis, name: str) -> str:
    """Its cell on Inputs; but its value where a plain formula would misread the cell, as with "2,5 %"."""
    label, area = basis.vocabulary.labels[name], find_area(book, BASIS)
    if not basis.has(name):
        return "NA()" if label.default is None else _literal(label.default)
    value = basis.cell(name)
    for row, (typed_label, typed) in enumerate(book.read(area)):
        if basis.vocabulary.get(typed_label) is label:
            word = typed.casefold() if isinstance(typed, str) else None
            if typed == value or word in label.words or (label.options and word == str(value).casefold()):
                return area.part(row, 1).reference
    return _literal(value)


def planned_checks(book: Book, template: Template, inputs: Inputs) -> Draft:
    draft = Draft(template.title)
    with collect(), np.errstate(all="ignore"):
        checks = template.checks(inputs)
    add_checks(draft, checks, partial(_label_cell, book, inputs.basis))
    return draft
