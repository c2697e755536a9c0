"""The guarantee workbook's run and checks."""

import numpy as np
import pytest

from tests.templates.checking import differences, largest_difference
from xlsolv import InputError, evaluate
from xlsolv.books.declaring.template import Inputs
from xlsolv.books.layout.check_sheets import TOLERANCE
from xlsolv.books.running.run import compute
from xlsolv.core.streams import silent
from xlsolv.inputs.basis import Basis
from xlsolv.templates.guarantee import TEMPLATE, comparison

STARTING = {label: value for section in TEMPLATE.sections for label, value in section.values.items()}
NO_RISK = {"rate_vol": 0, "equity_vol": 0, "mortality_vol": 0, "vol_1": 0, "vol_2": 0, "p12": 0}
LINKED = {"corr_mortality_rate": 0.4, "corr_mortality_equity": -0.3}


def inputs_with(**changes):
    return Inputs(Basis(TEMPLATE.family.vocabulary, {}).changed(**STARTING | changes), {})


def run(**changes):
    outcome = compute(TEMPLATE, inputs_with(**{"paths": 20_000} | changes), silent)
    outcome.cells()
    return outcome


@pytest.mark.parametrize(
    "changes",
    [{}, {"term": 7, "capital_in": "cash", "measure": "TVaR", "confidence": 0.98, "start": 2, **LINKED}],
    ids=["as shipped", "other options"],
)
def test_a_run_shows_the_formulas_values_and_simulates_them(changes):
    outcome, basis = run(**changes), STARTING | changes
    results, views = outcome.results, [basis["term"], 1]
    assert not outcome.warnings
    assert results["Key_figures"][3] == pytest.approx(np.ravel(evaluate("SOLV_SCR", views, basis)))
    assert results["Key_figures"][3][0] == pytest.approx(TEMPLATE.headline.compute(inputs_with(**changes)))
    rates = evaluate("SOLV_MAX_RATE", views, basis, "max_capital", 0.1)
    assert results["Key_figures"][5] == pytest.approx(np.ravel(rates))
    lower = evaluate("SOLV_SCR", views[0], basis, "guaranteed_rate", 0.015)
    assert results["Levers"][1][2] == pytest.approx(lower)
    steady = evaluate("SOLV_RS_SCR", views[0], basis, "measure", "TVaR", "start", 1, "p12", 0)
    assert results["Regimes_by_horizon"][-1][-1] == pytest.approx(steady)

    tables = [np.array(results[f"Simulated_{name}"])[:, 1:] for name in ("fund", "switching", "steady")]
    exact, simulated, error = np.vstack([*(t.reshape(-1, 3) for t in tables), results["Simulated_at_term"]]).T
    assert np.all(np.abs(simulated - exact) < 4 * error)


def test_a_wrong_closed_form_is_reported(monkeypatch):
    right = comparison.default_probability
    monkeypatch.setattr(comparison, "default_probability", lambda *given: 1.1 * right(*given))
    assert "standard errors from its closed form" in run(term=2).warnings[0]


def test_no_risk_and_no_solution_still_run():
    outcome = run(term=3, guaranteed_rate=0.2, **NO_RISK)
    assert not outcome.warnings
    assert outcome.results["Key_figures"][1] == [1, 1]
    assert outcome.results["Key_figures"][6] == ["none", "none"]


def test_too_few_paths_are_warned_of_and_too_many_refused():
    assert "rough" in run(term=1, paths=100).warnings[0]
    with pytest.raises(InputError, match='"paths" is 10,000,000'):
        run(paths=10_000_000)


@pytest.mark.parametrize(
    "changes",
    [
        {"term": 2, "start": 2, "steps_per_year": 4, **LINKED},
        {
            "term": 60,
            "confidence": 0.999,
            "p12": 1,
            "p21": 1,
            "steps_per_year": 1,
            "rate_speed": 0.01,
            **LINKED,
        },
        {"term": 1, "rate_speed": 0, "mortality_growth": 0, "tariff_mortality_growth": 0, **LINKED},
        {"term": 1, "rate_speed": 0.009, "mortality_growth": 0.019, "equity_share": 0, "p21": 0, **LINKED},
        {"term": 1, "curve": [["maturity", "rate"], [1, 0.01], [5, 0.02]]},
        {"term": 1, **NO_RISK},
    ],
    ids=["short", "long", "no speeds", "small speeds", "curve", "no risk"],
)
def test_the_checks_agree(changes):
    inputs = inputs_with(paths=1000, **changes)
    assert largest_difference(TEMPLATE, inputs) < TOLERANCE / 10


def test_the_checks_follow_the_inputs():
    inputs = inputs_with(term=1, paths=1000)
    assert min(differences(TEMPLATE, inputs, inputs.basis.changed(guaranteed_rate=0.0201)).values()) > 1e-5
