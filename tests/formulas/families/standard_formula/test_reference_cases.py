import json

import pytest

from tests.support import ROOT
from xlsolv import evaluate

COMPANY = json.loads((ROOT / "tests/reference/company.json").read_text(encoding="utf-8"))
CASES = [case for case in COMPANY["cases"] if not case["function"].startswith("COMPANY_")]
pytestmark = pytest.mark.filterwarnings("ignore::xlsolv.core.notes.ModelWarning")


@pytest.mark.parametrize("case", CASES, ids=[case["function"] for case in CASES])
def test_reference(case):
    tables, subject, expected = COMPANY["tables"], case["subject"], case["expect"]
    pairs = [item for name in case["tables"] for item in (name, tables[name])]
    result = evaluate(
        case["function"], tables[subject] if isinstance(subject, str) else subject, case["basis"], *pairs
    )
    if isinstance(expected, dict):
        header, *rows = result
        by_key = {f"{row[0]:g}" if isinstance(row[0], float) else row[0]: row for row in rows}
        cells = [(row, column) for row, columns in expected.items() for column in columns]
        result = [by_key[row][header.index(column)] for row, column in cells]
        expected = [expected[row][column] for row, column in cells]
    elif isinstance(expected, list):
        result = [cell for (cell,) in result]
    assert result == pytest.approx(expected, rel=case.get("rel", 0), abs=case.get("abs", 0))
