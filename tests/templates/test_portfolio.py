"""The portfolio workbook's run and checks."""

import shutil

import numpy as np
import pytest

from tests.books.editing import copy_of, edited, named, stored, values
from tests.support import REFERENCE, public_file
from tests.templates.checking import differences, largest_difference
from xlsolv import evaluate
from xlsolv.books.declaring.template import Inputs
from xlsolv.books.layout.check_sheets import TOLERANCE
from xlsolv.books.running.run import compute
from xlsolv.core.streams import silent
from xlsolv.inputs.basis import read_basis
from xlsolv.inputs.cells import Grid
from xlsolv.templates.portfolio import TEMPLATE

STARTING = {label: value for section in TEMPLATE.sections for label, value in section.values.items()}
POLICIES = TEMPLATE.tables[0].rows
HEADER = ["product", "entry_age", "term", "elapsed", "sum_insured", "premium_term"]
OF_EACH_KIND = [
    [*HEADER, "deferment", "frequency"],
    *(
        [*policy, frequency]
        for policy in (
            ["term", 40, 20, 6.3, 100_000, 10, None],
            ["endowment", 50, 15, 14, 80_000, None, None],
            ["pure-endowment", 52, 12, 11.99, 50_000, "single", None],
            ["deferred-annuity", 55, 20, 4.25, 12_000, None, 10],
        )
        for frequency in (1, 12, "continuous")
    ),
]


def inputs_with(policies=POLICIES, **changes):
    basis = read_basis(Grid([*STARTING.items()], "Inputs"), TEMPLATE.family.vocabulary)
    basis = basis.changed(paths=2000, **changes)
    return Inputs(basis, {"Policies": Grid(policies, "Policies")})


def run(inputs):
    outcome = compute(TEMPLATE, inputs, silent)
    outcome.cells()
    return outcome


def test_a_run_shows_the_formulas_values():
    inputs = inputs_with(retention=750_000, confidence=0.98)
    results, basis = run(inputs).results, STARTING | {"retention": 750_000, "confidence": 0.98}
    summary = dict(evaluate("NORBERG_SUMMARY", POLICIES, basis))
    figures = (
        "mean",
        "standard_deviation",
        "fluctuation_reserve",
        "reserve",
        "fluctuation_reserve_per_policy",
    )
    assert np.ravel(results["KeyFigures"][:5]) == pytest.approx([summary[name] for name in figures])
    assert TEMPLATE.headline.compute(inputs) == pytest.approx(summary["reserve"])
    assert {row[0]: row[1] for row in results["Quantiles"]}[0.98] == pytest.approx(summary["quantile"])
    reserve = summary["fluctuation_reserve"]
    for name in ("LargestPolicies", "ByProduct", "ByGroup"):
        assert sum(row[3] for row in results[name]) == pytest.approx(reserve)
    assert f"belongs to policy {results['LargestPolicies'][0][0]}." in results["Summary"][3][0]

    def reserve_with(policies, *pairs):
        return 2 * evaluate("NORBERG_VAR", policies, basis, *pairs) ** 0.5

    at = POLICIES[0].index("count")
    tenfold = [POLICIES[0], *([*row[:at], 10 * row[at], *row[at + 1 :]] for row in POLICIES[1:])]
    assert {row[0]: row[2] for row in results["BySize"]}[10] == pytest.approx(reserve_with(tenfold))
    assert results["ByInterest"][-1][2] == pytest.approx(reserve_with(POLICIES, "interest_variance", 0.001))
    by_retention = {row[0]: row[3] for row in results["ByRetention"]}
    assert by_retention[750_000] == pytest.approx(reserve)
    assert by_retention[9_000_000] == pytest.approx(reserve_with(POLICIES, "retention", "none"))
    for _, exact, simulated, error in results["SimulationCheck"]:
        assert abs(simulated - exact) < 4 * error
    assert np.array(results["Distribution"])[:, [2, 3, 5]].sum(axis=0) == pytest.approx(1, abs=0.002)


def test_one_policy_is_called_too_skew():
    table = REFERENCE["tables"]["mortality"]
    outcome = run(inputs_with([HEADER, ["term", 45, 10, 1, 1000, 10]], mortality_table=table))
    assert "rely on the simulation" in outcome.results["Summary"][1][0]
    assert any("unreliable" in warning for warning in outcome.warnings)


def test_a_certain_liability_runs():
    certain = [HEADER, ["pure-endowment", 45, 10, 1, 1000, 0]]
    outcome = run(inputs_with(certain, mortality_scale=0, interest_variance=0, interest_speed=0))
    assert outcome.results["KeyFigures"][1] == [0] and outcome.results["Distribution"] == []


def test_absurd_variances_are_left_out_of_the_sensitivity():
    outcome = run(
        inputs_with([HEADER, ["annuity", 50, None, 1, 10, 0]], interest_variance=0, interest_speed=0)
    )
    assert outcome.results["ByInterest"][-1][0] < 0.001
    assert any("is shown only below" in warning for warning in outcome.warnings)


def test_the_policies_may_be_a_file_beside_the_workbook(tmp_path, xlsolv_cli):
    book = copy_of("portfolio", tmp_path)
    source = shutil.copy(public_file("policies/lifelib_term_10000.xlsx"), book.parent / "extract.xlsx")
    with edited(book) as sheets:
        for row in named(sheets, "Policies"):
            for cell in row:
                cell.value = None
        named(sheets, "Policies")[0][0].value = source.name
    status, output, _ = xlsolv_cli("run", book, "--set", "interest_variance=0", "--set", "paths=2000")
    figures = {row[0]: row[1] for row in values(stored(book), "KeyFigures")}
    assert status == 0 and "1,730 not yet begun" in " ".join(output.split())
    assert figures["Expected liability"] == pytest.approx(-26_492_974.63, abs=0.005)
    assert (figures["Policies valued"], figures["Rows left out: expired"]) == (415_194, 31)
    assert all(isinstance(row[1], float) for row in values(stored(book), "LiveSample")[1:])


@pytest.mark.parametrize(
    "changes",
    [
        {
            "interest_variance": 0.001,
            "initial_interest": -0.005,
            "tariff_interest": 0.02,
            "mortality_scale": 0.7,
        },
        {"interest_variance": 0.0002, "interest_speed": 0, "interest": 0, "tariff_interest": 0},
        {"interest_variance": 0.0002, "interest_speed": 0.0021, "makeham_c": 1},
        {"interest_variance": 0.01, "interest_speed": 3, "initial_interest": 0.1},
        {"interest_variance": 0, "curve": [["maturity", "rate"], [30, 0.02]]},
        {"retention": 50_000},
    ],
    ids=["two bases", "no speed", "small speed", "great speed", "curve", "reinsured"],
)
def test_the_checks_agree(changes):
    inputs = inputs_with(OF_EACH_KIND, **changes)
    assert largest_difference(TEMPLATE, inputs) < TOLERANCE


def test_the_checks_follow_the_inputs():
    inputs = inputs_with(OF_EACH_KIND)
    assert min(differences(TEMPLATE, inputs, inputs.basis.changed(interest_variance=0.00002)).values()) > 1e-5
