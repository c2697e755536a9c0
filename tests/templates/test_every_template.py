"""What holds for every template and its committed workbook."""

import os
import re
import subprocess
import sys

import openpyxl
import pytest

from tests.books.editing import banner, copy_of, error_cells, input_cell, named, parts, stored, values
from tests.libreoffice import resave
from tests.schemas import schema_errors
from tests.support import ROOT
from xlsolv.books.cells import live_formulas as live
from xlsolv.books.declaring.template import LiveFigures, LiveTable
from xlsolv.hosts.file.workbooks import audit_workbook, new_workbook, verify_workbook
from xlsolv.templates.catalogue import find_template, template_names

each_template = pytest.mark.parametrize("name", template_names())


def committed(name):
    return ROOT / "workbooks" / f"{name}.xlsx"


def agree(one, other):
    return one == (pytest.approx(other, rel=1e-9, abs=1e-12) if isinstance(other, float | int) else other)


def contents(path):
    """Every cell but the time and versions of the run, and every part with its numbers taken out."""
    book, formulas = stored(path), openpyxl.load_workbook(path)
    for _, cell in named(book, "Run_record")[2:6]:
        cell.value = None
    if "Run_seal" in book.defined_names:
        named(book, "Run_seal")[1][1].value = None
    cells = {(s.title, c.coordinate): c.value for s in book for row in s.iter_rows() for c in row}
    layout = {name: re.sub(rb"<(c:)?v>[^<]*<", b"<", data) for name, data in parts(path).items()}
    layout = {name: re.sub(rb"Seal: [\w-]+", b"", data) for name, data in layout.items()}
    del layout["xl/sharedStrings.xml"]
    return cells, layout, formulas.sheetnames


@each_template
def test_the_committed_workbook_is_what_the_code_builds(name, tmp_path):
    new_workbook(name, tmp_path / "new.xlsx")
    (cells, *layout), (kept_cells, *kept_layout) = contents(tmp_path / "new.xlsx"), contents(committed(name))
    remedy = f"xlsolv new {name} workbooks/{name}.xlsx --force"
    assert kept_cells.keys() == cells.keys(), remedy
    assert [cell for cell in cells if not agree(cells[cell], kept_cells[cell])] == [], remedy
    assert kept_layout == layout, remedy


def test_the_workbooks_verify_with_an_older_processors_rounding():
    """Where these variables mean nothing, this is an ordinary verification."""
    older = {"OPENBLAS_CORETYPE": "Nehalem", "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA"}
    code = (
        "import sys, pathlib; from xlsolv.hosts.file.workbooks import verify_workbook; "
        "print([line for path in sys.argv[1:] for line in verify_workbook(pathlib.Path(path))])"
    )
    command = [sys.executable, "-c", code, *map(committed, template_names())]
    done = subprocess.run(command, env=os.environ | older, capture_output=True, text=True)
    assert done.stdout.strip() == "[]", done.stderr


@each_template
def test_a_reader_without_the_add_in_sees_inputs_results_and_values(name):
    template, book, formulas = (
        find_template(name),
        stored(committed(name)),
        openpyxl.load_workbook(committed(name)),
    )
    assert book.active.title == "Results"
    assert banner(committed(name)) == live.CURRENT
    assert error_cells(book) == []
    assert b"fullCalcOnLoad" not in parts(committed(name))["xl/workbook.xml"]
    assert not any(sheet.merged_cells.ranges for sheet in book)
    for section in template.sections:
        assert all(agree(input_cell(book, label).value, value) for label, value in section.values.items())
    for block in template.results:
        assert values(book, block.name) or block.name.endswith("_note"), block.name
    for block in template.blocks:
        if isinstance(block, LiveFigures | LiveTable):
            first = live.head_rows(block) if isinstance(block, LiveTable) else 1
            assert named(formulas, block.name)[first][1].data_type == "f"
            rows = named(book, block.name)[first:]
            assert all(isinstance(row[1].value, float | int) for row in rows if row[0].value is not None)


@each_template
def test_charts_are_native_titled_and_bound_to_filled_cells(name):
    book = stored(committed(name))
    charts = [chart for sheet in book for chart in sheet._charts]
    assert len(charts) == len(find_template(name).charts) > 0
    for chart in charts:
        filled = []
        for series in chart.series:
            sheet, address = (series.yVal or series.val).numRef.f.rsplit("!", 1)
            filled.append(any(isinstance(c.value, float | int) for (c,) in book[sheet.strip("'")][address]))
        is_of_inputs = chart.title.tx.rich.p[0].r[0].t == "The inputs that move the result most"
        assert filled == [False, True] if is_of_inputs else all(filled)  # every input is the example's
    for data in (data for part, data in parts(committed(name)).items() if part.startswith("xl/charts/chart")):
        assert all(b"<c:title>" in axis for axis in re.findall(rb"<c:valAx>.*?</c:valAx>", data))
    for chart in find_template(name).charts:
        assert "money" not in f"{chart.x_title} {chart.y_title}".lower(), chart.title


@pytest.fixture(scope="module")
def audit_copies(tmp_path_factory):
    folder = tmp_path_factory.mktemp("audit")
    for name in template_names():
        audit_workbook(copy_of(name, folder), folder / f"{name}.xlsx")
    return {name: folder / f"{name}.xlsx" for name in template_names()}


def differences(book):
    """(value, ours, difference) of each compared step on the Check sheets."""
    rows = [
        row for sheet in book if sheet.title.startswith("Check") for row in sheet.iter_rows(values_only=True)
    ]
    compared, in_steps = [], False
    for row in rows:
        in_steps = row[0] == "Step" or (in_steps and any(cell is not None for cell in row))
        if in_steps and row[0] != "Step" and row[3] is not None:
            compared.append(row[2:5])
    return compared


def assert_checks_agree(book):
    assert error_cells(book) == []
    assert len(differences(book)) >= 2
    for value, ours, difference in differences(book):
        assert value == pytest.approx(ours, rel=1e-8, abs=1e-12)
        assert difference <= 1e-8


@each_template
def test_the_audit_copy_needs_no_add_in(name, audit_copies):
    formulas = b"".join(
        formula
        for part, data in parts(audit_copies[name]).items()
        for formula in re.findall(rb"<f[ >].*?</f>", data if part.startswith("xl/worksheets") else b"")
    )
    assert formulas and not re.search(rb"(SOLV|BEL|ORSA|NORBERG|ALLOC|SPREAD|LIFE|FIT|CURVE)_\w+\(", formulas)
    book = stored(audit_copies[name])
    assert_checks_agree(book)
    assert len(values(book, "Frozen_formulas")) > 1
    assert {"Equations", "Assumptions", "Limits"} <= {cell.value for (cell,) in book["Method"]}


@pytest.fixture(scope="module")
def recalculated(audit_copies, tmp_path_factory):
    """By LibreOffice from scratch: each audit copy, and each with one input changed."""
    folder = tmp_path_factory.mktemp("changed")
    for name, path in audit_copies.items():
        book = openpyxl.load_workbook(path)
        input_cell(book, CHECKED_INPUT[name]).value *= 1.1
        book.save(folder / f"changed {name}.xlsx")
    resave([*audit_copies.values(), *folder.glob("*.xlsx")], folder / "out", recalculate=True)
    return folder / "out"


CHECKED_INPUT = {
    "orsa": "excess_vol",
    "guarantee": "equity_vol",
    "portfolio": "interest",
    "allocation": "discount_rate",
    "spread": "spread_vol_long",
    "company": "expense_rate",
}


@each_template
def test_libreoffice_rebuilds_every_check_and_verify_accepts_its_file(name, recalculated):
    assert_checks_agree(stored(recalculated / f"{name}.xlsx"))
    assert banner(recalculated / f"{name}.xlsx") == live.CURRENT
    assert verify_workbook(recalculated / f"{name}.xlsx") == []


@each_template
def test_in_libreoffice_the_checks_and_the_banner_follow_an_input(name, recalculated):
    changed = stored(recalculated / f"changed {name}.xlsx")
    assert banner(recalculated / f"changed {name}.xlsx") == live.STALE
    assert error_cells(changed) == []
    assert max(difference for *_, difference in differences(changed)) > 1e-7


@each_template
def test_the_workbook_and_its_audit_copy_follow_the_schemas(name, audit_copies):
    assert schema_errors(committed(name)) == [] and schema_errors(audit_copies[name]) == []
