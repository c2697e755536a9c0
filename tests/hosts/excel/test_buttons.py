"""Clicks on the ribbon: the built VBA, xlwings' `CallUDF`, the live adapter, and a model of Excel."""

import atexit
import datetime as dt
import os
import re
import shlex
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest
import xlwings

from tests.hosts.excel.stand_in import MANUAL, Excel
from tests.support import REFERENCE, ROOT
from xlsolv.books.cells.grids import grid_at
from xlsolv.books.cells.input_cells import table_area
from xlsolv.books.cells.seal import seal_of, seals_in
from xlsolv.books.declaring.names import BASIS
from xlsolv.books.declaring.template import ResultTable, Sentences
from xlsolv.books.running.reporting import report_sheets
from xlsolv.formulas.registry import formulas
from xlsolv.hosts.excel import buttons, selftest, stopping, udfs
from xlsolv.hosts.excel.build import vba_modules
from xlsolv.hosts.excel.runtime import Runtime, xlwings_file
from xlsolv.hosts.file import FileBook, workbooks
from xlsolv.templates.catalogue import template_of, templates

AT_REST = (-4105, True, False, True)
"""Automatic calculation, the screen updating, Excel's own status bar, and its alerts."""


def least_work(name):
    """Settings that make a template's simulations small."""
    template = templates()[name]
    listed = {label for section in template.sections for label in section.values}
    sizes = {"paths": 2000, "inner_paths": 0, "repeats": 0, "decision_paths": 0}
    labels = template.family.vocabulary.labels
    return [(key, f"{max(size, labels[key].low):g}") for key, size in sizes.items() if key in listed]


@pytest.fixture(scope="module")
def orsa_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("orsa") / "plan é.xlsx"
    workbooks.run_workbook(ROOT / "workbooks/orsa.xlsx", path, least_work("orsa"))
    return path


@pytest.fixture
def orsa(excel, orsa_file):
    excel.app.books.open(orsa_file)
    return excel


@pytest.fixture
def quick_template(orsa_file, monkeypatch):
    """A new workbook is the one with few paths."""
    monkeypatch.setattr(workbooks, "build", lambda *_: orsa_file.read_bytes())


def enter(book, label, value):
    basis = book.area(BASIS)
    row = [row[0] for row in book.read(basis)].index(label)
    book.write(basis.part(row, 1), [[value]])
    return basis.part(row, 1)


def results(book):
    return {block.name: book.read(book.area(block.name)) for block in template_of(book).results}


def shown(excel):
    """The rows of the active sheet."""
    return excel.book.read(excel.book.extent(excel.api.ActiveSheet.Name))


def test_run_orsa_reads_unsaved_cells_and_writes_what_the_command_writes(
    orsa, orsa_file, tmp_path, monkeypatch
):
    before, statuses = results(orsa.book), []
    enter(orsa.book, "assets", 130.0)
    orsa.api.Worksheets("Inputs").Activate()
    monkeypatch.setattr(type(orsa.app), "status_bar", property(None, lambda _, text: statuses.append(text)))

    said = orsa.click("XlsolvRun", "orsa")

    outcome = workbooks.run_workbook(orsa_file, tmp_path / "out.xlsx", [("assets", "130")])
    assert results(orsa.book) == results(FileBook.open(tmp_path / "out.xlsx")) != before
    [seal] = seals_in(orsa.api.Worksheets("Results").PageSetup.CenterFooter)
    assert seal == seal_of(orsa.book, template_of(orsa.book))
    assert said[0].splitlines() == [f"Done. Seal: {seal}", *(f"Warning: {w}" for w in outcome.warnings)]
    assert statuses[0].startswith("xlsolv: Running") and statuses[-2].endswith("100%. Esc stops it")
    assert (orsa.state, orsa.api.ActiveSheet.Name) == (AT_REST, "Results")


@pytest.mark.parametrize("mode", [-4135, 2])
def test_a_failed_run_names_the_cell_and_leaves_everything(orsa, mode):
    before = results(orsa.book)
    cell = enter(orsa.book, "asset_vol", 6.0)
    orsa.api.Calculation = mode
    assert orsa.click("XlsolvRun") == [f'{cell}: "asset_vol" is 6, which would be 600%. Enter 0.06 or 6%.']
    assert (results(orsa.book), orsa.state) == (before, (mode, True, False, True))


def test_a_run_that_cannot_write_its_record_puts_the_results_back(orsa):
    before = results(orsa.book)
    enter(orsa.book, "assets", 130.0)
    orsa.api.Worksheets("Record").Protect()
    [message] = orsa.click("XlsolvRun")
    assert message.startswith("Excel refused to change Record!")
    assert (results(orsa.book), orsa.state) == (before, AT_REST)


def test_with_no_printer_a_run_succeeds_and_says_that_the_footers_lack_the_seal(orsa):
    orsa.notes.has_printer = False
    [message] = orsa.click("XlsolvRun")
    assert message.startswith("Done.") and message.count("Add a printer") == 1


@pytest.mark.parametrize("callback", ["XlsolvRun", "XlsolvVerify"])
def test_a_tap_on_esc_stops_the_work_and_loses_nothing(orsa, monkeypatch, tmp_path, callback):
    enter(orsa.book, "assets", 130.0)
    before, presses = results(orsa.book), []

    def show(_, text):
        if text and not presses:
            presses.append(True)
            while presses[-1]:  # until the key has been seen, and is up again
                time.sleep(0.01)

    def is_down(_):
        was_down = presses == [True]
        presses.extend([len(presses) < 2] * bool(presses))
        return was_down

    monkeypatch.setattr(type(orsa.app), "status_bar", property(None, show))
    monkeypatch.setattr(stopping, "is_escape_down", is_down)
    assert orsa.click(callback) == ["Stopped. Nothing has been changed."]
    assert (results(orsa.book), orsa.state) == (before, AT_REST) and not list(tmp_path.rglob("*xlsolv-copy*"))
    assert "Stopped" not in orsa.click(callback)[0]


def test_a_click_replaces_a_server_that_has_died(excel):
    excel.click("XlsolvHelp")
    excel.outside.dead = {first := excel.outside.commands[-1]}
    assert excel.click("XlsolvHelp") == [] and excel.outside.ended == [first] != excel.outside.commands[-1:]


def test_excel_is_restored_even_if_python_dies(orsa, monkeypatch):
    def die(app, *_):
        app.screen_updating, app.status_bar = False, "half way"
        raise ConnectionError("The remote procedure call failed.")

    monkeypatch.setattr(buttons, "press", die)
    assert "remote procedure call failed" in orsa.click("XlsolvRun")[0]
    assert orsa.state == AT_REST


def test_without_python_a_click_says_what_to_do_and_the_next_tries_again(orsa):
    orsa.outside.has_python = False
    assert 'Run "xlsolv doctor"' in orsa.click("XlsolvRun")[0] and orsa.state == AT_REST
    orsa.outside.has_python = True
    assert "Python" not in " ".join(orsa.click("XlsolvRun"))


def test_a_run_needs_the_right_workbook(orsa):
    assert 'is the "orsa" template, not "allocation"' in orsa.click("XlsolvRun", "allocation")[0]
    orsa.new_book()
    assert "not an xlsolv workbook" in orsa.click("XlsolvRun")[0]
    for workbook in list(orsa.app.books):
        workbook.close()
    for callback in (
        "XlsolvRun",
        "XlsolvImport",
        "XlsolvVerify",
        "XlsolvAudit",
        "XlsolvRepairLinks",
        "XlsolvReport",
        "XlsolvUpgrade",
    ):
        assert orsa.click(callback)[0].startswith("Open a workbook first.")


@pytest.mark.parametrize("name", templates())
def test_run_writes_each_template_as_the_command_does(excel, tmp_path, name):
    path = ROOT / "workbooks" / f"{name}.xlsx"
    excel.app.books.open(path)
    settings = least_work(name)
    for label, value in settings:
        enter(excel.book, label, float(value))
    for block in templates()[name].results:
        area = excel.book.area(block.name)
        if isinstance(block, Sentences):
            excel.book.write(area.part(0, 0), [["old"]])
    excel.click("XlsolvRun")
    workbooks.run_workbook(path, tmp_path / "out.xlsx", settings)
    assert results(excel.book) == results(FileBook.open(tmp_path / "out.xlsx"))


def test_new_writes_a_template_and_opens_it(excel, tmp_path, quick_template):
    assert excel.click("XlsolvNew", "orsa", chosen=tmp_path / "my plan") == []
    assert (excel.api.ActiveWorkbook.Name, template_of(excel.book).name) == ("my plan.xlsx", "orsa")


def test_new_replaces_nothing_and_may_be_cancelled(excel, tmp_path):
    assert excel.click("XlsolvNew", "orsa") == [] and excel.outside.commands == []
    (tmp_path / "mine.xlsx").write_bytes(b"mine")
    assert "already exists" in excel.click("XlsolvNew", "orsa", chosen=tmp_path / "mine.xlsx")[0]
    assert "web address" in excel.click("XlsolvNew", "orsa", chosen="https://example.invalid/a.xlsx")[0]
    assert (tmp_path / "mine.xlsx").read_bytes() == b"mine"


def table(book, name):
    return grid_at(
        book, table_area(book, next(t for t in template_of(book).tables if t.name == name))
    ).trimmed()


def test_import_loads_what_the_command_loads_and_text_stays_text(orsa, orsa_file, tmp_path, xlsolv_cli):
    file = tmp_path / "contrats é.csv"
    file.write_text("id;term;reserve\n=1+1;10;60,5\n00123;5;39,5\n", encoding="utf-8")
    assert orsa.click("XlsolvImport") == []
    assert orsa.click("XlsolvImport", chosen=file)[0].startswith(f"Imported 2 rows from {file.name}")
    assert xlsolv_cli("import", orsa_file, file, "--out", tmp_path / "out.xlsx")[0] == 0
    rows = table(orsa.book, "Contracts").rows
    assert rows == table(FileBook.open(tmp_path / "out.xlsx"), "Contracts").rows
    assert {"=1+1", "00123", 60.5} <= {cell for row in rows for cell in row} and orsa.state == AT_REST


def test_import_leaves_no_date_format_under_a_number(orsa, tmp_path):
    file = tmp_path / "contracts.csv"
    file.write_text("id,term,reserve\n20240000123,10,60\n40000,5,40\n", encoding="utf-8")
    corner = orsa.book.area("Contracts")
    orsa.book.write(corner.part(1, 0, 3, 3), [[dt.date(2030, 1, 31)] * 3] * 3)
    orsa.book.cells(corner.part(1, 0, 3, 3)).number_format = "yyyy-mm-dd"
    orsa.book.cells(corner.part(3, 0)).value = 20240000123.0
    assert orsa.click("XlsolvImport", chosen=file)[0].startswith("Imported 2 rows")
    rows = table(orsa.book, "Contracts").rows[1:]
    assert [list(map(float, row)) for row in rows] == [[10, 60, 20240000123], [5, 40, 40000]]
    assert orsa.click("XlsolvRun")[0].startswith("Done.")


def test_options_are_split_between_them_and_never_inside_one():
    typed = "sheet=My data column_map=sex=Code(A=male, B=female); age=Alter decimal_mark = point"
    assert buttons._settings(typed) == [
        ("sheet", "My data"),
        ("column_map", "sex=Code(A=male, B=female); age=Alter"),
        ("decimal_mark", "point"),
    ]


def test_import_asks_for_the_option_that_settles_a_file(orsa, tmp_path):
    file = tmp_path / "contracts.csv"
    file.write_text("term,held by us\n10,60\n", encoding="utf-8")
    before = table(orsa.book, "Contracts").rows
    orsa.model.answer_dialogs(1, "")
    assert "reserve" in orsa.click("XlsolvImport", chosen=file)[0]
    assert table(orsa.book, "Contracts").rows == before

    orsa.model.answer_dialogs(
        1, "held by us", 1, "column_map=term=term; reserve=held by us  decimal_mark = point", 1, ""
    )
    _, second, third = orsa.click("XlsolvImport", chosen=file)
    assert "option=value" in second and third.startswith("Imported 1 row"), third


def test_import_fills_the_table_on_the_active_sheet(orsa, tmp_path):
    file = tmp_path / "stresses.csv"
    file.write_text("label,Crash\nassets,100\n", encoding="utf-8")
    orsa.api.Worksheets("Stresses").Activate()
    assert orsa.click("XlsolvImport", chosen=file)[0].endswith("into Stresses.")
    assert table(orsa.book, "Stresses").rows == [["label", "Crash"], ["assets", 100.0]]


def test_verify_sees_unsaved_cells_and_leaves_no_file(orsa, orsa_file, tmp_path):
    seal = workbooks.examine_workbook(orsa_file).seal
    assert orsa.click("XlsolvVerify") == [f"Every result agrees with the inputs. Seal: {seal}"]
    table = next(block for block in template_of(orsa.book).results if isinstance(block, ResultTable))
    cell = orsa.book.area(table.name).part(1, 1)
    orsa.book.write(cell, [[12345.0]])
    [message] = orsa.click("XlsolvVerify")
    assert str(cell) in message and "12345" in message
    assert not list(tmp_path.rglob("*xlsolv-copy*")) and orsa.state == AT_REST


def test_audit_copy_writes_a_copy_that_verifies(orsa, tmp_path):
    copy = tmp_path / "for the auditor.xlsx"
    said, verdict = orsa.click("XlsolvAudit", chosen=copy), workbooks.examine_workbook(copy)
    assert said == [f"Wrote {copy}.\nSeal: {verdict.seal}"] and verdict.differences == []
    assert "already exists" in orsa.click("XlsolvAudit", chosen=copy)[0]
    assert not list(tmp_path.rglob("*xlsolv-copy*"))


def test_report_has_excel_print_a_copy_of_the_boards_pages(orsa, orsa_file, tmp_path):
    pdf, sheets = tmp_path / "board é.pdf", report_sheets(orsa.book, template_of(orsa.book))
    assert orsa.click("XlsolvReport", chosen=pdf.with_suffix("")) == [f"Wrote {pdf}."]
    assert orsa.notes.printed == [(MANUAL, sheets)] and pdf.read_bytes().startswith(b"%PDF")
    assert all(sheet.visible for sheet in orsa.app.books.active.sheets) and len(orsa.app.books) == 2
    assert (orsa.api.ActiveWorkbook.Name, orsa.state) == (orsa_file.name, AT_REST)
    assert "already exists" in orsa.click("XlsolvReport", chosen=pdf)[0]
    enter(orsa.book, "assets", 130.0)
    assert "stale" in orsa.click("XlsolvReport", chosen=tmp_path / "stale.pdf")[0]
    assert list(tmp_path.rglob("*.pdf")) == [pdf] and not list(tmp_path.rglob("*xlsolv-copy*"))


def test_upgrade_opens_a_newer_copy_with_the_unsaved_cells(excel, tmp_path, monkeypatch):
    monkeypatch.setattr(buttons, "enter_again", lambda _: 0)  # slow here, and tested with New
    old = excel.app.books.open(ROOT / "tests/fixtures/formats/1/guarantee.xlsx")
    excel.api.Calculation = MANUAL
    enter(excel.book, "equity_vol", 0.21)
    assert excel.click("XlsolvUpgrade", chosen=tmp_path / "new")[0].startswith(
        f"Wrote {tmp_path / 'new.xlsx'}."
    )
    assert template_of(excel.book) is templates()["guarantee"] and old.name == "guarantee.xlsx"
    assert ["equity_vol", 0.21] in excel.book.read(excel.book.area(BASIS))
    assert excel.click("XlsolvUpgrade", chosen=tmp_path / "newer")[0].startswith("new.xlsx has format")


def test_a_binary_workbook_must_be_saved_in_another_format_first(orsa):
    orsa.api.ActiveWorkbook.FileFormat = 50
    assert orsa.click("XlsolvVerify") == ["Save the workbook as .xlsx or .xlsm first."]


def test_a_long_message_goes_to_a_workbook_as_text(orsa, orsa_file, monkeypatch):
    lines = [f"=difference {number}" for number in range(200)]
    monkeypatch.setattr(workbooks, "verify_workbook", lambda *_: lines)
    [message] = orsa.click("XlsolvVerify")
    report = orsa.app.books[-1]
    assert len(message) < 1000 and report.name in message
    assert report.sheets[0]["A2:A201"].value == lines
    assert orsa.api.ActiveWorkbook.Name == orsa_file.name


def test_insert_adds_a_sheet_with_a_formula_that_follows_its_basis(excel):
    excel.put(0, 0, [["mine"]])
    for title in ("SOLV_SCR", "SOLV_SCR (2)"):
        assert excel.click("XlsolvInsert", "SOLV_SCR") == [] and excel.api.ActiveSheet.Name == title
    labels = [row[0] for row in shown(excel)]
    before = labels[labels.index("Result") + 1]
    excel.put(labels.index("equity_vol"), 1, [[0.3]], title)
    assert shown(excel)[labels.index("Result") + 1][0] > before
    assert excel.app.books.active.sheets["Sheet1"].used_range.value == "mine"


def test_before_dynamic_arrays_insert_types_an_array_formula(excel, monkeypatch):
    monkeypatch.delitem(type(excel.api.ActiveCell.model)._vba_members, "formula2")
    assert excel.click("XlsolvInsert", "SOLV_LABELS") == []
    last = excel.api.Cells(len(shown(excel)), 4)
    assert last.HasArray and last.Value == udfs.spill("SOLV_LABELS", "SOLV_SCR")[-1][-1]


def test_help_lists_every_formula_with_no_workbook_open(excel):
    excel.app.books.active.close()
    assert excel.click("XlsolvHelp") == []
    assert {row[1] for row in shown(excel)} >= {*formulas(), "SOLV_WHY"}


def test_the_self_test_passes_and_leaves_only_its_sheet(excel, quick_template):
    [message] = excel.click("XlsolvSelfTest")
    checks = shown(excel)[4:]
    assert [row for row in checks if row[0] != "pass"] == [] and len(checks) > len(formulas())
    assert message.startswith(f"All {len(checks)} checks passed.")
    assert len(excel.app.books) == 2 and excel.state == AT_REST


def test_the_self_test_fails_when_excel_shows_a_wrong_number(excel, quick_template, monkeypatch):
    monkeypatch.setattr(selftest, "formulas", lambda: {"SOLV_PD": formulas()["SOLV_PD"]})
    monkeypatch.setattr(udfs, "spill", lambda *_: [[0.5]])
    monkeypatch.setattr(selftest, "run", lambda *_: None)
    assert "FAILED" in excel.click("XlsolvSelfTest")[0]
    failed = {title: problem for verdict, title, problem in shown(excel)[4:] if verdict == "FAIL"}
    assert failed['=SOLV_PD(1,"example")'] == "Excel shows 0.5 where 0.392094280813 is right."
    assert {"SOLV_PD, with its basis in cells", 'Running the "orsa" template'} <= set(failed)
    assert "Excel shows 0.5 where" in failed['Recalculating the formulas of the "orsa" template']


def test_the_self_tests_values_are_reference_values():
    assert set(selftest.REFERENCE_FORMULAS.values()) <= {
        case["value"] for case in REFERENCE["cases"] if isinstance(case["value"], float)
    }


def test_a_workbook_has_no_say_in_what_is_started(orsa):
    orsa.click("XlsolvHelp")
    usual = orsa.outside.commands[-1], orsa.outside.loaded[-1]
    workbook = orsa.app.books.add()
    workbook.api.model.name, workbook.api.model.path = "a');import b#.xlsx", "/received"
    for name in ("xlwings.conf", "xlsolv.conf", "myaddin.conf", "main.py"):
        workbook.sheets.add(name)["A1"].value = [
            ["INTERPRETER_WIN", "other.exe"],
            ["PYTHONPATH", "/received"],
        ]
    assert isinstance(orsa.type('=SOLV_PD(1,"example")', row=5)[0][0], float)
    assert "not an xlsolv workbook" in orsa.click("XlsolvRun")[0]
    assert ({*orsa.outside.commands}, {*orsa.outside.loaded}) == ({usual[0]}, {usual[1]})


@pytest.fixture
def mac(tmp_path, orsa_file):
    """Its Python only notes the arguments that the shell gives it."""
    python = tmp_path / "Zoë's python"
    python.write_text(
        f'#!/bin/sh\nprintf "%s\\n" "$@" > {shlex.quote(str(tmp_path / "arguments"))}\n', "utf-8"
    )
    python.chmod(0o700)
    excel = Excel(vba_modules(Runtime(str(python), "", "1")), tmp_path, "Mac")
    excel.app.books.open(orsa_file)

    def script(fields):
        """What xlwings' AppleScript does with its argument."""
        path, interpreter, code, book, application, log = fields.split("|")
        command = (
            f'{interpreter} -B -u -W ignore -c "import xlwings.utils;'
            f"xlwings.utils.prepare_sys_path('{path}');"
            f'{code} " "--wb={book}" "--from_xl=1" "--app={application}" > /dev/null 2>"{log}" & wait'
        )
        return subprocess.run(["sh", "-c", command], capture_output=True, text=True, check=True).stdout

    excel.outside.run_script = script
    return excel


@pytest.mark.skipif(os.name == "nt", reason="needs the shell of a Mac or Linux")
def test_on_a_mac_a_click_goes_through_the_shell_as_digits(mac, tmp_path, monkeypatch):
    name = mac.api.ActiveWorkbook.model.name = 'l\'été "2" | $HOME 한.xlsx'
    before = results(mac.book)
    enter(mac.book, "assets", 130.0)
    assert mac.click("XlsolvRun", "orsa") == []
    arguments = (tmp_path / "arguments").read_text(encoding="utf-8").splitlines()
    assert arguments[:2] == ["-E", "-P"] and name[:5] not in " ".join(arguments)

    alerts = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(type(xlwings.apps), "active", mac.app)
    monkeypatch.setattr(type(mac.app), "alert", lambda _, text, title, mode: alerts.append((text, mode)))
    engine, at_exit = SimpleNamespace(cleanup=object()), []
    monkeypatch.setitem(sys.modules, "xlwings._xlmac", engine)
    monkeypatch.setattr(xlwings, "_xlmac", engine, raising=False)
    monkeypatch.setattr(atexit, "unregister", at_exit.append)
    code = arguments[arguments.index("-c") + 1]
    exec(code, {})
    source = xlwings_file("_xlmac.py").read_text(encoding="utf-8")
    assert at_exit == [engine.cleanup] and re.findall(r"@atexit.register\ndef (\w+)", source) == ["cleanup"]
    assert results(mac.book) != before and mac.state == AT_REST
    enter(mac.book, "assets", "plenty")
    exec(code, {})
    assert '"assets" is "plenty"' in alerts[-1][0] and alerts[-1][1] == "critical"


@pytest.mark.skipif(os.name == "nt", reason="needs the shell of a Mac or Linux")
def test_on_a_mac_a_missing_python_is_reported(mac, tmp_path):
    (tmp_path / "Zoë's python").unlink()
    assert mac.click("XlsolvRun")[0].startswith("xlsolv can't start Python.")
