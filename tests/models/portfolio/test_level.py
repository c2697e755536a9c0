"""The tables by age against the quadrature, with which they share no step."""

from dataclasses import replace

import numpy as np
import pytest

from xlsolv.core.mortality import AnnualTable, Makeham
from xlsolv.models.portfolio import Costs, Interest, Policies, Product, TechnicalBasis, level, moments, panels

SIZE = 2500
BASIS = TechnicalBasis(Makeham(0.0009, 0.000044, 10**0.042), Interest.fixed(0.04), Costs(0.03, 0.05, 0.003))


def book(seed):
    dice = np.random.default_rng(seed)
    product = dice.choice([Product.TERM, Product.ENDOWMENT, Product.PURE_ENDOWMENT, Product.ANNUITY], SIZE)
    term, amount = dice.uniform(1, 35, SIZE), dice.lognormal(11, 1, SIZE)
    age, elapsed = dice.uniform(0, 60, SIZE), term * np.append(dice.random(SIZE - 2), [0, 1 - 1e-9])
    paying, never = term * dice.integers(0, 2, SIZE), np.full(SIZE, np.inf)
    return Policies(product, age, elapsed, term, amount, 0.02 * amount, paying, 0 * age, never, 1 + age // 20)


@pytest.mark.parametrize("rate", [0.0152, 0.04, 0.2])
@pytest.mark.parametrize("law", [BASIS.mortality, Makeham(0.01, 0.0, 1.0), Makeham(0.0, 2e-8, 1.2)])
def test_every_row_agrees_with_its_own_integral(rate, law, monkeypatch):
    policies, basis = book(1), replace(BASIS, mortality=law, interest=Interest.fixed(rate))
    assert level.level_moments(policies, basis) is not None
    ours = moments(policies, basis)
    monkeypatch.setattr(level, "_FEWEST", np.inf)
    monkeypatch.setitem(panels._WIDEST, 12, 3.0)  # finer than usual
    theirs = moments(policies, basis)
    scale = policies.sum_insured * np.where(policies.is_annuity, 20, 1)
    assert np.abs((ours.row_means - theirs.row_means) / scale).max() < 1e-10
    assert np.abs((ours.row_lives_variances - theirs.row_lives_variances) / scale**2).max() < 1e-10
    assert (ours.mean, ours.variance) == pytest.approx((theirs.mean, theirs.variance), rel=1e-11)
    assert ours.pooled.coarse.times[-1] == pytest.approx(theirs.pooled.coarse.times[-1], rel=1e-14)


def test_any_other_case_is_left_to_the_quadrature():
    policies, first = book(2), np.arange(SIZE) == 0
    for changes in (
        {"frequency": np.where(first, 12, np.inf)},
        {"premium_term": np.where(first, (policies.term + policies.elapsed) / 2, 0)},
        {"deferment": policies.term * first},
        {"term": np.where(first, np.inf, policies.term)},
    ):
        assert level.level_moments(replace(policies, **changes), BASIS) is None
    for changes in (
        {"interest": Interest.fixed(0.0)},
        {"interest": Interest(0.04, 0.04, 0.2, 0.001)},
        {"interest": Interest(0.02, 0.04, 0.2)},
        {"mortality": AnnualTable(0, np.full(120, 0.01))},
    ):
        assert level.level_moments(policies, replace(BASIS, **changes)) is None
