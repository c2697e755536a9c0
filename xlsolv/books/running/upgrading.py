"""Moving a workbook to the newest format. Its tables' sheets and the user's own stay as they are."""

import datetime as dt
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import Protocol

from xlsolv.books.cells import imports, record
from xlsolv.books.cells.live_formulas import head_rows, template_formulas
from xlsolv.books.cells.result_cells import place
from xlsolv.books.declaring.names import BASIS, FROZEN, find_area
from xlsolv.books.declaring.template import Figures, LiveTable, Sentences, Template
from xlsolv.books.layout import styles
from xlsolv.books.layout.draft import Draft
from xlsolv.books.layout.render import render
from xlsolv.books.layout.sheets import lay_out
from xlsolv.books.running.moves import Moves
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.inputs.identity import IDENTITY_LABELS
from xlsolv.inputs.labels import names
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import StoredBook
from xlsolv.spreadsheet.cells import Cell, is_blank


class Replaceable(StoredBook, Protocol):
    def replace_sheets(
        self,
        old: Collection[str],
        names: Collection[str],
        donor: bytes,
        first: Sequence[str],
        rewrite: Callable[[str], str],
    ) -> None: ...


def _put(draft: Draft, cell: Area, value: Cell) -> None:
    sheet = draft.pages[cell.sheet]
    style = sheet.styles.get((cell.top, cell.left), styles.PLAIN)
    sheet.put(
        cell.top,
        cell.left,
        value,
        {**style, "num_format": "yyyy-mm-dd"} if isinstance(value, dt.date) else style,
    )


def _carry_basis(book: StoredBook, template: Template, draft: Draft, moves: Moves) -> Iterator[Area]:
    """Gives the cells that were carried. A label that the workbook lacks doesn't get the example's value."""
    old, new, known = find_area(book, BASIS), find_area(draft, BASIS), template.family.vocabulary
    listed = [name for name, _ in draft.read(new)]
    rows = {label: row for row, name in enumerate(listed) if (label := known.get(name))}
    spare = max(row for row, name in enumerate(listed) if name is not None) + 1
    for label, row in rows.items():
        draft.write(new.part(row, 0, 1, 2), [[label.name if label in IDENTITY_LABELS else None, None]])
    for index, (name, value) in enumerate(book.read(old)):
        if is_blank(value):
            continue
        has_meaning = (label := known.get(name)) in rows
        row, spare = (rows.pop(label), spare) if label and has_meaning else (spare, spare + 1)
        for column, cell in enumerate((name, value)):
            _put(draft, new.part(row, column), cell)
            moves.add(old.part(index, column), new.part(row, column))
            yield old.part(index, column)
        for column in (2, 3) if has_meaning else ():
            moves.add(old.part(index, column), new.part(row, column))
    draft.define(BASIS, replace(new, height=max(new.height, spare)))


def _map_blocks(book: StoredBook, old: Template, kept: Collection[str], draft: Draft, moves: Moves) -> None:
    """Rows and columns are found as a run finds them, so any that the user inserted are left over."""
    results = {block.name: block for block in (*old.results, *record.blocks(old))}
    for name in kept:
        was, now = book.area(name), find_area(draft, name)
        if was is None:
            continue
        rows: Sequence[int] = range(was.height)
        columns: Sequence[int] = range(was.width)
        if (block := results.get(name)) and block is not record.ASSUMPTIONS:
            placed = place(book, block)
            rows = placed.rows if isinstance(block, Sentences) else [0, *placed.rows]
            columns = [0, *placed.columns] if isinstance(block, Figures) else placed.columns
        for r, row in enumerate(rows[: now.height]):
            for c, column in enumerate(columns[: now.width]):
                moves.add(was.part(row, column), now.part(r, c))


def _carry_axes(book: StoredBook, old: Template, draft: Draft) -> Iterator[Area]:
    """The numbers that the user may have typed over in the live tables."""
    for block in old.blocks:
        if isinstance(block, LiveTable):
            was, now, top = find_area(book, block.name), find_area(draft, block.name), head_rows(block)
            cells = [(row, 0) for row in range(top, now.height)] + [(1, c) for c in range(1, now.width)] * (
                top > 1
            )
            for row, column in cells:
                inside = row < was.height and column < was.width
                _put(draft, now.part(row, column), book.read(was.part(row, column))[0][0] if inside else None)
                yield from [was.part(row, column)] * inside


def _carry_notes(
    book: StoredBook, sheet: str, texts: Collection[Cell], draft: Draft, moves: Moves
) -> Iterator[Area]:
    """Whatever else the user put on a replaced sheet keeps its address, on a sheet of its own."""
    title, moved = f"Notes from {sheet}"[:31], moves.cells[sheet.lower()]
    for row, cells in enumerate(book.read(book.extent(sheet))):
        for column, cell in enumerate(cells):
            if cell is None or (row, column) in moved or cell in texts:
                continue
            if title not in draft.pages:
                draft.add_sheet(title, [20] * len(cells))
                warn(
                    f"Your own cells on {sheet}, such as {Area(sheet, row, column).address()}, are on the "
                    f'sheet "{title}".'
                )
            _put(draft, Area(title, row, column), cell)
            moves.add(Area(sheet, row, column), Area(title, row, column))
            yield Area(sheet, row, column)


def upgrade(book: Replaceable, old: Template, new: Template) -> None:
    """Swap the template's own sheets for the new ones, with the inputs. The results wait for a run."""
    if book.area(FROZEN) is not None:
        raise InputError(
            "This is an audit copy, which stays as it is. Upgrade the workbook it was made from."
        )
    before, draft = lay_out(old), lay_out(new)
    tables = {table.name: find_area(book, table.name) for table in old.tables}
    blocks = [name for name in (*before.names, imports.IMPORTS.name) if name not in (BASIS, *tables)]
    replaced = list(dict.fromkeys(area.sheet for name in (BASIS, *blocks) if (area := book.area(name))))
    if shared := [area for area in tables.values() if area.sheet in replaced]:
        raise InputError(
            f"{shared[0]} shares its sheet with the template's own cells. Move it to a sheet of its own."
        )
    moves = Moves(
        {sheet.lower(): {} for sheet in replaced},
        (find_area(book, BASIS).sheet, find_area(draft, BASIS).sheet),
    )

    carried = {*_carry_basis(book, new, draft, moves), *_carry_axes(book, old, draft)}
    _map_blocks(book, old, blocks, draft, moves)
    for area in filter(None, map(before.area, (*blocks, *tables))):
        before.write(area, [[None] * area.width] * area.height)
    texts = {cell for page in before.pages.values() for cell in page.values.values() if isinstance(cell, str)}
    for sheet in replaced:
        carried.update(_carry_notes(book, sheet, texts, draft, moves))
    order = [tables[name].sheet if name in tables else name for name in draft.pages]
    draft.names |= tables
    draft.cell_formulas = list(template_formulas(draft, new))
    for formula in book.formulas():
        if (corner := formula.area.part(0, 0)) in carried:
            area = moves.cells[corner.sheet.lower()][corner.top, corner.left].part(
                0, 0, formula.area.height, formula.area.width
            )
            draft.cell_formulas.append(
                replace(formula, area=area, text=moves.follow(formula.text, corner.sheet))
            )
    for name in tables:
        del draft.names[name], draft.pages[name]

    recorded = imports.recorded(book)
    book.replace_sheets(replaced, [BASIS, *blocks], render(draft), order, moves.follow)
    imports.write_imports(book, recorded)
    if moves.lost:
        warn(
            f"These references have no single place in the new layout, and are now #REF!: "
            f"{', '.join(list(dict.fromkeys(moves.lost))[:10])}. Point them at the new cells."
        )
    basis = {row[0]: row[1] for row in book.read(find_area(book, BASIS))}
    if missing := [name for name in names(*IDENTITY_LABELS) if name in basis and is_blank(basis[name])]:
        warn(f"For the headings, fill in {', '.join(missing)} on Inputs, and run it again.")
