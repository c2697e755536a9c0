import datetime as dt
import re

import pytest
from python_calamine import CalamineWorkbook

from tests.hosts.file.samples import MAIN, SHEET, parts_of, with_rows, written, zipped
from tests.support import public_file
from xlsolv.core.errors import InputError
from xlsolv.hosts.file import FileBook
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import CellFormula
from xlsolv.spreadsheet.calculation import NOT_CALCULATED
from xlsolv.spreadsheet.cells import CellError

A1 = Area("Data", 0, 0)
RUNS = '<r><t xml:space="preserve">a </t></r><r><rPr><b/></rPr><t>b</t></r><rPh sb="0" eb="1"><t>x</t></rPh>'


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("<c><v>1E-3</v></c>", 0.001),
        ('<c t="s"><v>0</v></c>', "a b"),
        ('<c t="s"><v>1</v></c>', "\r_x0041_😀"),
        (f'<c t="inlineStr"><is>{RUNS}</is></c>', "a b"),
        ('<c t="inlineStr"><is><t>_x005F_x0041_</t></is></c>', "_x0041_"),
        ('<c t="b"><v>0</v></c>', False),
        ('<c t="e"><v>#SPILL!</v></c>', CellError("#SPILL!")),
        ('<c t="d"><v>2024-02-29T00:00:00Z</v></c>', dt.date(2024, 2, 29)),
        ('<c t="d"><v>06:00:00</v></c>', 0.25),
        ("<c><v>NaN</v></c>", CellError("#NUM!")),
        ('<c t="str"><f>""</f><v></v></c>', ""),
        ("<c><f>1+1</f><v/></c>", NOT_CALCULATED),
        ("<c><f>1+1</f></c>", NOT_CALCULATED),
        ('<c t="s"/>', None),
    ],
)
def test_every_kind_of_cell_is_read_and_survives_a_write_beside_it(cell, value):
    strings = [RUNS, "<t>_x000D__x005F_x0041__xD83D__xDE00_</t>"]
    book = FileBook.from_bytes(with_rows(f"<row>{cell}</row>", strings))
    book.write(A1.part(0, 1), [[1.0]])
    for each in (book, FileBook.from_bytes(book.to_bytes())):
        [[found]] = each.read(A1)
        assert (found, type(found)) == (value, type(value))
    assert (b"<b/>" in parts_of(book.to_bytes())[SHEET]) == ("<b/>" in cell)


def test_cells_and_rows_without_addresses_follow_the_one_before():
    rows = '<row><c><v>1</v></c></row><row r="3"><c r="B3"><v>2</v></c><c><v>3</v></c></row><row><c/></row>'
    book = FileBook.from_bytes(with_rows(rows))
    assert book.read(book.extent("data")) == [[1.0, None, None], [None] * 3, [None, 2.0, 3.0]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_sheet_with_a_namespace_prefix(encoding):
    parts = parts_of(with_rows("<row><c><f>1+1</f><v>2</v></c></row>"))
    prefixed = re.sub(r"<(/?)", r"<\1x:", parts[SHEET].decode()).replace("xmlns", "xmlns:x")
    parts[SHEET] = prefixed.encode(encoding)
    book = FileBook.from_bytes(zipped(parts))
    assert book.formulas() == [CellFormula(A1, "1+1")]
    book.write(A1.part(1, 0), [["new"]])
    assert FileBook.from_bytes(book.to_bytes()).read(A1.part(0, 0, 2, 1)) == [[2.0], ["new"]]
    assert f'xmlns:x="{MAIN}"'.encode() in parts_of(book.to_bytes())[SHEET]


@pytest.mark.parametrize(
    ("code", "is_date"),
    [
        *[(code, True) for code in (14, 22, "dd/mm/yyyy", "mmm", "[$-409]d\\ mmmm;@", "YYYY")],
        *[(code, False) for code in (2, 20, "h:mm", "[h]:mm", "mm:ss", "[Red]0.0", '0 "days"', "0.0\\y")],
        *[(code, False) for code in ("0.00E+00", "General", "[$DM-407] 0", '#,##0.0,,"m"', "0_d")],
    ],
)
def test_the_number_format_decides_what_is_a_date(code, is_date):
    data = written(
        lambda workbook, sheet: sheet.write(0, 0, 45351, workbook.add_format({"num_format": code}))
    )
    assert FileBook.from_bytes(data).read(A1) == [[dt.date(2024, 2, 29) if is_date else 45351.0]]


@pytest.mark.parametrize(
    ("serial", "from_1904", "value"),
    [
        (1, False, dt.date(1900, 1, 1)),
        (59, False, dt.date(1900, 2, 28)),
        (60, False, 60.0),
        (61, False, dt.date(1900, 3, 1)),
        (45351.75, False, dt.datetime(2024, 2, 29, 18)),
        (0, True, dt.date(1904, 1, 1)),
        (43889, True, dt.date(2024, 2, 29)),
        (-1, False, -1.0),
        (1e30, False, 1e30),
    ],
)
def test_both_date_systems(serial, from_1904, value):
    def fill(workbook, sheet):
        sheet.write(0, 0, serial, workbook.add_format({"num_format": 14}))

    book = FileBook.from_bytes(written(fill, date_1904=from_1904))
    book.write(A1.part(0, 1), [[value]])
    assert book.read(A1.part(0, 0, 1, 2)) == [[value, value]]


def test_shared_and_array_formulas():
    rows = (
        '<row><c><f t="shared" ref="A1:B2" si="0">C1+$C1+C$1+SUM(C:C,1:1)'
        "&amp;\"C1\"&amp;LOG10('C1'!C1)</f></c>"
        '<c r="D1"><f t="array" ref="D1:D3">ROW()</f><v>1</v></c></row>'
        '<row><c r="B2"><f t="shared" si="0"/></c><c r="D2"><f ca="1"/><v>2</v></c></row>'
    )
    book = FileBook.from_bytes(with_rows(rows))
    assert book.formulas()[1:] == [
        CellFormula(Area("Data", 0, 3, 3, 1), "ROW()", True),
        CellFormula(Area("Data", 1, 1), "D2+$C2+D$1+SUM(D:D,2:2)&\"C1\"&LOG10('C1'!D2)"),
    ]
    assert book.read(Area("Data", 1, 3, 2, 1)) == [[2.0], [NOT_CALCULATED]]
    assert book.extent("Data") == Area("Data", 0, 0, 3, 4)


def test_defined_names():
    names = {
        "Both": "=Data!$A$1",
        "Copy!Both": "=Copy!$A$1",
        "Copy!Local": "=Copy!$B$2:$C$3",
        "Columns": "=data!$B:$C",
        "Deleted": "=Data!#REF!",
        "Gone": "=#REF!$A$1",
        "Pieces": "=Data!$A$1,Data!$C$3",
        "Rate": "=0.05",
        "Theirs": "=[1]Data!$A$1",
    }

    def fill(workbook, sheet):
        workbook.add_worksheet("Copy")
        for name, text in names.items():
            workbook.define_name(name, text)

    book = FileBook.from_bytes(written(fill))
    assert book.area("BOTH") == A1
    assert book.definition("both", "copy") == "Copy!$A$1"
    assert book.area("Local") == Area("Copy", 1, 1, 2, 2)
    assert book.definition("Local", "Data") is None
    assert book.area("Columns") == Area("Data", 0, 1, 1_048_576, 2)
    assert {book.area(name) for name in ("Deleted", "Gone", "Pieces", "Rate", "Theirs")} == {None}
    book.define("deleted", A1)
    assert book.area("Deleted") == A1
    assert parts_of(book.to_bytes())["xl/workbook.xml"].lower().count(b'"deleted"') == 1


def test_a_missing_sheet_and_a_vast_area_are_refused():
    book = FileBook.from_bytes(with_rows('<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'), "b.xlsx")
    with pytest.raises(InputError, match=r'b\.xlsx has no sheet "Gone"'):
        book.extent("Gone")
    with pytest.raises(InputError, match="stray cells"):
        book.read(book.extent("Data"))


def test_a_file_that_excel_saved_reads_as_calamine_reads_it():
    path = public_file("curves/EIOPA_RFR_20251231_Term_Structures.xlsx")
    book, other = FileBook.open(path), CalamineWorkbook.from_path(path)
    assert book.sheets() == other.sheet_names
    for sheet in book.sheets()[:3]:
        theirs = other.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        ours = book.read(Area(sheet, 0, 0, len(theirs), len(theirs[0])))
        assert [["" if cell is None else cell for cell in row] for row in ours] == theirs
