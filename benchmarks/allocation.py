"""The ruin curve: its speed, how it scales, and the error of pooling a large scheme."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.measure import Finding, peak_megabytes, ratio, seconds
from xlsolv.core.notes import collect
from xlsolv.core.streams import Simulation
from xlsolv.formulas.families.allocation.example import EXAMPLE_MORTALITY, EXAMPLE_PENSIONERS
from xlsolv.formulas.families.allocation.labels import ALLOCATION
from xlsolv.formulas.families.allocation.reading import balance_of, read_scheme
from xlsolv.inputs.cells import Grid
from xlsolv.models.allocation import Balance, Valuation, ruin_curve

SHARES, PATHS = np.arange(101) / 100, 100_000
BASIS = ALLOCATION.example


def example_balance(lives: int, **changes: float) -> Balance:
    """The example's pensioners over and over. Above 5,000 each has an exact age of their own."""
    rows = np.resize(np.array(EXAMPLE_PENSIONERS[1:]), (lives, 2))
    if lives > 5000:
        rows[:, 0] += np.random.default_rng(1).random(lives)
    basis = ALLOCATION.example_basis.changed(**changes)
    return balance_of(read_scheme(Grid([EXAMPLE_PENSIONERS[0], *rows.tolist()], "Pensioners"), basis), basis)


def curve(balance: Balance, paths: int = PATHS) -> np.ndarray:
    with collect():
        return ruin_curve(balance, SHARES, Simulation(paths)).ruins / paths


def plain_paths() -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """By year and path, in plain numpy: the risky price, the pensions and the reserve. Then the assets."""
    rng = np.random.default_rng(1)
    ages, pensions = np.array(EXAMPLE_PENSIONERS[1:]).T
    lives = np.cumprod([1, *(1 - np.array(EXAMPLE_MORTALITY[1:])[:, 1])])
    years = int(EXAMPLE_MORTALITY[-1][0] - ages.min())
    discount = (1 + BASIS["discount_rate"]) ** -np.arange(years + 1.0)
    paid, reserve = np.zeros((2, years + 1, PATHS))
    for age in np.unique(ages):
        amounts, left = pensions[ages == age], lives[int(age - EXAMPLE_MORTALITY[1][0]) : -1]
        last = np.searchsorted(1 - left[1:] / left[0], rng.random((amounts.size, PATHS)))
        cells = (last * PATHS + np.arange(PATHS)).ravel()
        dying = np.bincount(cells, np.repeat(amounts, PATHS), left.size * PATHS).reshape(-1, PATHS)
        values, alive = left * discount[: left.size], np.zeros(PATHS)
        for year in reversed(range(left.size)):
            alive += dying[year]
            paid[year] += alive
            reserve[year] += alive * (values[year + 1 :].sum() / values[year])
    vol = BASIS["risky_vol"]
    steps = BASIS["risky_drift"] - vol**2 / 2 + vol * rng.standard_normal((years, PATHS))
    return np.exp(steps.cumsum(axis=0)), paid[1:], reserve[1:], (1 + BASIS["margin"]) * reserve[0, 0]


def plain_ruin(share: float, risky: np.ndarray, paid: np.ndarray, reserve: np.ndarray, start: float) -> float:
    assets, before, ruined = np.full(PATHS, start), 1.0, np.zeros(PATHS, dtype=bool)
    for year in range(len(risky)):
        fund = share * risky[year] + (1 - share) * np.exp(BASIS["cash_rate"] * (year + 1))
        assets, before = assets * fund / before - paid[year], fund
        ruined |= assets < reserve[year]
    return float(ruined.mean())


def _speed(ours: float, found: np.ndarray) -> Iterator[Finding]:
    drawn, plain = [], []
    drawing = seconds(lambda: drawn.append(plain_paths()), 1)
    sharing = seconds(lambda: plain.extend(plain_ruin(share, *drawn[0]) for share in SHARES), 1)
    yield ratio(
        "Ruin curve, 101 shares: plain numpy that simulates each share (one timed, times 101) over ours",
        SHARES.size * drawing + sharing,
        ours,
        at_least=10,
    )
    yield ratio("The same, if the plain code draws once for all shares", drawing + sharing, ours, at_least=15)
    errors = np.sqrt(2 * np.maximum(found * (1 - found), 1 / PATHS) / PATHS)
    yield Finding(
        "Largest gap between the two curves",
        float(np.max(np.abs(found - plain) / errors)),
        "standard errors",
        at_most=4,
    )


def _memory(what: str, lives: int, paths: int) -> Finding:
    code = f"from benchmarks.allocation import *; curve(example_balance({lives}), {paths})"
    return Finding(f"Peak memory, {what}", peak_megabytes(code), "MB", at_most=1024)


def run() -> Iterator[Finding]:
    usual, larger, found = example_balance(374), example_balance(3740), {}
    ours = seconds(lambda: found.update(usual=curve(usual)))
    yield from _speed(ours, found["usual"])
    more_lives = seconds(lambda: found.update(larger=curve(larger)), 1)
    yield ratio("Ten times the lives, each simulated", more_lives, ours, at_most=12)
    yield ratio("Ten times the paths", seconds(lambda: curve(usual, 10 * PATHS), 1), ours, at_most=12)
    yield _memory("ten times the lives", 3740, PATHS)
    yield _memory("ten times the paths", 374, 10 * PATHS)

    def large_scheme() -> None:
        balance = example_balance(100_000)
        valuation = Valuation(balance.scheme, balance.market)
        valuation.risks(np.array([valuation.optimum().value]))
        curve(balance)

    yield Finding(
        "100,000 pensioners: optimum, variance and ruin curve", seconds(large_scheme, 1), "s", at_most=30
    )
    yield _memory("100,000 pensioners", 100_000, PATHS)
    tight = example_balance(5000, margin=0.004, discount_rate=0.044)
    with collect():
        single, pooled = (
            ruin_curve(replace(tight, pooled=p), SHARES[:1], Simulation()) for p in (False, True)
        )
    bound, single, pooled = pooled.unpooled(0), single.at(0), pooled.at(0)
    detail = f"{pooled.value:.3%} / {single.value:.3%}"
    yield Finding(
        "Pooling 5,000 lives, all in cash on a thin margin: ruin", pooled.value / single.value, detail=detail
    )
    detail = f"{bound:.3%} / {single.value:.3%}"
    yield Finding(
        "The bound that its warning gives, over ruin life by life",
        bound / single.value,
        at_most=1,
        detail=detail,
    )
    gap = np.abs(curve(replace(larger, pooled=True)) - found["larger"]).max()
    yield Finding(
        "Pooling 3,740 lives: largest change in ruin probability, noise included",
        100 * gap,
        "points",
        at_most=0.2,
    )
