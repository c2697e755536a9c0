"""The sheets that the user types in: Inputs, and one for each table."""

from xlsolv.books.cells.examples import MARK
from xlsolv.books.cells.input_cells import with_spare_cells
from xlsolv.books.declaring import names
from xlsolv.books.declaring.template import MONEY, InputTable, Template
from xlsolv.books.layout import blocks, styles
from xlsolv.books.layout.draft import Draft, Sheet
from xlsolv.inputs.identity import COMPANY_NAME
from xlsolv.inputs.labels import Label
from xlsolv.inputs.reading import VALUATION_DATE
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.cells import Cell

_SPARE_LABELS = 10
_TABLE_COLUMNS = 40  # wide enough to read, whatever is imported
_TABLE_SCALE = 75
_HEADERS = "Label", "Value", "Unit", "Meaning", "Example, or your source", "Mark"
_HOW = "Type in the shaded cells, then Run. Formulas refer to the first two columns as Basis."
_MARKS = (
    f' A value marked "{MARK}" came with the workbook. If it suits you, type your source over the grey value '
    "beside it."
)


def _add_label(sheet: Sheet, label: Label, value: Cell, example: Cell, marks: bool) -> None:
    format = "0.00###%" if label.percent else MONEY if label.unit == "money" and marks else "General"
    typed = styles.number(format, styles.INPUT)
    if label is COMPANY_NAME:
        typed = {**styles.INPUT, "align": "right", "text_wrap": True}
    elif label.name == VALUATION_DATE.name:
        typed = styles.number("yyyy-mm-dd", styles.INPUT)
    cells = [
        (label.name, styles.RULED),
        (value, typed),
        (label.unit, {**styles.WRAPPED, "font_color": styles.GREY, "indent": 1}),
        (label.meaning, styles.WRAPPED),
        (example, styles.number(format, {**styles.RULED, **styles.NOTE})),
        (None, {**styles.RULED, **styles.WARNING, "italic": True, "align": "right"}),
    ]
    lines = max(blocks.lines_needed(label.meaning, sheet.widths[3]), blocks.lines_needed(label.unit, 10))
    row = sheet.add(cells[: len(sheet.widths)], 1 if label is COMPANY_NAME else lines)  # 1 fits itself
    if label.options:
        sheet.choices[row.top, 1] = label.options


def add_inputs(draft: Draft, template: Template) -> None:
    marks = template.format > 1
    sheet = draft.add_sheet("Inputs", (23, 17, 12, 43, 10, 9) if marks else (27, 15, 12, 62), landscape=False)
    others = len(sheet.widths) - 1
    blocks.add_title(sheet, f"{template.title}: inputs", _HOW + _MARKS * marks, length=160)
    sheet.add(lines=0.6)
    sheet.header_row = blocks.add_header(sheet, _HEADERS[: others + 1], left_aligned=4).top
    for section in template.sections:
        assert template.family.vocabulary.get(section.heading) is None, "a heading would read as a label"
        sheet.add([(section.heading, styles.SECTION), *[(None, styles.SECTION)] * others])
        for name, value in section.values.items():
            _add_label(
                sheet,
                template.family.vocabulary.labels[name],
                value,
                value if section.marked else None,
                marks,
            )
    sheet.add([("Further labels", styles.SECTION), *[(None, styles.SECTION)] * others])
    for _ in range(_SPARE_LABELS):
        sheet.add([(None, styles.INPUT), (None, styles.INPUT), *[(None, styles.RULED)] * (others - 1)])
    basis = sheet.down_from(Area(sheet.name, sheet.header_row + 1, 0, 1, 2))
    draft.define(names.BASIS, basis)
    if marks:
        draft.define(names.EXAMPLES, basis.part(0, 4, basis.height, 2))
        sheet.one_page = basis.height < 85


def _fit_any_data(sheet: Sheet, table: InputTable, corner: Area) -> None:
    """The look is that of whole rows and columns, so it suits whatever replaces the example."""
    sheet.widths = [*sheet.widths, *[13] * (_TABLE_COLUMNS - len(sheet.widths))]
    sheet.landscape, sheet.scale = sheet.landscape or bool(table.columns), _TABLE_SCALE
    header = sheet.row_styles[corner.top] = {**styles.TYPED, "align": "center", "bold": True, "shrink": True}
    for row, column in sheet.styles:
        if row >= corner.top:
            sheet.styles[row, column] = header if row == corner.top else styles.TYPED
    shaded = {"bg_color": styles.INPUT["bg_color"], "border": 1, "border_color": styles.RULE}
    under_a_header = f'AND(A${corner.top + 1}<>"",COUNTA($A{corner.top + 1}:$H{corner.top + 1})>0)'
    sheet.rules.append(([corner.part(0, 0, 20_000, len(sheet.widths))], under_a_header, shaded))


def add_input_table(draft: Draft, template: Template, table: InputTable) -> None:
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
    if template.format > 1:
        _fit_any_data(sheet, table, corner)
    assert draft.area(table.name) is None, table.name
    draft.define(table.name, with_spare_cells(corner, len(table.rows), width))
