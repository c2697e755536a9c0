"""Workbooks of format 1: they keep their layout, and move to format 2 with all that is the user's."""

import shutil

import openpyxl
import pytest
from openpyxl.chart import LineChart, Reference
from openpyxl.workbook.defined_name import DefinedName

from tests.books.editing import banner, copy_of, edited, input_cell, named, stored, values
from tests.support import ROOT
from xlsolv.books.cells import live_formulas as live
from xlsolv.books.layout.sheets import lay_out
from xlsolv.hosts.file import FileBook
from xlsolv.hosts.file.workbooks import diff_workbooks, run_workbook, verify_workbook
from xlsolv.templates.catalogue import find_template, template_of

RELEASED = ROOT / "tests/fixtures/formats/1"
each_template = pytest.mark.parametrize("name", [path.stem for path in sorted(RELEASED.glob("*.xlsx"))])


def released(name, folder):
    return shutil.copy(RELEASED / f"{name}.xlsx", folder / f"mon {name} é.xlsx")


@each_template
def test_format_1_is_laid_out_as_it_was_released_and_format_2_keeps_its_names(name):
    book = FileBook.open(RELEASED / f"{name}.xlsx")
    draft, newest = lay_out(template_of(book)), lay_out(find_template(name))
    assert draft.sheets() == book.sheets()
    assert draft.names == {key: book.area(key) for key in draft.names}
    for key, area in draft.names.items():
        assert key == "Basis" or (newest.names[key].height, newest.names[key].width) == (
            area.height,
            area.width,
        )


def target(book, formula):
    sheet, address = formula.removeprefix("=").rsplit("!", 1)
    return book[sheet.strip("'")][address.replace("$", "")]


def test_an_upgrade_keeps_the_inputs_the_users_sheets_and_what_their_formulas_mean(tmp_path, xlsolv_cli):
    path = released("orsa", tmp_path)
    with edited(path) as book:
        for label, value in {
            "paths": 1000,
            "repeats": 10,
            "inner_paths": 2000,
            "assets": "=Mine!A1*2",
        }.items():
            input_cell(book, label).value = value
        volatility = input_cell(book, "asset_vol")
        volatility.value, volatility.offset(0, 5).value = f"={volatility.offset(0, 5).coordinate}/100", 7
        named(book, "Basis")[-1][0].value, named(book, "Basis")[-1][1].value = "valuation_year", 2023
        named(book, "Contracts")[1][1].value = 110
        named(book, "LiveThetas")[1][0].value = 3
        book["Contracts"].title = "Nos contrats"
        for defined in book.defined_names.values():
            defined.value = defined.value.replace("'Contracts'!", "'Nos contrats'!").replace(
                "Contracts!", "'Nos contrats'!"
            )
        scr, plan = named(book, "KeyFigures")[5][1], named(book, "CoveragePlan")
        mine = book.create_sheet("Mine")
        mine["A1"], mine["A2"], mine["A3"] = 70, f"=Results!{scr.coordinate}", f"=Inputs!$B${volatility.row}"
        mine["A4"], mine["A5"] = "=Results!A1", '=VLOOKUP("seed",Inputs!A:B,2,FALSE)'
        book.defined_names["My_SCR"] = DefinedName("My_SCR", attr_text=f"Results!$B${scr.row}")
        chart = LineChart()
        chart.add_data(Reference(book["Results"], 3, plan[1][0].row, 3, plan[6][0].row))
        mine.add_chart(chart)
    run_workbook(path)
    original = path.read_bytes()

    status, out, err = xlsolv_cli("upgrade", path)
    upgraded = tmp_path / "mon orsa é (format 2).xlsx"
    assert status == 0 and path.read_bytes() == original, err
    before, after, formulas = stored(path), stored(upgraded), openpyxl.load_workbook(upgraded)
    assert after.active.title == "Results" and {"Cautions", "Nos contrats", "Mine"} <= set(after.sheetnames)
    for name in ("KeyFigures", "CoveragePlan", "StressResults", "Contracts", "LiveThetas", "My_SCR"):
        assert values(after, name) == values(before, name), name
    assert input_cell(formulas, "assets").value == "=Mine!A1*2" and input_cell(after, "assets").value == 140
    assert target(after, input_cell(formulas, "asset_vol").value.removesuffix("/100")).value == 7
    mine = formulas["Mine"]
    assert target(after, mine["A2"].value).value == values(before, "My_SCR")[0][0]
    assert target(after, mine["A3"].value).value == 0.07
    assert mine["A4"].value == "=#REF!" and "Results!A1" in out + err and "A:B" in mine["A5"].value
    charted = target(after, mine._charts[0].series[0].val.numRef.f)
    assert [cell.value for (cell,) in charted] == [row[2] for row in values(before, "CoveragePlan")[1:]]
    assert len(after["Results"]._charts) == 1
    assert (
        input_cell(after, "company_name").value is None
        and "31 December 2023" in values(after, "Heading_1")[0][0]
    )
    assert banner(upgraded) == live.CURRENT and verify_workbook(upgraded) == []
    comparison = diff_workbooks(path, upgraded)
    assert (comparison.inputs, comparison.results) == ([], [])


def test_an_upgrade_replaces_no_file_and_says_when_there_is_nothing_to_do(tmp_path, xlsolv_cli):
    path = released("guarantee", tmp_path)
    status, _, err = xlsolv_cli("upgrade", path, "--out", path)
    assert status == 2 and "already exists" in err
    status, _, err = xlsolv_cli("upgrade", copy_of("guarantee", tmp_path))
    assert status == 2 and "format 2 already" in err


def test_a_sheet_of_the_users_with_a_name_that_the_new_layout_needs_is_not_overwritten(tmp_path, xlsolv_cli):
    path = released("guarantee", tmp_path)
    with edited(path) as book:
        book.create_sheet("Cautions")["A1"] = "Mine"
    status, _, err = xlsolv_cli("upgrade", path)
    assert status == 2 and 'already has a sheet "Cautions"' in err and list(tmp_path.iterdir()) == [path]


def test_an_upgrade_says_which_input_the_users_data_has_replaced(tmp_path, xlsolv_cli):
    with edited(path := released("allocation", tmp_path)) as book:
        input_cell(book, "paths").value = 500
        header, *rows = (row for row in named(book, "Pensioners") if row[0].value is not None)
        header[2].value = "payment_timing"
        for row in rows:
            row[2].value = "advance"
    assert '"payment_timing", which is now "advance"' in xlsolv_cli("upgrade", path)[2]
