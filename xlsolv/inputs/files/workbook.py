"""The sheets of an xlsx, xls, xlsb or ods file."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from xlsolv.core.errors import InputError
from xlsolv.core.limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from xlsolv.inputs.basis import names_a_file
from xlsolv.inputs.cells import Grid
from xlsolv.inputs.files.limits import check_bytes, check_shape
from xlsolv.inputs.files.sheets import GridSheet, Sheet
from xlsolv.inputs.files.xml import parse_xml
from xlsolv.inputs.spelling import key
from xlsolv.spreadsheet.cells import CellError, shown

ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BLOCK = 1 << 22
_OF_A_WORKBOOK = re.compile(r"\[Content_Types\]\.xml|xl[/\\]|content\.xml|mimetype", re.IGNORECASE)
_ASIDE = re.compile(r"__MACOSX|(^|/)(\.|~\$|read_?me)", re.IGNORECASE)
_FILLED = re.compile(rb"""<(?:\w+:)?c (?:[^<>]*? )?r=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell)?([\s/][^<>]*|)>")
_REPEATS = re.compile(rb"""-repeated=["'](\d{1,18})""")
_ERROR = re.compile(rb'<(?:\w+:)?c (?=[^<>]*t="e")[^<>]*?\br="([A-Z]+)(\d+)"[^#]{0,9000}?(#[^<]*)<')


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()[:9])))


@contextmanager
def _reading(name: str) -> Iterator[None]:
    """Whatever a damaged file sets off in the libraries, a panic of calamine's Rust included."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as problem:
        locked = "password" in f"{type(problem).__name__} {problem}".lower()
        cause = "is protected by a password" if locked else "is damaged, or is not a workbook"
        raise InputError(f"{name} {cause}. Open it in a spreadsheet and save a plain copy.") from None


def _check_repeats(content: bytes, name: str) -> None:
    """In an ods file one tag may stand for a million cells, and calamine lays them all out on opening."""
    row = column = height = width = 0
    for kind, attributes in (tag.groups() for tag in _ODS_TAG.finditer(content)):
        repeats = int(found[1]) if (found := _REPEATS.search(attributes)) else 1
        if kind is None:
            row = height = width = 0
        elif kind == b"-row":
            row, column = row + repeats, 0
        else:
            column += repeats
            if b"value-type" in attributes and (row > height or column > width):
                height, width = row, max(width, column)
                check_shape(name, height, width)


def unpacked(data: bytes, name: str) -> tuple[str, bytes]:
    """The name and bytes of the table in an archive, such as EIOPA's download. A workbook stays as it is."""
    with _reading(name):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if any(_OF_A_WORKBOOK.match(part) for part in archive.namelist()):
            return name, data
        tables = [
            p.filename
            for p in archive.infolist()
            if names_a_file(p.filename) and not _ASIDE.search(p.filename)
        ]
        chosen = [table for table in tables if "termstructures" in key(posixpath.basename(table))] or tables
        if len(chosen) != 1:
            listed = ", ".join(map(shown, chosen[:6])) or "no table"
            raise InputError(
                f"{name} is an archive that holds {listed}. Unpack it, and give the file that you mean."
            )
        check_bytes(name, archive.getinfo(chosen[0]).file_size, MAX_FILE_BYTES, " unpacked")
        return f"{posixpath.basename(chosen[0])} in {name}", archive.read(chosen[0])


class Workbook:
    def __init__(self, data: bytes, name: str) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self.name = name
        with _reading(name):
            self._zip = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(ZIP) else None
            if self._zip is not None:
                unpacked = sum(part.file_size for part in self._zip.infolist())
                check_bytes(name, unpacked, MAX_UNPACKED_BYTES, " unpacked")
                if "content.xml" in self._zip.namelist():
                    _check_repeats(self._zip.read("content.xml"), name)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.titles = [sheet.name for sheet in sheets]
        self.visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible] or self.titles
        if not sheets:
            raise InputError(f"{name} has no worksheet. Give a workbook that holds the table.")

    def _blocks(self, title: str) -> Iterator[bytes]:
        """An xlsx sheet's XML, cut between rows. Nothing for the other formats."""
        if self._zip is None or "xl/workbook.xml" not in self._zip.namelist():
            return
        sheets = parse_xml(self._zip.read("xl/workbook.xml"), self.name).iter("{*}sheet")
        sheet = next(sheet for sheet in sheets if sheet.get("name") == title)
        link = next(value for attribute, value in sheet.items() if attribute.endswith("}id"))
        links = parse_xml(self._zip.read("xl/_rels/workbook.xml.rels"), self.name)
        target = next(found.get("Target") for found in links if found.get("Id") == link)
        wanted = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").lower()
        with self._zip.open(next(n for n in self._zip.namelist() if n.lower() == wanted)) as part:
            rest = b""
            while block := part.read(_BLOCK):
                whole, cut, rest = (rest[-_BLOCK:] + block).rpartition(b"row>")
                yield whole + cut
            yield rest

    def _survey(self, title: str, name: str) -> list[tuple[bytes, bytes, bytes]]:
        """The error cells, which calamine would give as empty. Refuses a sheet too large to lay out."""
        height = width = 0
        errors = []
        for block in self._blocks(title):
            if filled := _FILLED.findall(block):
                letters, numbers = zip(*filled, strict=True)
                height = max(height, *map(int, set(numbers)))
                width = max(width, *map(_column_number, set(letters)))
                check_shape(name, height, width)
            if b't="e"' in block:
                errors += _ERROR.findall(block)
        return errors

    def sheet(self, title: str) -> Sheet:
        name = f"{self.name}, sheet {title}" if len(self.titles) > 1 else self.name
        with _reading(self.name):
            errors = self._survey(title, name)
            cells = self._book.get_sheet_by_name(title)
            last_row, last_column = cells.end or (0, 0)
            check_shape(name, last_row + 1, last_column + 1)
            rows: list[list[Any]] = cells.to_python(skip_empty_area=False) or [[None]]
            for letters, number, code in errors:
                rows[int(number) - 1][_column_number(letters) - 1] = CellError(code.decode("utf-8"))
        return GridSheet(Grid(rows, name), title)
