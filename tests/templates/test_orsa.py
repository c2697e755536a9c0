"""The ORSA workbook's run and checks."""

import math

import pytest

from tests.books.editing import copy_of, stored, values
from tests.models.savings.cases import BY_YEAR, GENERATIONS, LIFE_TABLE, PAID_IN
from tests.support import public_file
from tests.templates.checking import drafted, largest_difference
from xlsolv import InputError, evaluate
from xlsolv.books.cells.input_cells import read_inputs
from xlsolv.books.layout.check_sheets import TOLERANCE
from xlsolv.books.running.run import compute
from xlsolv.core.streams import silent
from xlsolv.inputs.cells import Grid
from xlsolv.inputs.curves import read_curve
from xlsolv.spreadsheet.digits import durable
from xlsolv.templates.orsa import TEMPLATE
from xlsolv.templates.orsa.reading import scenarios

STARTING = {label: value for section in TEMPLATE.earlier.sections for label, value in section.values.items()}
QUICK = {"paths": 1000, "repeats": 10, "inner_paths": 2000, "plan_years": 2}
NONE = [["none"]]
CURVE = [["maturity", "rate"], [1, 0.01], [10, 0.02]]
AGED = [[*row, age] for row, age in zip(GENERATIONS, ["age", 80, 85, 82], strict=True)]


def draft_with(**changes):
    return drafted(TEMPLATE, QUICK | {"Stresses": NONE} | changes)


def run(template=TEMPLATE.earlier, **changes):
    """The workings alone, unless the whole template is given: any change of an input changes the report."""
    outcome = compute(template, read_inputs(draft_with(**changes), TEMPLATE), silent)
    outcome.cells()
    return outcome


def test_the_shipped_workbook_shows_the_papers_coverage(tmp_path):
    book = stored(copy_of("orsa", tmp_path))
    header, *rows = values(book, "CoveragePlan")
    coverage = [row[header.index("Coverage")] for row in rows]
    assert round(coverage[0], 2) == 1.65
    assert coverage[1:] == pytest.approx([1.247, 1.209, 1.179, 1.147, 1.107], abs=0.03)
    assert "165%" in values(book, "Summary")[0][0]


def test_the_run_shows_what_the_formulas_give():
    as_saved = [list(map(durable, row)) for row in LIFE_TABLE]
    tables = {"Lapses": BY_YEAR, "Contributions": PAID_IN, "Curve": CURVE, "Mortality": as_saved}
    results = run(Contracts=AGED, **tables).results
    labels = {table.name: table.label for table in TEMPLATE.tables}
    call = [AGED, STARTING | QUICK, *(item for name, rows in tables.items() for item in (labels[name], rows))]
    header, *plan = evaluate("ORSA_PLAN", *call)
    for column, name in enumerate(["own_funds", "scr", "coverage", "breach_prob"], start=1):
        assert [row[2 * column] for row in results["CoveragePlan"]] == [
            row[header.index(name)] for row in plan
        ]
    figures = [row[0] for row in results["KeyFigures"]]
    assert figures[2] == pytest.approx(evaluate("BEL_VALUE", *call))
    assert figures[5] == TEMPLATE.headline.compute(
        read_inputs(draft_with(Contracts=AGED, **tables), TEMPLATE)
    )
    assert figures[7] == evaluate("ORSA_CAPITAL", *call)[1][0]
    assert results["CyclicalSensitivity"][2][2] == pytest.approx(figures[2] / 100)
    assert results["Convergence"][-1][:2] == [1000, results["CoveragePlan"][-1][6]]


def test_every_input_takes_effect():
    options = {label: TEMPLATE.family.vocabulary.labels[label].options for label in STARTING}
    base, other = run().results, {"corr_rate_excess": 0.1, "repeats": 12, "plan_years": 3, "seed": 2}
    for label, value in (STARTING | QUICK).items():
        changed = options[label][1] if options[label] else other.get(label, value * 0.9)
        assert run(**{label: changed}).results != base, label


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"Curve": CURVE}, '"short_rate" has no effect'),
        ({"reserve": 50}, '"reserve" has no effect'),
        ({"mortality_scale": 2}, '"mortality_scale" has no effect'),
        ({"Stresses": [["label", "Up"], ["reserve", 90]]}, 'Scenario "Up": "reserve" has no'),
        ({"Stresses": [["label", "Idle"], ["assets", None]]}, "changes nothing"),
    ],
)
def test_an_input_without_effect_is_pointed_out(changes, words):
    assert words in " ".join(run(**changes).warnings)


def test_a_scenario_is_a_run_with_its_changes_on_the_same_paths():
    stresses = [
        ["label", "Same", "Bad", "No curve"],
        ["assets", 121.5, 115, None],
        ["curve", None, None, "none"],
    ]
    base, same, bad, flat = run(Stresses=stresses, Curve=CURVE).results["StressResults"]
    assert same[1:] == base[1:] and same[-2:] == [0, 0]
    assert bad[1:8] == run(assets=115, Curve=CURVE).results["StressResults"][0][1:8]
    assert bad[8] == pytest.approx(bad[6] - base[6])
    assert flat[1:8] == run().results["StressResults"][0][1:8]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["label", "A"], ["asset_vol", 18]], r"Stresses!B\d+: \"asset_vol\" is 18"),
        ([["label", "A"], ["aset_vol", 0.1]], 'Did you mean "asset_vol"'),
        ([["label", "A"], ["seed", 2]], "every scenario shares"),
        ([["label", "A", "A"], ["assets", 1, 2]], "name of its own"),
        ([["label", None], ["assets", 1]], "name of its own"),
        ([["label", "A"], ["assets", 1], ["Assets", 2]], "given twice"),
        ([["assets", 100], ["asset_vol", 0.1]], "header row"),
        ([["label", "A"], ["corr_asset_rate", 0.9]], 'Scenario "A": These correlations'),
        ([["label", *"ABCDEFGHIJKLM"], ["assets", *[100] * 13]], "room for 12"),
    ],
)
def test_a_bad_scenario_is_named(rows, words):
    with pytest.raises(InputError, match=words):
        run(Stresses=rows)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"asset_vol": 0, "excess_vol": 0, "rate_vol": 0}, "no coverage ratio"),
        ({"assets": 0}, "negative today"),
        ({"assets": 110}, "which is a breach"),
        ({"assets": 400, "paths": 100}, "No extra capital"),
        ({"Contracts": [["term", "reserve"], [1, 100]], "plan_years": 50}, "50-year plan"),
    ],
)
def test_the_summary_fits_unusual_cases(changes, words):
    assert words in " ".join(line for (line,) in run(**changes).results["Summary"])


def test_a_real_extract_imports_and_runs(tmp_path, xlsolv_cli):
    path = copy_of("orsa", tmp_path)
    assert xlsolv_cli("import", path, public_file("policies/savings_100.csv"))[0] == 0
    status, out, err = xlsolv_cli("run", path, *(f"--set={name}={value}" for name, value in QUICK.items()))
    assert status == 0 and 'Set "assets" to' in " ".join((out + err).split())
    assert values(stored(path), "KeyFigures")[2][1] > 1e6


@pytest.mark.parametrize(
    "changes",
    [
        {"Contracts": [["term", "reserve"], [3, 10], [30, 90]], "Lapses": BY_YEAR, "excess_rate": -0.01},
        {"Contracts": [GENERATIONS[0], GENERATIONS[1], GENERATIONS[3]], "excess_speed": 0.0009},
        {"Contracts": AGED, "Mortality": LIFE_TABLE, "excess_speed": 0},
        {"Contracts": [["term", "reserve"], [2.5, 100]], "timing": "continuous", "lapse_shape": "one-sided"},
    ],
)
def test_the_checks_rebuild_our_values(changes):
    draft = draft_with(**changes)
    assert largest_difference(TEMPLATE, read_inputs(draft, TEMPLATE), draft) < TOLERANCE / 10


def test_a_rate_stress_moves_a_given_curve():
    """Both rates up a point is the same as a curve whose continuous rates are all a point higher."""
    stress = [["label", "Rates rise"], ["short_rate", 0.04], ["rate_mean", 0.06]]
    outcome = run(Curve=CURVE, Stresses=stress)
    _, moved = outcome.results["StressResults"]
    higher = [CURVE[0], *([years, (1 + rate) * math.exp(0.01) - 1] for years, rate in CURVE[1:])]
    assert moved[1:8] == pytest.approx(run(Curve=higher).results["StressResults"][0][1:8])
    assert moved[8] > 4 * moved[9] > 0 and not any("Rates rise" in warning for warning in outcome.warnings)


def test_a_stress_of_the_short_rate_alone_fades_along_the_curve():
    basis = read_inputs(draft_with(Curve=CURVE), TEMPLATE).basis
    (stressed,) = scenarios(Grid([["label", "Spike"], ["short_rate", 0.05]], "Stresses"), basis).values()
    for years in (1, 4, 10):
        added = read_curve(stressed).accumulated(years) - read_curve(basis).accumulated(years)
        assert added == pytest.approx(0.02 * (1 - math.exp(-0.18 * years)) / 0.18)
    with pytest.raises(InputError, match="on Inputs, which is missing"):
        scenarios(Grid([["label", "Spike"], ["short_rate", 0.05]], "Stresses"), basis.without("short_rate"))
