"""The value of a formula's tree."""

from dataclasses import replace
from typing import Any

import numpy as np

from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.calculation.add_in import Range, Refused
from xlsolv.spreadsheet.calculation.context import Context, Mode, Operand
from xlsolv.spreadsheet.calculation.errors import NULL, VALUE, Failure, Unsupported
from xlsolv.spreadsheet.calculation.operators import BINARY
from xlsolv.spreadsheet.calculation.ranges import RANGE_FUNCTIONS
from xlsolv.spreadsheet.calculation.scalars import SCALAR_FUNCTIONS
from xlsolv.spreadsheet.calculation.syntax import ArrayConstant, Call, Cells, Chain, Constant, Name, Node
from xlsolv.spreadsheet.calculation.tokens import SHEET_COLUMNS, SHEET_ROWS, around, overlap
from xlsolv.spreadsheet.calculation.values import Value, as_array, as_scalars, attempt, pass_on_errors
from xlsolv.spreadsheet.cells import CellError


def is_known(function: str) -> bool:
    return function in RANGE_FUNCTIONS or function in SCALAR_FUNCTIONS


def evaluate(context: Context, node: Node) -> Operand:
    scope, sheet = context.source.scope, context.formula.area.sheet
    match node:
        case Constant():
            return node.value
        case ArrayConstant():
            return as_array(node.rows)
        case Cells():
            return scope.area(node, sheet, bool(context.names))
        case Name():
            if node.name.lower() in context.names:
                raise Unsupported(f'The name "{node.name}" refers to itself.')
            named = replace(context, mode=Mode.ARRAY, names=(*context.names, node.name.lower()))
            return evaluate(named, scope.meaning(node, sheet))
        case Chain():
            return _chain(context, node)
        case Call():
            return _call(context, node)


def _chain(context: Context, operations: Chain) -> Operand:
    result = evaluate(context, operations.first)
    for symbol, node in operations.steps:
        if symbol in BINARY:
            result = BINARY[symbol](context.read(result), context.value(node))
        else:
            result = _combined(symbol, result, evaluate(context, node))
    return result


def _combined(symbol: str, left: Operand, right: Operand) -> Operand:
    """The union of two references, the range between them, or their intersection."""
    areas: list[Area] = []
    for operand in (left, right):
        if not isinstance(operand, Area | tuple):
            return operand if isinstance(operand, CellError) else VALUE
        areas += operand if isinstance(operand, tuple) else [operand]
    if len({area.sheet for area in areas}) > 1:
        return VALUE
    if symbol == " ":
        if len(areas) > 2:
            raise Unsupported("A union of ranges is intersected.")
        return overlap(*areas) or NULL
    return tuple(areas) if symbol == "," else around(areas)


def _call(context: Context, call: Call) -> Operand:
    if call.name in RANGE_FUNCTIONS:
        function, fewest, most = RANGE_FUNCTIONS[call.name]
        _check_count(call, fewest, most)
        return attempt(lambda: function(context, *call.arguments))
    if call.name in SCALAR_FUNCTIONS:
        scalar = SCALAR_FUNCTIONS[call.name]
        _check_count(call, len(scalar.converters) - scalar.optional, len(scalar.converters))
        return scalar(*map(context.value, call.arguments))
    if call.name not in context.source.scope.add_in.functions:
        raise Unsupported(f"Only a spreadsheet program can compute {call.name}.")
    if id(call) not in context.calls:
        context.calls[id(call)] = _call_add_in(context, call)
    return context.calls[id(call)]


def _check_count(call: Call, fewest: int, most: int) -> None:
    if not fewest <= len(call.arguments) <= most:
        raise Unsupported(f"{call.name} has {len(call.arguments)} arguments.")


def _call_add_in(context: Context, call: Call) -> Value:
    arguments = attempt(lambda: [_argument(context, node) for node in call.arguments])
    if isinstance(arguments, CellError):
        return arguments
    try:
        rows = context.source.scope.add_in.call(call.name, arguments)
    except Refused as error:
        context.reasons.append(str(error))
        return VALUE
    result = as_scalars(rows, context.source.scope.from_1904)
    return result.item() if result.size == 1 else result


def _argument(context: Context, node: Node) -> Any:
    """As the add-in passes it: whole columns or rows end where the sheet's content does."""
    operand = context.operand(node)
    if not isinstance(operand, Area):
        value = context.whole(operand)
        pass_on_errors(value)
        return value.tolist() if isinstance(value, np.ndarray) else value
    extent = context.source.scope.extent(operand.sheet)
    height = extent.height if operand.height == SHEET_ROWS else operand.height
    width = extent.width if operand.width == SHEET_COLUMNS else operand.width
    rows, error = context.source.cells(operand.part(0, 0, height, width))
    if error is not None:
        raise Failure(error)
    return Range(operand, rows)
