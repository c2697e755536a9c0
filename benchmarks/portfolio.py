"""Portfolio moments on policies that all differ in age and remaining term.

Costs are processor time.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import inf, log1p
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np

from benchmarks.measure import Finding, peak_megabytes, processor_seconds, ratio
from xlsolv.core.mortality import AnnualTable, Makeham
from xlsolv.models.portfolio import Costs, Interest, Policies, TechnicalBasis, moments, third_moment

LAW, DELTA, COSTS = Makeham(0.0009, 0.000044, 10**0.042), log1p(0.04), Costs(0.03, 0.05, 0.00275)
FIXED = TechnicalBasis(LAW, Interest.fixed(0.04), COSTS)
RANDOM = replace(FIXED, interest=Interest(DELTA, DELTA, 0.2, 0.001))
_BASELINE_POLICIES = 2000


def book(size: int) -> Policies:
    """Term insurances of 10 to 30 years, at any point of their terms, with given premiums."""
    random = np.random.default_rng(1)
    term, amount = random.choice([10.0, 15.0, 20.0, 25.0, 30.0], size), random.uniform(1e5, 1e6, size)
    age, elapsed, ones = random.uniform(20, 60, size), term * random.random(size), np.ones(size)
    product = np.zeros(size, dtype=np.int64)
    return Policies(product, age, elapsed, term, amount, 0.008 * amount, term, 0 * ones, np.inf * ones, ones)


def by_actuarialmath(policies: Policies) -> tuple[float, float]:
    """The loss is (b + c/δ) v(min(T, n)) - c/δ, less b v(n) for a survivor: two calls of A_x, one of p_x."""
    from actuarialmath import Makeham as Life

    life = Life(A=LAW.a, B=LAW.b, c=LAW.c).set_interest(i=0.04)
    net = (1 - COSTS.collection) * policies.premium - COSTS.admin * policies.sum_insured
    columns = policies.age, policies.term - policies.elapsed, policies.sum_insured, net / DELTA
    mean = variance = 0.0
    for age, left, b, perpetuity in zip(*(column.tolist() for column in columns), strict=True):
        first, second = (life.A_x(age, t=left, moment=moment, discrete=False) for moment in (1, 2))
        alive, kept = life.p_x(age, t=left), perpetuity * 1.04**-left
        expected = (b + perpetuity) * first + alive * kept
        mean += expected - perpetuity
        variance += (b + perpetuity) ** 2 * second + alive * kept**2 - expected**2
    return mean, variance


def _each(what: str, policies: Policies, basis: TechnicalBasis, third: bool = False) -> Finding:
    def work() -> None:
        known = moments(policies, basis)
        if third:
            third_moment(policies, basis, known)

    return Finding(what, 1e6 * processor_seconds(work, 1) / len(policies), "µs a policy")


def _memory(policies: Policies) -> float:
    """Reading the file included, under random interest."""
    names = ("entry_age", "term", "elapsed", "sum_insured", "premium")
    with TemporaryDirectory() as folder:
        path = Path(folder, "policies.csv")
        columns = np.column_stack([getattr(policies, name) for name in names])
        np.savetxt(path, columns, "%.6f", ",", header=",".join(names), comments="")
        arguments = (
            f"pathlib.Path({str(path)!r}), 'example', 'interest_speed', 0.2, 'interest_variance', 0.001"
        )
        return peak_megabytes(f"import pathlib, xlsolv; xlsolv.evaluate('NORBERG_VAR', {arguments})")


def run() -> Iterator[Finding]:
    few, many, million = book(_BASELINE_POLICIES), book(100_000), book(1_000_000)
    ours, theirs = moments(few, FIXED), by_actuarialmath(few)
    error = max(abs(ours.mean / theirs[0] - 1), abs(ours.variance / theirs[1] - 1))
    yield Finding("Mean and variance against actuarialmath's", error, "relative error", at_most=1e-6)

    baseline = processor_seconds(lambda: by_actuarialmath(few)) * len(many) / len(few)
    fixed = processor_seconds(lambda: [moments(many, FIXED).mean for _ in range(10)]) / 10
    random = processor_seconds(lambda: [moments(many, RANDOM).mean for _ in range(3)], 2) / 3
    yield ratio("actuarialmath's A_x over ours, for 100,000 policies", baseline, fixed, at_least=300)
    with patch("xlsolv.models.portfolio.level._FEWEST", inf):
        integrated = processor_seconds(lambda: moments(many, FIXED))
    yield ratio("The same, by the quadrature that serves every other case", baseline, integrated)
    yield ratio("Random interest over fixed", random, fixed, at_most=10)
    yield ratio("The same, both by quadrature", random, integrated, at_most=10)
    for name, basis, tenth in (("fixed", FIXED, fixed), ("random", RANDOM, random)):
        whole = processor_seconds(lambda basis=basis: moments(million, basis), 3 if basis is FIXED else 2)
        yield ratio(f"1,000,000 policies over 100,000, {name} interest", whole, tenth, at_most=12)

    yield Finding("Peak memory of NORBERG_VAR on a CSV of 1,000,000", _memory(million), "MB", at_most=1024)

    some = book(10_000)
    table = AnnualTable(0, 1 - LAW.survival(np.arange(121.0), 1.0))
    monthly = replace(some, frequency=np.full(len(some), 12.0))
    yield _each("Three moments, random interest", some, RANDOM, third=True)
    yield _each("Two moments on a mortality table, random interest", some, replace(RANDOM, mortality=table))
    yield _each("Two moments of monthly payments, random interest", monthly, RANDOM)
    yield _each("Three moments of monthly payments, random interest", monthly, RANDOM, third=True)
