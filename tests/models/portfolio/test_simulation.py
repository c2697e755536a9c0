import numpy as np
import pytest

from tests.models.portfolio import oracles
from tests.models.portfolio.oracles import EACH_PRODUCT, policy, table
from tests.support import REFERENCE
from xlsolv.core.estimates import quantile_of
from xlsolv.core.streams import Simulation
from xlsolv.formulas.families.portfolio.labels import PORTFOLIO
from xlsolv.formulas.families.portfolio.reading import read_portfolio
from xlsolv.inputs.cells import Grid
from xlsolv.models.portfolio import moments, simulate, third_moment
from xlsolv.models.portfolio.simulation import MODEL_POINTS, _ModelPoint


def valued(policies, variance, **changes):
    basis = PORTFOLIO.example_basis.changed(interest_speed=0.2, interest_variance=variance, **changes)
    portfolio = read_portfolio(Grid(table(*policies), "Policies"), basis)
    return portfolio.policies, portfolio.basis, moments(portfolio.policies, portfolio.basis)


def many_rows(rows):
    """Short term insurances whose sums have a long tail, and some annuities."""
    random = np.random.default_rng(3)
    drawn = zip(
        random.uniform(55, 75, rows), random.uniform(0, 9, rows), random.lognormal(5, 1, rows), strict=True
    )
    return [
        policy("term", age, elapsed, b, term=10, premium=0.03 * b)
        if k % 5
        else policy("annuity", age, elapsed, b / 8, term=10)
        for k, (age, elapsed, b) in enumerate(np.array([*drawn]).tolist())
    ]


BOOKS = {
    "one life": [EACH_PRODUCT[1]],
    "each product": [
        one | {"count": 2} | ({"frequency": 1} if k % 2 else {}) for k, one in enumerate(EACH_PRODUCT)
    ],
    "bands": many_rows(4 * MODEL_POINTS),
}


@pytest.mark.parametrize("book", BOOKS)
@pytest.mark.parametrize("variance", [0, 0.0004])
def test_the_sample_has_the_exact_moments(book, variance):
    policies, basis, known = valued(BOOKS[book], variance)
    centred = simulate(policies, basis, known, Simulation(20_000, 2)) - known.mean
    for power, exact in enumerate([0.0, known.variance, third_moment(policies, basis, known)], start=1):
        assert abs(np.mean(centred**power) - exact) < 4 * np.std(centred**power) / np.sqrt(centred.size)


@pytest.mark.parametrize(("book", "years"), [("each product", 45), ("bands", 11)])
def test_quantiles_agree_with_a_life_by_life_simulation(book, years):
    ours = simulate(*valued(BOOKS[book], 0.0004), Simulation(20_000, 1))
    theirs = np.sort(oracles.simulated(BOOKS[book], oracles.makeham, 0.2, 0.0004, 20_000, 5, 0.25, years))
    for level in (0.01, 0.25, 0.5, 0.9, 0.995):
        one, other = quantile_of(ours, level), quantile_of(theirs, level)
        assert abs(one.value - other.value) < 4 * np.hypot(one.error, other.error)


def test_the_seed_alone_decides_the_sample(monkeypatch):
    arguments = valued(BOOKS["each product"], 0.0004)
    first = simulate(*arguments, Simulation(3000, 1))
    assert not np.array_equal(first, simulate(*arguments, Simulation(3000, 2)))
    monkeypatch.setattr("xlsolv.core.streams.thread_count", lambda: 5)
    assert np.array_equal(first, simulate(*arguments, Simulation(3000, 1)))


@pytest.mark.parametrize(
    "changes", [{}, {"mortality_table": REFERENCE["tables"]["mortality"]}], ids=["law", "table"]
)
def test_rounding_in_the_last_bits_leaves_the_draws_alone(changes):
    """So that a run can be verified on another machine."""
    book = [one | {"count": 500} for one in BOOKS["each product"]]
    first, *others = (
        simulate(*valued(book, 0.0004, mortality_scale=1 + k * 1e-14, **changes), Simulation(200, 1))
        for k in range(4)
    )
    assert np.array(others) == pytest.approx(np.tile(first, (3, 1)), rel=1e-8)


@pytest.mark.parametrize("lives", [1, 30, 3000], ids=["one life", "death by death", "span by span"])
def test_the_counts_are_multinomial(lives):
    chances, paths = np.array([0.001, 0.2, 0.05, 0.349, 0.4]), 40_000
    counts = _ModelPoint(lives, chances, np.zeros((5, 1))).counts(np.random.default_rng(1), paths)
    covariance = lives * (np.diag(chances) - np.outer(chances, chances))
    assert (counts.sum(axis=1) == lives).all()
    assert (abs(counts.mean(axis=0) - lives * chances) < 4 * np.sqrt(np.diag(covariance) / paths)).all()
    assert np.cov(counts.T) == pytest.approx(covariance, abs=0.005 * lives)
