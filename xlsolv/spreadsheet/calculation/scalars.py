"""Excel's functions of single values."""

import decimal
import math
from collections.abc import Callable
from statistics import NormalDist
from typing import Any

import numpy as np

from xlsolv.spreadsheet.calculation.errors import NA, NUM, VALUE, Failure, Unsupported
from xlsolv.spreadsheet.calculation.operators import BINARY, UNARY, checked_text, fifteen_digits
from xlsolv.spreadsheet.calculation.values import (
    Array,
    Elementwise,
    anything,
    logical,
    no_error,
    number,
    text,
    whole,
)
from xlsolv.spreadsheet.cells import CellError

_MAX_QUOTIENT = 1.1259e12
_MAX_FACTORIAL = 170
_MAX_CHOSEN = 600  # any C(n, k) with k and n - k above this overflows
_WIDE = decimal.Context(prec=1000)


def _of_number(compute: Callable[[float], Any], on_floats: Callable[..., Array] | None = None) -> Elementwise:
    return Elementwise(compute, (number,), on_floats=on_floats)


def _is(kind: type) -> Elementwise:
    return Elementwise(
        lambda value: type(value) is kind, (anything,), on_floats=lambda x: np.full(x.shape, kind is float)
    )


def _floor(value: float) -> float:
    return value if value.is_integer() else math.floor(fifteen_digits(value))


def _floors(values: Array) -> Array:
    floors = np.floor(values)
    return np.where(floors + 1 - values < 1e-13 * abs(values), np.nan, floors)


def _remainder(dividend: float, divisor: float) -> float:
    if abs(dividend / divisor) >= _MAX_QUOTIENT:
        raise Unsupported("Versions of Excel differ on MOD with so large a quotient.")
    return dividend % divisor


def _remainders(dividends: Array, divisors: Array) -> Array:
    return np.where(abs(dividends / divisors) < _MAX_QUOTIENT, dividends % divisors, np.nan)


def _rounding(mode: str) -> Elementwise:
    def compute(value: float, places: int) -> float:
        step = decimal.Decimal(1).scaleb(-min(max(places, -400), 400))
        return float(decimal.Decimal(f"{value:.15g}").quantize(step, mode, _WIDE))

    return Elementwise(compute, (number, whole))


def _factorial(value: float) -> int:
    if not 0 <= value < _MAX_FACTORIAL + 1:
        raise Failure(NUM)
    return math.factorial(int(value))


def _combinations(count: float, chosen: float) -> int:
    n, k = int(count), int(chosen)
    if count < 0 or chosen < 0 or not 0 <= min(k, n - k) <= _MAX_CHOSEN:
        raise Failure(NUM)
    return math.comb(n, k)


def _normal(z: float, cumulative: bool = True) -> float:
    return math.erfc(-z / math.sqrt(2)) / 2 if cumulative else math.exp(-z * z / 2) / math.sqrt(2 * math.pi)


def _length(value: str) -> int:
    """Excel counts a character beyond the basic plane as two."""
    return len(value) if value.isascii() else len(value.encode("utf-16-le", "surrogatepass")) // 2


def _lengths(values: Array) -> Array:
    """Of whole numbers, which are most of a table."""
    digits = np.searchsorted(10.0 ** np.arange(1, 16), abs(values), side="right") + 1
    return np.where((values % 1 == 0) & (digits <= 15), digits + (values < 0), np.nan)


def _middle(value: str, start: int, count: int) -> str:
    if start < 1 or count < 0:
        raise Failure(VALUE)
    if _length(value) != len(value):
        raise Unsupported("Versions of Excel differ on where to cut text that holds an emoji.")
    return value[start - 1 : start - 1 + count]


def _recased(change: Callable[[str], str]) -> Elementwise:
    """Letter by letter: Excel's capital of ß is not SS."""
    return Elementwise(lambda value: "".join(c if len(change(c)) > 1 else change(c) for c in value), (text,))


def _substitute(value: str, old: str, new: str, instance: int | None = None) -> str:
    if instance is not None and instance < 1:
        raise Failure(VALUE)
    pieces = value.split(old) if old else [value]
    if instance is None:
        return checked_text(new.join(pieces))
    if instance >= len(pieces):
        return value
    return checked_text(old.join(pieces[:instance]) + new + old.join(pieces[instance:]))


def _right(value: str, count: int = 1) -> str:
    if count > 0 and value.isascii():
        return value[-count:]
    return _middle(value, max(len(value) - count, 0) + 1, count)


def _trim(value: str) -> str:
    return " ".join(filter(None, value.split(" "))) if " " in value else value


def _unicode(value: str) -> int:
    if not value:
        raise Failure(VALUE)
    return ord(value[0])


def _code(value: str) -> int:
    """As on Western Windows, where any other character is a question mark."""
    return chr(_unicode(value)).encode("cp1252", "replace")[0]


SCALAR_FUNCTIONS = {
    **UNARY,
    "ABS": _of_number(abs, np.abs),
    "SIGN": _of_number(lambda x: (x > 0) - (x < 0), np.sign),
    "INT": _of_number(_floor, _floors),
    "MOD": Elementwise(_remainder, (number, number), on_floats=_remainders),
    "ROUND": _rounding(decimal.ROUND_HALF_UP),
    "ROUNDUP": _rounding(decimal.ROUND_UP),
    "ROUNDDOWN": _rounding(decimal.ROUND_DOWN),
    "EXP": _of_number(math.exp, np.exp),
    "LN": _of_number(math.log, np.log),
    "LOG10": _of_number(math.log10, np.log10),
    "SQRT": _of_number(math.sqrt, np.sqrt),
    "POWER": BINARY["^"],
    "PI": Elementwise(lambda: math.pi, ()),
    "SIN": _of_number(math.sin, np.sin),
    "COS": _of_number(math.cos, np.cos),
    "SINH": _of_number(math.sinh, np.sinh),
    "COSH": _of_number(math.cosh, np.cosh),
    "TANH": _of_number(math.tanh, np.tanh),
    "FACT": _of_number(_factorial),
    "COMBIN": Elementwise(_combinations, (number, number)),
    "NORMSDIST": _of_number(_normal),
    "NORM.S.DIST": Elementwise(_normal, (number, logical)),
    "NORMSINV": _of_number(NormalDist().inv_cdf),
    "NORM.S.INV": _of_number(NormalDist().inv_cdf),
    "TRUE": Elementwise(lambda: True, ()),
    "FALSE": Elementwise(lambda: False, ()),
    "NA": Elementwise(lambda: NA, ()),
    "NOT": Elementwise(lambda value: not value, (logical,), on_floats=np.logical_not),
    "N": Elementwise(lambda x: 0.0 if isinstance(x, str) else number(x), (no_error,), on_floats=np.positive),
    "ISNUMBER": _is(float),
    "ISTEXT": _is(str),
    "ISLOGICAL": _is(bool),
    "ISBLANK": _is(type(None)),
    "ISERROR": _is(CellError),
    "EXACT": Elementwise(str.__eq__, (text, text)),
    "LEN": Elementwise(_length, (text,), on_floats=_lengths),
    "LEFT": Elementwise(lambda value, n=1: _middle(value, 1, n), (text, whole), optional=1),
    "RIGHT": Elementwise(_right, (text, whole), optional=1),
    "MID": Elementwise(_middle, (text, whole, whole)),
    "LOWER": _recased(str.lower),
    "UPPER": _recased(str.upper),
    "TRIM": Elementwise(_trim, (text,)),
    "SUBSTITUTE": Elementwise(_substitute, (text, text, text, whole), optional=1),
    "CODE": Elementwise(_code, (text,)),
    "UNICODE": Elementwise(_unicode, (text,)),
}
