"""The simulation against the closed forms, and both against plain small steps of the slides' equations."""

import numpy as np
import pytest

from xlsolv import InputError
from xlsolv.core.estimates import mean_of, proportion
from xlsolv.core.streams import Simulation
from xlsolv.formulas.families.guarantee.labels import GUARANTEE
from xlsolv.formulas.families.guarantee.reading import read_guarantee
from xlsolv.models.guarantee import Safety, default_probability, model, solvency_capital, variance_parts
from xlsolv.models.guarantee.simulation import Covariances, Outcomes, Paths, covariance_of, simulate_fund

YEARS = 12
HORIZON = np.array([float(YEARS)])
LINKED = {
    "mortality": 0.01,
    "mortality_vol": 0.003,
    "corr_mortality_rate": 0.5,
    "corr_mortality_equity": -0.6,
}


def guarantee_with(**changes):
    return read_guarantee(GUARANTEE.example_basis.changed(**changes), HORIZON)


def assert_agrees(paths, basis):
    parts, outcomes = variance_parts(HORIZON, basis.fund, basis.cohort), paths.outcomes(YEARS, basis)
    comparisons = [
        (model.log_assets_mean(HORIZON, basis.fund, basis.cohort), mean_of(paths.log_fund + paths.deaths)),
        (parts.financial, covariance_of(paths.log_fund, paths.log_fund)),
        (parts.longevity, covariance_of(paths.deaths, paths.deaths)),
        (parts.covariance, covariance_of(2 * paths.log_fund, paths.deaths)),
        (default_probability(HORIZON, basis), outcomes.default_probability()),
    ]
    for tail, in_cash in np.ndindex(2, 2):
        exact = solvency_capital(HORIZON, basis, Safety(0.97, False, tail, in_cash))
        comparisons.append((exact, outcomes.capital(0.03, tail, in_cash)))
    for exact, (value, error) in comparisons:
        assert exact.item() == pytest.approx(value, abs=4 * error + 1e-12)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        LINKED,
        {**LINKED, "rate_speed": 0, "mortality_growth": 0},
        {**LINKED, "rate_speed": 100, "rate_vol": 1},
        {"corr_equity_bond": -1, "corr_mortality_rate": 1, "corr_mortality_equity": 1},
        {"bond_share": 0, "equity_share": 0, "rate_vol": 0},
        {"curve": [["maturity", "rate"], [1, 0.0], [30, 0.025]]},
    ],
    ids=str,
)
def test_exact_steps_agree_with_every_closed_form(changes):
    basis = guarantee_with(**changes)
    assert_agrees(simulate_fund(np.array([3, YEARS]), basis, Simulation(60_000)).at(1), basis)


def test_small_steps_of_the_slides_equations_agree_too():
    p, count, dt = {**GUARANTEE.example, **LINKED}, 40_000, 1 / 24
    # The shocks are to bond prices, equity and mortality. Bond prices rise as the short rate falls.
    root = np.linalg.cholesky([[1, 0.2, -0.5], [0.2, 1, -0.6], [-0.5, -0.6, 1]]) * np.sqrt(dt)
    bond_vol = p["rate_vol"] * (1 - np.exp(-p["rate_speed"] * p["bond_maturity"])) / p["rate_speed"]
    rate, force, generator = p["short_rate"], p["mortality"], np.random.default_rng(2)
    over_cash, account, deaths, crossed = np.zeros((4, count))
    for _ in range(round(YEARS / dt)):
        bond, equity, life = root @ generator.standard_normal((3, count))
        new_rate = rate + p["rate_speed"] * (p["rate_mean"] - rate) * dt - p["rate_vol"] * bond
        new_force = force * np.exp(p["mortality_growth"] * dt) + p["mortality_vol"] * life
        over_cash += np.log1p(
            p["bond_share"] * bond_vol * (p["bond_risk_price"] * dt + bond)
            + p["equity_share"] * p["equity_vol"] * (p["equity_risk_price"] * dt + equity)
        )
        account += (rate + new_rate) / 2 * dt
        deaths += (force + new_force) / 2 * dt
        rate, force = new_rate, new_force
        crossed += force < 0.58 * p["mortality_vol"] * np.sqrt(dt)  # Siegmund's shift for what steps miss
    basis = guarantee_with(**LINKED)
    assert_agrees(Paths(account + over_cash, account, deaths), basis)
    share, error = proportion(np.count_nonzero(crossed), count)
    assert model.negative_mortality_chance(HORIZON, basis.cohort).item() == pytest.approx(
        share, abs=4 * error
    )


@pytest.mark.parametrize(("tail", "in_cash"), list(np.ndindex(2, 2)))
def test_standard_errors_are_the_spread_over_seeds(tail, in_cash):
    samples = np.exp(np.random.default_rng(3).normal(0, 0.2, (300, 2, 4000)))
    values, errors = np.transpose([Outcomes(*sample).capital(0.05, tail, in_cash) for sample in samples])
    assert errors.mean() == pytest.approx(values.std(), rel=0.15)


def test_too_many_paths_are_refused():
    with pytest.raises(InputError, match="at most 2,000,000"):
        simulate_fund(np.arange(1, 11), guarantee_with(), Simulation(10_000_000))


def test_covariances_gathered_by_chunk_are_those_of_the_whole_sample():
    first, other = 50 + np.random.default_rng(1).lognormal(size=(2, 3, 5000))
    second, gathered = first + other, Covariances()
    for start in range(0, 5000, 700):
        gathered.add(first[:, start : start + 700], second[:, start : start + 700])
    for row in range(3):
        assert gathered.at(row) == pytest.approx(covariance_of(first[row], second[row]), rel=1e-12)
