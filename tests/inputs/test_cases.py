"""Made-up files in the layouts that offices and banks publish, each with its value or its message."""

import json

import pytest

from tests.support import ROOT

FOLDER = ROOT / "tests/fixtures/cases"
CASES = json.loads((FOLDER / "cases.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: " ".join(case["args"][1:5]))
def test_a_file_gives_its_value_or_its_message(case, xlsolv_cli, monkeypatch):
    if "mortality_table=1580" in case["args"]:
        pytest.importorskip("pymort")
    monkeypatch.chdir(FOLDER)
    status, out, error = xlsolv_cli(*case["args"])
    if "value" in case and ((status == 0 and not error) or "message" not in case):
        assert float(out) == pytest.approx(case["value"], rel=1e-9)
    else:
        assert case["message"] in " ".join(error.split())
