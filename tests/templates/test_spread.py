"""The spread workbook's run and checks."""

import numpy as np
import pytest

from tests.templates.checking import differences, largest_difference
from xlsolv import InputError, evaluate
from xlsolv.books.declaring.template import Inputs
from xlsolv.books.layout.check_sheets import TOLERANCE
from xlsolv.books.running.run import compute
from xlsolv.core.streams import silent
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Grid
from xlsolv.templates.spread import TEMPLATE

STARTING = {label: value for section in TEMPLATE.sections for label, value in section.values.items()}
SCHEDULE = [["maturity", "payment"], [12, 70], [3, 30], [50, 0]]
EVERYTHING = {
    "issuers": [["weight", "default_prob", "spread"], [2, 0.004, 0.012], [1, 0.001, 0.006]],
    "curve": [["maturity", "rate"], [1, 0.01], [20, 0.03]],
    "default_slope": 0.5,
    "sale_spread": 0.02,
    "grid_years": 5,
    "confidence": 0.99,
}
NO_RISK = dict.fromkeys(("default_prob", "spread", "spread_vol_long", "spread_vol_short", "rate_vol"), 0)


def inputs_with(payments=SCHEDULE, **changes):
    basis = Basis(TEMPLATE.family.vocabulary, {}).changed(**STARTING | {"paths": 5000} | changes)
    return Inputs(basis, {"Payments": Grid(payments, "Payments")})


def run(inputs):
    return compute(TEMPLATE, inputs, silent).cells()


@pytest.mark.parametrize("changes", [{}, EVERYTHING], ids=["plain", "every option"])
def test_a_run_shows_the_formulas_values(changes):
    def formula(name):
        pairs = [item for pair in changes.items() for item in pair]
        return evaluate(f"SPREAD_{name}", SCHEDULE, STARTING | {"paths": 5000}, *pairs)

    inputs = inputs_with(**changes)
    results = run(inputs)
    _, deviation, _, *figures = [value for value, _ in results["KeyFigures"]]
    assert [deviation**2, *figures[:3]] == pytest.approx(
        list(map(formula, ("VAR", "CALL_PROB", "HEDGE_COST", "BUFFER_COST")))
    )
    assert TEMPLATE.headline.compute(inputs) == formula("HEDGE_COST")

    by_rule = np.array([row[1:-2] for row in formula("RULES")[1:]]).reshape(4, -1, 2)
    assert results["Rules"] == by_rule.transpose(1, 0, 2).reshape(-1, 8).tolist()
    by_year = np.array([row[2:] for row in formula("FLOWS")[1:]]).reshape(4, 12, 4, 2).transpose(2, 1, 0, 3)
    for name, expected in zip(
        ("MeanFlows", "FlowDeviations", "CallChances", "Liabilities"), by_year, strict=True
    ):
        assert [row[1:] for row in results[name][-12:]] == expected.reshape(12, 8).tolist()


def test_a_single_riskless_year_still_runs():
    results = run(inputs_with([["maturity", "payment"], [1, 100]], **NO_RISK))
    assert results["KeyFigures"][1:4] == [[0, None], ["n/a", None], [0, None]]
    assert results["Rules"][3] == ["n/a"] * 8


def test_too_large_a_run_is_refused_at_once():
    with pytest.raises(InputError, match='Lower "paths"'):
        run(inputs_with([["maturity", "payment"], *([m, 1] for m in range(1, 61))], paths=10_000_000))


@pytest.mark.parametrize(
    ("maturity", "changes"),
    [
        (1, {}),
        (2, {"confidence": 0.9}),
        (70, {"spread_vol_long": 0.01}),
        (12, NO_RISK),
        (12, EVERYTHING),
        (12, EVERYTHING | {"sale_spread": "never", "corr_spreads": 0.3}),
        *(
            (10, {"rate_speed": speed, "rate_vol": 0.05})
            for speed in (0, 9e-5, 0.00099, 0.0099, 0.0101, 0.099)
        ),
    ],
)
def test_the_checks_agree(maturity, changes):
    inputs = inputs_with([["maturity", "payment"], [maturity, 5], [1, 2], [99, 0]], **changes)
    assert largest_difference(TEMPLATE, inputs) < TOLERANCE / 100


def test_each_check_sheet_follows_the_inputs():
    moved = inputs_with(spread_vol_long=0.0041).basis
    assert min(differences(TEMPLATE, inputs_with(), moved).values()) > 1e-4
