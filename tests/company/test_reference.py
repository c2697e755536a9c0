import pytest

from tests.company.support import REFERENCE, table

CASES = [case for case in REFERENCE["cases"] if case["function"].startswith("COMPANY_")]


@pytest.mark.parametrize("case", CASES, ids=[f"{case['function']}-{n}" for n, case in enumerate(CASES)])
def test_the_reference_company(case):
    tables = {name: REFERENCE["tables"][name] for name in case["tables"]}
    result = table(case["function"], REFERENCE["tables"][case["subject"]], case["basis"] | tables)
    expected = {(item, column): x for item, row in case["expect"].items() for column, x in row.items()}
    assert {key: result[key[0]][key[1]] for key in expected} == pytest.approx(expected, abs=case["abs"])
