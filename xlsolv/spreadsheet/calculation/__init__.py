"""Recomputes a workbook's stored values with no spreadsheet program.

It knows our formulas, and the ordinary Excel that check sheets and banners use. Where it can't be sure
what Excel would give, it raises `Unsupported`.
"""

from xlsolv.spreadsheet.calculation.calculator import Calculator
from xlsolv.spreadsheet.calculation.errors import NOT_CALCULATED, Unsupported
from xlsolv.spreadsheet.calculation.spelling import canonical, our_calls

__all__ = ["NOT_CALCULATED", "Calculator", "Unsupported", "canonical", "our_calls"]
