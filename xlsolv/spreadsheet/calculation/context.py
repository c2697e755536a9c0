"""What a function needs of the formula that it is part of."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from typing import Protocol

import numpy as np

from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import CellFormula
from xlsolv.spreadsheet.calculation.errors import VALUE, Failure, Unsupported
from xlsolv.spreadsheet.calculation.scope import Scope
from xlsolv.spreadsheet.calculation.syntax import Node
from xlsolv.spreadsheet.calculation.tokens import overlap
from xlsolv.spreadsheet.calculation.values import Array, Scalar, Value
from xlsolv.spreadsheet.cells import CellError, Rows

Operand = Value | Area | tuple[Area, ...]
"""A value, a reference that hasn't been read yet, or a union of references."""


class Mode(Enum):
    """What becomes of a range where one value is expected."""

    CELL = "the cell in the formula's own row or column"
    ARRAY = "an array"
    INSIDE = "an array, because a function such as SUMPRODUCT is around it"


class Source(Protocol):
    """The workbook, with fresh values in its formulas' cells."""

    scope: Scope

    def array(self, area: Area) -> Array: ...

    def cells(self, area: Area) -> tuple[Rows, CellError | None]:
        """`array`, but dates stay dates; and the first error among them."""

    def spilled(self, formula: CellFormula) -> Value:
        """Its result at its own size."""


@dataclass(frozen=True)
class Context:
    source: Source
    formula: CellFormula
    mode: Mode
    evaluate: Callable[["Context", Node], Operand]
    names: tuple[str, ...] = ()
    """The defined names that are being expanded."""
    calls: dict[int, Value] = field(default_factory=dict)
    """Results of the add-in's functions by node, which outlive an attempt that stops for a precedent."""
    reasons: list[str] = field(default_factory=list)

    def operand(self, node: Node) -> Operand:
        return self.evaluate(self, node)

    def value(self, node: Node) -> Value:
        return self.read(self.operand(node))

    def read(self, operand: Operand) -> Value:
        """As an operator or a function of single values takes it."""
        if isinstance(operand, tuple):
            return VALUE
        if isinstance(operand, Area):
            area = self.intersected(operand) if self.mode is Mode.CELL else operand
            operand = VALUE if area is None else self.source.array(area)
        return operand.item() if isinstance(operand, np.ndarray) and operand.size == 1 else operand

    def single(self, node: Node) -> Scalar:
        value = self.value(node)
        if isinstance(value, np.ndarray):
            raise Unsupported("A function has an array where it takes one value.")
        return value

    def whole(self, operand: Operand) -> Value:
        """As a function of ranges takes it."""
        if isinstance(operand, tuple):
            raise Failure(VALUE)
        return self.source.array(operand) if isinstance(operand, Area) else operand

    def used(self, area: Area) -> Area:
        """Without the rows and columns past the sheet's content, but never less than one cell."""
        if area.height == area.width == 1:
            return area
        extent = self.source.scope.extent(area.sheet)
        height = min(area.height, max(extent.height - area.top, 1))
        return area.part(0, 0, height, min(area.width, max(extent.width - area.left, 1)))

    def intersected(self, area: Area) -> Area | None:
        """The cell of a range that is in the formula's own row or column."""
        home = self.formula.area
        top, left = area.top if area.height == 1 else home.top, area.left if area.width == 1 else home.left
        return overlap(area, Area(area.sheet, top, left))
