"""A workbook's cells as the readers take them."""

from xlsolv.inputs.cells import Grid
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import Book
from xlsolv.spreadsheet.cells import Cell


def grid_at(book: Book, area: Area) -> Grid:
    """The area's cells, such that messages name them as the sheet does."""
    return Grid(book.read(area), area.sheet, area.sheet, area.top, area.left)


def charted(book: Book, column: Area) -> list[Cell]:
    """What a chart shows of a column: its cells down to the last that is filled."""
    return [cell for (cell,) in grid_at(book, column).trimmed().rows]
