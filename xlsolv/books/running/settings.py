"""Changing a workbook's assumptions by label, as `--set` does."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path

from xlsolv.books.cells.examples import example_labels, mark_as_own
from xlsolv.books.cells.input_cells import still_the_examples, table_area, write_table
from xlsolv.books.declaring.names import BASIS, find_area
from xlsolv.books.declaring.template import InputTable, Template
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.inputs.basis import NO_TABLE, checked, names_a_file
from xlsolv.inputs.labels import Label, fold
from xlsolv.inputs.mortality.labels import LAW, TABLE
from xlsolv.inputs.reading import VALUATION_DATE, VALUATION_YEAR
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import Book
from xlsolv.spreadsheet.cells import Cell, is_blank
from xlsolv.spreadsheet.digits import durable

Importer = Callable[[Book, Template, Path, str, Sequence[tuple[str, str]]], list[str]]
"""Loads a file into the named table, with settings that say how to read it. Returns lines to show."""
WARNING = "Warning: "

OF_A_TABLE = {
    "curve": frozenset({"curve_country", "volatility_adjustment", "curve_sheet", "curve_unit"}),
    TABLE: frozenset({"mortality_sheet", "mortality_column", "mortality_layout"}),
}
"""Settings that pick a table out of a file. Left on Inputs, they would be applied to the imported one."""
_DISCOUNTING = (("discount_rate",), ("interest",), ("short_rate", "rate_mean"))
"""A curve replaces the first of these that a model has."""


def _of_its_file(table: InputTable) -> frozenset[str]:
    of_records = frozenset({"column_map", "sheet"} if table.columns or table.importer else ())
    return OF_A_TABLE.get(table.label or "", of_records) | (
        table.importer.of_the_file if table.importer else set()
    )


def set_label(book: Book, template: Template, label: Label, value: Cell) -> Area:
    """In the label's own row or, if it has none, the first spare one."""
    basis = find_area(book, BASIS)
    rows = book.read(basis)
    row = next((i for i, cells in enumerate(rows) if template.family.vocabulary.get(cells[0]) is label), None)
    if row is None:
        row = max(i for i, cells in enumerate(rows) if i == 0 or not all(map(is_blank, cells))) + 1
        if row == basis.height:
            if not all(map(is_blank, book.read(basis.part(row, 0, 1, 2))[0])):
                raise InputError(
                    f'{basis} has no spare row for "{label.name}". Insert one inside that range.'
                )
            book.define(BASIS, basis.part(0, 0, row + 1, 2))
        book.write(basis.part(row, 0), [[label.name]])
    book.write(basis.part(row, 1), [[durable(value)]])
    mark_as_own(book, template, label.name)
    return basis.part(row, 1)


def _clear_examples_date(book: Book, template: Template, texts: Mapping[str, str]) -> list[Area]:
    """The example's date would contradict the user's year."""
    date, year = VALUATION_DATE, VALUATION_YEAR
    if year.name not in texts or date.name in texts or date.name not in example_labels(book, template):
        return []
    return [set_label(book, template, template.family.vocabulary.labels[date.name], None)]


def _warn_of_replaced(book: Book, template: Template, names: Collection[str]) -> None:
    known = template.family.vocabulary.labels
    replaced = {TABLE: LAW, "curve": next((group for group in _DISCOUNTING if group[0] in known), ())}
    for table in template.tables:
        for name in replaced.get(table.label or "", ()):
            if name in names and table.name not in still_the_examples(book, template):  # a run clears those
                corner = table_area(book, table).part(0, 0)
                if fold(str(book.read(corner)[0][0])) != NO_TABLE:
                    warn(
                        f'--set: the table on {corner.sheet} replaces "{name}". To use that value instead, '
                        f"add --set {table.label}={NO_TABLE}."
                    )


def apply_settings(
    book: Book, template: Template, settings: Sequence[tuple[str, str]], import_file: Importer
) -> list[Area]:
    """Returns the areas that were changed. A table's label takes a file, a published name, or "none"."""
    labels = [template.family.vocabulary.find(name, "--set") for name, _ in settings]
    tables = {table.label: table for table in template.tables}
    for label in labels:
        if labels.count(label) > 1:
            raise InputError(f'--set: "{label.name}" is given twice. Delete one.')
    texts = {label.name: text for label, (_, text) in zip(labels, settings, strict=True)}
    picking = {
        name: [(other, texts[other]) for other in _of_its_file(table) if other in texts]
        for name, table in tables.items()
        if names_a_file(texts.get(name or "", ""))
    }
    used_once = {name for pairs in picking.values() for name, _ in pairs}
    changed = _clear_examples_date(book, template, texts)
    for label in sorted(labels, key=lambda label: label.name in tables):
        text = texts[label.name]
        value = checked(label, text, "--set")
        if label.name in tables:
            table = tables[label.name]
            changed.append(table_area(book, table))
            if names_a_file(text):
                for line in import_file(book, template, Path(text), table.name, picking[label.name]):
                    if line.startswith(WARNING):
                        warn(line.removeprefix(WARNING))
            else:
                write_table(book, table, [[value]])
            changed.append(table_area(book, table))
        elif label.name not in used_once:
            is_word = isinstance(value, float) and not math.isfinite(value)
            changed.append(set_label(book, template, label, text if is_word else value))
    _warn_of_replaced(book, template, texts)
    return changed
