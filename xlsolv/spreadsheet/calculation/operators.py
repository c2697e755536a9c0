"""Arithmetic, joining and comparison."""

import math
import operator
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from xlsolv.spreadsheet.calculation.errors import DIV0, NUM, VALUE, Failure, Unsupported
from xlsolv.spreadsheet.calculation.tokens import MAX_TEXT
from xlsolv.spreadsheet.calculation.values import Array, Elementwise, Scalar, anything, no_error, number, text
from xlsolv.spreadsheet.cells import shown

_RANKS = {float: 0, str: 1, bool: 2}
_SORTS_PLAINLY = re.compile(r"[a-z0-9 ]*")


def fifteen_digits(value: float) -> float:
    """All of a number that Excel compares or rounds."""
    return float(f"{value:.15g}")


def order(left: Any, right: Any) -> int:
    """-1, 0 or 1. Numbers come before text, and text before FALSE. A blank is 0, "" or FALSE as needed."""
    if left is None or right is None:
        blank = type(right if left is None else left)()
        left, right = (0.0, 0.0) if blank is None else (left or blank, right or blank)
    if type(left) is not type(right):
        left, right = _RANKS[type(left)], _RANKS[type(right)]
    elif isinstance(left, float):
        left, right = fifteen_digits(left), fifteen_digits(right)
    elif isinstance(left, str):
        left, right = left.lower(), right.lower()
        if left != right and left and right and not _SORTS_PLAINLY.fullmatch(left + right):
            raise Unsupported(f"The order of {shown(left)} and {shown(right)} depends on the language.")
    return int(left > right) - int(left < right)


def equal(left: Scalar, right: Scalar) -> bool:
    if isinstance(left, str) and isinstance(right, str):
        return left.lower() == right.lower()
    return order(left, right) == 0


def _orders(left: Array, right: Array) -> Array:
    signs = np.sign(left - right)
    near = np.flatnonzero((signs != 0) & (abs(left - right) <= 1e-13 * abs(left)))
    signs[near] = list(map(order, left[near].tolist(), right[near].tolist()))
    return signs


def _comparison(test: Callable[[Any, Any], Any]) -> Elementwise:
    def compare(left: Scalar, right: Scalar) -> bool:
        return test(not equal(left, right) if test in (operator.eq, operator.ne) else order(left, right), 0)

    return Elementwise(compare, (no_error, no_error), on_floats=lambda a, b: test(_orders(a, b), 0))


def _power(base: float, exponent: float) -> float:
    if base == 0 and exponent <= 0:
        raise Failure(DIV0 if exponent else NUM)
    if base < 0 and not exponent.is_integer() and (1 / exponent) % 2 == 1:  # an odd root
        return -math.pow(-base, exponent)
    return math.pow(base, exponent)


def checked_text(result: str) -> str:
    if len(result) > MAX_TEXT:
        raise Failure(VALUE)
    return result


def _join(left: str, right: str) -> Scalar:
    return VALUE if len(joined := left + right) > MAX_TEXT else joined


COMPARISONS = {
    "=": _comparison(operator.eq),
    "<>": _comparison(operator.ne),
    "<": _comparison(operator.lt),
    "<=": _comparison(operator.le),
    ">": _comparison(operator.gt),
    ">=": _comparison(operator.ge),
}
BINARY = {
    **COMPARISONS,
    "+": Elementwise(operator.add, (number, number), on_floats=np.add),
    "-": Elementwise(operator.sub, (number, number), on_floats=np.subtract),
    "*": Elementwise(operator.mul, (number, number), on_floats=np.multiply),
    "/": Elementwise(operator.truediv, (number, number), on_floats=np.divide),
    "^": Elementwise(_power, (number, number), on_floats=lambda a, b: np.where(a == 0, np.nan, a**b)),
    "&": Elementwise(_join, (text, text)),
}
UNARY = {
    "+": Elementwise(anything, (anything,), on_floats=np.positive),
    "-": Elementwise(operator.neg, (number,), on_floats=np.negative),
    "%": Elementwise(lambda x: x / 100, (number,), on_floats=lambda x: x / 100),
}
