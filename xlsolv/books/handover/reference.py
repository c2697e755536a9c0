"""What a workbook should show: its template, laid out anew and filled with the workbook's own results."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cache, partial
from importlib.resources import files

from xlsolv.books.cells import imports, record
from xlsolv.books.cells.examples import marked_as_own
from xlsolv.books.cells.input_cells import table_area
from xlsolv.books.cells.result_cells import place
from xlsolv.books.cells.seal import SEAL
from xlsolv.books.declaring.names import BANNER, BASIS, find_area
from xlsolv.books.declaring.template import Result, Template
from xlsolv.books.handover.alignment import Aligned, by_content, by_corner
from xlsolv.books.handover.package import Package
from xlsolv.books.layout.draft import Draft
from xlsolv.books.layout.render import render
from xlsolv.books.layout.sheets import lay_out
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import CellFormula
from xlsolv.spreadsheet.calculation.tokens import SHEET_COLUMNS, SHEET_ROWS
from xlsolv.spreadsheet.cells import is_blank
from xlsolv.spreadsheet.view.sheet_view import SheetView


class Role(Enum):
    """Of a cell that holds more than the template's fixed words. Its value is checked elsewhere."""

    RESULT = auto()
    FORMULA = auto()
    """One of the template's."""
    FROZEN = auto()
    """One of the template's formulas, which an audit copy holds as a value."""
    INPUT = auto()
    TABLE = auto()
    REWORDED = auto()
    """A label's unit or meaning, as first worded; or the mark of an input as the user's own."""


@dataclass
class Reference:
    book: Package
    own: Package
    names: dict[str, Area]
    """Where the template has them."""
    tables: Mapping[str, Area] = field(default_factory=dict)
    """The input tables, by name, where the workbook has them."""
    sheets: dict[str, Aligned] = field(default_factory=dict)
    """By the template's name for each. A deleted one is left out."""
    roles: dict[str, dict[tuple[int, int], Role]] = field(default_factory=lambda: defaultdict(dict))
    """By the workbook's sheets and cells."""

    def assign(self, area: Area, role: Role) -> None:
        rows, columns = range(area.top, area.top + area.height), range(area.left, area.left + area.width)
        self.roles[area.sheet].update({(row, column): role for row in rows for column in columns})

    def table_on(self, sheet: str) -> Area | None:
        """From its corner to the edges of the sheet."""
        for area in self.tables.values():
            if area.sheet == sheet:
                return replace(area, height=SHEET_ROWS - area.top, width=SHEET_COLUMNS - area.left)
        return None

    @property
    def first_sheet(self) -> str | None:
        return self.names[BANNER].sheet if BANNER in self.names else None

    def places(self, area: Area) -> Iterator[Area]:
        """Where cells of the template may now be: among their neighbours, or moved with their block."""
        if area.sheet in self.sheets:
            yield self.sheets[area.sheet].moved(area)
        for name, own in self.names.items():
            if own.overlaps(area) and (block := self.book.area(name)):
                grown = (block.height - own.height) * (
                    area.top + area.height == own.top + own.height > area.top + 1
                )
                if area.height + grown > 0:
                    yield block.part(
                        area.top - own.top, area.left - own.left, area.height + grown, area.width
                    )


def _title(view: SheetView) -> object:
    return next((view.value(*at) for at in view.filled()), None)


def _counterpart(reference: Reference, own: SheetView, named: Sequence[Area]) -> str | None:
    """The sheet of the same name, if it starts the same; or else the one that has most of its names."""
    book = reference.book
    votes = Counter(area.sheet for area in named)
    if own.name in book.sheets() and (not votes or _title(book.view(own.name)) == _title(own)):
        return own.name
    return votes.most_common(1)[0][0] if votes else None


def _align(reference: Reference, views: Iterable[SheetView]) -> None:
    for own in views:
        title = own.name
        pairs = {
            name: (area, found)
            for name, area in reference.names.items()
            if area.sheet == title and (found := reference.book.area(name))
        }
        sheet = _counterpart(reference, own, [found for _, found in pairs.values()])
        if sheet is None:
            continue
        view = reference.book.view(sheet)
        table = next((pair for name, pair in pairs.items() if name in reference.tables), None)
        if table and table[1].sheet == sheet:
            reference.sheets[title] = by_corner(own, view, *table)
        elif all(replace(area, sheet=sheet) == found for area, found in pairs.values()):
            reference.sheets[title] = Aligned(own, view)
        else:
            reference.sheets[title] = by_content(own, view)


def _written(book: Package, template: Template) -> list[Result]:
    optional: tuple[Result, ...] = SEAL, imports.IMPORTS
    return [*template.results, *record.blocks(template), *(b for b in optional if book.area(b.name))]


@cache
def _rendered(template: Template) -> tuple[bytes, Mapping[str, Area]]:
    draft = lay_out(template)
    return render(draft), draft.names


def _blank(book: Package, template: Template) -> tuple[Package, dict[str, Area]]:
    data, names = _rendered(template)
    own = book.from_bytes(data)
    for table in template.tables:
        example = table_area(own, table)
        own.write(example, [[None] * example.width] * example.height)
    return own, dict(names)


def _own_views(reference: Reference, template: Template) -> Iterable[SheetView]:
    """An upgraded workbook keeps its tables' sheets from the format before. Their footers give them away."""
    views = {title: reference.own.view(title) for title in reference.own.sheets()}
    if template.earlier is None:
        return views.values()

    def footer(view: SheetView) -> str | None:
        return view.margins().get("left footer")

    earlier = cache(partial(_blank, reference.book, template.earlier))
    for table in template.earlier.tables:
        title, found = (
            reference.names[table.name].sheet,
            reference.book.view(reference.tables[table.name].sheet),
        )
        if footer(found) != footer(views[title]) and footer(found) == footer(earlier()[0].view(title)):
            views[title], reference.names[table.name] = earlier()[0].view(title), earlier()[1][table.name]
    return views.values()


def _excuse_released_words(reference: Reference, basis: Area) -> None:
    """A label's meaning may be reworded in any release, while a workbook of format 1 keeps the first."""
    released = files(__package__).joinpath("released_words.txt").read_text(encoding="utf-8").split()
    for row, (label, _, *words) in enumerate(reference.book.read(replace(basis, width=4))):
        if record.fingerprint_of_rows([[label, *words]])[:12] in released:
            reference.assign(basis.part(row, 2, 1, 2), Role.REWORDED)


def of_template(
    book: Package, template: Template, live: Sequence[CellFormula], frozen: Sequence[CellFormula]
) -> Reference:
    own, names = _blank(book, template)
    tables = {table.name: find_area(book, table.name) for table in template.tables}
    reference = Reference(book, own, names, tables)
    for block in _written(book, template):
        placed = place(book, block)
        values = placed.values(book)
        if block is imports.IMPORTS:
            imports.write_imports(own, values)
        elif own.area(block.name):
            room = place(own, block)
            room.write(own, values[: len(room.rows)])
        area, roles = placed.area, reference.roles[placed.area.sheet]
        rows = placed.rows[: max(book.extent(area.sheet).height - area.top, 0)]  # a listing has room to spare
        roles.update({(area.top + r, area.left + c): Role.RESULT for r in rows for c in placed.columns})
    basis = find_area(book, BASIS)
    reference.assign(basis.part(0, 1, basis.height), Role.INPUT)
    for row, (_, value) in enumerate(book.read(basis)):
        if not is_blank(value):
            reference.assign(basis.part(row, 0), Role.INPUT)
    for cell in marked_as_own(book):
        reference.assign(cell, Role.REWORDED)
    for formulas, role in ((live, Role.FORMULA), (frozen, Role.FROZEN)):
        for formula in formulas:
            reference.assign(formula.area, role)
    if template.format == 1:
        _excuse_released_words(reference, basis)
    _align(reference, _own_views(reference, template))
    return reference


def of_added_sheets(book: Package, added: Draft) -> Reference:
    reference = Reference(book, book.from_bytes(render(added)), added.names)
    for formula in added.formulas():
        reference.assign(formula.area, Role.FORMULA)
    _align(reference, map(reference.own.view, reference.own.sheets()))
    return reference
