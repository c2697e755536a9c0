import datetime as dt
import io

import openpyxl
import pytest

from tests.hosts.file.samples import SHEET, assert_sound, parts_of, rich_workbook, written
from tests.libreoffice import resaved
from xlsolv.core.errors import InputError
from xlsolv.hosts.file import FileBook
from xlsolv.spreadsheet.addresses import Area

pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")


def fill_donor(workbook, sheet):
    sheet.name = "Check"
    heading = {"bold": True, "font_color": "#112233", "bg_color": "#DDEEFF", "bottom": 2, "text_wrap": True}
    sheet.write("A1", "Step & <value>", workbook.add_format(heading))
    sheet.write_formula("A2", "=SUM(Amounts)", workbook.add_format({"num_format": "0.000000"}), 7.5)
    sheet.write_formula("A3", '="a"&"b"', None, "ab")
    sheet.write_datetime("A4", dt.date(2024, 2, 29), workbook.add_format({"num_format": "yyyy-mm"}))
    sheet.write_dynamic_array_formula("A5:A6", "={4;5}", None, 4)
    sheet.write_url("C1", "https://example.org/")
    sheet.set_column("B:B", 33, workbook.add_format({"italic": True}))
    sheet.set_row(8, 40, workbook.add_format({"underline": True}))
    alarm = workbook.add_format({"font_color": "#FF0000", "num_format": "0.0E+00"})
    sheet.conditional_format("A2", {"type": "cell", "criteria": ">", "value": 1, "format": alarm})
    sheet.set_paper(9)
    sheet.set_landscape()
    sheet.repeat_rows(0)
    workbook.add_worksheet("Method").hide()
    workbook.define_name("Total", "=Check!$A$2")


def merged(data):
    book = FileBook.from_bytes(data)
    book.add_sheets(written(fill_donor))
    return book


def assert_has_the_donors_sheets(data):
    workbook = openpyxl.load_workbook(io.BytesIO(data))
    sheet = workbook["Check"]
    assert workbook.sheetnames[-2:] == ["Check", "Method"] and workbook["Method"].sheet_state == "hidden"
    heading = sheet["A1"]
    assert (heading.value, heading.font.b, heading.font.color.rgb) == ("Step & <value>", True, "FF112233")
    assert (heading.fill.fgColor.rgb, heading.border.bottom.style) == ("FFDDEEFF", "medium")
    assert heading.alignment.wrap_text
    assert (sheet["A2"].value, sheet["A2"].number_format) == ("=SUM(Amounts)", "0.000000")
    assert sheet["A4"].value == dt.datetime(2024, 2, 29)
    assert sheet["C1"].hyperlink.target == "https://example.org/"
    assert sheet.column_dimensions["B"].width == pytest.approx(33.7, abs=0.05)
    assert sheet.column_dimensions["B"].font.i and sheet.row_dimensions[9].font.u == "single"
    [[rule]] = [formats.rules for formats in sheet.conditional_formatting]
    assert (rule.dxf.font.color.rgb, rule.dxf.numFmt.formatCode) == ("FFFF0000", "0.0E+00")
    assert (sheet.page_setup.paperSize, sheet.page_setup.orientation) == (9, "landscape")
    assert sheet.print_title_rows == "$1:$1"
    assert workbook.defined_names["Total"].attr_text == "Check!$A$2"


def test_sheets_keep_their_content_and_looks():
    original = rich_workbook()
    book = merged(original)
    assert book.sheets() == ["Data", "Mine", "Check", "Method"]
    assert book.read(Area("Check", 1, 0, 4, 1)) == [[7.5], ["ab"], [dt.date(2024, 2, 29)], [4.0]]
    assert book.area("Total") == Area("Check", 1, 0)
    data = book.to_bytes()
    assert_sound(data)
    assert_has_the_donors_sheets(data)
    assert parts_of(data)[SHEET] == parts_of(original)[SHEET]
    assert openpyxl.load_workbook(io.BytesIO(data))["Data"]["A1"].number_format == "#,##0.00"


def test_dates_follow_a_workbook_that_counts_from_1904():
    data = merged(written(lambda workbook, sheet: None, date_1904=True)).to_bytes()
    assert_sound(data)
    assert_has_the_donors_sheets(data)


def test_libreoffice_opens_it_and_its_own_files_take_sheets_too(tmp_path):
    data = merged(resaved(rich_workbook(), tmp_path)).to_bytes()
    assert_sound(data)
    assert_has_the_donors_sheets(data)
    again = FileBook.from_bytes(resaved(data, tmp_path))
    assert again.read(Area("Check", 1, 0, 5, 1)) == [[7.5], ["ab"], [dt.date(2024, 2, 29)], [4.0], [5.0]]


@pytest.mark.parametrize(
    ("fill", "message"),
    [
        (lambda workbook, sheet: workbook.add_worksheet("CHECK"), 'already has a sheet "Check"'),
        (lambda workbook, sheet: workbook.define_name("total", "=1"), 'already has the name "Total"'),
    ],
)
def test_a_clash_is_refused_before_anything_changes(fill, message):
    data = written(fill)
    book = FileBook.from_bytes(data)
    with pytest.raises(InputError, match=message):
        book.add_sheets(written(fill_donor))
    assert parts_of(book.to_bytes()) == parts_of(data)


def test_a_chart_is_refused_rather_than_lost():
    book = FileBook.from_bytes(written(lambda workbook, sheet: setattr(sheet, "name", "Other")))
    with pytest.raises(InputError, match="has a chart"):
        book.add_sheets(rich_workbook())
