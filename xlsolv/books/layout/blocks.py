"""Blocks on a page: their titles, headers, formats and names. Values and formulas come later."""

from collections.abc import Sequence

from xlsolv.books.cells.live_formulas import column_formula, head_rows
from xlsolv.books.cells.result_cells import body_size, wrapped
from xlsolv.books.declaring.template import (
    TEXT,
    Field,
    Figures,
    LiveFigures,
    LiveTable,
    ResultTable,
    Sentences,
)
from xlsolv.books.layout import styles
from xlsolv.books.layout.draft import Sheet
from xlsolv.spreadsheet.addresses import Area

NOTE_LENGTH = 200


def lines_needed(text: str, width: float) -> int:
    """For text that wraps in a column of that width."""
    return max(len(wrapped(text, int(width * 1.05))), 1)


def add_title(sheet: Sheet, title: str, note: str = "", length: int = NOTE_LENGTH) -> None:
    sheet.add([(title, styles.TITLE)], lines=1.7)
    add_note(sheet, note, length)


def add_note(sheet: Sheet, note: str, length: int = NOTE_LENGTH) -> None:
    for line in wrapped(note, length):
        sheet.add([(line, styles.NOTE)], lines=0.85)


def add_beside(sheet: Sheet, cell: Area, text: str) -> None:
    """Small text that runs on to the right from a cell of the last row, and below it if it must."""
    first, *rest = wrapped(text, int(sum(sheet.widths[cell.left :]) * 1.25)) or [""]
    style = {**styles.NOTE, "indent": 1, "valign": "vcenter"}
    sheet.put(cell.top, cell.left, first or None, style)
    for line in rest:
        sheet.put(sheet.add(lines=0.85).top, cell.left, line, style)


def add_banner(sheet: Sheet, style: styles.Style, alarm: str) -> Area:
    """A bar across the page that turns red while `alarm` is true of its first cell, which is returned."""
    bar = sheet.add([(None, {**style, "valign": "vcenter"})] * len(sheet.widths), lines=1.4)
    sheet.alarms.append((bar, alarm.format(bar.part(0, 0).address("$"))))
    return bar.part(0, 0)


def start_block(sheet: Sheet, title: str = "") -> None:
    sheet.add(lines=0.6)
    sheet.block_starts.append(sheet.row)
    if title:
        sheet.add([(title, styles.HEADING)], lines=1.3)


def add_header(
    sheet: Sheet, titles: Sequence[str], left_aligned: int = 1, of_text: Sequence[str] = ()
) -> Area:
    assert len(titles) <= len(sheet.widths), titles
    cells = [
        (t, {**styles.HEADER, "align": "left" if i < left_aligned or t in of_text else "right"})
        for i, t in enumerate(titles)
    ]
    lines = max(lines_needed(title, width - 1) for title, width in zip(titles, sheet.widths, strict=False))
    return sheet.add(cells, lines + 0.2)


def _row_styles(fields: Sequence[Field]) -> list[styles.Style]:
    return [
        styles.number(f.format, align="right" if i and f.format != TEXT else "left")
        for i, f in enumerate(fields)
    ]


def add_sentences(sheet: Sheet, block: Sentences, style: styles.Style | None = None) -> Area:
    look, lines = styles.LOOKS[block.look]
    first, *_ = [sheet.add([(None, style or look)], lines) for _ in range(body_size(block)[0])]
    return sheet.down_from(first)


def add_figures(sheet: Sheet, block: Figures | LiveFigures, overflow: bool = False) -> Area:
    """With `overflow`, long text runs on to the right."""
    columns = block.columns if isinstance(block, Figures) else ("Value",)
    codes, large = (block.codes, block.large) if isinstance(block, Figures) else ((), False)
    coded = any(field.code for field in block.fields)
    header = add_header(sheet, ["Figure", *["Row"] * coded, *columns], left_aligned=1 + overflow)
    if codes:
        cells = [None] * (1 + coded) + list(codes)
        sheet.add([(code, {**styles.CODE, "align": "right"}) for code in cells])
    for field in block.fields:
        bold = {"bold": True} if field.total else {}
        style = {**styles.RULED, "align": "left"} if overflow else styles.number(field.format)
        label = {**styles.WRAPPED, **bold, **({"indent": field.indent} if field.indent else {})}
        row = sheet.add(
            [
                (field.title, label),
                *[(field.code or None, {**styles.CODE, "align": "right"})] * coded,
                *[(None, {**style, **bold, **(styles.LARGE if large else {})})] * len(columns),
            ],
            max(lines_needed(field.title, sheet.widths[0] - 2 * field.indent), 1.9 * large),
        )
        if beside := shown_formula(field.formula) if isinstance(block, LiveFigures) else field.note:
            add_beside(sheet, row.part(0, row.width), beside)
    return sheet.down_from(header)


def shown_formula(text: str) -> str:
    return "=" + text.removeprefix("=")


def add_table(sheet: Sheet, block: ResultTable) -> Area:
    of_text = [field.title for field in block.fields if field.format == TEXT]
    header = add_header(sheet, [field.title for field in block.fields], int(not block.listing), of_text)
    if block.listing:
        sheet.header_row = header.top
        sheet.column_styles = [
            styles.number(field.format, styles.PLAIN, "left" if field.format == TEXT else "right")
            for field in block.fields
        ]
        return header.part(0, 0, block.capacity + 1, header.width)
    for _ in range(block.capacity):
        sheet.add([(None, style) for style in _row_styles(block.fields)])
    return sheet.down_from(header)


def add_live_table(sheet: Sheet, block: LiveTable) -> Area:
    header = add_header(sheet, [field.title for field in block.fields])
    if head_rows(block) > 1:
        typed = styles.number(block.head_format, styles.INPUT)
        sheet.add([(field.head, styles.RULED if field.head is None else typed) for field in block.fields])
    axis = styles.number(block.fields[0].format, styles.INPUT, "left")
    for value in block.axis:
        sheet.add([(float(value), axis), *[(None, style) for style in _row_styles(block.fields)[1:]]])
    area = sheet.down_from(header)
    columns: dict[str, list[int]] = {}
    for column, field in enumerate(block.fields[1:], start=1):
        columns.setdefault(field.formula, []).append(column)
    for first, *alike in columns.values():
        field = block.fields[first]
        text = column_formula(field, area.part(head_rows(block), 0), area.part(1, first))
        add_note(sheet, f"{field.title}{', and so across' * bool(alike)}:  ={text}")
    return area
