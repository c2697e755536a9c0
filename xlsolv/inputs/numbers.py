"""A cell as a number, however its text is spelt."""

import math
import re
from decimal import Decimal
from numbers import Real

import numpy as np

from xlsolv.spreadsheet.cells import is_blank, shown

_SPACES = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,4})?", re.ASCII)
_COMMA_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_POINT_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?")


class BadValue(ValueError):
    """What is wrong with a value, worded to follow its place and name: `is "abc". Enter a number.`"""


def _from_text(text: str) -> float:
    digits = text.strip().replace("−", "-")
    exponent = {"%": -2, "‰": -3}.get(digits[-1], 0)
    digits = _SPACES.sub("", digits[:-1].rstrip() if exponent else digits)
    if _COMMA_THOUSANDS.fullmatch(digits):
        if digits.count(",") == 1 and "." not in digits:
            raise BadValue(
                f"is {shown(text)}, which could be {digits.replace(',', '')} or {digits.replace(',', '.')}. "
                "Enter it as a number, or with a decimal point."
            )
        digits = digits.replace(",", "")
    elif _POINT_THOUSANDS.fullmatch(digits) and not _PLAIN.fullmatch(digits):
        digits = digits.replace(".", "")
    digits = digits.replace(",", ".")
    if not _PLAIN.fullmatch(digits):
        raise BadValue(f"is {shown(text)}, which is not a number. Enter a number.")
    return float(Decimal(digits).scaleb(exponent) if exponent else digits)


def to_number(cell: object) -> float:
    """A finite number from a cell. Text such as "2,5 %" counts; booleans and dates do not."""
    if is_blank(cell):
        raise BadValue("is empty. Enter a number.")
    if isinstance(cell, str):
        number = _from_text(cell)
    elif isinstance(cell, Real | Decimal) and not isinstance(cell, bool | np.bool_):
        try:
            number = float(cell)
        except OverflowError:
            raise BadValue("is too large. Enter a smaller number.") from None
    else:
        raise BadValue(f"is {shown(cell)}, which is not a number. Enter a number.")
    if not math.isfinite(number):
        raise BadValue(f"is {shown(cell)}, which is not a finite number. Enter a number.")
    return number
