"""Excel's functions that take whole ranges and arrays.

A reference comes as an array, even if it is one cell: Excel skips text and booleans in those, and converts
them only where they are typed as an argument.
"""

import math
from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from xlsolv.spreadsheet.calculation.errors import NUM, VALUE, Failure
from xlsolv.spreadsheet.calculation.operators import BINARY
from xlsolv.spreadsheet.calculation.values import (
    Array,
    Value,
    as_array,
    attempt,
    check_size,
    holds,
    logical,
    number,
    pass_on_errors,
)


def numbers_in(values: Sequence[Value]) -> list[float]:
    found: list[float] = []
    for value in values:
        pass_on_errors(value)
        found += value[holds(value, float)].tolist() if isinstance(value, np.ndarray) else [number(value)]
    return found


def _logicals(values: Sequence[Value]) -> list[bool]:
    found = []
    for value in values:
        pass_on_errors(value)
        if isinstance(value, np.ndarray):
            found += value[holds(value, float) | holds(value, bool)].astype(bool).tolist()
        else:
            found.append(logical(value))
    if not found:
        raise Failure(VALUE)
    return found


def _average(values: Sequence[Value]) -> float:
    found = numbers_in(values)
    return math.fsum(found) / len(found)


def _count(value: Value) -> int:
    if isinstance(value, np.ndarray):
        return int(holds(value, float).sum())
    return isinstance(attempt(lambda: number(value)), float)


def _count_filled(value: Value) -> int:
    return int((~holds(value, type(None))).sum()) if isinstance(value, np.ndarray) else 1


AGGREGATES: dict[str, Callable[[Sequence[Value]], float | bool]] = {
    "SUM": lambda values: math.fsum(numbers_in(values)),
    "SUMSQ": lambda values: math.fsum(x * x for x in numbers_in(values)),
    "PRODUCT": lambda values: math.prod(numbers_in(values) or [0.0]),
    "MIN": lambda values: min(numbers_in(values), default=0.0),
    "MAX": lambda values: max(numbers_in(values), default=0.0),
    "AVERAGE": _average,
    "COUNT": lambda values: sum(map(_count, values)),
    "COUNTA": lambda values: sum(map(_count_filled, values)),
    "AND": lambda values: all(_logicals(values)),
    "OR": lambda values: any(_logicals(values)),
}


def _numbers_or_zero(array: Array) -> Array:
    return np.where(holds(array, float), array, 0.0).astype(float)


def _only_numbers(value: Value) -> Array:
    array = as_array(value)
    pass_on_errors(array)
    if not holds(array, float).all():
        raise Failure(VALUE)
    return array.astype(float)


def sum_product(*values: Value) -> float:
    arrays = [as_array(value) for value in values]
    for array in arrays:
        pass_on_errors(array)
    if len({array.shape for array in arrays}) > 1 or any(isinstance(value, str) for value in values):
        raise Failure(VALUE)
    with np.errstate(all="ignore"):
        return math.fsum(reduce(np.multiply, map(_numbers_or_zero, arrays)).ravel().tolist())


def matrix_product(left: Value, right: Value) -> Array:
    first, second = _only_numbers(left), _only_numbers(right)
    if first.shape[1] != second.shape[0]:
        raise Failure(VALUE)
    check_size(first.shape[0], second.shape[1])
    with np.errstate(all="ignore"):
        product = first @ second
    return product if np.isfinite(product).all() else np.where(np.isfinite(product), product, np.array(NUM))


def series_sum(x: float, first: float, step: float, coefficients: Value) -> float:
    terms = _only_numbers(coefficients).ravel().tolist()
    powers = (BINARY["^"].compute(x, first + index * step) for index in range(len(terms)))
    return math.fsum(term * power for term, power in zip(terms, powers, strict=True))
