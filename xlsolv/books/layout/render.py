"""A draft as the bytes of an .xlsx file."""

import datetime as dt
import io
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import xlsxwriter

from xlsolv.books.cells.grids import charted
from xlsolv.books.layout import styles
from xlsolv.books.layout.draft import ROW_HEIGHT, Draft, Sheet
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import CellFormula
from xlsolv.spreadsheet.cells import Cell, CellError

_A4 = 9
_PRINTED_WIDER = 1.05  # a digit of the font is 7 pixels wide on a screen, and about 7.4 on paper
_MARGINS = {"left": 0.5, "right": 0.5, "top": 0.4, "bottom": 0.55}  # inches
_ROOM_TO_GROW = 8.0 * ROW_HEIGHT  # on the first page, for the warnings and rows that a run may unhide
_EXCEL_CALCULATION_ID = 191029  # with an older one Excel recalculates on load, to #NAME? without the add-in

Formats = Callable[[styles.Style], Any]


def pixels(width: float) -> int:
    """Of a column that many characters wide."""
    return int(width * 7 + 5)


def _page_breaks(sheet: Sheet) -> list[int]:
    """Before each block that would otherwise be cut by the foot of a page."""
    across, down = (11.69, 8.27) if sheet.landscape else (8.27, 11.69)
    printed = (across - _MARGINS["left"] - _MARGINS["right"]) * 96
    scale = min(printed / sum(map(pixels, sheet.widths)) / _PRINTED_WIDER, 1.0)
    room = (down - _MARGINS["top"] - _MARGINS["bottom"]) * 72 / scale
    breaks, used = [], _ROOM_TO_GROW if sheet.hidden else 0.0
    for start, end in pairwise([0, *sheet.block_starts[1:], sheet.row]):
        height = sum(sheet.heights.get(r, ROW_HEIGHT) for r in range(start, end) if r not in sheet.hidden)
        if used + height > room and used > 0 and (height <= room or used > room * 0.6):
            breaks.append(start)
            used = 0.0
        used = (used + height) % room if used + height > room else used + height
    return breaks


def _set_up(worksheet: Any, sheet: Sheet, format_of: Formats) -> None:
    worksheet.hide_gridlines(2)
    worksheet.set_paper(_A4)
    if sheet.landscape:
        worksheet.set_landscape()
    worksheet.set_margins(**_MARGINS)
    worksheet.set_footer(f"&L&8{sheet.study}: &A&C{sheet.footer}&R&8Page &P of &N", {"margin": 0.25})
    if sheet.one_page:
        worksheet.center_horizontally()
    if sheet.scale:
        worksheet.set_print_scale(sheet.scale)
        worksheet.repeat_columns(0)
    else:
        worksheet.fit_to_pages(1, int(sheet.one_page))
        worksheet.set_h_pagebreaks([] if sheet.one_page else _page_breaks(sheet))
    for column, width in enumerate(sheet.widths):
        style = sheet.column_styles[column] if column < len(sheet.column_styles) else sheet.column_style
        worksheet.set_column(column, column, width, style and format_of(style))
    for row in sorted(sheet.hidden | set(sheet.heights) | set(sheet.row_styles)):
        format = format_of(sheet.row_styles[row]) if row in sheet.row_styles else None
        worksheet.set_row(row, sheet.heights.get(row), format, {"hidden": row in sheet.hidden})
    if sheet.header_row is not None:
        worksheet.freeze_panes(sheet.header_row + 1, 0)
        worksheet.repeat_rows(sheet.header_row)
    elif sheet.repeated_rows:
        worksheet.repeat_rows(*sheet.repeated_rows)
    for (row, column), options in sheet.choices.items():
        worksheet.data_validation(row, column, row, column, {"validate": "list", "source": list(options)})
    alarms = [([area], condition, styles.ALARM) for area, condition in sheet.alarms]
    for areas, condition, look in (*alarms, *sheet.rules):
        rule = {"type": "formula", "criteria": f"={condition}", "format": format_of(look)}
        cells = " ".join(area.address() for area in areas)
        worksheet.conditional_format(areas[0].address(), rule | {"multi_range": cells})


def _write_value(worksheet: Any, row: int, column: int, value: Cell, format: Any) -> None:
    if value is None:
        worksheet.write_blank(row, column, None, format)
    elif isinstance(value, str | CellError):
        worksheet.write_string(row, column, str(value), format)
    else:
        worksheet.write(row, column, value, format)


def _write_formula(worksheet: Any, sheet: Sheet, formula: CellFormula, format_of: Formats) -> None:
    area = formula.area
    value = sheet.values.get((area.top, area.left))
    stored = str(value) if isinstance(value, CellError) else "" if value is None else value
    format = format_of(sheet.styles.get((area.top, area.left), styles.PLAIN))
    if formula.is_array:
        worksheet.write_array_formula(area.address(), f"={formula.text}", format, stored)
    else:
        worksheet.write_formula(area.top, area.left, f"={formula.text}", format, stored)


def _plotted(draft: Draft, workbook: Any, spec: dict[str, Any]) -> Any:
    chart = workbook.add_chart(spec["type"])
    for series in spec["series"]:
        areas = {key: area for key, area in series.items() if isinstance(area, Area)}
        references = {key: f"={area.reference}" for key, area in areas.items()}
        # Left to itself, XlsxWriter would take a column with unused rows for text.
        shown = {f"{key}_data": charted(draft, area) for key, area in areas.items()}
        chart.add_series(series | references | shown)
    return chart


def _add_chart(draft: Draft, workbook: Any, worksheet: Any, row: int, spec: dict[str, Any]) -> None:
    chart = _plotted(draft, workbook, spec)
    if "overlay" in spec:
        chart.combine(_plotted(draft, workbook, spec["overlay"]))
    for part in ("title", "x_axis", "y_axis", "legend", "size", "chartarea"):
        getattr(chart, f"set_{part}")(spec[part])
    worksheet.insert_chart(row, 0, chart, spec["position"])


def render(draft: Draft, first: str | None = None) -> bytes:
    """The workbook opens on the sheet `first`."""
    file = io.BytesIO()
    workbook = xlsxwriter.Workbook(file, {"in_memory": True})
    workbook.set_properties({"title": draft.title, "created": dt.datetime(2026, 1, 1)})
    workbook.set_calc_mode("auto", _EXCEL_CALCULATION_ID)
    workbook.calc_on_load = False
    formats: dict[str, Any] = {}

    def format_of(style: styles.Style) -> Any:
        key = repr(style)
        if key not in formats:
            formats[key] = workbook.add_format(dict(style))
        return formats[key]

    for sheet in draft.pages.values():
        worksheet = workbook.add_worksheet(sheet.name)
        _set_up(worksheet, sheet, format_of)
        formulas = [formula for formula in draft.cell_formulas if formula.area.sheet == sheet.name]
        for formula in formulas:
            _write_formula(worksheet, sheet, formula, format_of)
        corners = {(formula.area.top, formula.area.left) for formula in formulas}
        for cell in sorted((sheet.values.keys() | sheet.styles.keys()) - corners):
            of_column = sheet.column_styles[cell[1]] if cell[1] < len(sheet.column_styles) else {}
            style = sheet.styles.get(cell, of_column)
            _write_value(worksheet, *cell, sheet.values.get(cell), format_of(style))
        for row, spec in sheet.charts:
            _add_chart(draft, workbook, worksheet, row, spec)
        if sheet.name == first:
            worksheet.activate()
    for name, area in draft.names.items():
        workbook.define_name(name, f"={area.reference}")
    workbook.close()
    return file.getvalue()
