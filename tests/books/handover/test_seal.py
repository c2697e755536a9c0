"""The seal, the record of imported files, and workbooks that users or the first release have handled."""

import hashlib
import re
import shutil

import pytest

from tests.books.editing import copy_of, stored, values
from tests.books.handover.raw import Raw
from tests.support import ROOT
from xlsolv.books.cells import imports
from xlsolv.books.cells.input_cells import write_table
from xlsolv.books.handover.pages import departures
from xlsolv.books.handover.verify import split_formulas
from xlsolv.hosts.file import FileBook
from xlsolv.hosts.file.upgrading import upgrade_workbook
from xlsolv.hosts.file.workbooks import audit_workbook, editing, examine_workbook, run_workbook
from xlsolv.templates.catalogue import template_of

FIXTURES = ROOT / "tests/fixtures"
QUICK = [("paths", "1000"), ("repeats", "10")]


def printed_seal(output):
    return re.search(r"^Seal: ((?:[0-9A-Z]{4}-){5}[0-9A-Z]{4})$", output, re.MULTILINE)[1]


def test_a_seal_ties_a_report_to_one_run(tmp_path, xlsolv_cli):
    book, copy = copy_of("portfolio", tmp_path), tmp_path / "copy.xlsx"
    seal = printed_seal(xlsolv_cli("run", book, "--set", "paths=1000")[1])
    assert printed_seal(xlsolv_cli("audit", book, "--out", copy)[1]) == seal
    for path in (book, copy):
        assert {sheet.oddFooter.center.text for sheet in stored(path)} == {f"Seal: {seal}"}
    assert xlsolv_cli("verify", copy, "--seal", seal.lower().replace("-", " "))[0] == 0
    assert xlsolv_cli("verify", copy, "--seal", seal[:-5])[0] == 1
    assert xlsolv_cli("verify", copy, "--seal", "")[0] == 2
    assert printed_seal(xlsolv_cli("run", book, "--set", "interest=0.031")[1]) != seal
    status, out, _ = xlsolv_cli("verify", book, "--seal", seal)
    assert (status, out.splitlines()[0], "1 difference." in out) == (
        1,
        f"This is not the run that has the seal {seal}.",
        True,
    )


def test_a_broken_seal_doesnt_give_the_right_one_away(tmp_path):
    raw = Raw(run(copy_of("portfolio", tmp_path)))
    raw.put("Record", f"B{raw.area('Run_record')[2] + 5}", "2020-01-01 09:00:00")
    verdict = examine_workbook(raw.save(tmp_path / "earlier.xlsx"))
    assert len(verdict.differences) == 1
    assert verdict.seal not in verdict.differences[0]


def run(path, settings=QUICK[:1]):
    run_workbook(path, settings=settings)
    return path


@pytest.mark.parametrize("source", ["workbooks", "tests/fixtures/formats/1"])
def test_the_record_names_an_imported_file_and_says_if_its_table_was_edited(source, tmp_path, xlsolv_cli):
    book, file = (
        shutil.copy(ROOT / source / "orsa.xlsx", tmp_path / "book.xlsx"),
        tmp_path / "mes contrats.csv",
    )
    file.write_text("Remaining term,Reserve\n10,70\n4,30\nTotal,100\n", encoding="utf-8")
    assert xlsolv_cli("import", book, file)[0] == 0
    rows = values(stored(run(book, QUICK)), "Run_imports")[1:]
    facts = {fact: value for _, fact, value in rows}
    assert (rows[0], facts["Rows read"]) == (["Contracts", "File", file.name], 2)
    assert facts["File's fingerprint"] == hashlib.sha256(file.read_bytes()).hexdigest()[:32]
    assert any("Remaining term" in str(value) for *_, value in rows)
    assert "as the last import left it" in facts.values()
    verdict = examine_workbook(book)
    assert (verdict.differences, verdict.own) == ([], [])

    raw = Raw(book)
    sheet, _, top, *_ = raw.area("Run_imports")
    raw.put(sheet, f"C{top + 1}", "another.csv")
    assert "Imported files" in examine_workbook(raw.save(tmp_path / "edited.xlsx")).differences[0]

    with editing(book) as cells:
        cells.write(cells.area("Contracts").part(1, 1), [[71.0]])
    assert "EDITED OR REPLACED" in values(stored(run(book, QUICK)), "Run_imports")[-1][2]


def test_several_files_for_one_table_and_more_words_than_rows_lose_nothing(tmp_path):
    book = FileBook.open(ROOT / "workbooks/orsa.xlsx")
    template = template_of(book)
    words = [f"Column {number} was read." for number in range(300)]
    for name, lines in (("a.csv", ["Old."]), ("b.csv", words), ("a.csv", ["New."])):
        (tmp_path / name).write_bytes(b"x")
        imports.note_import(book, template, template.tables[0], tmp_path / name, 1, 0, lines, adds=True)
    rows = imports.recorded(book)
    text = " ".join(str(value) for *_, value in rows)
    assert [value for _, fact, value in rows if fact == "File"] == ["b.csv", "a.csv"]
    assert " ".join(words) in text and "New." in text and "Old." not in text


def test_renamed_sheets_verify_and_are_disclosed(tmp_path):
    book, copy = copy_of("portfolio", tmp_path), tmp_path / "copy.xlsx"
    with editing(book) as cells:
        table = next(table for table in template_of(cells).tables if table.name == "Mortality")
        write_table(
            cells, table, [["age", "qx"], *([age, min(0.0002 * 1.08**age, 1.0)] for age in range(115))]
        )
    assert "Mortality: Mortality" in str(values(stored(run(book)), "Run_sources"))
    raw = Raw(book)
    for number, sheet in enumerate(list(raw.files)):
        raw.rename(sheet, f"L'onglet {number}")
    verdict = examine_workbook(raw.save(book))
    assert (verdict.differences, len(verdict.own)) == ([], len(raw.files))
    audit_workbook(book, copy)
    assert examine_workbook(copy, seal=verdict.seal).differences == []


def test_a_workbook_saved_on_a_mac_verifies_and_gets_a_copy_with_values(tmp_path):
    saved, copy = FIXTURES / "saved_by_excel/saved_on_mac.xlsx", tmp_path / "copy.xlsx"
    assert stored(saved)["Formulas"]["B7"].value == "#N/A"
    audit_workbook(saved, copy)
    released = stored(FIXTURES / "formats/1/orsa.xlsx")
    assert stored(copy)["Formulas"]["B7"].value == pytest.approx(released["Formulas"]["B7"].value, rel=1e-9)
    assert "#N/A" not in {cell for row in stored(copy)["Formulas"].values for cell in row}
    assert examine_workbook(copy).differences == []


def test_the_first_releases_audit_copy_verifies_and_its_edits_are_caught(tmp_path, xlsolv_cli):
    copy = FIXTURES / "audit_copies/1/orsa.xlsx"
    status, _, warnings = xlsolv_cli("verify", copy)
    assert (status, "earlier release" in warnings) == (0, True)
    raw = Raw(copy)
    sheet, _, top, *_ = raw.area("KeyFigures")
    raw.restyle(sheet, f"B{top + 3}", number_format='"90.00"')
    raw.row(sheet, raw.area("Results_warnings")[2])[0][:] = []
    raw.put("Check best estimate", "D10", 90.0)
    found = "\n".join(examine_workbook(raw.save(tmp_path / "edited.xlsx")).differences)
    for words in (f"{sheet}!B{top + 3}", "recorded warnings", "Check best estimate"):
        assert words in found


@pytest.mark.parametrize("path", sorted((FIXTURES / "formats/1").glob("*.xlsx")), ids=lambda path: path.stem)
def test_a_released_workbook_has_nothing_of_a_users(path):
    book = FileBook.open(path)
    template = template_of(book)
    assert departures(book, template, *split_formulas(book, template, is_copy=False)) == []


def test_a_released_run_whose_sources_were_worded_otherwise_gets_a_copy_that_verifies(tmp_path):
    raw = Raw(FIXTURES / "formats/1/portfolio.xlsx")
    sheet, _, top, *_ = raw.area("Run_sources")
    raw.put(sheet, f"A{top}", "No tables.")
    seal = audit_workbook(raw.save(tmp_path / "book.xlsx"), tmp_path / "copy.xlsx")
    assert "left no seal" in values(stored(tmp_path / "copy.xlsx"), "Disclosed_changes")[1][2]
    assert examine_workbook(tmp_path / "copy.xlsx", seal=seal).differences == []


def test_an_upgraded_workbook_has_nothing_of_a_users(tmp_path):
    upgraded = upgrade_workbook(FIXTURES / "formats/1/portfolio.xlsx", tmp_path / "new.xlsx")
    verdict = examine_workbook(upgraded)
    assert (verdict.differences, verdict.own) == ([], [])
