"""Where the cells of a workbook's old layout go in the new one, and references that follow them."""

import re
from dataclasses import dataclass, field, replace

from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.calculation.tokens import SHEET_ROWS, Token, area_of, copied, tokenize

Position = tuple[int, int]


@dataclass
class Moves:
    cells: dict[str, dict[Position, Area]]
    """For each sheet that is replaced, by its name in lower case."""
    inputs: tuple[str, str]
    """The old and new names of Inputs, whose first columns stay where they are."""
    lost: list[str] = field(default_factory=list)
    """References that could not follow."""

    def add(self, old: Area, new: Area) -> None:
        self.cells[old.sheet.lower()][old.top, old.left] = new

    def _shift(self, area: Area) -> Area | None:
        """The sheet and offset that every moved cell of the area shares."""
        if (
            area.height == SHEET_ROWS
            and area.sheet.lower() == self.inputs[0].lower()
            and area.left + area.width <= 4
        ):
            return Area(self.inputs[1], 0, 0)
        shifts = {
            Area(new.sheet, new.top - row, new.left - column)
            for (row, column), new in self.cells[area.sheet.lower()].items()
            if area.top <= row < area.top + area.height and area.left <= column < area.left + area.width
        }
        shift = shifts.pop() if len(shifts) == 1 else None
        if shift is None or min(area.top + shift.top, area.left + shift.left) < 0:
            return None
        return shift if area.top + area.height + shift.top <= SHEET_ROWS else None

    def _followed(self, token: Token, home: str) -> str:
        sheet = token.owner or home
        if token.kind != "cells" or sheet.lower() not in self.cells:
            return str(token)
        area = area_of(token.text, sheet)
        if (shift := self._shift(area)) is None:
            self.lost.append(f"{sheet}!{token.text}")
            return "#REF!"
        corners = copied(token.text.replace("$", ""), shift.top, shift.left)
        parts = iter(re.findall(r"[A-Z]+|\d+", corners))
        address = re.sub(r"[A-Za-z]+|\d+", lambda _: next(parts), token.text)  # keeps its $ signs
        return f"{replace(area, sheet=shift.sheet).reference.rpartition('!')[0]}!{address}"

    def follow(self, text: str, home: str = "") -> str:
        """A formula that stood on the sheet `home`, with its references to moved cells rewritten."""
        return "".join(self._followed(token, home) for token in tokenize(text))
