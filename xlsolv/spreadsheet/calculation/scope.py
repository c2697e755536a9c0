"""What a formula can refer to: sheets, defined names and other formulas."""

from collections import defaultdict
from dataclasses import replace
from functools import cache, partial
from typing import Protocol, runtime_checkable

import numpy as np

from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import CellFormula, StoredBook
from xlsolv.spreadsheet.calculation.add_in import AddIn
from xlsolv.spreadsheet.calculation.errors import Unsupported
from xlsolv.spreadsheet.calculation.syntax import Cells, Name, Node, parse
from xlsolv.spreadsheet.calculation.tokens import overlap


@runtime_checkable
class Detailed(Protocol):
    """What a file knows beyond a `StoredBook`. Without it, names are only areas and dates count from 1900."""

    @property
    def from_1904(self) -> bool: ...

    def definition(self, name: str, sheet: str | None = None) -> str | None: ...


class _SheetFormulas:
    def __init__(self, formulas: list[CellFormula]) -> None:
        self._all = formulas
        self._corners = {(formula.area.top, formula.area.left): formula for formula in formulas}
        self._wide = [formula for formula in formulas if formula.area.height * formula.area.width > 1]
        edges = [(a.top, a.left, a.top + a.height, a.left + a.width) for a in (f.area for f in formulas)]
        self._edges = np.array(edges, dtype=np.int32).reshape(-1, 4).T.copy()

    def within(self, area: Area) -> list[CellFormula]:
        if area.height == area.width == 1:
            found = self._corners.get((area.top, area.left))
            return [found] if found else [formula for formula in self._wide if overlap(area, formula.area)]
        top, left, bottom, right = self._edges
        rows = (top < area.top + area.height) & (bottom > area.top)
        columns = (left < area.left + area.width) & (right > area.left)
        return [self._all[index] for index in np.flatnonzero(rows & columns).tolist()]


class Scope:
    def __init__(self, book: StoredBook, add_in: AddIn) -> None:
        self.book = book
        self.add_in = add_in
        self._detailed = book if isinstance(book, Detailed) else None
        self.from_1904 = self._detailed is not None and self._detailed.from_1904
        self._titles = {title.lower(): title for title in book.sheets()}
        by_sheet = defaultdict(list)
        for formula in book.formulas():
            by_sheet[formula.area.sheet].append(formula)
        self._formulas = {title: _SheetFormulas(by_sheet[title]) for title in self._titles.values()}
        self.extent = cache(book.extent)
        self.tree = cache(partial(parse, add_in=add_in))
        self._definition = cache(self._read_definition)

    def formulas_in(self, area: Area) -> list[CellFormula]:
        """Those that fill any of its cells."""
        return self._formulas[area.sheet].within(area)

    def area(self, cells: Cells, sheet: str, is_named: bool) -> Area:
        """What a reference means in a formula on `sheet`, or in a name that such a formula uses."""
        if is_named and not cells.is_absolute:
            raise Unsupported("A defined name holds a relative reference.")
        title = self._titles.get((cells.area.sheet or sheet).lower())
        if title is None:
            raise Unsupported(f'"{cells.area.sheet}" is not one sheet of this workbook.')
        return replace(cells.area, sheet=title)

    def meaning(self, name: Name, sheet: str) -> Node:
        if name.sheet and name.sheet.lower() not in self._titles:
            raise Unsupported(f'"{name.sheet}" is not one sheet of this workbook.')
        text = self._definition(name.name, name.sheet or sheet)
        if text is None:
            raise Unsupported(f'The name "{name.name}" is not defined.')
        return self.tree(text)

    def _read_definition(self, name: str, sheet: str) -> str | None:
        if self._detailed:
            return self._detailed.definition(name, sheet)
        area = self.book.area(name)
        return area.reference if area else None
