"""The allocation workbook's run and checks."""

import pytest

from tests.books.editing import copy_of, error_cells, stored, values
from tests.support import public_file
from tests.templates.checking import largest_difference
from xlsolv import evaluate
from xlsolv.books.declaring.template import Inputs
from xlsolv.books.layout.check_sheets import TOLERANCE
from xlsolv.books.running.run import compute
from xlsolv.core.streams import silent
from xlsolv.formulas.families.allocation.example import EXAMPLE_MORTALITY
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Grid
from xlsolv.templates.allocation import TEMPLATE

STARTING = {label: value for section in TEMPLATE.sections for label, value in section.values.items()}
STARTING |= {"paths": 1000, "mortality_table": EXAMPLE_MORTALITY}
RETIRED = [["age", "pension", "count"], [84, 600, 200], [90, 500, 150]]
WORKING = [
    ["age", "pension", "count", "retirement_age", "contribution", "reversion", "spouse_age"],
    [88.5, 600, 30, 90, 200, 0.5, 89],
    [95, 500, 20, None, None, None, None],
]
INDEXED = {"inflation_mean": 0.03, "inflation_vol": 0.01, "inflation_gap": 0.01}
VASICEK = {"short_rate": 0.03, "rate_mean": 0.05, "rate_speed": 0.2, "rate_vol": 0.01}
CASES = [
    (RETIRED, INDEXED | {"payment_timing": "advance", "mortality_scale": 0.9, "scheme_scale": 2}),
    (RETIRED, INDEXED | {"inflation_speed": 0, "risky_vol": 0.9, "risky_share": 1}),
    (RETIRED, {"curve": [["maturity", "rate"], [1, 0.01], [60, 0.03]], "max_ruin": 1, "risky_vol": 0}),
    (WORKING, INDEXED | {"frequency": 2}),
    (RETIRED, VASICEK | {"strategy": "rebalanced", "jump_rate": 0.2}),
]


def inputs_with(census, changes):
    basis = Basis(TEMPLATE.family.vocabulary, {}).changed(**STARTING | changes)
    return Inputs(basis, {"Pensioners": Grid(census, "Pensioners")})


def run(census, changes):
    return compute(TEMPLATE, inputs_with(census, changes), silent).cells()


@pytest.mark.parametrize(("census", "changes"), CASES)
def test_a_run_shows_what_the_formulas_give(census, changes):
    pairs = [item for pair in (STARTING | changes).items() for item in pair]
    criteria = run(census, changes)["Criteria"]
    for name, shown in (
        ("ALLOC_OPTIMUM", criteria[0][0]),
        ("ALLOC_MIN_VAR_SHARE", criteria[0][1]),
        ("ALLOC_EQUITY", criteria[4][3]),
        ("ALLOC_VAR", criteria[5][3] ** 2),
        ("ALLOC_RUIN", criteria[8][3]),
    ):
        assert evaluate(name, census, None, *pairs) == pytest.approx(shown, rel=1e-9), name
    assert TEMPLATE.headline.compute(inputs_with(census, changes)) == pytest.approx(criteria[4][3])


@pytest.mark.parametrize(("census", "changes"), CASES)
def test_the_checks_agree(census, changes):
    assert largest_difference(TEMPLATE, inputs_with(census, changes)) < TOLERANCE


def test_a_limit_that_no_share_meets_is_said_and_not_shown_as_0():
    results = run(RETIRED, {"margin": 0})
    assert {row[2] for row in results["Criteria"]} == {"none"}
    assert any("No risky share meets the ruin limit" in line for (line,) in results["Summary"])


def test_shares_too_low_for_the_limit_are_pointed_out():
    changes = {"discount_rate": 0.06, "risky_drift": 0.2, "risky_vol": 0.05, "max_ruin": 0.2}
    assert "earn too little" in " ".join(line for (line,) in run(RETIRED, changes)["Summary"])


def test_simbel_annuities_import_and_run_on_tgf05(tmp_path, xlsolv_cli):
    pytest.importorskip("pymort")
    extract, book = public_file("policies/simbel_annuities.csv"), copy_of("allocation", tmp_path)
    assert xlsolv_cli("import", book, extract)[0] == 0
    settings = "mortality_table=TGF05", "valuation_year=2025", "paths=1000", "payment_timing=advance"
    assert xlsolv_cli("run", book, *(item for setting in settings for item in ("--set", setting)))[0] == 0

    basis = [["mortality_table", "TGF05"], ["valuation_year", 2025], ["interest", 0.025]]
    at_82, at_74 = (evaluate("LIFE_ANNUITY", age, basis) for age in (82, 74))
    reserve = (265.47 + 4 * 2033.15) * at_82 + 0.5 * 435.3 * at_74
    assert values(stored(book), "Scheme")[4][1] == pytest.approx(reserve, rel=1e-12)
    assert error_cells(stored(book)) == []
