"""How the cells, rows and columns of one sheet differ from the template's."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache, cached_property

from xlsolv.books.cells.our_formulas import canonical
from xlsolv.books.handover.alignment import Aligned
from xlsolv.books.handover.findings import Finding, quoted, same
from xlsolv.books.handover.reference import Role
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.cells import is_blank
from xlsolv.spreadsheet.view.number_formats import misleads
from xlsolv.spreadsheet.xlsx.styles import shows_date

_NARROWER, _WIDER = 0.7, 4.0
"""Programs and screens size rows and columns a little differently, and more room harms no reader."""
_LEAST_HEIGHT, _LEAST_WIDTH = 5.0, 2.5
_UNDO = "Undo that"


def _listed(words: list[str]) -> str:
    return " and ".join([", ".join(words[:-1]), words[-1]] if len(words) > 1 else words)


class CellFindings:
    def __init__(self, sheet: Aligned, roles: Mapping[tuple[int, int], Role], table: Area | None) -> None:
        self.sheet, self.own, self.found = sheet, sheet.own, sheet.found
        self._reworded = {at for at, role in roles.items() if role is Role.REWORDED}
        self._roles = {at: role for at, role in roles.items() if at not in self._reworded}
        self._table = table
        self._changes = cache(self._changed_parts)

    def role(self, row: int, column: int) -> Role | None:
        is_in_table = self._table and row >= self._table.top and column >= self._table.left
        return Role.TABLE if is_in_table else self._roles.get((row, column))

    @cached_property
    def figures(self) -> list[tuple[int, int]]:
        """The cells that show a result, a formula's value or an assumption."""
        return [at for at in self._roles if not is_blank(self.found.value(*at))]

    def _origin(self, row: int, column: int) -> tuple[int, int] | None:
        own_row, own_column = self.sheet.rows.origin(row), self.sheet.columns.origin(column)
        return None if own_row is None or own_column is None else (own_row, own_column)

    def _content(
        self, at: tuple[int, int], origin: tuple[int, int] | None, role: Role | None
    ) -> Iterator[Finding]:
        cell, formula, value = self.sheet.cell(*at), self.found.formulas.get(at), self.found.value(*at)
        if role is Role.FORMULA or ((role is Role.FROZEN or at in self._reworded) and formula is None):
            return
        holds = f"holds ={canonical(formula)}" if formula else f"holds {quoted(value)}"
        if formula and role in (Role.RESULT, Role.FROZEN):
            yield Finding(cell, f"a formula stands in place of the result: it {holds}. {_UNDO}", True)
            return
        if origin in self.own.formulas:
            if formula is None or canonical(formula) != canonical(self.own.formulas[origin]):
                yield Finding(cell, f"it {holds if formula or value else 'is empty'}, in place of a formula")
            return
        wanted = self.own.value(*origin) if origin else None
        if role is Role.INPUT:  # the fingerprint has its value, but not the row that its label stands in
            wanted = wanted if wanted is not None and (at[0], at[1] + 1) in self._roles else value
        if formula is None and (
            role is Role.TABLE or (same(value, wanted) and (role or wanted is not None or value is None))
        ):
            return
        if formula and role:
            yield Finding(cell, f"the input is a formula: it {holds}")
        elif is_blank(wanted):
            yield Finding(cell, f"it {holds}, which is not the template's")
        else:
            yield Finding(
                cell,
                f"it {holds if formula or value is not None else 'is empty'}, in place of {quoted(wanted)}",
            )

    def _changed_parts(self, own_style: int, style: int) -> list[str]:
        return self.found.looks.of_style(style).differences(self.own.looks.of_style(own_style))

    def _is_automatic(self, at: tuple[int, int], role: Role | None, own_code: str) -> bool:
        """A run formats the dates that it writes; LibreOffice formats TRUE, and a formula like its source."""
        code = self.found.look(*at).number_format
        if isinstance(self.found.value(*at), bool) or (own_code == "general" and at in self.found.formulas):
            return True
        return bool(role) and (shows_date(code) or (shows_date(own_code) and code == "general"))

    def _style(
        self, at: tuple[int, int], origin: tuple[int, int] | None, role: Role | None
    ) -> Iterator[Finding]:
        parts = self._changes(self.own.style(*origin) if origin else 0, self.found.style(*at))
        if not parts:
            return
        cell, value, look = self.sheet.cell(*at), self.found.value(*at), self.found.look(*at)
        if not self.found.is_filled(*at):
            parts = [part for part in parts if part in ("fill", "border") and origin]
        if "number format" in parts:
            code, own_code = look.number_format, self.own.look(*origin).number_format if origin else "general"
            if misleads(code, value):
                yield Finding(
                    cell, f"the number format {code} hides or falsifies its value. {_UNDO}", bool(role)
                )
            elif not self._is_automatic(at, role, own_code):
                yield Finding(cell, f"its number format is {code}")
        if parts and self.found.is_filled(*at) and look.is_unreadable:
            yield Finding(cell, f"its font or colour makes it unreadable. {_UNDO}", bool(role))
        elif others := [part for part in parts if part != "number format"]:
            yield Finding(
                cell, f"its {_listed(others)} {'is' if len(others) == 1 else 'are'} not the template's"
            )

    def _runs(self, at: tuple[int, int], role: Role | None) -> Iterator[Finding]:
        look = self.found.look(*at)
        runs = [look.under(run) for run in self.found.runs(*at)]
        if any(run.is_unreadable for run in runs):
            yield Finding(self.sheet.cell(*at), f"part of its text is unreadable. {_UNDO}", bool(role))
        elif any(replace(run, font=look.font) != look for run in runs):
            yield Finding(self.sheet.cell(*at), "part of its text has a style of its own")

    def cells(self) -> Iterator[Finding]:
        sheet, found = self.sheet, self.found
        missing: dict[int, set[int]] = {}
        for own_row in self.own.rows():
            if (row := sheet.rows.place(own_row)) is not None:
                places = map(sheet.columns.place, self.own.columns_in(own_row))
                missing[row] = {column for column in places if column is not None}
        plain: set[tuple[int, int]] = set()  # a large table has few styles, each as its column should have
        for row in {*found.rows(), *missing}:
            is_data = self._table is not None and row > self._table.top and row not in missing
            for column in (
                found.columns_but(row, plain) if is_data else {*missing.get(row, ()), *found.columns_in(row)}
            ):
                at, origin, role = (row, column), self._origin(row, column), self.role(row, column)
                if (
                    is_data
                    and role
                    and origin
                    and not self._changes(self.own.style(*origin), found.style(*at))
                ):
                    plain.add((column, found.style(*at)))
                if role is not Role.TABLE or at in found.formulas:
                    yield from self._content(at, origin, role)
                yield from self._style(at, origin, role)
                if found.has_runs(row, column):
                    yield from self._runs(at, role)

    def _size(
        self, cell: Area, what: str, size: float, own: float, least: float, shows: bool
    ) -> Iterator[Finding]:
        if size < least and (size < own * _NARROWER or shows):
            yield Finding(cell, f"the {what} is hidden{'. Unhide it' * shows}", shows)
        elif own and not own * _NARROWER <= size <= own * _WIDER and (size or own):
            yield Finding(
                cell, f"the {what} is much {'smaller' if size < own else 'larger'} than the template's"
            )

    def sizes(self) -> Iterator[Finding]:
        sheet, own, found, figures = self.sheet, self.own, self.found, self.figures
        rows, columns = {row for row, _ in figures}, {column for _, column in figures}
        reworded = {row for row, _ in self._reworded}
        for row in {*found.rows(), *(at for r in own.rows() if (at := sheet.rows.place(r)) is not None)}:
            origin, height = sheet.rows.origin(row), found.height(row)
            wanted = own.height(-1 if origin is None else origin)
            if row in reworded:  # its words may take another number of lines
                wanted = max(height, own.height(-1))
            if not wanted and origin is not None:
                if height and not any(found.is_filled(row, c) for c in found.columns_in(row)):
                    yield Finding(sheet.cell(row, 0), "the row is unused, and yet not hidden")
                if height or row not in rows or any(own.is_filled(origin, c) for c in own.columns_in(origin)):
                    continue
            yield from self._size(sheet.cell(row, 0), "row", height, wanted, _LEAST_HEIGHT, row in rows)
        used = max((max(found.columns_in(row), default=0) for row in found.rows()), default=0)
        for column in range(used + 1):
            origin = sheet.columns.origin(column)
            wanted = found.width(column) or _LEAST_WIDTH if origin is None else own.width(origin)
            if wanted:
                cell, shows = sheet.cell(0, column), column in columns
                yield from self._size(cell, "column", found.width(column), wanted, _LEAST_WIDTH, shows)

    def structure(self) -> Iterator[Finding]:
        sheet = self.sheet
        for row in sheet.rows.inserted():
            yield Finding(sheet.cell(row, 0), "the row has been inserted")
        for column in sheet.columns.inserted():
            yield Finding(sheet.cell(0, column), "the column has been inserted")
        for row in sheet.rows.deleted():
            texts = [self.own.value(row, column) for column in sorted(self.own.columns_in(row))]
            what = next((f"the row {quoted(text)}" for text in texts if not is_blank(text)), "an empty row")
            yield Finding(sheet.cell(sheet.rows.nearest(row), 0), f"{what} is missing above it")
        for column in sheet.columns.deleted():
            yield Finding(sheet.cell(0, sheet.columns.nearest(column)), "a column is missing to its left")
        fills = {self.own.looks.of_style(style).fill for style in self.own.styles()}
        for area, style in self.found.line_styles():
            if self.found.looks.of_style(style).fill not in ("", *fills):
                yield Finding(area, "its whole row or column is filled")

    def all(self) -> Iterator[Finding]:
        yield from self.cells()
        yield from self.sizes()
        yield from self.structure()
