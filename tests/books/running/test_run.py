"""`xlsolv new` and `xlsolv run`, on the ORSA template."""

import openpyxl
import pytest
from openpyxl.chart import LineChart, Reference
from openpyxl.styles import Font

import xlsolv
from tests.books.editing import banner, copy_of, edited, input_cell, named, parts, stored, values
from xlsolv.books.cells import live_formulas as live
from xlsolv.hosts.file import FileBook
from xlsolv.templates.catalogue import template_of

QUICK = "--set", "paths=2000", "--set", "repeats=10"


@pytest.fixture
def book(tmp_path):
    return copy_of("orsa", tmp_path)


def test_a_run_prints_and_stores_the_coverage_for_each_plan_year(book, xlsolv_cli):
    status, out, _ = xlsolv_cli("run", book, *QUICK, "--set", "plan_years=7")
    assert status == 0
    assert "165" in out
    plan = xlsolv.evaluate("ORSA_PLAN", 10, "example", "paths", 2000, "plan_years", 7)
    wanted = [row[plan[0].index("coverage")] for row in plan[1:]]
    columns = [list(column) for column in stored(book)["Details"].iter_cols(values_only=True)]
    starts = [column[i : i + 8] for column in columns for i in range(len(column))]
    assert pytest.approx(wanted, rel=1e-12) in starts
    assert banner(book) == live.CURRENT


def test_the_numbers_that_charts_keep_for_previews_follow_a_run(book, xlsolv_cli):
    assert xlsolv_cli("run", book, *QUICK, "--set", "plan_years=3", "--set", "excess_rate=0.01")[0] == 0
    sheets = stored(book)
    for series in (series for sheet in sheets for chart in sheet._charts for series in chart.series):
        reference = (series.yVal or series.val).numRef
        sheet, address = reference.f.rsplit("!", 1)
        cells = [cell.value for (cell,) in sheets[sheet.strip("'")][address] if cell.value is not None]
        assert [float(point.v) for point in reference.numCache.pt] == pytest.approx(cells, rel=1e-14)


def test_out_leaves_the_original_alone(book, xlsolv_cli):
    before, out = book.read_bytes(), book.with_name("autre.xlsx")
    assert xlsolv_cli("run", book, "--out", out, *QUICK, "--set", "Asset vol=5 %")[0] == 0
    assert book.read_bytes() == before
    assert input_cell(stored(out), "asset_vol").value == 0.05


def test_the_users_own_work_is_kept_and_their_xlsolv_formulas_are_refreshed(book, xlsolv_cli):
    with edited(book) as sheets:
        mine = sheets.create_sheet("Mine")
        mine["A1"], mine["A2"], mine["B2"] = "=1+1", 3, "note"
        mine["B2"].font = Font(bold=True, color="FF0000")
        chart = LineChart()
        chart.title = "My chart"
        chart.add_data(Reference(range_string="Results!$B$1:$B$99"))
        mine.add_chart(chart)
        sheets.create_sheet("Theta")["A1"] = "=2*BEL_THETA(10,Basis)"
        warning = named(sheets, "Results_warnings")[0][0]  # which this run does not give
        warning.offset(0, 12).value = "beside the results"
    before = parts(book)
    assert xlsolv_cli("run", book, *QUICK, "--set", "excess_vol=0", "--set", "excess_rate=0.005")[0] == 0
    after, sheets = parts(book), stored(book)
    own_part = f"xl/worksheets/sheet{sheets.sheetnames.index('Mine') + 1}.xml"
    kept = [name for name in before if name == own_part or "drawing" in name or b"My chart" in before[name]]
    assert any("chart" in name for name in kept)
    assert [after[name] for name in kept] == [before[name] for name in kept]
    assert sheets[warning.parent.title].cell(warning.row, 13).value == "beside the results"
    assert not sheets[warning.parent.title].row_dimensions[warning.row].hidden
    assert sheets["Theta"]["A1"].value == pytest.approx(2 * 2.718281828459045**0.05, rel=1e-14)


def test_a_users_formula_on_changed_cells_is_reported(book, xlsolv_cli):
    with edited(book) as sheets:
        sheets.create_sheet("Mine")["A1"] = f"=Inputs!{input_cell(sheets, 'assets').coordinate}*2"
    status, _, err = xlsolv_cli("run", book, *QUICK, "--set", "assets=130")
    assert status == 0
    assert "Mine!A1" in err


def test_an_input_that_is_a_formula_follows_a_setting(book, xlsolv_cli):
    with edited(book) as sheets:
        input_cell(sheets, "excess_mean").value = f"={input_cell(sheets, 'excess_rate').coordinate}/2"
    assert xlsolv_cli("run", book, *QUICK, "--set", "excess_rate=0.008")[0] == 0
    assert ["excess_mean", 0.004, 0.004, 0] in values(stored(book), "Run_assumptions")


def test_rows_pasted_past_a_tables_name_are_valued_and_taken_in(book, xlsolv_cli):
    with edited(book) as sheets:
        header = named(sheets, "Contracts")[0][0]
        for row in range(1, 401):
            for column, value in enumerate((10, 0.25), start=1):
                sheets["Contracts"].cell(header.row + row, column, value)
    status, out, _ = xlsolv_cli("run", book, *QUICK)
    assert (status, "165" in out) == (0, True)
    assert len(values(stored(book), "Contracts")) == 401
    assert xlsolv_cli("verify", book)[0] == 0


def test_a_table_may_be_a_file_beside_the_workbook(book, xlsolv_cli):
    file = book.with_name("contrats é.csv")
    file.write_text("term,reserve\n10,60\n10,40\n", encoding="utf-8")
    with edited(book) as sheets:
        for row in named(sheets, "Contracts"):
            for cell in row:
                cell.value = None
        named(sheets, "Contracts")[0][0].value = file.name
    status, out, err = xlsolv_cli("run", book, *QUICK)
    assert (status, "165" in out) == (0, True)
    assert err.count("which a run can read but a formula in a cell can't") == 1
    assert xlsolv_cli("verify", book)[0] == 0
    file.write_text("term,reserve\n10,60\n10,41\n", encoding="utf-8")
    status, out, _ = xlsolv_cli("verify", book)
    assert (status, "contrats é.csv has changed" in out) == (1, True)


def relabel(sheets, label, text):
    cell = input_cell(sheets, label)
    cell.offset(column=-1).value = text
    cell.value = cell.value if text else None
    return cell.row


def enter(label, value):
    def change(sheets):
        input_cell(sheets, label).value = value
        return f"B{input_cell(sheets, label).row}"

    return change


def enter_below(sheets):
    sheets["Inputs"]["A300"], sheets["Inputs"]["B300"] = "lapse_slope", 1


def first_contract_cell(value):
    def change(sheets):
        for cell in (cell for row in named(sheets, "Contracts") for cell in row):
            cell.value = None
        named(sheets, "Contracts")[0][0].value = value

    return change


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda sheets: relabel(sheets, "asset_vol", None) and None, '"asset_vol" is missing'),
        (lambda sheets: f"A{relabel(sheets, 'asset_vol', 'aset_vol')}", 'Did you mean "asset_vol"?'),
        (enter("asset_vol", "six"), '"asset_vol" is "six"'),
        (enter("asset_vol", -0.06), '"asset_vol" is -0.06'),
        (enter("asset_vol", None), '"asset_vol" is empty'),
        (enter("asset_vol", "=1/0"), "#DIV/0!"),
        (enter("corr_asset_rate", 0.9), '"corr_asset_rate" is 0.9'),
        (enter_below, 'Inputs!A300: "lapse_slope" lies below'),
        (first_contract_cell(None), "the table is empty"),
        (first_contract_cell("absent.csv"), "not in the workbook's folder"),
        (first_contract_cell("../other.csv"), "enter its name alone"),
        (first_contract_cell(r"C:\data\other.csv"), "enter its name alone"),
        (lambda sheets: sheets.defined_names.pop("Basis") and None, 'name "Basis" is missing'),
        (lambda sheets: sheets.defined_names.pop("Run_totals") and None, 'name "Run_totals" is missing'),
        (lambda sheets: setattr(named(sheets, "xlsolv_format")[0][0], "value", 3), "from a newer xlsolv"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_the_file(book, xlsolv_cli, spoil, words):
    with edited(book) as sheets:
        cell = spoil(sheets)
    before = book.read_bytes()
    status, out, err = xlsolv_cli("run", book)
    assert (status, out) == (2, "")
    assert words in err and (cell or "") in err and len(err.splitlines()) == 1
    assert book.read_bytes() == before


@pytest.mark.parametrize(
    "setting", ["asset_vol", "asset_vol=x", "aset_vol=0.1", "asset_vol==1+1", "paths=1e12"]
)
def test_a_bad_setting_is_refused(book, xlsolv_cli, setting):
    before = book.read_bytes()
    assert xlsolv_cli("run", book, "--set", setting)[0] == 2
    assert book.read_bytes() == before


def test_files_that_are_not_ours_are_refused(tmp_path, xlsolv_cli):
    (tmp_path / "text.xlsx").write_text("no workbook", encoding="utf-8")
    openpyxl.Workbook().save(tmp_path / "plain.xlsx")
    for name, words in (
        ("text", "text.xlsx"),
        ("plain", "not an xlsolv workbook"),
        ("absent", "absent.xlsx"),
    ):
        status, _, err = xlsolv_cli("run", tmp_path / f"{name}.xlsx")
        assert (status, words in err) == (2, True)


def test_new_replaces_no_file_unasked(book, xlsolv_cli):
    before = book.read_bytes()
    assert xlsolv_cli("new", "orsa", book)[0] == 2
    assert 'Did you mean "orsa"?' in xlsolv_cli("new", "osra", book.with_name("b.xlsx"))[2]
    assert book.read_bytes() == before


def test_ctrl_c_leaves_the_workbook_unchanged(book, xlsolv_cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    before = book.read_bytes()
    monkeypatch.setattr(FileBook, "progress", interrupt)
    assert xlsolv_cli("run", book, *QUICK)[0] == 130
    assert book.read_bytes() == before
    assert list(book.parent.iterdir()) == [book]


def test_the_wrong_button_changes_nothing(book):
    with pytest.raises(xlsolv.InputError, match='is the "orsa" template, not "allocation"'):
        template_of(FileBook.open(book), "allocation")
