"""The quick way through plain rows, against the XML parser alone."""

import zipfile
from math import inf
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from tests.support import ROOT
from xlsolv.spreadsheet.xlsx import plain_rows
from xlsolv.spreadsheet.xlsx.sheet_part import SheetPart

SHEET = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n<worksheet xmlns="urn:main" xmlns:ac="urn:ac">'
    "<sheetData>{}</sheetData></worksheet>"
)
CELLS = [
    "><v>1.5</v></c>",
    ' s="3"><v>-2E-3</v></c>',
    ' s="1" t="s"><v>0</v></c>',
    ' s="2"/>',
    ' t="inlineStr"><is><t xml:space="preserve"> é > "ł"\n</t></is></c>',
    ' t="inlineStr"><is><t>a &amp; b</t></is></c>',
    ' t="inlineStr"><is><t>a\r\nb</t></is></c>',
    ' t="inlineStr"><is><t></t></is></c>',
    ' t="n"><is><t>5</t></is></c>',
    ' t="str"><v></v></c>',
    ' t="b" s="1"><v>1</v></c>',
    "><f>A1</f><v>2</v></c>",
    ' cm="1"><v>2</v></c>',
]
ROW_ATTRIBUTES = ["", ' spans="1:3"', ' ht="20" ac:dyDescent="0.25" hidden="1"', " ht='2'"]


def parsed(data):
    try:
        part = SheetPart(data)
    except (ValueError, etree.XMLSyntaxError):
        return "damaged"
    return part.to_bytes(), part.rows, part.row_attributes, part.formulas, part.extras, part.to_bytes()


@pytest.fixture(autouse=True)
def _any_sheet_is_large(monkeypatch):
    monkeypatch.setattr(plain_rows, "LARGE", 1)


def by_the_parser_alone(data):
    with patch.object(plain_rows, "LARGE", inf):
        return parsed(data)


@given(st.lists(st.tuples(st.sampled_from(ROW_ATTRIBUTES), st.lists(st.sampled_from(CELLS), max_size=3))))
def test_any_mix_of_rows_is_read_alike(rows):
    data = SHEET.format(
        "".join(
            f'<row r="{r}"{attributes}>'
            + "".join(f'<c r="{letter}{r}"{cell}' for letter, cell in zip("ACZ", cells, strict=False))
            + "</row>"
            for r, (attributes, cells) in enumerate(rows, start=1)
        )
    ).encode()
    assert parsed(data) == by_the_parser_alone(data) != "damaged"


@pytest.mark.parametrize(
    "rows",
    [
        '<row r="5"><c r="A5"><v>1</v></c></row><row><c><v>2</v></c></row>',
        '<!-- </row><row r="1"><c r="A1"><v>1</v></c></row> -->',
        '<row r="1"/><row r="2"><c r="A2"><v>1</v></c></row>',
        '<row r="1"><c r="A1"><v>1</v></c><c r="A1"><v>2</v></c></row>',
        '<row r="1"><c r="A1"><v>1</v></c></row>' * 2,
        '<row r="1"><c r="A1"><v>1</v></c></row><row r="1"><c r="A1"><f>2</f></c></row>',
        '<row r="2"><c r="A2"><v>1</v></c></row><row r="1"><c r="A1"><v>2</v></c></row>',
        '<row r="1"><c r="B1"><v>1</v></c><c r="A1"><v>2</v></c></row>',
        '<row r="1"><c r="A2"><v>1</v></c></row>',
        '<row r="1"><c r="ZZZ1"><v>1</v></c></row>',
        '<row r="1048577"><c r="A1048577"><v>1</v></c></row>',
        '<row r="1"><c r="A1"><v>1</c></row>',
        '<row r="1"><c r="A1"><v>\x01</v></c></row>',
    ],
)
def test_odd_and_damaged_rows_fare_alike(rows):
    data = SHEET.format(rows).encode()
    assert parsed(data) == by_the_parser_alone(data)


def test_a_released_workbook_is_read_alike_and_its_table_the_quick_way():
    with zipfile.ZipFile(ROOT / "tests/fixtures/formats/1/allocation.xlsx") as archive:
        sheets = [archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/sheet")]
    assert list(map(parsed, sheets)) == list(map(by_the_parser_alone, sheets))
    assert max(len(SheetPart(SheetPart(sheet).to_bytes()).plain.numbers) for sheet in sheets) > 374
