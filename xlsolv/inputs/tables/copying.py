"""A file's table as cells for a sheet, with nothing of the user's left behind."""

import datetime as dt
import re
from collections.abc import Sequence
from math import isnan

import numpy as np

from xlsolv.core.arrays import Floats
from xlsolv.inputs.columns import Column
from xlsolv.inputs.labels import Label
from xlsolv.inputs.spelling import as_text
from xlsolv.inputs.tables.derived import may_be_made_from
from xlsolv.inputs.tables.headers import SUPERSEDED, Header
from xlsolv.inputs.tables.layout import Layout
from xlsolv.inputs.tables.table import Table
from xlsolv.inputs.tables.unread import answered
from xlsolv.inputs.values import Context
from xlsolv.spreadsheet.cells import Cell, CellError, Rows, is_blank

_ORDINARY = re.compile(r"-?(0|[1-9]\d{0,10})([.,]\d{1,17})?")
"""A number that loses nothing by becoming one: no zero in front, and too short to be an account number."""
_ANY = Label("value", "Value")


def as_cell(cell: object) -> Cell:
    """What a sheet can hold; a time of day or a duration becomes text."""
    if isinstance(cell, float | int | str | dt.date | CellError | None):
        return None if cell == "" else cell
    return str(cell)


def _from_text(cells: list[Cell], context: Context) -> list[Cell]:
    """A text file has no types. A column becomes numbers only if every cell is plainly one."""
    if all(is_blank(cell) or _ORDINARY.fullmatch(as_text(cell)) for cell in set(cells)):
        parsed = context.block(cells, _ANY)
        if not parsed.bad.any():
            return [None if isnan(value) else value for value in parsed.values.tolist()]
    return list(map(as_cell, cells))


def _spelt(label: Label, values: Floats) -> list[Cell]:
    spellings: dict[float, Cell] = dict(enumerate(label.options))
    spellings |= {number: word for word, number in label.words.items() if np.isinf(number)}
    return [None if isnan(value) else spellings.get(value, value) for value in values.tolist()]


def copied(layout: Layout, table: Table, wanted: Sequence[Column], context: Context) -> Rows:
    """Our columns first, in our names and units; then the file's others, and any before conversion."""
    header, sheet = layout.header, layout.header.sheet
    rows = table.rows - 1 - sheet.head.top
    ours: list[list[Cell]] = []
    replaced, consumed = set(), {found.index for found in layout.found.values()}
    for column in sorted(wanted, key=lambda column: column.label.name != "id"):
        name, found = column.label.name, layout.found.get(column.label.name)
        if found is not None and (column.label.kind == "text" or name == "birth_year"):
            cells = layout.cells(name, rows).all()  # a placeholder year stays, for each run to point out
            is_typed = column.label.kind == "text" or not sheet.separator
            ours.append([name, *(map(as_cell, cells) if is_typed else _from_text(cells, context))])
        elif name in table.values and (found is not None or name in layout.recipes):
            ours.append([name, *_spelt(column.label, table.values[name])])
        else:
            continue
        if name in layout.recipes and layout.recipes[name].renames:
            found = layout.found[layout.recipes[name].leaves[0]]
        if found is not None and found.divisor == 1 and not found.codes:
            replaced.add(found.index)

    every = [*wanted, *may_be_made_from(column.label.name for column in wanted)]
    usual = Header.at(sheet, header.row, every, {}).matches
    overruled = {
        hit.index for name, hits in usual.items() for hit in hits if hit not in header.matches.get(name, ())
    }
    overruled |= answered(layout, wanted)
    others: list[list[Cell]] = []
    for index in sorted(set(range(sheet.head.shape[1])) - replaced):
        cells = sheet.column(index, rows).all()
        if index in header.texts or not all(map(is_blank, cells)):
            title = header.texts.get(index, "") + SUPERSEDED * (index in consumed | overruled)
            others.append(
                [title or None, *(_from_text(cells, context) if sheet.separator else map(as_cell, cells))]
            )
    return [list(row) for row in zip(*ours, *others, strict=True)]
