"""The record, the banner, `verify`, `audit` and `diff`, on the ORSA template."""

import getpass
import re
import shutil

import pytest
from openpyxl.workbook.defined_name import DefinedName

import xlsolv
from tests.books.editing import banner, copy_of, edited, input_cell, named, parts, stored, values
from tests.libreoffice import resave
from tests.support import ROOT
from xlsolv.books.cells import live_formulas as live
from xlsolv.books.cells.our_formulas import our_calls
from xlsolv.books.declaring.names import DISCLOSED, FORMAT_VERSION, FROZEN
from xlsolv.books.declaring.template import ResultTable
from xlsolv.books.handover.disclosures import code_of, listed_in
from xlsolv.core.notes import ModelWarning, collect
from xlsolv.hosts.file import FileBook
from xlsolv.hosts.file.workbooks import audit_workbook, run_workbook, verify_workbook
from xlsolv.spreadsheet.addresses import Area
from xlsolv.templates.catalogue import find_template

TABLE = next(block for block in find_template("orsa").results if isinstance(block, ResultTable)).name


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    path = copy_of("orsa", tmp_path_factory.mktemp("small"))
    with edited(path) as sheets:
        sheets.create_sheet("Mine")["B2"] = "=BEL_THETA(7,Basis)"
        top = named(sheets, "Contracts")[0][0].row
        for row, cells in enumerate(
            [("term", "reserve", "id", "open"), (10, 70, "a 1", True), (4, 30, "é2", False)]
        ):
            for column, value in enumerate(cells, start=1):
                sheets["Contracts"].cell(top + row, column, value)
    run_workbook(path, settings=[("paths", "2000"), ("repeats", "10"), ("seed", "5")])
    return path


@pytest.fixture
def book(small, tmp_path):
    return shutil.copy(small, tmp_path / "book.xlsx")


def test_the_record_says_what_made_the_results_and_names_nobody(small):
    facts = dict(values(stored(small), "Run_record"))
    assert (facts["xlsolv version"], facts["Seed"], facts["Paths"]) == (xlsolv.__version__, 5, 2000)
    assert re.fullmatch(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d", facts["Time of the run (UTC)"])
    assert re.fullmatch("[0-9a-f]{32}", facts["Fingerprint of all inputs"])
    text = " ".join(str(cell) for row in stored(small)["Record"].values for cell in row)
    assert small.parent.name not in text and getpass.getuser() not in text.split()


def test_verify_agrees_and_changes_nothing(book, xlsolv_cli):
    before = book.read_bytes()
    assert xlsolv_cli("verify", book)[0] == 0
    assert book.read_bytes() == before


def live_formula(file):
    return next(f for f in file.formulas() if our_calls(f.text) and f.area.sheet != "Mine")


def edit_result(file):
    cell = file.area(TABLE).part(2, 1)
    file.write(cell, [[file.read(cell)[0][0] * (1 + 1e-7)]])
    return cell


def edit_standard_error(file):
    cell = file.area(TABLE).part(2, 3)
    file.write(cell, [[file.read(cell)[0][0] * (1 + 2e-6)]])
    return cell


def add_result(file):
    cell = file.area(TABLE).part(file.area(TABLE).height - 1, 1)
    file.write(cell, [[1.5]])
    return cell


def delete_result_row(file):
    area = file.area(TABLE)
    file.write(area.part(6, 0, 1, area.width), [[None] * area.width])
    return "lacks the row"


def change_input(file):
    basis = file.area("Basis")
    cell = basis.part([label for label, _ in file.read(basis)].index("asset_vol"), 1)
    file.write(cell, [[0.05]])
    return f'{cell}: "asset_vol" is 0.05, but was 0.06'


def change_input_and_record(file):
    change_input(file)
    recorded = file.area("Run_assumptions")
    file.write(recorded.part([row[0] for row in file.read(recorded)].index("asset_vol"), 1), [[0.05]])
    return "Inputs has changed"


def spoil_input(file):
    file.write(file.area("Contracts").part(1, 1), [["a lot"]])
    return "Contracts has changed"


def overwrite_formula(file):
    area = live_formula(file).area
    file.freeze(area)
    return f"{area.part(0, 0)} holds the value"


def overwrite_banner(file):
    file.freeze(file.area("Run_status"))
    return f"{file.area('Run_status')} holds the value"


def edit_stored_value(file):
    file.store(Area("Mine", 1, 1), [[1.25]])
    return "Mine!B2 is 1.25, but the inputs give 1.03"


def edit_seed_in_record(file):
    file.write(file.area("Run_record").part(6, 1), [[6]])
    return "is 6, but the inputs give 5"


@pytest.mark.parametrize(
    "tamper",
    [
        edit_result,
        edit_standard_error,
        add_result,
        delete_result_row,
        change_input,
        change_input_and_record,
        spoil_input,
        overwrite_formula,
        overwrite_banner,
        edit_stored_value,
        edit_seed_in_record,
    ],
)
def test_tampering_is_caught_and_gets_no_audit_copy(book, xlsolv_cli, tamper):
    file = FileBook.open(book)
    words = str(tamper(file))
    file.save(book)
    status, out, _ = xlsolv_cli("verify", book)
    assert status == 1
    assert words in out
    assert xlsolv_cli("audit", book, "--out", book.with_name("copy.xlsx"))[0] == 1
    assert not book.with_name("copy.xlsx").exists()


def test_another_formula_in_place_of_ours_is_caught(book, xlsolv_cli):
    cell = live_formula(FileBook.open(book)).area.part(0, 0)
    with edited(book) as sheets:
        sheets[cell.sheet][cell.address()] = '=BEL_THETA(1,"example")'
    status, out, _ = xlsolv_cli("verify", book)
    assert (status, f"{cell} holds =BEL_THETA" in out) == (1, True)


def test_inserted_rows_are_followed(book, xlsolv_cli):
    with edited(book) as sheets:
        for sheet in ("Inputs", "Contracts"):
            sheets[sheet].move_range(sheets[sheet].dimensions, rows=3, translate=True)
        for name, defined in list(sheets.defined_names.items()):
            if re.match("'?(Inputs|Contracts)'?!", defined.value):
                text = re.sub(r"\$(\d+)", lambda row: f"${int(row[1]) + 3}", defined.value)
                sheets.defined_names[name] = DefinedName(name, attr_text=text)
    assert xlsolv_cli("verify", book)[0] == 0
    assert xlsolv_cli("run", book, "--set", "assets=125")[0] == 0
    assert input_cell(stored(book), "assets").value == 125
    assert banner(book) == live.CURRENT


def contract(row, column, value):
    return lambda sheets: setattr(named(sheets, "Contracts")[0][0].offset(row, column), "value", value)


def swap_terms(sheets):
    contract(1, 0, 4)(sheets)
    contract(2, 0, 10)(sheets)


def add_label(sheets):
    label, value = named(sheets, "Basis")[-1]
    label.value, value.value = "reserve", 100


EDITS = {
    "number": lambda sheets: setattr(input_cell(sheets, "rate_vol"), "value", 0.020001),
    "option": lambda sheets: setattr(input_cell(sheets, "timing"), "value", "continuous"),
    "cleared": lambda sheets: setattr(input_cell(sheets, "rate_vol"), "value", None),
    "label": add_label,
    "cent": contract(1, 1, 70.01),
    "text": contract(1, 2, "a 2"),
    "swap": swap_terms,
    "far row": contract(900, 0, 5),
    "error": contract(1, 1, "=1/0"),
}


def test_in_libreoffice_without_the_add_in_the_banner_shows_each_change(small, tmp_path, xlsolv_cli):
    for name, edit in {**EDITS, "nothing": lambda sheets: None}.items():
        with edited(shutil.copy(small, tmp_path / f"{name}.xlsx")) as sheets:
            edit(sheets)
    shutil.copy(small, tmp_path / "as saved.xlsx")
    saved = resave(list(tmp_path.glob("*.xlsx")), tmp_path / "out", recalculate=True)
    expected = dict.fromkeys(EDITS, live.STALE) | {"nothing": live.CURRENT, "as saved": live.CURRENT}
    assert {path.stem: banner(path) for path in saved} == expected
    assert xlsolv_cli("verify", tmp_path / "out" / "as saved.xlsx")[0] == 0


def test_a_difference_under_other_versions_points_to_them(book, xlsolv_cli, monkeypatch):
    file = FileBook.open(book)
    edit_result(file)
    file.save(book)
    assert "was run with" not in xlsolv_cli("verify", book)[2]
    monkeypatch.setattr("xlsolv.books.cells.record.__version__", "99")
    assert f"was run with xlsolv {xlsolv.__version__} (this is 99)" in xlsolv_cli("verify", book)[2]


def test_a_file_that_libreoffice_has_saved_verifies_and_runs(small, tmp_path, xlsolv_cli):
    (saved,) = resave([small], tmp_path, recalculate=False)
    assert xlsolv_cli("verify", saved)[0] == 0
    assert xlsolv_cli("run", saved, "--set", "assets=125")[0] == 0
    assert xlsolv_cli("verify", saved)[0] == 0


@pytest.fixture(scope="module")
def audit_copy(small):
    audit_workbook(small, small.with_name("audit.xlsx"))
    return small.with_name("audit.xlsx")


def test_the_audit_copy_keeps_the_users_sheets_and_each_formulas_text(small, audit_copy, xlsolv_cli):
    copy = stored(audit_copy)
    assert copy["Mine"]["B2"].value == xlsolv.evaluate("BEL_THETA", 7, "example")
    assert ["Mine", "B2", "=BEL_THETA(7,Basis)"] in values(copy, "Frozen_formulas")
    assert copy.sheetnames[: len(stored(small).sheetnames)] == stored(small).sheetnames
    assert not any("vba" in part or "external" in part for part in parts(audit_copy))
    assert xlsolv_cli("verify", audit_copy)[0] == 0
    assert xlsolv_cli("run", audit_copy)[0] == 2
    assert xlsolv_cli("audit", small, "--out", small)[0] == 2


def check_cell(file, column):
    sheet = next(name for name in file.sheets() if name.startswith("Check"))
    rows = file.read(file.extent(sheet))
    return Area(sheet, next(i for i, row in enumerate(rows) if isinstance(row[3], float)), column)


@pytest.mark.parametrize(
    "find",
    [
        lambda file: Area("Mine", 1, 1),
        lambda file: next(f.area.part(0, 0) for f in live.template_formulas(file, find_template("orsa"))),
        lambda file: check_cell(file, 2),
        lambda file: check_cell(file, 3),
    ],
)
def test_tampering_with_the_audit_copy_is_caught(audit_copy, tmp_path, xlsolv_cli, find):
    file = FileBook.open(audit_copy)
    cell = find(file)
    file.write(cell, [[0.123]])
    file.save(tmp_path / "copy.xlsx")
    status, out, _ = xlsolv_cli("verify", tmp_path / "copy.xlsx")
    assert (status, str(cell) in out) == (1, True)


def test_diff_steps_the_headline_from_old_to_new(tmp_path, xlsolv_cli):
    old, new = copy_of("orsa", tmp_path), tmp_path / "new.xlsx"
    assert xlsolv_cli("diff", old, old)[0] == 0
    changes = {"paths": 2000, "assets": 130, "corr_asset_rate": 0.6, "corr_asset_excess": 0.5}
    run_workbook(old, new, [(label, str(value)) for label, value in changes.items()])
    status, out, _ = xlsolv_cli("diff", old, new)
    assert status == 1
    assert "assets: 121.5 -> 130" in out
    assert "corr_asset_rate and corr_asset_excess" in out  # the first alone is impossible
    pairs = [item for pair in changes.items() for item in pair]
    for upto in (0, 4, 8):
        assert f"{xlsolv.evaluate('ORSA_COVERAGE', 10, 'example', *pairs[:upto]):.10g}" in out


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_workbook_of_each_format_version_still_runs(version, tmp_path, xlsolv_cli):
    kept = sorted((ROOT / "tests/fixtures/formats" / str(version)).glob("*.xlsx"))
    assert kept
    for path in kept:
        out = tmp_path / path.name
        assert named(stored(path), "xlsolv_format")[0][0].value == version
        assert xlsolv_cli("run", path, "--out", out, "--set", "paths=1000")[0] == 0
        assert stored(out).sheetnames[: len(stored(path).sheetnames)] == stored(path).sheetnames
        assert xlsolv_cli("verify", out)[0] == 0


def test_a_result_that_the_first_release_got_wrong_verifies_with_a_warning_until_it_is_run(tmp_path):
    path = shutil.copy(ROOT / "tests/fixtures/released/orsa with a curve.xlsx", tmp_path / "old.xlsx")
    audit_workbook(path, copy := tmp_path / "copy.xlsx")
    for book in (path, copy):
        with pytest.warns(ModelWarning) as said:
            assert verify_workbook(book) == []
        assert any("left a given curve unmoved" in str(each.message) for each in said)
    run_workbook(path)
    with collect() as notes:
        assert verify_workbook(path) == []
    assert notes.warnings == []


def test_an_edited_disclosure_is_not_told_the_code_that_would_hide_it(small, tmp_path):
    audit_workbook(small, copy := tmp_path / "copy.xlsx")
    book = FileBook.open(copy)
    book.write(book.area("Disclosed_changes").part(1, 2), [["Nothing to see."]])
    book.save(copy)
    code = code_of(book, find_template("orsa"), *(listed_in(book, name) for name in (FROZEN, DISCLOSED)))
    differences = " ".join(verify_workbook(copy))
    assert "fingerprint of the lists" in differences and code not in differences
