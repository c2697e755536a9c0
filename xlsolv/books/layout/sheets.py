"""A template's sheets, laid out on a draft."""

from dataclasses import replace
from functools import partial

from xlsolv.books.cells import live_formulas as live
from xlsolv.books.cells import record
from xlsolv.books.cells.input_cells import with_spare_cells
from xlsolv.books.declaring import names
from xlsolv.books.declaring.names import FORMAT_VERSION, find_area
from xlsolv.books.declaring.template import (
    Charts,
    Field,
    Figures,
    InputTable,
    LiveFigures,
    LiveTable,
    Page,
    Result,
    ResultTable,
    Sentences,
    Template,
)
from xlsolv.books.layout import blocks, styles
from xlsolv.books.layout.charts import chart_options
from xlsolv.books.layout.draft import ROW_HEIGHT, Draft, Sheet
from xlsolv.books.layout.render import pixels
from xlsolv.spreadsheet.addresses import Area

_SPARE_LABELS = 10
_CHART_ROWS = 15
_CHART_GAP = 12  # pixels


def _define(draft: Draft, name: str, area: Area) -> None:
    assert draft.area(name) is None, name
    draft.define(name, area)


def _add_inputs(draft: Draft, template: Template) -> None:
    sheet = draft.add_sheet("Inputs", (27, 15, 12, 62), landscape=False)
    note = "Type in the shaded cells, then Run. Formulas refer to the first two columns as Basis."
    blocks.add_title(sheet, f"{template.title}: inputs", note)
    sheet.add(lines=0.6)
    sheet.header_row = blocks.add_header(sheet, ["Label", "Value", "Unit", "Meaning"], left_aligned=4).top
    for section in template.sections:
        assert template.family.vocabulary.get(section.heading) is None, "a heading would read as a label"
        sheet.add([(section.heading, styles.SECTION), *[(None, styles.SECTION)] * 3])
        for name, value in section.values.items():
            label = template.family.vocabulary.labels[name]
            typed = styles.number("0.00###%" if label.percent else "General", styles.INPUT)
            unit = {**styles.WRAPPED, "font_color": styles.GREY, "indent": 1}
            cells = [
                (name, styles.RULED),
                (value, typed),
                (label.unit, unit),
                (label.meaning, styles.WRAPPED),
            ]
            lines = max(blocks.lines_needed(label.meaning, 62), blocks.lines_needed(label.unit, 10))
            row = sheet.add(cells, lines)
            if label.options:
                sheet.choices[row.top, 1] = label.options
    sheet.add([("Further labels", styles.SECTION), *[(None, styles.SECTION)] * 3])
    for _ in range(_SPARE_LABELS):
        sheet.add([(None, styles.INPUT), (None, styles.INPUT), (None, styles.RULED), (None, styles.RULED)])
    _define(draft, names.BASIS, sheet.down_from(Area(sheet.name, sheet.header_row + 1, 0, 1, 2)))


def _add_input_table(draft: Draft, table: InputTable) -> None:
    width = max(map(len, table.rows))
    widths = [13] * max(width, 7)
    for row in table.rows:
        for column, cell in enumerate(row):
            widths[column] = max(widths[column], len(cell) + 2 if isinstance(cell, str) else 0)
    sheet = draft.add_sheet(table.name, widths, landscape=sum(widths) > 110)
    sheet.column_style = styles.TYPED
    blocks.add_title(sheet, table.name, table.note, length=110)
    sheet.add(lines=0.6)
    corner = Area(sheet.name, sheet.row, 0)
    sheet.header_row = corner.top
    for index, row in enumerate(table.rows):
        style = {**styles.INPUT, "align": "right", "bold": index == 0}
        sheet.add([(cell, style) for cell in (*row, *[None] * (width - len(row)))])
    _define(draft, table.name, with_spare_cells(corner, len(table.rows), width))


def _add_block(draft: Draft, sheet: Sheet, block: Result | LiveFigures | LiveTable) -> None:
    blocks.start_block(sheet, block.title)
    if isinstance(block, Sentences):
        _define(draft, block.name, blocks.add_sentences(sheet, block))
        return
    if isinstance(block, ResultTable):
        _define(draft, block.name, blocks.add_table(sheet, block))
    elif isinstance(block, LiveTable):
        _define(draft, block.name, blocks.add_live_table(sheet, block))
    else:
        _define(draft, block.name, blocks.add_figures(sheet, block))
    blocks.add_note(sheet, block.note)


def _add_page(draft: Draft, template: Template, page: Page, number: int) -> list[tuple[Sheet, int, Charts]]:
    """Returns the places kept for charts, whose tables may be on later sheets."""
    sheet = draft.add_sheet(page.sheet, blocks.PAGE_WIDTHS)
    blocks.add_title(sheet, f"{template.title}: {page.sheet.lower()}")
    if number == 1:
        _define(draft, names.BANNER, blocks.add_banner(sheet, styles.GOOD, 'LEFT({},5)="STALE"'))
        warnings = record.SHOWN_WARNINGS
        _define(draft, warnings.name, blocks.add_sentences(sheet, warnings, styles.WARNING))
    elif any(isinstance(block, Result) for block in page.blocks):
        blocks.add_note(
            sheet, "Written by the last run. The banner on Results says whether it is up to date."
        )
    if live.has_live_blocks(page):
        blocks.add_note(
            sheet,
            "These follow the inputs where xlsolv is installed. In an audit copy they are fixed values.",
        )
        _define(draft, names.range_guard(number), blocks.add_banner(sheet, styles.PLAIN, '{}<>""'))
    charts = []
    for block in page.blocks:
        if isinstance(block, Charts):
            blocks.start_block(sheet)
            charts.append((sheet, sheet.row, block))
            sheet.row += _CHART_ROWS
        else:
            _add_block(draft, sheet, block)
    return charts


def _chart_column(draft: Draft, template: Template, name: str, title: str) -> tuple[Field, Area, Area]:
    table = next(b for b in template.blocks if isinstance(b, ResultTable | LiveTable) and b.name == name)
    column = [field.title for field in table.fields].index(title)
    area, top = find_area(draft, name), live.head_rows(table) if isinstance(table, LiveTable) else 1
    return table.fields[column], area.part(0, column), area.part(top, column, area.height - top)


def _add_charts(draft: Draft, template: Template, sheet: Sheet, row: int, pair: Charts) -> None:
    charts = [pair.left, pair.right] if pair.right else [pair.left]
    step = (sum(map(pixels, sheet.widths)) + _CHART_GAP - 4) // len(charts)
    height = int(_CHART_ROWS * ROW_HEIGHT * 4 / 3) - 8
    for index, chart in enumerate(charts):
        column = partial(_chart_column, draft, template, chart.table)
        sheet.charts.append((row, chart_options(chart, column, index * step, step - _CHART_GAP, height)))


def _add_record(draft: Draft, template: Template) -> None:
    sheet = draft.add_sheet("Record", (30, 34, *[19] * 5))
    blocks.add_title(sheet, f"{template.title}: run record", "Written by each run, and checked by Verify.")
    left = {**styles.RULED, "align": "left"}
    for title, value, name in (
        ("Template", template.name, names.TEMPLATE),
        ("Workbook format version", FORMAT_VERSION, names.FORMAT),
    ):
        _define(draft, name, sheet.add([(title, styles.RULED), (value, left)]).part(0, 1))
    for text in (record.FACTS, record.SOURCES, record.WARNINGS, record.fingerprints(template)):
        if isinstance(text, Figures):
            blocks.start_block(sheet, text.title)
            _define(draft, text.name, blocks.add_figures(sheet, text, overflow=True))
            blocks.add_note(sheet, text.note)
        else:
            _add_block(draft, sheet, text)
    compared = (Field("Now", record.GENERAL), Field(live.CHANGED, "0"))
    assumptions = replace(record.ASSUMPTIONS, fields=(*record.ASSUMPTIONS.fields, *compared))
    for block in (record.totals(template), live.totals_now(template), assumptions):
        _add_block(draft, sheet, block)
    for name in (live.totals_now(template).name, assumptions.name):
        area = find_area(draft, name)
        flag = area.part(0, area.width - 1).address("$").rpartition("$")[0] + str(area.top + 2)
        sheet.alarms.append((area.part(1, 0, area.height - 1, area.width), f"{flag}=1"))


def lay_out(template: Template) -> Draft:
    """The template with its starting inputs and its formulas, not yet run."""
    draft = Draft(template.title)
    charts = [
        c for n, page in enumerate(template.pages, start=1) for c in _add_page(draft, template, page, n)
    ]
    _add_inputs(draft, template)
    for table in template.tables:
        _add_input_table(draft, table)
    _add_record(draft, template)
    for place in charts:
        _add_charts(draft, template, *place)
    draft.cell_formulas += live.template_formulas(draft, template)
    first, *rest = (page.sheet for page in template.pages)
    order = [first, "Inputs", *(table.name for table in template.tables), *rest, "Record"]
    draft.pages = {name: draft.pages[name] for name in order}
    return draft
