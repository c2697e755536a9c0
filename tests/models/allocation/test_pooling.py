"""The bound on the bias of pooling, against binomial tails and lives drawn one by one."""

import numpy as np
import pytest
from scipy.special import bdtr, ndtr

from tests.models.allocation.plain import COUPLES, MARKET, RETIRED, WORKING, scheme_of
from xlsolv.core.notes import collect
from xlsolv.formulas.calling import explain
from xlsolv.models.allocation import RuinCurve
from xlsolv.models.allocation.deaths import Deaths
from xlsolv.models.allocation.statutory import Reserving


@pytest.mark.parametrize(("lives", "q"), [(1000, 0.02), (5000, 0.02), (100_000, 0.03)])
@pytest.mark.parametrize("score", [1.5, 2.5, 3.5])
def test_the_chance_of_too_few_deaths_lies_between_the_pooled_one_and_the_bound(lives, q, score):
    deviation, paths = np.sqrt(lives * q * (1 - q)), 10**12
    deaths = int(lives * q - score * deviation)
    pooled = ndtr((deaths + 0.5 - lives * q) / deviation)
    curve = RuinCurve(np.zeros(1), np.array([round(pooled * paths)]), paths, -(1 - 2 * q) / deviation)
    exact = bdtr(deaths, lives, q)
    assert curve.unpooled(0.0) < exact < pooled
    assert pooled - curve.unpooled(0.0) < 2.5 * (pooled - exact)


@pytest.mark.parametrize("people", [RETIRED, COUPLES, WORKING])
def test_the_lost_skewness_is_that_of_lives_drawn_one_by_one(people, monkeypatch):
    monkeypatch.setattr("xlsolv.models.allocation.deaths.LARGEST", 0)
    scheme, paths = scheme_of(people, count=1), 200_000
    reserving = Reserving.of(scheme, MARKET.inflation, 0.02)
    with collect():
        lost = Deaths(scheme, reserving, paths, pooled=True).lost_skewness
    payments, reserves = Deaths(scheme, reserving, paths, pooled=False).draw(np.random.default_rng(1), paths)
    cost = payments[1] + reserves[0, 0]
    assert lost == pytest.approx(np.mean((cost - cost.mean()) ** 3) / cost.std() ** 3, rel=0.08)


def test_the_bound_stands_beside_a_pooled_result_only():
    call = (
        "ALLOC_RUIN",
        [["age", "pension", "count"], [70, 1, 400]],
        "example",
        "risky_share",
        0.1,
        "paths",
        3000,
    )
    assert "could be as low as" in explain(*call, "deaths", "pooled")
    assert "Pooling" not in explain(*call)
