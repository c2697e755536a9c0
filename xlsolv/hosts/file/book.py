"""A workbook file as a `StoredBook`."""

import os
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from pathlib import Path

from xlsolv.books.cells.grids import charted
from xlsolv.books.cells.our_formulas import add_in
from xlsolv.core import limits
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.hosts.file.saving import replace_file, version_at, version_of
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import CellFormula
from xlsolv.spreadsheet.calculation.tokens import SHEET_COLUMNS, SHEET_ROWS, named_area, overlap
from xlsolv.spreadsheet.cells import Cell, Rows
from xlsolv.spreadsheet.view.looks import Looks
from xlsolv.spreadsheet.view.sheet_view import SheetView
from xlsolv.spreadsheet.xlsx import rearranging
from xlsolv.spreadsheet.xlsx.charts import refresh_charts
from xlsolv.spreadsheet.xlsx.footers import set_footer, with_footer
from xlsolv.spreadsheet.xlsx.markup import escape, unescape
from xlsolv.spreadsheet.xlsx.merging import append_sheets
from xlsolv.spreadsheet.xlsx.package import Guard, Package
from xlsolv.spreadsheet.xlsx.sheet import MAX_CELLS, Sheet
from xlsolv.spreadsheet.xlsx.stripping import Stripper
from xlsolv.spreadsheet.xlsx.values import Values
from xlsolv.spreadsheet.xlsx.workbook import Workbook

_CELL_FORMULA = re.compile(rb"f(?<=[<:]f)[\s>/]")
_ANY_FORMULA = re.compile(rb"f(?<=[<:]f)[\s>/]|formula|macro=|\[\d")


class FileBook:
    """Changes stay in memory until `save`. A sheet is parsed only when it is first needed."""

    def __init__(self, package: Package, folder: Path | None) -> None:
        self.name = package.name
        self.folder = folder
        self.on_progress: Callable[[float], None] = lambda share: None
        self._package = package
        self._workbook = Workbook(package)
        self._values = Values(self._workbook)
        self._parsed: dict[str, Sheet] = {}
        self._looks: Looks | None = None
        self._versions: dict[str, str] = {}
        self._list_sheets()

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> "FileBook":
        path = Path(path)
        try:
            if not path.is_file():
                what = "is not a file" if path.exists() else "doesn't exist"
                raise InputError(f"{path} {what}. Give the path of an .xlsx or .xlsm workbook.")
            _guard().check_size(path.stat().st_size, path.name)
            data = path.read_bytes()
        except OSError as problem:
            raise InputError(
                f"{path.name} can't be read ({problem.strerror}). Close it in other programs, "
                "and check that you may read it."
            ) from None
        book = cls.from_bytes(data, path.name, path.absolute().parent)
        book._versions[os.path.realpath(path)] = version_of(data)
        return book

    @classmethod
    def from_bytes(cls, data: bytes, name: str = "The workbook", folder: Path | None = None) -> "FileBook":
        """`name` is what messages call it."""
        return cls(Package(data, name, _guard()), folder)

    def to_bytes(self) -> bytes:
        self._flush()
        return self._package.to_bytes()

    def will_save_as(self, path: Path) -> None:
        """Note what is there now, before a long calculation."""
        if os.path.realpath(path) not in self._versions:
            self._versions[os.path.realpath(path)] = version_at(path)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Refused if the file has changed since it was opened, or since `will_save_as`."""
        wanted, refused = (".xlsm", ".xlsx") if self._workbook.has_macro_type else (".xlsx", ".xlsm")
        if Path(path).suffix.lower() == refused:
            raise InputError(
                f"Excel would not open this workbook as {Path(path).name}. End its name in {wanted}."
            )
        data = self.to_bytes()
        replace_file(path, data, self._versions.get(os.path.realpath(path)))
        self._versions[os.path.realpath(path)] = version_of(data)

    def _flush(self) -> None:
        """Put the changed sheets back into the package."""
        for sheet in self._parsed.values():
            if sheet.changed:
                self._package.put(self._parts[sheet.name], sheet.to_bytes())
            if sheet.lost_formulas:
                self._workbook.drop_calculation_chain()
            sheet.changed = sheet.lost_formulas = False

    def _list_sheets(self) -> None:
        links = self._workbook.sheets()
        self._parts = {name: link.target for name, link in links.items() if link.kind == "worksheet"}
        self._titles = {name.lower(): name for name in self._parts}

    def _title(self, name: str) -> str:
        title = self._titles.get(name.lower())
        if title is None:
            raise InputError(f'{self.name} has no sheet "{name}". Restore it from an earlier copy.')
        return title

    @contextmanager
    def _sheet(self, name: str) -> Iterator[Sheet]:
        title = self._title(name)
        with self._package.reading(f'the sheet "{title}"'):
            if title not in self._parsed:
                self._parsed[title] = Sheet(title, self._package.data(self._parts[title]), self._values)
            yield self._parsed[title]

    def sheets(self) -> list[str]:
        """The worksheets, hidden ones too, but not chart sheets."""
        return list(self._parts)

    @property
    def from_1904(self) -> bool:
        """Whether dates count from 1904, as early Macs did."""
        return self._workbook.from_1904

    def definition(self, name: str, sheet: str | None = None) -> str | None:
        """The text of a defined name, as a formula on `sheet` sees it."""
        element = self._workbook.find_name(name, sheet)
        return None if element is None else unescape(element.text or "")

    def area(self, name: str) -> Area | None:
        area = named_area(self.definition(name) or "")
        if area is None or area.sheet.lower() not in self._titles:
            return None
        return replace(area, sheet=self._titles[area.sheet.lower()])

    def define(self, name: str, area: Area) -> None:
        _check_on_sheet(area)
        if self.area(name) != area:
            self._workbook.define(name, escape(area.reference))

    def extent(self, sheet: str) -> Area:
        with self._sheet(sheet) as cells:
            return cells.extent()

    def read(self, area: Area) -> Rows:
        """A formula's cell with no stored value reads as `NOT_CALCULATED`."""
        if area.height * area.width > MAX_CELLS:
            raise InputError(
                f"{area} has {area.height * area.width:,} cells, and the limit is {MAX_CELLS:,}. "
                "Delete any stray cells far below or to the right of the table."
            )
        with self._sheet(area.sheet) as sheet:
            return sheet.read(area)

    def write(self, area: Area, rows: Sequence[Sequence[Cell]]) -> None:
        _check_fit(area, rows)
        with self._sheet(area.sheet) as sheet:
            self._check_headers(sheet, area, rows)
            sheet.write(area, rows)

    def _check_headers(self, sheet: Sheet, area: Area, rows: Sequence[Sequence[Cell]]) -> None:
        """Excel takes a table for damaged if its header cells differ from the names in its own part."""
        for table, header in self._workbook.table_headers(sheet.name, self._parts[sheet.name]).items():
            if shared := overlap(area, header):
                written = rows[shared.top - area.top][shared.left - area.left :][: shared.width]
                if [list(written)] != sheet.read(shared):
                    raise InputError(
                        f'{shared} is the header of the Excel table "{table}", and would be written over. '
                        "In Excel, click in the table and choose Table Design, Convert to Range."
                    )

    def store(self, area: Area, rows: Sequence[Sequence[Cell]]) -> None:
        _check_fit(area, rows)
        with self._sheet(area.sheet) as sheet:
            sheet.store(area, rows)

    def respill(self, old: Area, new: Area) -> None:
        _check_on_sheet(new)
        with self._sheet(old.sheet) as sheet:
            if taken := sheet.in_the_way(old, new):
                raise InputError(
                    f"The formula in {old.part(0, 0)} would spill over {new.address()}, and {taken} is in "
                    "the way. Clear or move the cells there, or move the formula."
                )
            sheet.respill(old, new)

    def view(self, sheet: str) -> SheetView:
        """Use it inside `viewing`."""
        if self._looks is None or self._looks.is_outdated:
            self._looks = Looks(self._workbook, self._values.styles)
        with self._sheet(sheet) as cells:
            return SheetView(self._workbook, self._values, self._looks, cells)

    def viewing(self) -> AbstractContextManager[None]:
        """Inside the block, malformed content is reported as damage."""
        return self._package.reading("its formats or drawings")

    def other_sheets(self) -> list[str]:
        """Chart sheets and the like."""
        return [name for name in self._workbook.sheets() if name not in self._parts]

    def freeze(self, area: Area) -> None:
        """Replace each formula that fills any of the area's cells by its stored values."""
        with self._sheet(area.sheet) as sheet:
            sheet.freeze(area)

    def hide_rows(self, area: Area, hidden: bool) -> None:
        """A row that holds anything beside the area is never hidden."""
        _check_on_sheet(area)
        with self._sheet(area.sheet) as sheet:
            sheet.hide_rows(area, hidden)

    def set_footer(self, sheet: str, text: str) -> None:
        """The sheet's cells are not parsed for it, nor written anew."""
        title = self._title(sheet)
        with self._package.reading(f'the sheet "{title}"'):
            part, parsed = self._parts[title], self._parsed.get(title)
            data = None if parsed and parsed.changed else with_footer(self._package.data(part), text)
            if data is not None:
                self._package.put(part, data)
            if parsed or data is None:
                with self._sheet(title) as cells:
                    set_footer(cells.part.root, text)
                    cells.changed = data is None

    def formulas(self) -> list[CellFormula]:
        with self._package.reading("its formulas"):
            return [formula for sheet in self._sheets_with(_CELL_FORMULA) for formula in sheet.formulas()]

    def _sheets_with(self, pattern: re.Pattern[bytes]) -> Iterator[Sheet]:
        """Those whose XML may hold the pattern, which spares parsing a large table."""
        for name, part in self._parts.items():
            data = self._package.data(part)
            if name in self._parsed or b"\0" in data[:4] or pattern.search(data):  # a zero byte means UTF-16
                with self._sheet(name) as sheet:
                    yield sheet

    def progress(self, share: float, text: str) -> None:
        self.on_progress(share)

    def recalculate_on_open(self) -> None:
        """Have Excel recompute every formula when it next opens the file."""
        self._workbook.section("calcPr").set("fullCalcOnLoad", "1")

    def refresh_charts(self, titles: Collection[str] | None) -> None:
        """Bring the numbers that the charts with those titles, or all, keep up to date with their cells."""

        def column(area: Area) -> list[Cell] | None:
            return charted(self, area) if area.width == 1 and area.sheet.lower() in self._titles else None

        with self._package.reading("its charts"):
            refresh_charts(self._package, titles, column)

    def add_sheets(self, donor: bytes) -> None:
        """Append the sheets and names of a workbook that XlsxWriter made, which has no charts or pictures."""
        with self._package.reading("its sheets or formats"):
            append_sheets(self._workbook, self._values, donor)
        self._list_sheets()

    def show_only(self, sheets: Collection[str]) -> None:
        rearranging.show_only(self._workbook, sheets)

    def replace_sheets(
        self,
        old: Collection[str],
        names: Collection[str],
        donor: bytes,
        first: Sequence[str],
        rewrite: Callable[[str], str],
    ) -> None:
        """Swap some sheets and defined names for those of a workbook that XlsxWriter made.

        Every formula that stays is rewritten. The sheets in `first` then lead, in that order.
        """
        workbook = self._workbook
        with self._package.reading("its sheets or formats"):
            self._flush()
            self._parsed.clear()
            rearranging.remove_names(workbook, names)
            rearranging.keep_sheets(workbook, [name for name in workbook.sheets() if name not in old])
            self._list_sheets()
            rearranging.rewrite_names_and_charts(workbook, rewrite)
            for sheet in self._sheets_with(_ANY_FORMULA):
                sheet.rewrite_formulas(rewrite)
                sheet.changed |= rearranging.rewrite_tree(sheet.part.root, rewrite)
            append_sheets(workbook, self._values, donor, with_charts=True)
            rearranging.keep_sheets(workbook, list(dict.fromkeys([*first, *workbook.sheets()])))
        self._list_sheets()

    def strip_macros_and_links(self) -> None:
        """Make it a plain .xlsx: no macros, no link to the add-in, no authors or paths in its properties.

        A formula that needed any of these becomes its stored values, with a warning.
        """
        with self._package.reading("its links"):
            stripper = Stripper(self._workbook, add_in())
            stripper.mend(self._sheets_with(_ANY_FORMULA))
        for loss in stripper.losses:
            warn(loss)


def _guard() -> Guard:
    return Guard(InputError, limits.MAX_FILE_BYTES, limits.MAX_UNPACKED_BYTES)


def _check_on_sheet(area: Area) -> None:
    assert area.top >= 0 and area.left >= 0, area
    if area.top + area.height > SHEET_ROWS or area.left + area.width > SHEET_COLUMNS:
        raise InputError(
            f"{area} runs off the sheet, which has {SHEET_ROWS:,} rows and {SHEET_COLUMNS:,} columns. "
            "Keep a table this large in a file beside the workbook."
        )


def _check_fit(area: Area, rows: Sequence[Sequence[Cell]]) -> None:
    _check_on_sheet(area)
    if len(rows) != area.height or any(len(row) != area.width for row in rows):
        raise ValueError(f"The rows don't have the shape of {area}.")
