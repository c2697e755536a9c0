"""Programs save a number with different digits: Excel 17, openpyxl and XlsxWriter 16, LibreOffice 15."""

from decimal import ROUND_HALF_UP, Context

from xlsolv.spreadsheet.cells import Cell

_AS_LIBREOFFICE = Context(prec=15, rounding=ROUND_HALF_UP)


def fifteen_digits(number: float) -> str:
    """The same before and after LibreOffice saves it, which rounds the shortest decimal form half up."""
    if 0 < number < 1e15 and number == (whole := int(number)):
        return str(whole)
    shortest = repr(number + 0.0)
    return f"{float(shortest if len(shortest) <= 16 else _AS_LIBREOFFICE.create_decimal(shortest)):.15g}"


def durable(cell: Cell) -> Cell:
    """An input to write into a sheet. With 16 digits, its `fifteen_digits` outlast a save by any of them."""
    is_short = not isinstance(cell, float) or (cell.is_integer() and abs(cell) < 1e16)
    return cell if is_short else float(f"{cell:.16g}")
