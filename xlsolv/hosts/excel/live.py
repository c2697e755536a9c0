"""A workbook that is open in Excel, as a run sees it."""

import datetime as dt
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from itertools import chain
from pathlib import Path
from typing import Any

import xlwings as xw
from xlwings.utils import fullname_url_to_local_path

from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.hosts.excel.platforms import Platform
from xlsolv.hosts.excel.stopping import Stopped
from xlsolv.hosts.excel.values import as_rows, runs, to_com_time
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.calculation.tokens import named_area
from xlsolv.spreadsheet.cells import Cell, CellError, Rows

CELLS_A_CALL = 100_000
"""More can exhaust a 32-bit Excel, or time out on a Mac."""


def slices(area: Area) -> Iterator[tuple[int, Area]]:
    step = max(CELLS_A_CALL // area.width, 1)
    for start in range(0, area.height, step):
        yield start, area.part(start, 0, min(step, area.height - start), area.width)


def _as_typed(cell: Cell) -> Any:
    """Excel parses what it is given as if it were typed, so text takes the apostrophe that keeps it text."""
    if isinstance(cell, str):
        return "'" + cell if cell else None
    if isinstance(cell, CellError):
        return cell.code
    if isinstance(cell, dt.date):
        return to_com_time(cell)
    return float(cell) if type(cell) is int else cell  # COM would overflow on a large integer


class LiveBook:
    """A `Book` over an xlwings workbook."""

    def __init__(self, book: xw.Book, platform: Platform, stop: threading.Event | None = None) -> None:
        self._book = book
        self._stop = stop
        self._platform = platform
        self._sheet = cache(lambda name: book.sheets[name])  # each call to Excel takes milliseconds
        self._undo: list[Callable[[], object]] | None = None
        self._hidings: list[tuple[Area, bool]] = []
        self._status = ""

    @property
    def folder(self) -> Path | None:
        """Not `fullname`, which lets a workbook's own settings sheet say where its folder is."""
        location = self._platform.location(self._book)
        if "://" in location:
            try:
                location = fullname_url_to_local_path(location)
            except (xw.XlwingsError, OSError):  # on OneDrive or SharePoint, with no local copy
                return None
        return Path(location).parent if Path(location).is_absolute() else None

    @cached_property
    def from_1904(self) -> bool:
        return self._platform.from_1904(self._book)

    @cached_property
    def _names(self) -> dict[str, Any]:
        """Looked up by name, Excel would prefer a name that is local to the active sheet."""
        return {name.name.casefold(): name for name in self._book.names}

    def cells(self, area: Area) -> Any:
        """The area as an xlwings `Range`."""
        return self._sheet(area.sheet).range(area.address())

    def area(self, name: str) -> Area | None:
        found = self._names.get(name.casefold())
        return None if found is None else named_area(found.refers_to)

    def define(self, name: str, area: Area) -> None:
        found = self._names.get(name.casefold())
        if found is None:
            added = self._book.names.add(name, f"={area.reference}")
            self._remember(added.delete)
        else:
            before = found.refers_to
            found.refers_to = f"={area.reference}"
            self._remember(lambda: setattr(found, "refers_to", before))
        del self._names  # a Mac finds a name by its place in the list

    def extent(self, sheet: str) -> Area:
        used = self._sheet(sheet).used_range
        height, width = used.shape
        return Area(sheet, 0, 0, used.row + height - 1, used.column + width - 1)

    def read(self, area: Area) -> Rows:
        if not (area.height and area.width):
            return [[] for _ in range(area.height)]
        return [row for _, part in slices(area) for row in self._platform.read(self.cells(part))]

    def write(self, area: Area, rows: Sequence[Sequence[Cell]]) -> None:
        if not (area.height and area.width):
            return
        assert len(rows) == area.height and set(map(len, rows)) == {area.width}, area
        if self._platform.is_filtered(self._sheet(area.sheet)):  # Excel would misplace the rows
            raise InputError(f'The sheet "{area.sheet}" is filtered. Clear the filter and try again.')
        for start, part in slices(area):
            if self._undo is not None:
                self._undo.append(self._restorer(part))
            with self._refusal(part):
                self._put(part, rows[start : start + part.height])

    def hide_rows(self, area: Area, hidden: bool) -> None:
        if self._undo is None:
            self._hide(area, hidden)
        else:  # left until all is written, since noting each row's state for an undo would be slow
            self._hidings.append((area, hidden))

    def set_footer(self, sheet: str, text: str) -> None:
        page = self._sheet(sheet)
        try:
            before = self._platform.footer(page)
            self._platform.set_footer(page, text)
        except Exception:  # Excel refuses page settings where there is no printer
            warn(
                "Excel refused to put the seal in the pages' footers. Add a printer, and run again to print."
            )
        else:
            self._remember(lambda: self._platform.set_footer(page, before))

    def progress(self, share: float, text: str) -> None:
        if self._stop is not None and self._stop.is_set():
            raise Stopped
        status = f"xlsolv: {text} {share:.0%}" + ". Esc stops it" * (self._stop is not None)
        if status != self._status:
            self._book.app.status_bar = self._status = status

    def show(self, name: str) -> None:
        """Bring the sheet that holds a defined name to the front, unless it is hidden."""
        area = self.area(name)
        if area is not None:
            with suppress(Exception):
                self._platform.activate(self._sheet(area.sheet))

    def type_formula(self, area: Area, text: str) -> None:
        """One of our own formulas, in English. It spills or, before Excel 2021, is an array formula."""
        first = self.cells(area.part(0, 0))
        if hasattr(first.api, "Formula2"):
            first.formula2 = text
        else:
            self.cells(area).formula_array = text

    def calculate(self, area: Area) -> None:
        """The area's sheet, whatever the calculation mode. On Windows only, as our formulas are."""
        self._sheet(area.sheet).api.Calculate()

    @contextmanager
    def changing(self) -> Iterator[None]:
        """All or nothing: if the block fails, its changes are undone. Excel holds still meanwhile."""
        app = self._book.app
        calculation, updating = app.calculation, app.screen_updating
        self._undo, self._hidings = [], []
        try:
            app.calculation, app.screen_updating = "manual", False
            yield
            for area, hidden in self._hidings:
                self._hide(area, hidden)
        except BaseException:
            for step in reversed(self._undo):
                with suppress(Exception):  # what Excel refused to change needs no undoing
                    step()
            raise
        finally:
            self._undo = None
            self.__dict__.pop("_names", None)
            app.calculation, app.screen_updating, app.status_bar = calculation, updating, False

    def _put(self, area: Area, rows: Sequence[Sequence[Cell]]) -> None:
        cells = self.cells(area)
        typed = [[_as_typed(cell) for cell in row] for row in rows]
        if any(cell is not None for row in typed for cell in row):
            self._platform.write(cells, typed)
            self._drop_date_formats(area, rows)
        else:
            cells.clear_contents()

    def _drop_date_formats(self, area: Area, rows: Sequence[Sequence[Cell]]) -> None:
        """Excel gives a date's cell a date format, which would turn a later number there into a date."""

        def has_false_dates(left: int, width: int) -> bool:
            written = [cell for row in rows for cell in row[left : left + width]]
            if not any(type(cell) in (float, int) for cell in written):
                return False
            try:
                typed = self._platform.typed(self.cells(area.part(0, left, area.height, width)))
            except Exception:  # a number too large for a date overflows
                return True
            pairs = zip(written, chain.from_iterable(typed), strict=True)
            return any(isinstance(found, dt.date) and type(cell) in (float, int) for cell, found in pairs)

        if not has_false_dates(0, area.width):
            return
        for column in filter(lambda left: has_false_dates(left, 1), range(area.width)):
            for start, height, is_date in runs(isinstance(row[column], dt.date) for row in rows):
                if not is_date:
                    self._platform.format_as_general(self.cells(area.part(start, column, height)))

    def _remember(self, undo: Callable[[], object]) -> None:
        if self._undo is not None:
            self._undo.append(undo)

    def _restorer(self, area: Area) -> Callable[[], None]:
        values, formulas = self.read(area), as_rows(self.cells(area).formula)

        def restore() -> None:
            self._put(area, values)
            for r, row in enumerate(formulas):
                for c, text in enumerate(row):
                    if isinstance(text, str) and text.startswith("=") and text != values[r][c]:
                        self.cells(area.part(r, c)).formula = text

        return restore

    def _hide(self, area: Area, hidden: bool) -> None:
        """A row with the user's own content beside the area stays visible."""
        states = [hidden] * area.height
        if hidden:
            whole = self.read(Area(area.sheet, area.top, 0, area.height, self.extent(area.sheet).width))
            states = [set(row[: area.left] + row[area.left + area.width :]) <= {None} for row in whole]
        for start, height, state in runs(states):
            rows = area.part(start, 0, height)
            with self._refusal(rows):
                self._platform.hide(self.cells(rows), state)

    @staticmethod
    @contextmanager
    def _refusal(area: Area) -> Iterator[None]:
        try:
            yield
        except Exception as problem:  # COM's and AppleScript's errors share no other class
            raise InputError(
                f"Excel refused to change {area}. Unprotect the sheet, and remove any merged cells or "
                "array formula from that range."
            ) from problem
