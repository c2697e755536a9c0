"""Finding cells: by a value as MATCH does, and by a criterion as COUNTIF does."""

import re
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from xlsolv.spreadsheet.calculation.errors import NA, Failure, Unsupported
from xlsolv.spreadsheet.calculation.operators import COMPARISONS, order
from xlsolv.spreadsheet.calculation.values import Array, Scalar, as_array, holds, numeral
from xlsolv.spreadsheet.cells import CellError

_CRITERION = re.compile(r"(<>|<=|>=|<|>|=)?(.*)", re.DOTALL)
_WILDCARDS = re.compile(r"~[~*?]|.", re.DOTALL)


def _like(pattern: str) -> Callable[[str], bool]:
    """Each stretch between stars takes its first fit for good, so no pattern can take for ever."""
    stretches = [""]
    for piece in _WILDCARDS.findall(pattern.lower()):
        if piece == "*":
            stretches.append("")
        else:
            stretches[-1] += "." if piece == "?" else re.escape(piece[-1])
    first, *others = stretches
    middle = "".join(f"(?>.*?{stretch})" for stretch in others[:-1])
    expression = re.compile(first + middle + (f".*{others[-1]}" if others else ""), re.DOTALL)
    return lambda cell: expression.fullmatch(cell.lower()) is not None


def _texts_where(cells: Array, test: Callable[[str], bool]) -> Array:
    found = holds(cells, str)
    found[found.copy()] = list(map(test, cells[found].tolist()))
    return found


def position(wanted: Scalar, cells: Array, direction: float) -> int:
    """From 0, in a flat array: the first equal cell, or with a direction the last that doesn't pass it."""
    if wanted is None:
        raise Failure(NA)
    if direction == 0 and isinstance(wanted, str):
        hits = np.flatnonzero(_texts_where(cells, _like(wanted)))
    else:
        places = np.flatnonzero(holds(cells, type(wanted)))
        if direction == 0:
            hits = places[cells[places] == wanted]
        else:
            hits = places[_not_past(wanted, cells[places], 1 if direction > 0 else -1)][::-1]
    if not hits.size:
        raise Failure(NA)
    return int(hits[0])


def _not_past(wanted: Scalar, cells: Array, sign: int) -> Array:
    if isinstance(wanted, str):
        before = np.array([sign * order(cell, wanted) <= 0 for cell in cells.tolist()], dtype=bool)
    else:
        before = sign * cells.astype(float) <= sign * np.float64(wanted)  # type: ignore[arg-type]
    if any(later and not earlier for earlier, later in pairwise(before.tolist())):
        raise Unsupported("An approximate match in cells that aren't sorted depends on the program.")
    return before


def meeting(criterion: Scalar, cells: Array) -> Array:
    """Where the cells meet a criterion such as 5, ">=5", "<>" or "a*"."""
    symbol, wanted = "", 0.0 if criterion is None else criterion
    if isinstance(criterion, str):
        match = _CRITERION.fullmatch(criterion)
        assert match
        symbol, wanted = match[1] or "", _criterion_value(match[2])
    if symbol not in ("", "=", "<>"):
        if isinstance(wanted, CellError) or wanted == "":
            raise Unsupported(f"The criterion {criterion} depends on the program.")
        return _compared(cells, symbol, wanted)
    if wanted == "":
        found = holds(cells, type(None)) | _texts_where(cells, lambda cell: not cell and not symbol)
    elif isinstance(wanted, str):
        found = _texts_where(cells, _like(wanted))
    elif isinstance(wanted, CellError):
        found = cells.astype(object) == np.array(wanted)
    else:
        found = _compared(cells, "=", wanted)
        if isinstance(wanted, float) and symbol != "<>":
            found |= _texts_where(cells, lambda cell: numeral(cell) == wanted)
    return ~found if symbol == "<>" else found


def _compared(cells: Array, symbol: str, wanted: Scalar) -> Array:
    found = holds(cells, type(wanted))
    if found.any():
        found[found.copy()] = as_array(COMPARISONS[symbol](cells[found][np.newaxis], wanted))[0]
    return found


def _criterion_value(text: str) -> float | str | bool | CellError:
    if text.upper() in ("TRUE", "FALSE"):
        return text.upper() == "TRUE"
    if re.fullmatch(r"#(N/A|DIV/0!|[A-Z]+[!?])", text.upper()):
        return CellError(text.upper())
    value = numeral(text)
    return text if value is None else value
