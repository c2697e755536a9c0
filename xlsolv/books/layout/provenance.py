"""The Record sheet's seal and its list of imported files."""

from xlsolv.books.cells.imports import IMPORTS
from xlsolv.books.cells.seal import SEAL
from xlsolv.books.layout import blocks, styles
from xlsolv.books.layout.draft import Draft, Sheet


def add_provenance(draft: Draft, sheet: Sheet) -> None:
    blocks.start_block(sheet, SEAL.title)
    draft.define(SEAL.name, blocks.add_figures(sheet, SEAL, overflow=True))
    blocks.add_note(sheet, SEAL.note)

    blocks.start_block(sheet, IMPORTS.title)
    header = blocks.add_header(sheet, [field.title for field in IMPORTS.fields], len(IMPORTS.fields))
    for _ in range(IMPORTS.capacity):
        sheet.hidden.add(sheet.add([(None, {**styles.PLAIN, "align": "left"})] * header.width).top)
    draft.define(IMPORTS.name, sheet.down_from(header))
    blocks.add_note(sheet, IMPORTS.note)
