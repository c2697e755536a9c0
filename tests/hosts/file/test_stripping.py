import io
from importlib.util import find_spec
from pathlib import Path

import openpyxl
import pytest

from tests.hosts.file.samples import (
    LINKS,
    MAIN,
    add_part,
    assert_sound,
    insert,
    parts_of,
    rich_workbook,
    written,
    zipped,
)
from tests.libreoffice import resaved
from xlsolv.core.notes import collect
from xlsolv.hosts.file import FileBook
from xlsolv.spreadsheet.addresses import Area

pytestmark = pytest.mark.filterwarnings("ignore:Unknown worksheet reference")

MICROSOFT = "http://schemas.microsoft.com/office/2006/relationships"
WORKBOOK = "xl/workbook.xml"


def fill(workbook, sheet):
    workbook.set_properties({"author": "A. Person", "manager": "A. Person", "title": "Kept"})
    workbook.set_custom_property("Source", "C:\\Users\\person\\data.csv")
    workbook.set_custom_property("Classification", "Internal")
    sheet.write_formula("A1", '=[2]!SOLV_PD(10,"example")', None, 0.25)
    sheet.write_formula("A2", "=[1]Rates!A1+'[3]My rates'!A1&\"[3]x!A1\"", None, "3[3]x!A1")
    sheet.write_formula("A3", "=Twice+1", None, 1.5)
    sheet.write_formula("A4", "=A1*2", None, 0.5)
    sheet.data_validation("B1", {"validate": "list", "source": "=[3]Rates!$A$1:$A$2"})
    sheet.insert_button("D1", {"macro": "RunIt"})
    chart = workbook.add_chart({"type": "line"})
    chart.add_series({"values": "=[3]Rates!$A$1:$A$2"})
    sheet.insert_chart("D5", chart)
    workbook.define_name("Chance", '=[2]!SOLV_PD(10,"example")')
    workbook.define_name("Twice", "=Chance*2")
    workbook.define_name("Theirs", "=[3]Rates!$A$1")
    workbook.define_name("Auto_Open", "=Macro1!$A$1")
    sheet.print_area("A1:B4")


def add_link(parts, number, target):
    book = f'<externalBook xmlns:r="{LINKS}" r:id="rId1"><sheetNames><sheetName val="Rates"/></sheetNames>'
    link = f'<externalLink xmlns="{MAIN}">{book}</externalBook></externalLink>'
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.externalLink+xml"
    add_part(
        parts, f"xl/externalLinks/link{number}.xml", link, kind, f"link{number}", f"{LINKS}/externalLink"
    )
    parts[f"xl/externalLinks/_rels/link{number}.xml.rels"] = (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship '
        f'Id="rId1" Type="{LINKS}/externalLinkPath" Target="{target}" TargetMode="External"/></Relationships>'
    ).encode()
    insert(parts, WORKBOOK, "</externalReferences>", f'<externalReference r:id="link{number}"/>')


def linked_workbook():
    """With a macro sheet before its worksheet, and the add-in as the second of three links."""
    parts = parts_of(written(fill))
    insert(parts, WORKBOOK, "<definedNames>", "<externalReferences></externalReferences>")
    for number, target in enumerate(["a.xlsx", "file:///C:\\Users\\person\\XLSOLV.xlam", "b.xlsx"], 1):
        add_link(parts, number, target)
    sheet = f'<macrosheet xmlns="{MAIN}"><sheetData/></macrosheet>'
    add_part(
        parts,
        "xl/macro.xml",
        sheet,
        "application/vnd.ms-excel.macrosheet+xml",
        "m",
        f"{MICROSOFT}/xlMacrosheet",
    )
    insert(parts, WORKBOOK, '<sheet name="Data"', '<sheet name="Macro1" sheetId="9" r:id="m"/>')
    parts[WORKBOOK] = parts[WORKBOOK].replace(b'localSheetId="0"', b'localSheetId="1"')
    insert(parts, WORKBOOK, "xWindow", 'activeTab="1" ')
    add_part(
        parts,
        "ui/ui.xml",
        "<customUI/>",
        "application/xml",
        "u",
        f"{MICROSOFT}/ui/extensibility",
        "_rels/.rels",
    )
    insert(parts, WORKBOOK, "<workbookPr", '<fileSharing userName="A. Person"/>')
    return zipped(parts)


@pytest.fixture(scope="module")
def stripped():
    book = FileBook.from_bytes(linked_workbook())
    with collect() as notes:
        book.strip_macros_and_links()
    return book.to_bytes(), notes.warnings


def test_nothing_is_left_of_macros_the_add_in_or_the_author(stripped):
    data, _ = stripped
    assert_sound(data)
    everything = b"".join(name.encode() + part for name, part in parts_of(data).items()).lower()
    for trace in (b"solv", b"person", b"macrosheet", b"macro1", b"runit", b"customui", b"chance"):
        assert trace not in everything
    workbook = openpyxl.load_workbook(io.BytesIO(data))
    assert (workbook.properties.title, workbook.custom_doc_props.names) == ("Kept", ["Classification"])
    assert workbook["Data"].print_area == "'Data'!$A$1:$B$4"


def test_other_links_are_renumbered_everywhere(stripped):
    data, _ = stripped
    workbook = openpyxl.load_workbook(io.BytesIO(data))
    assert [link.file_link.Target for link in workbook._external_links] == ["a.xlsx", "b.xlsx"]
    assert workbook["Data"]["A2"].value == "=[1]Rates!A1+'[2]My rates'!A1&\"[3]x!A1\""
    assert {name: each.attr_text for name, each in workbook.defined_names.items()} == {
        "Theirs": "[2]Rates!$A$1"
    }
    assert workbook["Data"].data_validations.dataValidation[0].formula1 == "[2]Rates!$A$1:$A$2"
    assert b"<c:f>[2]Rates!" in parts_of(data)["xl/charts/chart1.xml"]


def test_formulas_that_would_break_become_values_with_a_warning(stripped):
    data, warnings = stripped
    book = FileBook.from_bytes(data)
    assert [str(formula.area) for formula in book.formulas()] == ["Data!A2", "Data!A4"]
    assert [warning.split()[0] for warning in warnings] == ["Data!A1", "Data!A3"]
    assert book.read(Area("Data", 2, 0)) == [[1.5]]


def test_libreoffice_opens_and_recalculates_it(stripped, tmp_path):
    book = FileBook.from_bytes(resaved(stripped[0], tmp_path))
    assert book.read(Area("Data", 2, 0, 2, 1)) == [[1.5], [0.5]]


def test_a_macro_workbook_that_excel_saved_becomes_plain(tmp_path):
    book = FileBook.open(Path(find_spec("xlwings").origin).parent / "quickstart.xlsm")
    before = b"".join(parts_of(book.to_bytes()).values())
    assert b"absPath" in before and b"vbaProject" in before
    book.strip_macros_and_links()
    book.save(tmp_path / "plain.xlsx")
    data = (tmp_path / "plain.xlsx").read_bytes()
    assert_sound(data)
    everything = b"".join(parts_of(data).values())
    for trace in (b"absPath", b"vbaProject", b"macroEnabled", b"creator", b"lastModifiedBy"):
        assert trace not in everything


def test_sheets_and_drawings_with_nothing_to_strip_stay_as_they_were():
    before = parts_of(rich_workbook())
    book = FileBook.from_bytes(zipped(before))
    book.strip_macros_and_links()
    after = parts_of(book.to_bytes())
    changed = {name for name in before if before[name] != after[name]}
    assert changed == {"[Content_Types].xml", WORKBOOK, "docProps/app.xml", "docProps/core.xml"}
