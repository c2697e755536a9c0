"""Recomputes formulas, each once, after those that it turns out to need."""

import datetime as dt
from collections.abc import Iterable
from functools import lru_cache
from itertools import chain
from typing import cast

import numpy as np

from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import CellFormula, StoredBook
from xlsolv.spreadsheet.calculation.add_in import AddIn
from xlsolv.spreadsheet.calculation.context import Context, Mode
from xlsolv.spreadsheet.calculation.dates import from_serial
from xlsolv.spreadsheet.calculation.dependence import Dependence
from xlsolv.spreadsheet.calculation.errors import NOT_CALCULATED, Unsupported
from xlsolv.spreadsheet.calculation.evaluation import evaluate
from xlsolv.spreadsheet.calculation.scope import Scope
from xlsolv.spreadsheet.calculation.tokens import overlap
from xlsolv.spreadsheet.calculation.values import (
    Array,
    Value,
    as_scalars,
    check_size,
    fitted,
    holds,
    narrowed,
)
from xlsolv.spreadsheet.cells import CellError, Rows

_CACHED_RANGES, _CACHED_CELLS = 16, 4096


class _Circular(Unsupported):
    """The stored values of a circle, or of what follows from it, are no fallback."""


class _Waiting(Exception):
    """Stops a formula until these are done. Computing them on the spot would overflow the stack."""

    def __init__(self, precedents: list[CellFormula]) -> None:
        self.precedents = precedents


class Calculator:
    """Fresh values for a book as it is now. After writing to the book, make another; `store` is harmless.

    A precedent that is `Unsupported` counts with its stored value, unless it has none or depends on
    one of the `changed` areas. Sums are exact, so they can differ from Excel's in the last place.
    """

    def __init__(self, book: StoredBook, add_in: AddIn, changed: Iterable[Area] = ()) -> None:
        self.reasons: dict[Area, str] = {}
        """Why an add-in's function gave #VALUE!, by the area of the formula that called it."""
        self.scope = Scope(book, add_in)
        self._changed = tuple(changed)
        self._results: dict[CellFormula, Value | Unsupported] = {}
        self._dependences: dict[tuple[Area, ...], Dependence] = {}
        self._cell = lru_cache(_CACHED_CELLS)(self._read_range)
        self._range = lru_cache(_CACHED_RANGES)(self._read_range)
        self._constants = lru_cache(_CACHED_RANGES)(lambda area: _with_error(book.read(area)))

    def rows(self, formula: CellFormula) -> Rows:
        """The formula's fresh value, fitted to its area."""
        result, area = self._result(formula), formula.area
        if area.height == area.width == 1 and type(result) in (float, str):
            return [[cast(float | str, result)]]
        return fitted(result, area.height, area.width).tolist()

    def needed(self, formula: CellFormula) -> Area:
        """The area that would show the formula's whole result, and no more."""
        result = self._result(formula)
        return formula.area.part(0, 0, *(result.shape if isinstance(result, np.ndarray) else (1, 1)))

    def _result(self, formula: CellFormula) -> Value:
        self._settle(formula)
        result = self._results[formula]
        if isinstance(result, Unsupported):
            raise Unsupported(str(result))
        return result

    def assume(self, formula: CellFormula, value: float | str) -> None:
        """Take a formula's value from a caller that has a quicker way to it."""
        self._results[formula] = value

    def depends_on(self, formula: CellFormula, areas: Iterable[Area]) -> bool:
        """Whether it reads any of the areas, through any names and formulas. True if that can't be told."""
        key = tuple(areas)
        if key not in self._dependences:
            self._dependences[key] = Dependence(self.scope, key)
        return self._dependences[key].holds_for(formula)

    def _settle(self, target: CellFormula) -> None:
        stack = [target]
        started: dict[CellFormula, Context] = {}
        while stack:
            formula = stack[-1]
            if formula in self._results:
                started.pop(stack.pop(), None)
                continue
            if formula not in started:
                started[formula] = Context(
                    self, formula, Mode.ARRAY if formula.is_array else Mode.CELL, evaluate
                )
            try:
                self._results[formula] = self._compute(started[formula])
            except _Waiting as waiting:
                if any(precedent in started for precedent in waiting.precedents):
                    self._results[formula] = _Circular(f"{formula.area} is part of a circular reference.")
                else:
                    stack += reversed(waiting.precedents)
            except Unsupported as problem:
                self._results[formula] = problem.with_traceback(None)
            except RecursionError:
                self._results[formula] = Unsupported(f"The formula of {formula.area} is nested too deeply.")

    def _compute(self, context: Context) -> Value:
        formula = context.formula
        result = context.value(self.scope.tree(formula.text))
        if context.reasons:
            self.reasons[formula.area] = context.reasons[0]
        if isinstance(result, np.ndarray):
            if formula.is_array:
                blank = holds(result, type(None))
                return narrowed(np.where(blank, 0.0, result)) if blank.any() else result
            result = result[:1, :1].item()
        return 0.0 if result is None else result

    def spilled(self, formula: CellFormula) -> Value:
        """A precedent's result at its own size. This, `array` and `cells` serve formulas being computed."""
        if formula not in self._results:
            raise _Waiting([formula])
        result = self._results[formula]
        if not isinstance(result, Unsupported):
            return result
        if isinstance(result, _Circular):
            raise _Circular(str(result))
        stored = self._stored(formula.area)
        if NOT_CALCULATED in stored[holds(stored, CellError)].tolist() or self.depends_on(
            formula, self._changed
        ):
            raise Unsupported(str(result))
        return stored

    def array(self, area: Area) -> Array:
        return self._cell(area) if area.height == area.width == 1 else self._range(area)

    def cells(self, area: Area) -> tuple[Rows, CellError | None]:
        check_size(area.height, area.width)
        if not self.scope.formulas_in(area):
            return self._constants(area)
        rows: Rows = self.array(area).tolist()
        for fresh, stored in zip(rows, self.scope.book.read(area), strict=True):
            for column, (value, old) in enumerate(zip(fresh, stored, strict=True)):
                if isinstance(old, dt.date) and isinstance(value, float):
                    fresh[column] = from_serial(value, self.scope.from_1904)
        return _with_error(rows)

    def _read_range(self, area: Area) -> Array:
        check_size(area.height, area.width)
        precedents = self.scope.formulas_in(area)
        if waiting := [formula for formula in precedents if formula not in self._results]:
            raise _Waiting(waiting)
        if not precedents:
            return self._stored(area)
        is_filled = len(precedents) == 1 and overlap(area, precedents[0].area) == area
        cells = np.empty((1, 1), dtype=object) if is_filled else self._stored(area)
        cells = np.broadcast_to(cells, (area.height, area.width)).astype(object)
        for formula in precedents:
            filled, result = formula.area, self.spilled(formula)
            if filled.height == filled.width == 1 and not isinstance(result, np.ndarray):
                cells[filled.top - area.top, filled.left - area.left] = result
            elif shared := overlap(area, filled):
                cells[_slices(shared, area)] = fitted(result, filled.height, filled.width)[
                    _slices(shared, filled)
                ]
        return narrowed(cells)

    def _stored(self, area: Area) -> Array:
        used = overlap(area, self.scope.extent(area.sheet))
        if used == area:
            return as_scalars(self.scope.book.read(area), self.scope.from_1904)
        cells = np.empty((area.height, area.width), dtype=object)
        if used:
            cells[_slices(used, area)] = self._stored(used)
        return cells


def _with_error(rows: Rows) -> tuple[Rows, CellError | None]:
    if CellError not in set(map(type, chain.from_iterable(rows))):
        return rows, None
    return rows, next(cell for row in rows for cell in row if isinstance(cell, CellError))


def _slices(part: Area, whole: Area) -> tuple[slice, slice]:
    top, left = part.top - whole.top, part.left - whole.left
    return slice(top, top + part.height), slice(left, left + part.width)
