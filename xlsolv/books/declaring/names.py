"""The defined names by which cells are found, so that users can insert rows and rename sheets.

Input tables and blocks have the names that their template gives them. These are the others.
"""

from xlsolv.core.errors import InputError
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import Book

FORMAT_VERSION = 2
"""Of the workbooks' layout. Raising it needs `Template.earlier`, and new fixtures."""

BASIS = "Basis"
TEMPLATE = "xlsolv_template"
FORMAT = "xlsolv_format"
BANNER = "Run_status"
EXAMPLES = "Example_values"
"""Beside the labels on Inputs: the example's values, and the marks."""
FROZEN = "Frozen_formulas"
DISCLOSED = "Disclosed_changes"
"""Only an audit copy has these two."""


def range_guard(page_number: int) -> str:
    """The cell over live formulas that says when a table has outgrown its name."""
    return f"Range_status_{page_number}"


def check_sheet(name: str) -> str:
    return "Check_" + "".join(c if c.isalnum() else "_" for c in name)


def find_area(book: Book, name: str) -> Area:
    area = book.area(name)
    if area is None:
        raise InputError(
            f'The defined name "{name}" is missing, or its cells were deleted. Undo the deletion, define it '
            "again as in a new workbook (Formulas > Name Manager), or copy your inputs into a new workbook."
        )
    return area
