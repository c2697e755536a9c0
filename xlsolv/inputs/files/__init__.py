"""A file's cells. What a file is shows in its first bytes; its extension is not trusted."""

import re
from collections.abc import Iterator
from typing import Any

from xlsolv.core.errors import InputError, suggestion
from xlsolv.core.limits import MAX_FILE_BYTES
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import File, Grid, Source
from xlsolv.inputs.files.fields import TextSheet
from xlsolv.inputs.files.limits import check_bytes, check_shape
from xlsolv.inputs.files.sheets import GridSheet, Sheet
from xlsolv.inputs.files.text import separated, to_utf8
from xlsolv.inputs.files.workbook import COMPOUND, ZIP, Workbook, unpacked
from xlsolv.inputs.files.xml import parse_xml
from xlsolv.inputs.reading import SHEET, Dialect, stated
from xlsolv.inputs.spelling import key

__all__ = ["Document", "Sheet", "read_grid"]

_MAX_XML_BYTES = 64 * 1024**2
_MARKUP = re.compile(rb"\s*<(\?xml|!|\w+[^<>]*>)")


def _contents(file: File) -> bytes:
    try:
        if not file.path.is_file():
            problem = "is a folder or a device" if file.path.exists() else "doesn't exist"
            raise InputError(f"The file {file.name or file.path} {problem}. Check its name and its folder.")
        check_bytes(file.name, file.path.stat().st_size, MAX_FILE_BYTES)
        return file.path.read_bytes()
    except InputError:
        raise
    except (OSError, ValueError) as problem:
        reason = getattr(problem, "strerror", None) or "not a file's name"
        raise InputError(
            f"{file.name} can't be opened ({reason}). Close any program that holds it."
        ) from None


class Document:
    """A range or a file, opened."""

    def __init__(self, source: Source, basis: Basis | None = None) -> None:
        self.source, self.dialect = source, Dialect.of(basis)
        self.workbook: Workbook | None = None
        self.xml: Any = None
        """The root of an XML file, which has no sheets."""
        self._only: Sheet | None = None
        self._sheets: dict[str, Sheet] = {}
        if isinstance(source, Grid):
            self.name = source.sheet or source.name
            check_shape(self.name, *source.shape)
            self._only = GridSheet(source if all(source.shape) else Grid([[None]], self.name))
            return
        self.name, data = source.name, _contents(source)
        if data.startswith(ZIP):
            self.name, data = unpacked(data, self.name)
        if data.startswith((ZIP, COMPOUND)):
            self.workbook = Workbook(data, self.name)
            return
        data, remark = to_utf8(data, self.name, self.dialect)
        if not data or data.isspace():
            raise InputError(f"{self.name} is empty. Export it again.")
        if _MARKUP.match(data):
            check_bytes(self.name, len(data), _MAX_XML_BYTES)
            self.xml = parse_xml(re.sub(rb"^\s*(<\?xml[^>]*>)?", b"", data, count=1), self.name)
        else:
            self._only = TextSheet(*separated(data, self.dialect), self.name, remark)

    def sheets(self, basis: Basis | None = None, label: str = SHEET.name) -> Iterator[Sheet]:
        """The sheet that the label names, or else each one that isn't hidden."""
        if self._only is not None:
            yield self._only
            return
        if self.workbook is None:
            raise InputError(f"{self.name} is an XML or HTML file. Save its table as CSV or as xlsx.")
        titles, wanted = self.workbook.visible, stated(basis, label)
        if basis is not None and wanted is not None:
            every = self.workbook.titles
            titles = [t for t in every if t == wanted] or [t for t in every if key(t) == key(wanted)]
            if not titles:
                raise InputError(
                    f"{basis.describe(label)}, but {self.name} has no such sheet. {suggestion(wanted, every)}"
                )
        for title in titles:
            if title not in self._sheets:
                self._sheets[title] = self.workbook.sheet(title)
            yield self._sheets[title]

    def first_grid(self, basis: Basis | None = None) -> Grid:
        """The cells of the `sheet`, or else of the first with any."""
        for sheet in self.sheets(basis):
            if (grid := sheet.grid().trimmed()).rows:
                return grid
        raise InputError(f"{self.name} is empty. Export it again.")


def read_grid(source: Source, basis: Basis | None = None) -> Grid:
    """The cells of a range, of a text file, or of a workbook's `sheet` or else its first with any."""
    return source if isinstance(source, Grid) else Document(source, basis).first_grid(basis)
