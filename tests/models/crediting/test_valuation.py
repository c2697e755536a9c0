"""Yearly crediting against a simulation that follows the cash, and against itself row by row."""

import numpy as np
import pytest

from xlsolv.core.mortality import Lives, Makeham
from xlsolv.core.ou import OrnsteinUhlenbeck
from xlsolv.models.crediting.contracts import NO_FLOOR, Contracts
from xlsolv.models.crediting.economy import Behaviour, Economy
from xlsolv.models.crediting.valuation import best_estimates

YEARS = np.arange(1, 41)
CURVE = YEARS * np.log1p(0.005 + 0.02 * (1 - np.exp(-YEARS / 8)))
A, B, C = 0.0005, 0.00004, 1.1
LATTICE = 1e-6
"""Its own error, which shows where a row bears no risk and the simulation has none."""
USUAL = {
    "x_speed": 0.1,
    "x_vol": 0.01,
    "start": 0.004,
    "mean": -0.001,
    "speed": 0.3,
    "vol": 0.008,
    "rho": -0.4,
}


def contracts(term, floor, lasting=99, later=NO_FLOOR, charge=0.006, age=60.0, lapse=np.nan):
    term, floor, lasting, later, charge, age, lapse = np.broadcast_arrays(
        np.atleast_1d(term), floor, lasting, later, charge, age, lapse
    )
    return Contracts(
        term,
        np.ones(term.size),
        charge,
        floor,
        lasting,
        later,
        lapse,
        Lives(age),
        (0.08, 0.05),
        Makeham(A, B, C),
        0.003,
    )


def valued(rows, behaviour, x_speed, x_vol, start, mean, speed, vol, rho):
    economy = Economy(
        OrnsteinUhlenbeck(0, 0, x_speed, x_vol), OrnsteinUhlenbeck(start, mean, speed, vol), rho
    )
    return best_estimates(rows, economy, behaviour, CURVE)


def simulated(rows, behaviour, x_speed, x_vol, start, mean, speed, vol, rho, pairs=20_000):
    """Each row's mean and its standard error. It shares nothing with the model, even the fit to the curve."""

    def deviation(speed, vol):
        return vol * np.sqrt(-np.expm1(-2 * speed) / (2 * speed) if speed else 1)

    random = np.random.default_rng(7)
    x, excess, discount = np.zeros((2 * pairs, 1)), np.full((2 * pairs, 1), start), np.ones((2 * pairs, 1))
    reserve, value = np.ones((2 * pairs, len(rows))), 0
    for t in range(rows.term.max()):
        rate = x + np.log(np.mean(discount * np.exp(-x))) + CURVE[t]
        floor = np.where(t < rows.guarantee_term, rows.floor, rows.later_floor)
        credited = np.maximum(floor, rate + excess - rows.charge)
        force = behaviour.lapse_slope * (rate - credited - rows.charge)
        force = np.maximum(force, 0) if behaviour.one_sided else force
        living = np.nan_to_num(np.exp(-A - B * C ** (rows.lives.age + t) * (C - 1) / np.log(C)), nan=1)
        lapse = np.where(np.isnan(rows.lapse_rate), 0.05 if t else 0.08, rows.lapse_rate)
        stays = living * (1 - lapse) * np.exp(-force) * (t + 1 < rows.term)
        reserve, discount = reserve * np.exp(credited), discount * np.exp(-rate)
        value += discount * reserve * (1 - stays + rows.expense_rate)
        reserve *= stays
        first, second = np.concatenate([shocks := random.standard_normal((2, pairs, 1)), -shocks], axis=1)
        x = x * np.exp(-x_speed) + deviation(x_speed, x_vol) * first
        shock = rho * first + np.sqrt(1 - rho**2) * second
        excess = mean + (excess - mean) * np.exp(-speed) + deviation(speed, vol) * shock
    value = (value[:pairs] + value[pairs:]) / 2
    return value.mean(axis=0), value.std(axis=0) / np.sqrt(pairs)


MIXED = contracts(
    term=[15, 15, 12, 8, 1, 15],
    floor=[0.0, 0.025, 0.03, NO_FLOOR, 0.04, 0.01],
    lasting=[99, 99, 4, 99, 99, 0],
    later=[0.0, 0.0, 0.005, NO_FLOOR, 0.0, NO_FLOOR],
    age=[60, 80, np.nan, 45, 70, 60],
    lapse=[np.nan, 0.02, np.nan, 0.0, np.nan, 0.1],
)


@pytest.mark.parametrize(
    ("changes", "behaviour"),
    [
        ({}, Behaviour(2, True)),
        ({}, Behaviour(2, False)),
        ({"rho": 1}, Behaviour(3, True)),
        ({"rho": -1}, Behaviour(3, True)),
        ({"rho": 0.995}, Behaviour(3, True)),
        ({"x_vol": 0}, Behaviour(2, True)),
        ({"vol": 0}, Behaviour(2, True)),
        ({"x_speed": 0, "speed": 0, "x_vol": 0.006, "vol": 0.004}, Behaviour(1, True)),
        ({"x_speed": 20, "speed": 20, "x_vol": 0.05, "vol": 0.05}, Behaviour(10, True)),
    ],
    ids=str,
)
def test_it_agrees_with_a_simulation_that_follows_the_cash(changes, behaviour):
    mean, error = simulated(MIXED, behaviour, **USUAL | changes)
    assert error.max() < 5e-4
    assert (np.abs(valued(MIXED, behaviour, **USUAL | changes) - mean) <= 4 * error + LATTICE).all()


@pytest.mark.parametrize("behaviour", [Behaviour(2, True), Behaviour(2, False)], ids=str)
def test_without_volatility_it_is_the_one_path(behaviour):
    certain = USUAL | {"x_vol": 0, "vol": 0}
    assert valued(MIXED, behaviour, **certain) == pytest.approx(
        simulated(MIXED, behaviour, **certain, pairs=1)[0], rel=1e-5
    )


def test_without_floor_charge_excess_or_expense_a_reserve_is_worth_itself():
    rows = contracts([1, 10, 40], NO_FLOOR, charge=0.0)
    object.__setattr__(rows, "expense_rate", 0.0)
    assert valued(rows, Behaviour(2), **USUAL | {"start": 0, "mean": 0, "vol": 0}) == pytest.approx(
        1, abs=1e-12
    )


def test_many_floors_are_valued_as_each_is_alone():
    random = np.random.default_rng(1)
    floors = np.where(random.random(400) < 0.1, NO_FLOOR, random.uniform(-0.005, 0.045, 400))
    rows = contracts(
        random.integers(1, 30, 400),
        floors,
        random.choice([1, 5, 99], 400),
        0.0,
        random.uniform(0, 0.012, 400),
    )
    together = valued(rows, Behaviour(2), **USUAL)
    alone = [valued(rows.take(np.array([row])), Behaviour(2), **USUAL)[0] for row in range(25)]
    assert together[:25] == pytest.approx(alone, rel=2e-6)


def test_a_higher_floor_is_worth_more_when_nobody_reacts():
    assert (np.diff(valued(contracts(20, np.linspace(-0.02, 0.05, 60)), Behaviour(0), **USUAL)) > 0).all()
