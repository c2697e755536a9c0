"""Excel's functions that choose among their arguments, or look at a reference before its values."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.calculation import aggregates
from xlsolv.spreadsheet.calculation.context import Context, Mode, Operand
from xlsolv.spreadsheet.calculation.errors import NA, REF, VALUE, Failure, Unsupported
from xlsolv.spreadsheet.calculation.lookups import meeting, position
from xlsolv.spreadsheet.calculation.scalars import SCALAR_FUNCTIONS
from xlsolv.spreadsheet.calculation.syntax import Constant, Node
from xlsolv.spreadsheet.calculation.values import (
    Array,
    Elementwise,
    Scalar,
    Value,
    anything,
    as_array,
    common_shape,
    fitted,
    holds,
    logical,
    narrowed,
    no_error,
    number,
    whole,
)
from xlsolv.spreadsheet.cells import CellError

_OMITTED = Constant(None)
_FALSE = Constant(False)
_TRUTH = Elementwise(anything, (logical,), on_floats=lambda x: x != 0)


def _inside(context: Context) -> Context:
    return replace(context, mode=Mode.INSIDE) if context.mode is Mode.CELL else context


def _needs_array_entry(context: Context, value: Value, function: str) -> None:
    if context.mode is Mode.INSIDE and isinstance(value, np.ndarray):
        raise Unsupported(f"Excel applies {function} to a whole range only in an array formula.")


def _chosen(context: Context, node: Node) -> Operand:
    return 0.0 if node == _OMITTED else context.operand(node)


def _if(context: Context, test: Node, then: Node, otherwise: Node = _FALSE) -> Operand:
    condition = context.value(test)
    if not isinstance(condition, np.ndarray):
        return _chosen(context, then if logical(condition) else otherwise)
    _needs_array_entry(context, condition, "IF")
    truth = condition if condition.dtype == bool else _TRUTH(condition)
    values = [truth, *(context.read(_chosen(context, node)) for node in (then, otherwise))]
    tests, yes, no = (fitted(value, *common_shape(values)) for value in values)
    return _merged(holds(tests, bool), _merged(tests == np.True_, yes, no), tests)


def _merged(where: Array, first: Array, second: Array) -> Array:
    if where.all():
        return first
    if first.dtype != second.dtype:
        first, second = first.astype(object), second.astype(object)
    return narrowed(np.where(where, first, second))


def _if_error(context: Context, tried: Node, fallback: Node) -> Value:
    value = context.value(tried)
    if not isinstance(value, np.ndarray):
        return context.value(fallback) if isinstance(value, CellError) else value
    _needs_array_entry(context, value, "IFERROR")
    values = [value, context.value(fallback)]
    first, second = (fitted(each, *common_shape(values)) for each in values)
    return _merged(~holds(first, CellError), first, second)


def _choose(context: Context, which: Node, *options: Node) -> Operand:
    def pick(index: int, *values: Scalar) -> Scalar:
        return values[index - 1] if 1 <= index <= len(values) else VALUE

    index = context.value(which)
    if isinstance(index, np.ndarray):
        _needs_array_entry(context, index, "CHOOSE")
        return Elementwise(pick, (whole, *[anything] * len(options)))(index, *map(context.value, options))
    return _chosen(context, options[whole(index) - 1]) if 1 <= whole(index) <= len(options) else VALUE


def _n(context: Context, node: Node) -> Value:
    operand = context.operand(node)
    if isinstance(operand, Area) and operand.height * operand.width > 1:
        raise Unsupported("Excel takes N of a range's first cell, and LibreOffice of each.")
    return SCALAR_FUNCTIONS["N"](context.read(operand))


def _area(context: Context, node: Node) -> Area:
    operand = context.operand(node)
    if not isinstance(operand, Area):
        raise Failure(operand if isinstance(operand, CellError) else VALUE)
    return operand


def _table(context: Context, node: Node) -> Area | Array:
    operand = _inside(context).operand(node)
    if isinstance(operand, CellError):
        raise Failure(operand)
    if isinstance(operand, tuple):
        raise Unsupported("A function has several ranges where it takes one.")
    return operand if isinstance(operand, Area) else as_array(operand)


def _shape(table: Area | Array) -> tuple[int, int]:
    return (table.height, table.width) if isinstance(table, Area) else table.shape


def _part(table: Area | Array, top: int, left: int, height: int, width: int) -> Area | Array:
    if isinstance(table, Area):
        return table.part(top, left, height, width)
    return table[top : top + height, left : left + width]


def _flat(context: Context, table: Area | Array) -> Array:
    return (context.source.array(context.used(table)) if isinstance(table, Area) else table).ravel()


def _index(context: Context, source: Node, first: Node, second: Node | None = None) -> Operand:
    table = _table(context, source)
    height, width = _shape(table)
    row, column = whole(context.single(first)), whole(context.single(second or _OMITTED))
    if second is None and height == 1:
        row, column = 0, row
    elif second is None and width > 1 and isinstance(table, Area):
        return REF
    if row < 0 or column < 0:
        return VALUE
    if row > height or column > width:
        return REF
    return _part(table, max(row - 1, 0), max(column - 1, 0), 1 if row else height, 1 if column else width)


def _match(context: Context, wanted: Node, source: Node, kind: Node | None = None) -> Value:
    value, table = context.value(wanted), _table(context, source)
    direction = 1.0 if kind is None else number(context.single(kind))
    if min(_shape(table)) > 1:
        return NA
    cells = _flat(context, table)
    return Elementwise(lambda each: position(each, cells, direction) + 1, (no_error,))(value)


def _vlookup(context: Context, wanted: Node, source: Node, which: Node, sorted: Node | None = None) -> Value:
    value, table = no_error(context.single(wanted)), _table(context, source)
    column, is_sorted = whole(context.single(which)), sorted is None or logical(context.single(sorted))
    height, width = _shape(table)
    row = position(value, _flat(context, _part(table, 0, 0, height, 1)), is_sorted)
    if not 1 <= column <= width:
        return VALUE if column < 1 else REF
    return context.read(_part(table, row, column - 1, 1, 1))


def _row_or_column(axis: int, context: Context, node: Node | None = None) -> Value:
    area = context.formula.area if node is None else _area(context, node)
    first, count = ((area.top, area.height), (area.left, area.width))[axis]
    if context.mode is Mode.CELL or count == 1:
        return first + 1.0
    return np.expand_dims(np.arange(first + 1.0, first + count + 1), 1 - axis)


def _count_if(context: Context, source: Node, criterion: Node) -> Value:
    area = _area(context, source)
    cells, blank = _flat(context, area), as_array(None)
    unused = area.height * area.width - cells.size

    def count(each: Scalar) -> int:
        return int(meeting(each, cells).sum()) + unused * int(meeting(each, blank).sum())

    return Elementwise(count, (anything,))(context.value(criterion))


def _sum_if(context: Context, source: Node, criterion: Node, summed: Node = _OMITTED) -> Value:
    tested = _area(context, source)
    corner = tested if summed == _OMITTED else _area(context, summed)
    added = context.used(corner.part(0, 0, tested.height, tested.width))
    cells, amounts = context.source.array(tested.part(0, 0, *_shape(added))), context.source.array(added)

    def total(each: Scalar) -> float:
        return math.fsum(aggregates.numbers_in([amounts[meeting(each, cells)]]))

    return Elementwise(total, (anything,))(context.value(criterion))


def _aggregate(name: str, context: Context, *nodes: Node) -> float | bool:
    values: list[Value] = []
    for operand in map(context.operand, nodes):
        if isinstance(operand, Area | tuple):
            areas = operand if isinstance(operand, tuple) else [operand]
            values += [context.source.array(context.used(area)) for area in areas]
        else:
            values.append(operand)
    return aggregates.AGGREGATES[name](values)


def _of_arrays(compute: Callable[..., Value], context: Context, *nodes: Node) -> Value:
    return compute(*(context.whole(_inside(context).operand(node)) for node in nodes))


def _transpose(context: Context, node: Node) -> Value:
    operand = _inside(context).operand(node)
    if isinstance(operand, Area) and context.mode is not Mode.ARRAY:
        _needs_array_entry(_inside(context), _inside(context).read(operand), "TRANSPOSE")
    return as_array(context.whole(operand)).T


def _series_sum(context: Context, x: Node, first: Node, step: Node, coefficients: Node) -> float:
    base, power, increase = (number(context.single(node)) for node in (x, first, step))
    return aggregates.series_sum(base, power, increase, context.whole(_table(context, coefficients)))


def _single(context: Context, node: Node) -> Operand:
    operand = context.operand(node)
    if isinstance(operand, Area):
        return context.intersected(operand) or VALUE
    return as_array(context.whole(operand))[:1, :1].item()


def _spill(context: Context, node: Node) -> Operand:
    corner = _area(context, node)
    for formula in context.source.scope.formulas_in(corner):
        if formula.area.part(0, 0) == corner:
            result = as_array(context.source.spilled(formula))
            return formula.area if result.shape == _shape(formula.area) else result
    return REF


_MANY = 255
RANGE_FUNCTIONS: dict[str, tuple[Callable[..., Operand], int, int]] = {
    **{name: (partial(_aggregate, name), 1, _MANY) for name in aggregates.AGGREGATES},
    "SUMPRODUCT": (partial(_of_arrays, aggregates.sum_product), 1, _MANY),
    "MMULT": (partial(_of_arrays, aggregates.matrix_product), 2, 2),
    "TRANSPOSE": (_transpose, 1, 1),
    "SERIESSUM": (_series_sum, 4, 4),
    "SUMIF": (_sum_if, 2, 3),
    "COUNTIF": (_count_if, 2, 2),
    "IF": (_if, 2, 3),
    "IFERROR": (_if_error, 2, 2),
    "CHOOSE": (_choose, 2, _MANY),
    "N": (_n, 1, 1),
    "INDEX": (_index, 2, 3),
    "MATCH": (_match, 2, 3),
    "VLOOKUP": (_vlookup, 3, 4),
    "ROW": (partial(_row_or_column, 0), 0, 1),
    "COLUMN": (partial(_row_or_column, 1), 0, 1),
    "ROWS": (lambda context, node: _shape(_table(context, node))[0], 1, 1),
    "COLUMNS": (lambda context, node: _shape(_table(context, node))[1], 1, 1),
    "SINGLE": (_single, 1, 1),
    "ANCHORARRAY": (_spill, 1, 1),
}
"""Each with its fewest and most arguments. It gets the context, and then those arguments unevaluated."""
