import pytest

from tests.company.support import FLAT, balance, rows_of
from xlsolv.formulas.calling import explain
from xlsolv.formulas.families.company import EXAMPLE, EXAMPLE_ASSETS

ON_A_CURVE = EXAMPLE | {"swaps": None, "curve": FLAT}


@pytest.mark.parametrize("label", ["column_map", "contracts_column_map"])
def test_a_column_map_reaches_the_contracts(label):
    header, *rows = EXAMPLE["contracts"]
    renamed = [["Kontostand" if name == "reserve" else name for name in header], *rows]
    mapped = balance(EXAMPLE_ASSETS, contracts=renamed, **{label: "reserve=Kontostand"})
    assert mapped == balance(EXAMPLE_ASSETS)


def test_a_curve_that_ends_before_the_plans_new_bonds_is_pointed_out():
    short = {
        "curve": [FLAT[0], [1, 0.03], [20, 0.03]],
        "contracts": None,
        "pensioners": None,
        "policies": None,
    }
    basis = rows_of(ON_A_CURVE | short | {"plan_years": 1, "reinvestment_term": 20})
    assert 'run until year 21, but "curve" ends at 20' in explain("COMPANY_PATH", EXAMPLE_ASSETS, basis)


def test_swaps_whose_title_says_that_they_are_zero_rates_are_pointed_out():
    titled = [["Zero-coupon spot rates", None, None], *EXAMPLE["swaps"]]
    assert "Zero-coupon spot rates" in explain(
        "COMPANY_COVERAGE", EXAMPLE_ASSETS, rows_of(EXAMPLE | {"swaps": titled})
    )
