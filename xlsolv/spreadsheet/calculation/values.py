"""The values that formulas work on, how Excel converts them, and how a function spreads over arrays."""

import datetime as dt
import math
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import chain, repeat
from operator import is_
from typing import Any

import numpy as np

from xlsolv.spreadsheet.calculation.dates import to_serial
from xlsolv.spreadsheet.calculation.errors import DIV0, NA, NUM, VALUE, Failure, Unsupported
from xlsolv.spreadsheet.cells import CellError, Rows, shown

Scalar = float | str | bool | CellError | None
Array = np.ndarray[Any, Any]
"""Two-dimensional: of floats, of booleans, or of `Scalar` objects."""
Value = Scalar | Array

MAX_ARRAY = 20_000_000
_NUMERAL = re.compile(r" *([+-]?(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d{1,3})?) *(%?) *", re.ASCII | re.IGNORECASE)
_DATE_WORDS = re.compile(
    r"(?i)(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*|(?<=\d) ?(?:[ap]m|e)"
)
_PLAIN_LENGTH = 20
_BATCH = 4096


def check_size(height: int, width: int) -> None:
    if height * width > MAX_ARRAY:
        raise Unsupported(f"An array of {height:,} by {width:,} cells is too large.")


def narrowed(array: Array) -> Array:
    """As floats or booleans, if it holds nothing else."""
    if array.dtype == object:
        kinds = set(map(type, array.ravel().tolist()))
        if kinds in ({float}, {bool}):
            return array.astype(kinds.pop())
    return array


def as_array(value: Value | Sequence[Sequence[Any]]) -> Array:
    if isinstance(value, np.ndarray):
        return value
    return narrowed(np.array(value if isinstance(value, list) else [[value]], dtype=object))


def as_scalars(rows: Rows, from_1904: bool) -> Array:
    """Cells as formulas see them: dates and integers as floats."""
    array = np.array(rows, dtype=object)
    for kind in set(map(type, chain.from_iterable(rows))) - {float, str, bool, CellError, type(None)}:
        where = holds(array, kind)
        if issubclass(kind, dt.date):
            array[where] = [to_serial(date, from_1904) for date in array[where]]
        else:
            array[where] = list(map(str if issubclass(kind, str) else float, array[where]))
    return narrowed(array)


def holds(array: Array, kind: type) -> Array:
    """Where the array's cells are of that type."""
    if array.dtype != object:
        return np.full(array.shape, array.dtype == kind)
    found = map(is_, map(type, array.ravel().tolist()), repeat(kind))
    return np.fromiter(found, bool, array.size).reshape(array.shape)


def pass_on_errors(value: Value) -> None:
    if isinstance(value, CellError):
        raise Failure(value)
    if isinstance(value, np.ndarray) and value.dtype == object and (errors := holds(value, CellError)).any():
        raise Failure(value[errors][0])


def fitted(value: Value, height: int, width: int) -> Array:
    """A single row or column repeats, and cells beyond any other array are #N/A."""
    array = as_array(value)
    rows, columns = (
        wanted if size == 1 else size for size, wanted in zip(array.shape, (height, width), strict=True)
    )
    array = np.broadcast_to(array, (rows, columns))[:height, :width]
    if array.shape == (height, width):
        return array
    padded = np.full((height, width), NA, dtype=object)
    padded[:rows, :columns] = array
    return padded


def common_shape(values: Sequence[Value]) -> tuple[int, int]:
    shapes = [value.shape for value in values if isinstance(value, np.ndarray)]
    height, width = map(max, zip((1, 1), *shapes, strict=True))
    check_size(height, width)
    return height, width


def numeral(text: str) -> float | None:
    """The number that text stands for, or None if it stands for none."""
    if match := _NUMERAL.fullmatch(text):
        value = float(match[1]) / (100 if match[2] else 1)
        return value if math.isfinite(value) else None
    if re.search(r"\d", text) and not re.search(r"[^\W\d]", _DATE_WORDS.sub("", text)):
        raise Unsupported(f"Whether {shown(text)} is a number or a date depends on the regional settings.")
    return None


def number(value: Scalar) -> float:
    if isinstance(value, float):
        return value
    if isinstance(value, CellError):
        raise Failure(value)
    found = numeral(value) if isinstance(value, str) else float(bool(value))
    if found is None:
        raise Failure(VALUE)
    return found


def whole(value: Scalar) -> int:
    return int(number(value))


def logical(value: Scalar) -> bool:
    if isinstance(value, str):
        if value.upper() not in ("TRUE", "FALSE"):
            raise Failure(VALUE)
        return value.upper() == "TRUE"
    return number(value) != 0


def text(value: Scalar) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return _number_text(value)
    if isinstance(value, CellError):
        raise Failure(value)
    return "" if value is None else str(value).upper()


def _number_text(value: float) -> str:
    """Fifteen digits, with an exponent only if they would take more than twenty characters without."""
    digits = f"{value + 0.0:.15G}"
    if "E" not in digits:
        return digits
    plain = f"{Decimal(digits):f}"
    return plain if len(plain.lstrip("-")) <= _PLAIN_LENGTH else digits


def anything(value: Scalar) -> Scalar:
    return value


def no_error(value: Scalar) -> Scalar:
    if isinstance(value, CellError):
        raise Failure(value)
    return value


def attempt(compute: Callable[[], Any]) -> Any:
    """What it computes, or the error value that Excel has for its failure."""
    try:
        return _as_cell(compute())
    except Failure as failure:
        return failure.error
    except ZeroDivisionError:
        return DIV0
    except (OverflowError, ValueError):
        return NUM


def _as_cell(result: Any) -> Any:
    if isinstance(result, float) or type(result) is int:
        return float(result) + 0.0 if abs(result) <= sys.float_info.max else NUM  # + 0.0: no negative zero
    return result


@dataclass(frozen=True)
class Elementwise:
    """A function of single values, which applies to each cell of arrays."""

    compute: Callable[..., Any]
    converters: Sequence[Callable[[Scalar], Any]]
    optional: int = 0
    """How many of the last arguments may be left off."""
    on_floats: Callable[..., Array] | None = None
    """The same for whole arrays of numbers. A cell that it leaves infinite or NaN goes to `compute`."""

    def __call__(self, *values: Value) -> Value:
        if not any(isinstance(value, np.ndarray) for value in values):
            return self._one(*values)
        shape = common_shape(values)
        are_numbers = all(v.dtype == float if isinstance(v, np.ndarray) else type(v) is float for v in values)
        if are_numbers and (whole := self._all_at_once(values)) is not None:
            return whole
        arrays = [as_array(value) for value in values]
        done, quick = self._quickly(arrays, shape)
        if done.all():
            return quick.reshape(shape)
        result = np.empty(shape, dtype=object)
        result[done] = quick
        rest = [fitted(array, *shape)[~done].tolist() for array in arrays]
        batches = ([cells[i : i + _BATCH] for cells in rest] for i in range(0, len(rest[0]), _BATCH))
        result[~done] = np.fromiter(chain.from_iterable(map(self._many, batches)), object, len(rest[0]))
        return narrowed(result)

    def _all_at_once(self, values: Sequence[Any]) -> Array | None:
        """For numbers whose arrays have one shape, unless a result is not finite."""
        shapes = {value.shape for value in values if isinstance(value, np.ndarray)}
        if self.on_floats is None or len(shapes) > 1:
            return None
        shape = shapes.pop()
        with np.errstate(all="ignore"):
            result = self.on_floats(*(np.full(shape, value).ravel() for value in values))
        return result.reshape(shape) if np.isfinite(result).all() else None

    def _many(self, arguments: list[list[Scalar]]) -> list[Any]:
        """Several times as fast as cell by cell, which is left for a batch that holds an error."""
        with suppress(Failure, ArithmeticError, ValueError):
            converted = [
                cells if convert is text and set(map(type, cells)) == {str} else map(convert, cells)
                for convert, cells in zip(self.converters, arguments, strict=False)
            ]
            results = list(map(self.compute, *converted))
            kinds = set(map(type, results))
            if kinds == {int}:
                return list(map(float, results))
            return list(map(_as_cell, results)) if kinds & {int, float} else results
        return list(map(lru_cache(None, typed=True)(self._one), *arguments))

    def _one(self, *values: Any) -> Scalar:
        return attempt(lambda: self.compute(*[to(v) for to, v in zip(self.converters, values, strict=False)]))

    def _quickly(self, arrays: list[Array], shape: tuple[int, int]) -> tuple[Array, Array]:
        """Which cells `on_floats` can do, and their results."""
        done = np.full(shape, self.on_floats is not None)
        if self.on_floats is None:
            return done, np.empty(0)
        arrays = [fitted(array, *shape) for array in arrays]
        for convert, array in zip(self.converters, arrays, strict=False):
            if array.dtype != bool or convert is not number:
                done &= holds(array, float)
        with np.errstate(all="ignore"):
            quick = self.on_floats(*(array[done].astype(float) for array in arrays))
        finite = np.isfinite(quick)
        done[done.copy()] = finite
        return done, quick[finite]
