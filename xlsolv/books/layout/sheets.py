"""A template's sheets, laid out on a draft."""

from dataclasses import replace
from functools import partial

from xlsolv.books.cells import live_formulas as live
from xlsolv.books.cells import record
from xlsolv.books.declaring import names, report
from xlsolv.books.declaring.names import find_area
from xlsolv.books.declaring.template import (
    AMOUNT,
    Charts,
    Field,
    Figures,
    LiveFigures,
    LiveTable,
    Page,
    Result,
    ResultTable,
    Sentences,
    Template,
)
from xlsolv.books.declaring.wording import ROUNDING, UNITS
from xlsolv.books.layout import blocks, styles
from xlsolv.books.layout.charts import chart_options
from xlsolv.books.layout.draft import ROW_HEIGHT, Draft, Sheet
from xlsolv.books.layout.input_sheets import add_input_table, add_inputs
from xlsolv.books.layout.provenance import add_provenance
from xlsolv.books.layout.render import pixels
from xlsolv.spreadsheet.addresses import Area

_WIDEST_UPRIGHT = 120
_CHART_GAP = 12  # pixels


def _define(draft: Draft, name: str, area: Area) -> None:
    assert draft.area(name) is None, name
    draft.define(name, area)


def _add_block(draft: Draft, sheet: Sheet, block: Result | LiveFigures | LiveTable) -> None:
    if not (isinstance(block, Sentences) and block.look in ("company", "study", "note")):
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
    if not (isinstance(block, ResultTable) and block.listing):
        blocks.add_note(sheet, block.note, min(int(sum(sheet.widths) * 1.3), blocks.NOTE_LENGTH))


def _add_status(draft: Draft, sheet: Sheet) -> None:
    _define(draft, names.BANNER, blocks.add_banner(sheet, styles.GOOD, 'LEFT({},5)="STALE"'))


def _add_warnings(draft: Draft, sheet: Sheet) -> None:
    warnings = record.SHOWN_WARNINGS
    _define(draft, warnings.name, blocks.add_sentences(sheet, warnings, styles.WARNING))


def _add_top(draft: Draft, template: Template, sheet: Sheet, page: Page, number: int) -> None:
    """Of a sheet outside the report, whose pages have their headings from the run."""
    blocks.add_title(sheet, f"{template.title}: {page.sheet.lower()}")
    if number == 1:
        _add_status(draft, sheet)
        _add_warnings(draft, sheet)
    elif any(isinstance(block, Result) for block in page.blocks):
        blocks.add_note(
            sheet, "Written by the last run. The banner on Results says whether it is up to date."
        )
    for block in page.blocks:
        if isinstance(block, ResultTable) and block.listing:
            blocks.add_note(sheet, block.note)
    if live.has_live_blocks(page):
        blocks.add_note(
            sheet,
            "These follow the inputs where xlsolv is installed. In an audit copy they are fixed values.",
        )
        _define(draft, names.range_guard(number), blocks.add_banner(sheet, styles.PLAIN, '{}<>""'))


def _repeat_header(draft: Draft, sheet: Sheet, page: Page) -> None:
    """That of the page's table if it has just one, and else its title."""
    tables = [block for block in page.blocks if isinstance(block, Figures | ResultTable | LiveTable)]
    if len(tables) == 1 and not page.one_page:
        top = find_area(draft, tables[0].name).top
        sheet.repeated_rows = top, top + (isinstance(tables[0], Figures) and bool(tables[0].codes))
    elif not page.one_page:
        sheet.repeated_rows = 0, 0


def _add_page(draft: Draft, template: Template, page: Page, number: int) -> list[tuple[Sheet, int, Charts]]:
    """Returns the places kept for charts, whose tables may be on later sheets."""
    sheet = draft.add_sheet(page.sheet, page.widths, landscape=sum(page.widths) > _WIDEST_UPRIGHT)
    sheet.one_page = page.one_page
    if not page.in_report:
        _add_top(draft, template, sheet, page, number)
    charts = []
    for block in page.blocks:
        if isinstance(block, Charts):
            if not page.in_report:
                blocks.start_block(sheet)
            charts.append((sheet, sheet.row, block))
            sheet.row += block.rows
            continue
        _add_block(draft, sheet, block)
        if block.name == report.heading(1).name:
            _add_status(draft, sheet)
        elif block.name == report.CAUTIONS.name:
            _rule_off_cautions(sheet, find_area(draft, block.name))
    if page.sheet == report.CHART_DATA:
        sheet.add()
        _add_warnings(draft, sheet)
    if page.sheet == report.CAUTIONS_SHEET:
        sheet.block_starts.clear()  # its length is the run's, so its pages break where they fill
    elif template.format > 1:
        _repeat_header(draft, sheet, page)
    return charts


def _rule_off_cautions(sheet: Sheet, table: Area) -> None:
    """A caution takes several rows, so a line goes above its first and not under each."""
    body = table.part(1, 0, table.height - 1, table.width)
    for row in range(body.top, body.top + body.height):
        for column in range(body.width):
            sheet.styles[row, column] = {"font_size": 10, "bold": column == 0}
    line = {"top": 1, "top_color": styles.RULE}
    sheet.rules.append(([body], f'${body.part(0, 0).address()}<>""', line))


def _show_units(sheet: Sheet) -> None:
    """A run only writes values, so amounts take their unit from conditional formats."""
    areas: list[Area] = []
    for column, row in sorted((c, r) for (r, c), s in sheet.styles.items() if s.get("num_format") == AMOUNT):
        if areas and (areas[-1].left, areas[-1].top + areas[-1].height) == (column, row):
            areas[-1] = replace(areas[-1], height=areas[-1].height + 1)
        else:
            areas.append(Area(sheet.name, row, column))
    for unit in UNITS if areas else ():
        sheet.rules.append(
            (areas, f"INDEX({ROUNDING.name},2,2)={unit.step:.10g}", {"num_format": unit.format})
        )


def _chart_column(draft: Draft, template: Template, name: str, title: str) -> tuple[Field, Area, Area]:
    table = next(b for b in template.blocks if isinstance(b, ResultTable | LiveTable) and b.name == name)
    column = [field.title for field in table.fields].index(title)
    area, top = find_area(draft, name), live.head_rows(table) if isinstance(table, LiveTable) else 1
    return table.fields[column], area.part(0, column), area.part(top, column, area.height - top)


def _add_charts(draft: Draft, template: Template, sheet: Sheet, row: int, pair: Charts) -> None:
    charts = [pair.left, pair.right] if pair.right else [pair.left]
    step = (sum(map(pixels, sheet.widths)) + _CHART_GAP - 4) // len(charts)
    height = int(pair.rows * ROW_HEIGHT * 4 / 3) - 8
    for index, chart in enumerate(charts):
        column = partial(_chart_column, draft, template, chart.table)
        sheet.charts.append((row, chart_options(chart, column, index * step, step - _CHART_GAP, height)))


def _add_record(draft: Draft, template: Template) -> None:
    sheet = draft.add_sheet("Record", (30, 34, *[19] * 5))
    blocks.add_title(sheet, f"{template.title}: run record", "Written by each run, and checked by Verify.")
    left = {**styles.RULED, "align": "left"}
    for title, value, name in (
        ("Template", template.name, names.TEMPLATE),
        ("Workbook format version", template.format, names.FORMAT),
    ):
        _define(draft, name, sheet.add([(title, styles.RULED), (value, left)]).part(0, 1))
    for text in (record.FACTS, record.SOURCES, record.WARNINGS, record.fingerprints(template)):
        if isinstance(text, Figures):
            blocks.start_block(sheet, text.title)
            _define(draft, text.name, blocks.add_figures(sheet, text, overflow=True))
            blocks.add_note(sheet, text.note)
            if text is record.FACTS and template.format > 1:
                add_provenance(draft, sheet)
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
    add_inputs(draft, template)
    for table in template.tables:
        add_input_table(draft, template, table)
    _add_record(draft, template)
    for place in charts:
        _add_charts(draft, template, *place)
    draft.cell_formulas += live.template_formulas(draft, template)
    first = [page.sheet for page in template.pages if page.in_report or page is template.pages[0]]
    order = [*first, "Inputs", *(table.name for table in template.tables), *(p.sheet for p in template.pages)]
    draft.pages = {name: draft.pages[name] for name in (*order, *draft.pages)}
    for sheet in draft.pages.values() if template.format > 1 else ():
        _show_units(sheet)
        sheet.study = template.title.replace("&", "&&")
    return draft
