"""One worksheet as its reader sees it, on the screen and on paper."""

import re
from collections.abc import Iterator, Set
from dataclasses import dataclass
from functools import cached_property

from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.calculation.tokens import SHEET_COLUMNS, SHEET_ROWS, area_of
from xlsolv.spreadsheet.cells import Cell
from xlsolv.spreadsheet.view.drawings import Drawn, drawings
from xlsolv.spreadsheet.view.looks import Look, Looks
from xlsolv.spreadsheet.xlsx.footers import printed_kinds, sections
from xlsolv.spreadsheet.xlsx.markup import Element, is_true, local_name, parse, string_of
from xlsolv.spreadsheet.xlsx.sheet import Sheet
from xlsolv.spreadsheet.xlsx.sheet_part import Position
from xlsolv.spreadsheet.xlsx.values import Values
from xlsolv.spreadsheet.xlsx.workbook import Workbook

_POINTS_A_CHARACTER = 5.25
_TYPEFACE = re.compile(r'&"[^"]*"|&(?:[6-9]|[1-9]\d)|&K(?:000000|01\+000)|&[BIU]')
"""Codes in a header or footer that leave it readable."""
_SIDES = {"L": "left", "C": "centre", "R": "right"}


@dataclass(frozen=True)
class Rule:
    """A conditional format. Its formulas are as the first cell of its first area has them."""

    areas: tuple[Area, ...]
    kind: str
    formulas: tuple[str, ...]
    look: Look
    hides_values: bool


class SheetView:
    def __init__(self, workbook: Workbook, values: Values, looks: Looks, sheet: Sheet) -> None:
        self.name = sheet.name
        self.looks = looks
        self._workbook, self._values, self._sheet = workbook, values, sheet
        self._part = workbook.sheets()[sheet.name].target
        self._root, self._rows = sheet.part.root, sheet.part.rows
        usual = self._root.find("{*}sheetFormatPr")
        self._usual = {} if usual is None else usual.attrib
        self._columns: dict[int, Element] = {
            column: span
            for span in self._root.iterfind("{*}cols/{*}col")
            for column in range(int(span.attrib["min"]) - 1, min(int(span.attrib["max"]), SHEET_COLUMNS))
        }

    @cached_property
    def formulas(self) -> dict[Position, str]:
        """Of each cell that one fills. LibreOffice saves TRUE and FALSE as formulas, which they are not."""
        return {
            (row, column): formula.text
            for formula in self._sheet.formulas()
            if formula.text.upper() not in ("TRUE()", "FALSE()")
            for row in range(formula.area.top, formula.area.top + formula.area.height)
            for column in range(formula.area.left, formula.area.left + formula.area.width)
        }

    def rows(self) -> list[int]:
        """Those that have cells or settings of their own."""
        return sorted(self._rows)

    def columns_in(self, row: int) -> list[int]:
        """Those whose cell has a value or a style of its own."""
        return list(self._rows.get(row, ()))

    def columns_but(self, row: int, plain: Set[tuple[int, int]]) -> list[int]:
        """`columns_in`, less the constants in one font that have such a pair of column and style."""
        if row in self._special_rows:
            return self.columns_in(row)
        formatted = self._values.formatted_strings
        return [
            column
            for column, (style, kind, text) in self._rows.get(row, {}).items()
            if (column, style) not in plain or (formatted and kind == "s" and int(text or -1) in formatted)
        ]

    @cached_property
    def _special_rows(self) -> set[int]:
        return {row for row, _ in (*self.formulas, *self._sheet.part.extras)}

    def value(self, row: int, column: int) -> Cell:
        stored = self._rows.get(row, {}).get(column)
        return None if stored is None else self._values.decode(stored)

    def is_filled(self, row: int, column: int) -> bool:
        stored = self._rows.get(row, {}).get(column)
        return (stored is not None and stored[2] is not None) or (row, column) in self.formulas

    def filled(self) -> Iterator[Position]:
        return ((r, c) for r in self.rows() for c in sorted(self._rows[r]) if self.is_filled(r, c))

    def style(self, row: int, column: int) -> int:
        """For `looks.of_style`."""
        if (stored := self._rows.get(row, {}).get(column)) is not None:
            return stored[0]
        attributes = self._sheet.part.row_attributes.get(row, {})
        if is_true(attributes.get("customFormat")):
            return int(attributes.get("s", 0))
        return int(self._columns[column].get("style", 0)) if column in self._columns else 0

    def look(self, row: int, column: int) -> Look:
        return self.looks.of_style(self.style(row, column))

    def styles(self) -> set[int]:
        return {stored[0] for cells in self._rows.values() for stored in cells.values()}

    def line_styles(self) -> Iterator[tuple[Area, int]]:
        """The first cell of each row or column that has a style for its empty cells, and that style."""
        for row, attributes in self._sheet.part.row_attributes.items():
            if is_true(attributes.get("customFormat")):
                yield Area(self.name, row, 0), int(attributes.get("s", 0))
        for span in self._root.iterfind("{*}cols/{*}col[@style]"):
            yield Area(self.name, 0, int(span.get("min")) - 1), int(span.get("style"))

    def has_runs(self, row: int, column: int) -> bool:
        _, kind, text = self._rows.get(row, {}).get(column, (0, "n", None))
        if kind == "s":
            return text is not None and int(text) in self._values.formatted_strings
        return (row, column) in self._sheet.part.extras

    def runs(self, row: int, column: int) -> list[Look]:
        """The fonts of those parts of a cell's text that have their own."""
        _, kind, text = self._rows.get(row, {}).get(column, (0, "n", None))
        extras = self._sheet.part.extras.get((row, column))
        if extras and extras.rich_text:
            item = parse(extras.rich_text.encode())
        elif kind != "s" or text is None or (item := self._values.formatted_strings.get(int(text))) is None:
            return []
        return [self.looks.of_font(font) for font in item.iterfind("{*}r/{*}rPr")]

    def height(self, row: int) -> float:
        """In points; 0 if it is hidden."""
        attributes = self._sheet.part.row_attributes.get(row, {})
        if is_true(attributes.get("hidden")) or (
            row not in self._rows and is_true(self._usual.get("zeroHeight"))
        ):
            return 0.0
        return float(attributes.get("ht") or self._usual.get("defaultRowHeight", 15))

    def width(self, column: int) -> float:
        """In characters; 0 if it is hidden."""
        span = self._columns[column].attrib if column in self._columns else {}
        return (
            0.0
            if is_true(span.get("hidden"))
            else float(span.get("width") or self._usual.get("defaultColWidth", 9))
        )

    def _locate(self, row: int, column: int, down: float, across: float) -> Position:
        row, column = max(row - (down < 0), 0), max(column - (across < 0), 0)
        while down > self.height(row) and row < SHEET_ROWS - 1:
            down, row = down - self.height(row), row + 1
        while across > self.width(column) * _POINTS_A_CHARACTER and column < SHEET_COLUMNS - 1:
            across, column = across - self.width(column) * _POINTS_A_CHARACTER, column + 1
        return row, column

    def _areas(self, text: str | None) -> tuple[Area, ...]:
        return tuple(area_of(address, self.name) for address in (text or "").split())

    @cached_property
    def drawings(self) -> list[Drawn]:
        return drawings(self._workbook.package, self._part, self.name, self._locate)

    def local_names(self) -> dict[str, str]:
        return self._workbook.local_names(self.name)

    def merges(self) -> list[Area]:
        return [a for merge in self._root.iter("{*}mergeCell") for a in self._areas(merge.get("ref"))]

    def rules(self) -> list[Rule]:
        return [
            Rule(
                areas,
                f"{rule.get('type')} {rule.get('operator', '') * (rule.get('type') == 'cellIs')}".strip(),
                tuple(part.text or "" for part in rule if local_name(part) in ("formula", "f")),
                self.looks.of_rule(rule),
                any(part.get("showValue") in ("0", "false") for part in rule),
            )
            for group in self._root.iter("{*}conditionalFormatting")
            if (areas := self._areas(group.get("sqref") or group.findtext("{*}sqref")))
            for rule in group.iterfind("{*}cfRule")
        ]

    def remarks(self) -> list[tuple[Area, str, str]]:
        """Where else there are words or marks, of what kind, and what they say."""
        package, found = self._workbook.package, []
        for link in package.links(self._part, "comments"):
            for comment in package.tree(link.target).iter("{*}comment"):
                found.append(
                    (comment.get("ref"), "comment", "".join(map(string_of, comment.iterfind("{*}text"))))
                )
        for link in package.links(self._part, "table"):
            found.append((package.tree(link.target).get("ref"), "table format", ""))
        for rule in self._root.iter("{*}dataValidation"):
            if is_true(rule.get("showInputMessage")) and rule.get("prompt"):
                found.append((rule.get("sqref") or rule.findtext("{*}sqref"), "message", rule.get("prompt")))
        found += [(link.get("ref"), "link", "") for link in self._root.iter("{*}hyperlink")]
        found += [(line.findtext("{*}sqref"), "sparkline", "") for line in self._root.iter("{*}sparkline")]
        return [(area, kind, " ".join(text.split())) for at, kind, text in found for area in self._areas(at)]

    def margins(self) -> dict[str, str]:
        """The words of each header and footer that is printed, by its place."""
        settings, texts = self._root.find("{*}headerFooter"), {}
        for kind in [] if settings is None else printed_kinds(settings):
            for edge in ("Header", "Footer"):
                for side, text in sections(settings.findtext(f"{{*}}{kind}{edge}") or "").items():
                    pages = "" if kind == "odd" else f" of {kind} pages"
                    texts[f"{_SIDES[side]} {edge.lower()}{pages}"] = " ".join(_TYPEFACE.sub("", text).split())
        return {"centre footer": ""} | texts

    def settings(self) -> set[str]:
        """In words, those that keep something from a reader."""
        views = self._root.findall("{*}sheetViews/{*}sheetView")
        frozen = [
            v for v in views if v.find("{*}pane[@state]") is not None and v.get("topLeftCell", "A1") != "A1"
        ]
        found = {
            "the sheet is hidden": self._workbook.is_hidden(self.name),
            "zeros are not shown": any(view.get("showZeros") in ("0", "false") for view in views),
            "formulas are shown in place of values": any(is_true(view.get("showFormulas")) for view in views),
            "columns run from right to left": any(is_true(view.get("rightToLeft")) for view in views),
            "frozen panes keep the first rows or columns out of reach": bool(frozen),
            "a picture lies behind the cells": self._root.find("{*}picture") is not None,
        }
        return {words for words, holds in found.items() if holds}
