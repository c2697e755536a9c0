"""Recomputes a workbook's stored values with no spreadsheet program.

It knows an add-in's functions, and the ordinary Excel that check sheets and banners use. Where it can't
be sure what Excel would give, it raises `Unsupported`.
"""

from xlsolv.spreadsheet.calculation.calculator import Calculator
from xlsolv.spreadsheet.calculation.errors import NOT_CALCULATED, Unsupported

__all__ = ["NOT_CALCULATED", "Calculator", "Unsupported"]
