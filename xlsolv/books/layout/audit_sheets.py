"""What an audit copy adds after its checks: the method, the frozen formulas and the disclosures."""

from collections.abc import Sequence

from xlsolv.books.declaring import names
from xlsolv.books.declaring.template import Template
from xlsolv.books.layout import blocks, styles
from xlsolv.books.layout.draft import Draft, Sheet
from xlsolv.spreadsheet.addresses import Area

_LIST_WIDTHS = 22, 14, 120


def add_method(draft: Draft, template: Template) -> None:
    width = 86
    sheet = draft.add_sheet("Method", (width,), landscape=False)
    blocks.add_title(sheet, f"{template.title}: method")
    if not any("standard formula" in text for texts in template.method.values() for text in texts):
        blocks.add_note(sheet, "A model for ORSA and analysis. It is not the Solvency II standard formula.")
    for heading, paragraphs in template.method.items():
        blocks.start_block(sheet, heading)
        for text in paragraphs:
            sheet.add([(text, {"text_wrap": True, "valign": "top"})], blocks.lines_needed(text, width) + 0.3)


def _add_list(sheet: Sheet, last_title: str, rows: Sequence[Sequence[str]]) -> Area:
    blocks.start_block(sheet)
    header = blocks.add_header(sheet, ["Sheet", "Cells", last_title], left_aligned=3)
    sheet.header_row = header.top
    for row in rows:
        sheet.add([(cell, styles.WRAPPED) for cell in row], blocks.lines_needed(row[-1], 110))
    return sheet.down_from(header)


def add_frozen(draft: Draft, rows: Sequence[Sequence[str]]) -> None:
    sheet = draft.add_sheet("Formula list", _LIST_WIDTHS)
    note = (
        "These cells held xlsolv formulas, and now hold the values that those gave. Where a formula was "
        "copied down a column, its first cell's is shown."
    )
    blocks.add_title(sheet, "Formulas replaced by their values", note)
    draft.define(names.FROZEN, _add_list(sheet, "Formula", rows))


def add_disclosures(draft: Draft, rows: Sequence[Sequence[str]], mark: str) -> None:
    sheet = draft.add_sheet("Disclosures", _LIST_WIDTHS)
    note = (
        "The notes, styling and sheets listed here were added by the workbook's user. xlsolv did not compute "
        "them, and the seal does not cover them. All else is the template's, or an input."
    )
    blocks.add_title(sheet, "What is not xlsolv's", note)
    draft.define(names.DISCLOSED, _add_list(sheet, "What differs from the template", rows))
    if not rows:
        sheet.add([("Nothing: every page is as the template and the run made it.", styles.PLAIN)])
    blocks.add_note(sheet, f"This list and the list of formulas have the {mark}.")
