"""A workbook in memory, with its look. It is a `StoredBook`, so a run can fill it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from xlsolv.books.layout.styles import Style
from xlsolv.core.streams import Progress, silent
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import CellFormula
from xlsolv.spreadsheet.cells import Cell, Rows

ROW_HEIGHT = 15.0
"""In points."""


@dataclass
class Sheet:
    name: str
    widths: Sequence[float]
    """In characters; the sheet prints one page wide, unless it has a `scale`."""
    landscape: bool = True
    values: dict[tuple[int, int], Cell] = field(default_factory=dict)
    styles: dict[tuple[int, int], Style] = field(default_factory=dict)
    heights: dict[int, float] = field(default_factory=dict)
    hidden: set[int] = field(default_factory=set)
    column_style: Style | None = None
    column_styles: Sequence[Style] = ()
    """In place of `column_style`, one for each column."""
    row_styles: dict[int, Style] = field(default_factory=dict)
    one_page: bool = False
    scale: int | None = None
    """In per cent. Columns that don't fit go onto further pages, with the first one repeated."""
    study: str = "&F"
    """What the footer starts with: the file's name, unless it is given."""
    repeated_rows: tuple[int, int] | None = None
    """The first and last of those printed on every page, where there is no `header_row`."""
    header_row: int | None = None
    """Stays in view, and is printed on every page."""
    block_starts: list[int] = field(default_factory=list)
    """Rows before which a page may break."""
    choices: dict[tuple[int, int], Sequence[str]] = field(default_factory=dict)
    alarms: list[tuple[Area, str]] = field(default_factory=list)
    """Areas that turn red while a formula is true."""
    rules: list[tuple[Sequence[Area], str, Style]] = field(default_factory=list)
    """Areas that take a style while a formula is true."""
    charts: list[tuple[int, dict[str, Any]]] = field(default_factory=list)
    footer: str = ""
    """Its centre."""
    row: int = 0
    """The next free row."""

    def put(self, row: int, column: int, value: Cell, style: Style) -> None:
        self.values[row, column] = float(value) if type(value) is int else value
        self.styles[row, column] = style

    def add(self, cells: Sequence[tuple[Cell, Style]] = (), lines: float = 1) -> Area:
        """Fill the next free row."""
        for column, (value, style) in enumerate(cells):
            self.put(self.row, column, value, style)
        if lines != 1:
            self.heights[self.row] = ROW_HEIGHT * lines
        self.row += 1
        return Area(self.name, self.row - 1, 0, 1, max(len(cells), 1))

    def down_from(self, first: Area) -> Area:
        """That row and all that have been added since."""
        return first.part(0, 0, self.row - first.top, first.width)


@dataclass
class Draft:
    title: str
    on_progress: Progress = silent
    pages: dict[str, Sheet] = field(default_factory=dict)
    names: dict[str, Area] = field(default_factory=dict)
    cell_formulas: list[CellFormula] = field(default_factory=list)
    folder: Path | None = None
    from_1904: bool = False

    def add_sheet(self, name: str, widths: Sequence[float], landscape: bool = True) -> Sheet:
        assert name not in self.pages, name
        self.pages[name] = Sheet(name, widths, landscape)
        return self.pages[name]

    def area(self, name: str) -> Area | None:
        return next((area for key, area in self.names.items() if key.lower() == name.lower()), None)

    def define(self, name: str, area: Area) -> None:
        self.names[name] = area

    def extent(self, sheet: str) -> Area:
        rows, columns = zip((0, 0), *self.pages[sheet].values, strict=True)
        return Area(sheet, 0, 0, max(rows) + 1, max(columns) + 1)

    def read(self, area: Area) -> Rows:
        values = self.pages[area.sheet].values
        columns = range(area.left, area.left + area.width)
        return [[values.get((r, c)) for c in columns] for r in range(area.top, area.top + area.height)]

    def write(self, area: Area, rows: Sequence[Sequence[Cell]]) -> None:
        values = self.pages[area.sheet].values
        for r, row in enumerate(rows, start=area.top):
            for c, cell in enumerate(row, start=area.left):
                values[r, c] = float(cell) if type(cell) is int else cell

    store = write

    def hide_rows(self, area: Area, hidden: bool) -> None:
        sheet, rows = self.pages[area.sheet], set(range(area.top, area.top + area.height))
        sheet.hidden = sheet.hidden | rows if hidden else sheet.hidden - rows

    def set_footer(self, sheet: str, text: str) -> None:
        self.pages[sheet].footer = text

    def progress(self, share: float, text: str) -> None:
        self.on_progress(share)

    def sheets(self) -> list[str]:
        return list(self.pages)

    def formulas(self) -> list[CellFormula]:
        return self.cell_formulas
