"""The error values of cells, and the formula that can't be recomputed."""

from xlsolv.spreadsheet.cells import CellError

DIV0 = CellError("#DIV/0!")
NA = CellError("#N/A")
NAME = CellError("#NAME?")
NULL = CellError("#NULL!")
NUM = CellError("#NUM!")
REF = CellError("#REF!")
VALUE = CellError("#VALUE!")
NOT_CALCULATED = CellError("#NOT_CALCULATED")
"""What a formula's cell reads as if the file holds no value for it."""


class Unsupported(Exception):
    """Only a spreadsheet program can tell this formula's value. The message says why."""


class Failure(Exception):
    """Carries an error value out of a function, to become its result."""

    def __init__(self, error: CellError) -> None:
        self.error = error
