import numpy as np

from xlsolv.formulas.families.guarantee import GUARANTEE, read_guarantee, read_safety
from xlsolv.models.guarantee.capital import in_cash_units
from xlsolv.models.guarantee.cash import bracketed_capital
from xlsolv.models.guarantee.position import Position
from xlsolv.models.guarantee.smooth_cash import smooth_capital


def test_every_answer_it_gives_is_that_of_the_adaptive_panels():
    random, size = np.random.default_rng(0), 1500
    owed, held = np.exp(random.uniform(-6, 1, (2, size)))
    means, correlation = random.normal(0, 0.7, (2, size)), np.sin(random.uniform(-1.6, 1.6, size))
    position, score = (
        Position(means[0], owed, means[1], held, owed * held * correlation),
        random.uniform(-5, 5, size),
    )
    quick, slow = smooth_capital(position, score), bracketed_capital(position, score)
    given = ~np.isnan(quick)
    assert 0.3 < given.mean() < 0.7
    assert (np.abs(quick - slow) < 1e-12 * (np.abs(slow) + np.exp(means.min(axis=0))))[given].all()


def test_it_answers_for_a_usual_fund_at_every_horizon():
    basis, horizon = GUARANTEE.example_basis, np.arange(1.0, 41)
    position = in_cash_units(horizon, read_guarantee(basis, horizon))
    assert np.isfinite(smooth_capital(position, read_safety(basis).score(horizon))).all()
