"""Reads and changes the cells of one worksheet."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial

from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import CellFormula
from xlsolv.spreadsheet.calculation.errors import NOT_CALCULATED
from xlsolv.spreadsheet.calculation.tokens import SHEET_COLUMNS, area_of, copied, overlap
from xlsolv.spreadsheet.cells import Cell, Rows, each_cell
from xlsolv.spreadsheet.xlsx.markup import is_true, unescape
from xlsolv.spreadsheet.xlsx.plain_rows import Column, PlainRows
from xlsolv.spreadsheet.xlsx.sheet_part import FormulaElement, Position, SheetPart
from xlsolv.spreadsheet.xlsx.values import Values

MAX_CELLS = 50_000_000
"""In one area that is read, or that one formula fills."""
_LONG = 100  # rows


class Sheet:
    def __init__(self, name: str, data: bytes, values: Values) -> None:
        self.name = name
        self.part = SheetPart(data)
        self.changed = False
        self.lost_formulas = False
        self._values = values
        self._extent: Area | None = None
        self._decoded: Rows | None = None
        """The extent's cells. A run reads a large table several times."""
        self._arrays: dict[Position, Area] = {}
        self._shared: dict[str, tuple[Position, str]] = {}
        for position, formula in self.part.formulas.items():
            kind = formula.attributes.get("t")
            if kind in ("array", "dataTable"):
                area = area_of(formula.attributes.get("ref") or Area(name, *position).address(), name)
                if (area.top, area.left) != position or area.height * area.width > MAX_CELLS:
                    raise ValueError(f"the array formula of {area} is misplaced or too large")
                self._arrays[position] = area
            elif kind == "shared" and formula.text:
                self._shared.setdefault(formula.attributes["si"], (position, formula.text))

    def extent(self) -> Area:
        self._extent = self._extent or self._measure()
        return self._extent

    def _measure(self) -> Area:
        bottom = right = 0
        for row, cells in reversed(self.part.loose.items()):
            if not cells or (row <= bottom and max(cells) <= right):
                continue
            filled = [column for column, stored in cells.items() if stored[2] is not None]
            if filled:
                bottom, right = max(bottom, row), max(right, *filled)
        for row, column in (*self.part.formulas, *self.part.plain.corners(bool)):
            bottom, right = max(bottom, row), max(right, column)
        for area in self._arrays.values():
            bottom, right = max(bottom, area.top + area.height - 1), max(right, area.left + area.width - 1)
        return Area(self.name, 0, 0, bottom + 1, right + 1)

    def read(self, area: Area) -> Rows:
        inside = overlap(area, whole := self.extent()) if area.height >= _LONG else None
        if inside is None or 2 * inside.height * inside.width < whole.height * whole.width:
            return self._decode(area)
        self._decoded = self._decoded or self._decode(whole)
        columns = slice(area.left, area.left + inside.width)
        rows = [row[columns] for row in self._decoded[area.top : area.top + inside.height]]
        if beside := [None] * (area.width - inside.width):
            for row in rows:
                row += beside
        return rows + [[None] * area.width for _ in range(area.height - inside.height)]

    def _decode(self, area: Area) -> Rows:
        decode, columns = self._values.decode, range(area.left, area.left + area.width)
        numbers, loose = range(area.top, area.top + area.height), self.part.loose
        plain = self.part.plain.read(numbers, columns, self._values)
        rows: Rows = [
            [decode(cells[column]) if column in cells else None for column in columns]
            if (cells := loose.get(row))
            else plain.get(row) or [None] * area.width
            for row in numbers
        ]
        for filled in self._formula_areas(area):
            for row, column in _positions(overlap(area, filled)):
                if rows[row - area.top][column - area.left] is None:
                    rows[row - area.top][column - area.left] = NOT_CALCULATED
        return rows

    def formulas(self) -> list[CellFormula]:
        return [
            CellFormula(
                self._area_at(position), unescape(text), position in self._arrays, self._spills(position)
            )
            for position in sorted(self.part.formulas)
            if (text := self._formula_text(position))
        ]

    def _spills(self, position: Position) -> bool:
        extras = self.part.extras.get(position)
        return position in self._arrays and extras is not None and "cm" in extras.attributes

    def in_the_way(self, old: Area, new: Area) -> Area | None:
        """The first cell that keeps a spill from growing: one that holds anything, or is merged."""
        merged = [area_of(merge.attrib["ref"], self.name) for merge in self.part.root.iter("{*}mergeCell")]
        taken = [area for area in (*self._formula_areas(new), *merged) if area != old]
        cells = {position for area in taken for position in _positions(overlap(area, new))}
        cells |= {
            (r, c) for r, c in _positions(new) if self.part.rows.get(r, {}).get(c, (None,) * 3)[2] is not None
        }
        return next((Area(self.name, *at) for at in sorted(cells - set(_positions(old)))), None)

    def respill(self, old: Area, new: Area) -> None:
        """The spill at that corner fills the new area, whose values are yet to be stored."""
        corner = old.top, old.left
        for position in set(_positions(old)) - {corner}:
            self.part.formulas.pop(position, None)
        self._put(old, [[None] * old.width] * old.height)
        self._put(new.part(0, 0), [[NOT_CALCULATED]], is_result=True)
        self._arrays[corner] = new
        self.part.formulas[corner].attributes["ref"] = new.address()
        self.lost_formulas = True

    def _area_at(self, position: Position) -> Area:
        return self._arrays.get(position) or Area(self.name, *position)

    def _formula_text(self, position: Position) -> str:
        """Empty for the mark that Excel leaves in the other cells of a volatile array."""
        formula = self.part.formulas[position]
        kind = formula.attributes.get("t")
        if kind == "dataTable":
            return f"TABLE({formula.attributes.get('r1', '')},{formula.attributes.get('r2', '')})"
        if kind == "shared" and not formula.text:
            if formula.attributes.get("si") not in self._shared:
                raise ValueError(f"the shared formula of {self._area_at(position)} is missing")
            (top, left), text = self._shared[formula.attributes["si"]]
            return copied(text, position[0] - top, position[1] - left)
        return formula.text

    def _formula_areas(self, area: Area) -> list[Area]:
        """Of the formulas that fill any of the area's cells."""
        formulas = self.part.formulas
        if area.height * area.width < len(formulas):
            inside = [position for position in _positions(area) if position in formulas]
        else:
            rows, columns = range(area.top, area.top + area.height), range(area.left, area.left + area.width)
            inside = [(row, column) for row, column in formulas if row in rows and column in columns]
        singles = [Area(self.name, *position) for position in inside if position not in self._arrays]
        return singles + [array for array in self._arrays.values() if overlap(area, array)]

    def write(self, area: Area, rows: Sequence[Sequence[Cell]]) -> None:
        """An array formula goes whole, values and all, even if only one of its cells is written over."""
        for filled in self._formula_areas(area):
            self._remove_formula(filled)
            self._put(filled, [[None] * filled.width] * filled.height)
        known = max([*self.part.rows, *self.part.row_attributes], default=-1) + 1 - area.top
        known = max(known, 0) if area.height - max(known, 0) >= _LONG else area.height
        self._put(area, rows[:known])
        if known < area.height:
            self._append(area.part(known, 0, area.height - known, area.width), rows[known:])

    def _append(self, area: Area, rows: Sequence[Sequence[Cell]]) -> None:
        """Under all that the sheet has: a column at a time, if each holds one kind of value."""
        columns = []
        for place, values in enumerate(zip(*rows, strict=True), area.left):
            style = self._column_styles[place]
            cells = each_cell(partial(self._values.encode, style=style), values)
            forms = {cell[:2] for cell in cells if cell} or {(style, "n")}
            if len(forms) > 1 or "" in values:
                return self._put(area, rows)
            columns.append(Column(place, *forms.pop(), [cell and cell[2] for cell in cells]))
        self.part.plain = PlainRows(range(area.top, area.top + area.height), columns)

    def store(self, area: Area, rows: Sequence[Sequence[Cell]]) -> None:
        self._put(area, rows, is_result=True)

    def freeze(self, area: Area) -> None:
        for filled in self._formula_areas(area):
            rows = self.read(filled)
            self._remove_formula(filled)
            for row, column in _positions(filled):
                stored = self.part.rows.get(row, {}).get(column)
                if stored is None or stored[1] == "str" or stored[2] is None:
                    self._put(Area(self.name, row, column), [[rows[row - filled.top][column - filled.left]]])

    def _remove_formula(self, area: Area) -> None:
        self.changed = self.lost_formulas = True
        self._extent = self._decoded = None
        self._arrays.pop((area.top, area.left), None)
        for position in _positions(area):
            self._unshare(position)
            self.part.formulas.pop(position, None)
            if position in self.part.extras:
                self.part.extras[position].attributes.pop("cm", None)

    def _unshare(self, position: Position) -> None:
        """Give each cell its own text, if the one at `position` holds the text for them all."""
        formula = self.part.formulas.get(position)
        group = formula.attributes.get("si", "") if formula else ""
        if group not in self._shared or self._shared[group][0] != position:
            return
        for member, other in self.part.formulas.items():
            if other.attributes.get("si") == group:
                kept = {
                    key: value for key, value in other.attributes.items() if key not in ("t", "si", "ref")
                }
                self.part.formulas[member] = FormulaElement(self._formula_text(member), kept)
        del self._shared[group]

    def rewrite_formulas(self, rewrite: Callable[[str], str]) -> None:
        for formula in self.part.formulas.values():
            if (text := rewrite(formula.text)) != formula.text:
                formula.text, self.changed = text, True
        self._shared = {group: (at, self.part.formulas[at].text) for group, (at, _) in self._shared.items()}

    @cached_property
    def _column_styles(self) -> list[int]:
        styles = [0] * SHEET_COLUMNS
        for span in self.part.root.iterfind("{*}cols/{*}col"):
            for column in range(
                max(int(span.attrib["min"]) - 1, 0), min(int(span.attrib["max"]), len(styles))
            ):
                styles[column] = abs(int(span.get("style", 0)))
        return styles

    def _put(self, area: Area, rows: Sequence[Sequence[Cell]], is_result: bool = False) -> None:
        self.changed = True
        self._extent = self._decoded = None
        encode, extras, column_styles = self._values.encode, self.part.extras, self._column_styles
        for row, values in enumerate(rows, area.top):
            cells = self.part.rows.get(row, {})
            attributes, row_style = self.part.row_attributes.get(row), None
            if attributes and is_true(attributes.get("customFormat")):
                row_style = abs(int(attributes.get("s", 0)))
            for column, value in enumerate(values, area.left):
                inherited = column_styles[column] if row_style is None else row_style
                style = cells[column][0] if column in cells else inherited
                if value is None and style == inherited and not is_result:
                    cells.pop(column, None)
                else:
                    cells[column] = encode(value, style, is_result)
                if extras and (old := extras.get((row, column))):
                    old.rich_text = ""
                    old.attributes.pop("vm", None)
            if cells:
                self.part.rows[row] = cells

    def hide_rows(self, area: Area, hidden: bool) -> None:
        for row in range(area.top, area.top + area.height):
            was_hidden = is_true(self.part.row_attributes.get(row, {}).get("hidden"))
            if hidden and not was_hidden and not self._has_content_beside(area, row):
                self.part.rows.setdefault(row, {})
                self.part.row_attributes.setdefault(row, {})["hidden"] = "1"
                self.changed = True
            elif was_hidden and not hidden:
                del self.part.row_attributes[row]["hidden"]
                self.changed = True

    def _has_content_beside(self, area: Area, row: int) -> bool:
        return any(
            text is not None or (row, column) in self.part.formulas
            for column, (_, _, text) in self.part.rows.get(row, {}).items()
            if not area.left <= column < area.left + area.width
        )

    def to_bytes(self) -> bytes:
        ends = [(row, end(cells)) for row, cells in self.part.loose.items() if cells for end in (min, max)]
        rows, columns = zip(
            *[*ends, *self.part.plain.corners(lambda text: text is not None)] or [(0, 0)], strict=True
        )
        top, left = min(rows), min(columns)
        bounds = Area(self.name, top, left, max(rows) - top + 1, max(columns) - left + 1)
        for dimension in self.part.root.iterfind("{*}dimension"):
            dimension.set("ref", bounds.address())
        return self.part.to_bytes()


def _positions(area: Area | None) -> Iterator[Position]:
    if area is not None:
        for row in range(area.top, area.top + area.height):
            for column in range(area.left, area.left + area.width):
                yield row, column
