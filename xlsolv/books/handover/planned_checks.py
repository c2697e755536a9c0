"""A template's checks, laid out for the inputs and results of one workbook."""

from dataclasses import dataclass

import numpy as np

from xlsolv.books.cells.result_cells import place
from xlsolv.books.declaring.check_sheet import Reported
from xlsolv.books.declaring.names import BASIS, find_area
from xlsolv.books.declaring.template import Figures, Inputs, Sentences, Template
from xlsolv.books.handover.findings import same
from xlsolv.books.layout.check_sheets import add_checks
from xlsolv.books.layout.draft import Draft
from xlsolv.core.notes import collect
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.labels import Label
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import Book
from xlsolv.spreadsheet.cells import Cell


def _literal(value: Cell) -> str:
    if isinstance(value, float | int):
        return f"({value!r})" if value < 0 else repr(value)
    return '"' + str(value).replace('"', '""') + '"'


@dataclass(frozen=True)
class BookSources:
    book: Book
    template: Template
    basis: Basis

    @property
    def currency(self) -> str:
        return str(self.basis.cell("currency")) if self.basis.has("currency") else ""

    def label(self, name: str) -> Label:
        return self.basis.vocabulary.labels[name]

    def assumption(self, name: str) -> str:
        """Its cell on Inputs; but its value where a plain formula would misread the cell, as with "2,5 %"."""
        basis, label, area = self.basis, self.label(name), find_area(self.book, BASIS)
        if not basis.has(name):
            return "NA()" if label.default is None else _literal(label.default)
        value = basis.cell(name)
        for row, (typed_label, typed) in enumerate(self.book.read(area)):
            if basis.vocabulary.get(typed_label) is label:
                word = typed.casefold() if isinstance(typed, str) else None
                if typed == value or word in label.words or (label.options and word == str(value).casefold()):
                    return area.part(row, 1).reference
        return _literal(value)

    def result(self, reported: Reported) -> tuple[str, str]:
        block = next(block for block in self.template.results if block.name == reported.block)
        assert not isinstance(block, Sentences)
        titles, rows = [field.title for field in block.fields], place(self.book, block).read(self.book)
        if isinstance(block, Figures):
            cell, value = rows[titles.index(str(reported.row))][block.columns.index(reported.column)]
        elif row := next((row for row in rows if same(row[0][1], reported.row)), None):
            cell, value = row[titles.index(reported.column)]
        else:  # the results are stale or edited, which `verify` says
            return "NA()", block.title
        cell = self._on_first_page(reported, value) or cell
        return cell.reference, str(cell)

    def _on_first_page(self, reported: Reported, value: Cell) -> Area | None:
        """Where the first page repeats a figure, that is the cell that readers go by."""
        is_distinctive = isinstance(value, float) and not value.is_integer()
        for block in self.template.pages[0].blocks:
            if isinstance(block, Figures) and block.name != reported.block:
                for field, row in zip(block.fields, place(self.book, block).read(self.book), strict=True):
                    for cell, shown in row:
                        if (is_distinctive or field.title == reported.row) and same(shown, value, 1e-13, 0):
                            return cell
        return None


def planned_checks(book: Book, template: Template, inputs: Inputs) -> Draft:
    draft = Draft(template.title)
    with collect(), np.errstate(all="ignore"):
        checks = template.checks(inputs)
    add_checks(draft, checks, BookSources(book, template, inputs.basis))
    return draft
