"""The extension, installed as `xlsolv install` does it, in a real LibreOffice with a profile of its own."""

import json
import os
import re
import shutil
import subprocess
import time
import zipfile
from pathlib import Path

import pytest

import xlsolv
from tests.books.editing import banner, stored
from tests.libreoffice import soffice
from tests.support import ROOT
from xlsolv.books.cells import live_formulas as live
from xlsolv.formulas.registry import formulas
from xlsolv.hosts import calc
from xlsolv.hosts.excel.examples import lay_out
from xlsolv.hosts.file.workbooks import verify_workbook
from xlsolv.templates.catalogue import template_names

EXAMPLES = {name: lay_out(formula, "Case", paths=200) for name, formula in formulas().items()}
PD_10 = 0.07578602253867414
VALUES = [[0, 5, [["equity_vol", -0.2], ["horizon", 10.0], [1.0, 5.0]]]]
BY_HAND = {
    '=SOLV_PD(10;"example")': pytest.approx(PD_10, rel=1e-8),
    '=2*solv_pd(G2;"example";"equity vol";"18 %")': pytest.approx(2 * PD_10, rel=1e-8),
    '=SUM(SOLV_PD({10;10};"example"))': pytest.approx(2 * PD_10, rel=1e-8),
    '=SOLV_PD(10;"example";F1;G1)': "#VALUE!",
    "=SOLV_WHY(A4)": 'Pair 1: "equity_vol" is -0.2. Enter a number from 0 to 1.',
    "=SOLV_PD(10;F1:G1)": "#VALUE!",
    "=SOLV_WHY(A6)": 'Case 0!G1: "equity_vol" is -0.2. Enter a number from 0 to 1.',
    "=NA()": "#N/A",
    '=SOLV_PD(A8;"example")': "#N/A",
    '=ISERROR(SOLV_PD(A7:A8;"example"))': 1.0,
    "=SOLV_WHY(A9)": 'Case 0!A8: "horizon" is #N/A, which is not a number. Enter a number.',
    '=SOLV_PD(H9;"example")': "#VALUE!",
    "=SOLV_WHY(A1)": "No error.",
    "=SOLV_WHY(F1)": "That cell holds no xlsolv formula.",
}


def example_job(example):
    def cell(value):
        return "" if value is None else value if isinstance(value, str) else float(value)

    values = [[a.top, a.left, [list(map(cell, row)) for row in rows]] for a, rows in example.blocks]
    area = example.result
    formula = [area.top, area.left, area.height, area.width, example.formula.replace(",", ";")]
    return {"values": values, "formulas": [formula]}


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    """LibreOffice takes these places from the environment, so the machine's own are left alone."""
    soffice()
    folder = tmp_path_factory.mktemp("calc")
    with pytest.MonkeyPatch.context() as patch:
        for name in ("UserInstallation", "UNO_SHARED_PACKAGES", "UNO_SHARED_PACKAGES_CACHE"):
            (folder / name).mkdir()
            patch.setenv(name, (folder / name).as_uri())
        assert "installed the xlsolv extension" in calc.install()[0]
        yield folder


def without_stored_values(name, folder):
    """So that only a real calculation can give the values back."""
    with (
        zipfile.ZipFile(ROOT / f"workbooks/{name}.xlsx") as old,
        zipfile.ZipFile(folder / f"{name} in.xlsx", "w") as new,
    ):
        for part in old.namelist():
            new.writestr(part, re.sub(rb"</f><v>[^<]*</v>", b"</f>", old.read(part)))
    return folder / f"{name} in.xlsx"


@pytest.fixture(scope="module")
def report(profile):
    scripts = profile / "UserInstallation/user/Scripts/python"
    scripts.mkdir(parents=True)
    shutil.copy(Path(__file__).with_name("typist.py"), scripts)
    by_hand = {"values": VALUES, "formulas": [[row, 0, 1, 1, text] for row, text in enumerate(BY_HAND)]}
    job = {
        "sheets": [by_hand, *map(example_job, EXAMPLES.values())],
        "books": [
            [without_stored_values(name, profile).as_uri(), (profile / f"{name}.xlsx").as_uri()]
            for name in template_names()
        ],
    }
    (profile / "job.json").write_text(json.dumps(job), encoding="utf-8")
    macro = "vnd.sun.star.script:typist.py$main?language=Python&location=user"
    environment = {**os.environ, "XLSOLV_TEST_JOB": str(profile / "job.json"), "LC_ALL": "C.UTF-8"}
    environment["PATH"] = os.defpath  # Debian's LibreOffice takes the first python3 on the path for its own
    subprocess.run([soffice(), "--headless", "--norestore", macro], env=environment, timeout=400, check=True)
    report = json.loads((profile / "report.json").read_text(encoding="utf-8"))
    assert "failed" not in report, report["failed"]
    return report


def test_formulas_typed_by_hand_give_values_errors_and_reasons(report):
    assert dict(zip(BY_HAND, (cell for ((cell,),) in report["typed"][0]), strict=True)) == BY_HAND


def as_in_calc(cell):
    """Calc doesn't tell an add-in which sheet a range is on."""
    return re.sub("^Case row", "Assets row", cell) if isinstance(cell, str) else "" if cell is None else cell


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_formula_gives_what_python_does(name, report):
    (typed,) = report["typed"][1 + list(EXAMPLES).index(name)]
    assert typed == [list(map(as_in_calc, row)) for row in EXAMPLES[name].expected]


@pytest.mark.parametrize("name", template_names())
def test_each_template_recalculates_to_its_stored_values(name, report, profile):
    fresh, kept = stored(profile / f"{name}.xlsx"), stored(ROOT / f"workbooks/{name}.xlsx")
    for cell in (cell for sheet in kept for row in sheet.iter_rows() for cell in row):
        if isinstance(cell.value, float):
            assert fresh[cell.parent.title][cell.coordinate].value == pytest.approx(
                cell.value, rel=1e-9, abs=1e-12
            )
    assert banner(profile / f"{name}.xlsx") == live.CURRENT


def test_a_workbook_saved_with_the_extension_verifies(report, profile):
    assert verify_workbook(profile / "orsa.xlsx") == []


def is_running(process):
    status = Path(f"/proc/{process}/status")
    return status.exists() and "zombie" not in status.read_text(encoding="utf-8")


def test_a_dead_worker_is_replaced_and_none_is_left(report):
    assert report["after a death"] == [[[xlsolv.evaluate("SOLV_PD", 10, "example")]]]
    assert len(set(report["workers"])) == 2
    if not Path("/proc/self").exists():
        pytest.skip("looking for a process needs /proc")
    for _ in range(100):
        if any(map(is_running, report["workers"])):
            time.sleep(0.1)
    assert not any(map(is_running, report["workers"]))


def test_doctor_and_uninstall(report):
    assert [ok for ok, *_ in calc.diagnose()] == [True] * 4
    assert "removed" in calc.uninstall()[0]
    assert [ok for ok, *_ in calc.diagnose()] == [True, False, False, True]
