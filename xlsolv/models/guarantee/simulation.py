"""The underlying processes, simulated step by step, as a check on the closed forms."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import sqrt
from typing import NamedTuple

import numpy as np

from xlsolv.core.arrays import Floats, Ints, Real, floats
from xlsolv.core.errors import InputError
from xlsolv.core.estimates import Estimate, mean_of, proportion, quantile_of
from xlsolv.core.ou import OrnsteinUhlenbeck
from xlsolv.core.quadrature import panel_rule
from xlsolv.core.regimes import Regimes
from xlsolv.core.streams import Simulation
from xlsolv.models.guarantee.model import Guarantee, log_liability

_CHUNK_PATHS = 2048
_MOST_KEPT = 20_000_000
_MOST_STEPS = 2_000_000_000


@dataclass(frozen=True, eq=False)
class Outcomes:
    """On each path, what a unit in the fund and a unit in cash come to, over the liability."""

    fund: Floats
    cash: Floats

    def default_probability(self) -> Estimate:
        return proportion(int(np.sum(self.fund < 1 - 1e-12)), self.fund.size)  # a tie is no default

    def capital(self, chance: float, tail: bool, in_cash: bool) -> Estimate:
        """With a `chance` of falling short."""
        unit = self.cash if in_cash else self.fund
        found = quantile_of(np.sort((1 - self.fund) / unit), 1 - chance)
        if not tail:
            return found
        count = max(round(chance * unit.size), 1)
        for _ in range(50):  # give the worst paths a mean of 1, until they are the same paths again
            cover = self.fund + found.value * unit
            worst = np.argpartition(cover, count - 1)[:count]
            slope, shortfall = float(unit[worst].mean()), np.maximum(cover[worst].max() - cover, 0.0)
            last, value = found.value, (1 - float(self.fund[worst].mean())) / slope
            found = Estimate(value, float(shortfall.std()) * sqrt(unit.size) / count / slope)
            if abs(value - last) <= 1e-12 * (1 + abs(value)):
                break
        return found


class Paths(NamedTuple):
    """A row for each horizon, or one horizon's row."""

    log_fund: Floats
    log_account: Floats
    deaths: Floats
    """∫λ."""

    def at(self, row: int) -> "Paths":
        return Paths(*(field[row] for field in self))

    def outcomes(self, year: Real, basis: Guarantee) -> Outcomes:
        credit = self.deaths - log_liability(floats(year), basis.tariff)
        return Outcomes(np.exp(self.log_fund + credit), np.exp(self.log_account + credit))


def covariance_of(first: Floats, second: Floats) -> Estimate:
    return mean_of((first - first.mean()) * (second - second.mean()))


class Covariances:
    """`covariance_of` each row of two samples that come a chunk of paths at a time."""

    def __init__(self) -> None:
        self._centres: list[Floats] = []
        self._sums: Floats = np.zeros((1, 3, 3))
        """By row, of the products of the two samples' powers 0 to 2, about their first chunk's means."""

    def add(self, first: Floats, second: Floats) -> None:
        self._centres = self._centres or [part.mean(axis=1, keepdims=True) for part in (first, second)]
        a, b = first - self._centres[0], second - self._centres[1]
        powers = [np.stack([np.ones_like(x), x, x * x], axis=1) for x in (a, b)]
        self._sums = self._sums + powers[0] @ powers[1].mT

    def at(self, row: int) -> Estimate:
        paths = self._sums[row, 0, 0]
        means = self._sums[row] / paths
        a, b = means[1, 0], means[0, 1]
        value = float(means[1, 1] - a * b)
        square = np.array([a * a, -2 * a, 1]) @ means @ np.array([b * b, -2 * b, 1])
        return Estimate(value, sqrt(max(square - value**2, 0.0) / max(paths - 1, 1)))


def check_size(simulation: Simulation, horizons: int, steps: int) -> None:
    most = min(_MOST_KEPT // horizons, _MOST_STEPS // steps)
    if simulation.paths > most:
        raise InputError(
            f'"paths" is {simulation.paths:,}, too many for {steps:,} steps and {horizons} horizons. '
            f"Enter at most {most:,}."
        )


def _lower_factor(covariance: Floats) -> Floats:
    """Cholesky's factor, of a matrix that may be singular."""
    factor = np.zeros_like(covariance)
    for column in range(len(covariance)):
        rest = covariance[column:, column] - factor[column:] @ factor[column]
        if rest[0] > 1e-12 * covariance[column, column]:
            factor[column:, column] = rest / sqrt(rest[0])
    return factor


def _yearly_shocks(basis: Guarantee) -> Floats:
    """From five independent normals to a year's ΔW and ∫B dW for the rate and mortality, and equity's ΔW.

    B is a process's loading, so ∫B dW moves its integral and ΔW - speed ∫B dW its level, both exactly.
    """
    fund, cohort = basis.fund, basis.cohort
    time, weights = panel_rule(np.linspace(0.0, 1.0, 33), 8)
    one = np.ones_like(time)
    kernels = np.array([one, fund.short_rate.process.loading(time), one, cohort.intensity.loading(time), one])
    correlations = np.array(
        [
            [1.0, cohort.corr_rate, -fund.corr_equity_bond],
            [cohort.corr_rate, 1.0, cohort.corr_equity],
            [-fund.corr_equity_bond, cohort.corr_equity, 1.0],
        ]
    )
    drivers = [0, 0, 1, 1, 2]
    return _lower_factor((kernels * weights) @ kernels.T * correlations[np.ix_(drivers, drivers)])


def _yearly_integrals(process: OrnsteinUhlenbeck, moves: Floats, weighted: Floats) -> Floats:
    """Over each year, for a process whose mean is 0."""
    unit = OrnsteinUhlenbeck(0.0, 0.0, process.speed, 1.0)
    levels = process.paths((moves - process.speed * weighted) / np.sqrt(unit.level_variance(1.0)))
    return levels[:-1] * process.loading(1.0) + process.vol * weighted


def fund_chunks(years: Ints, basis: Guarantee, simulation: Simulation) -> Iterator[Paths]:
    """Exact yearly steps of the short rate, bonds, equity and mortality, kept at the rising `years`."""
    fund, last = basis.fund, int(years[-1])
    check_size(simulation, years.size, last)
    factor = _yearly_shocks(basis)
    expected_interest = fund.short_rate.integral_mean(years[:, None].astype(float))
    bonds, equity = fund.bond_risk, fund.equity_risk
    variance = bonds**2 + equity**2 + 2 * bonds * equity * fund.corr_equity_bond
    growth = bonds * fund.bond_risk_price + equity * fund.equity_risk_price - variance / 2

    def chunk(generator: np.random.Generator, paths: int) -> Paths:
        shocks = np.einsum("ij,jyp->iyp", factor, generator.standard_normal((5, last, paths)))
        interest = _yearly_integrals(fund.short_rate.noise, shocks[0], shocks[1])
        deaths = _yearly_integrals(basis.cohort.intensity, shocks[2], shocks[3])
        excess = growth - bonds * shocks[0] + equity * shocks[4]
        excess, interest, deaths = (np.cumsum(each, axis=0)[years - 1] for each in (excess, interest, deaths))
        account = expected_interest + interest
        return Paths(account + excess, account, deaths)

    return simulation.chunks(chunk, _CHUNK_PATHS)


def simulate_fund(years: Ints, basis: Guarantee, simulation: Simulation) -> Paths:
    """All the `fund_chunks` at once."""
    return Paths(*np.concatenate(list(fund_chunks(years, basis, simulation)), axis=2))


def simulate_regimes(years: Ints, regimes: Regimes, simulation: Simulation) -> Floats:
    """ln A at each of the rising `years`, a row for each."""
    steps = regimes.steps(years.astype(float))
    check_size(simulation, years.size, int(steps[-1]))

    def chunk(generator: np.random.Generator, paths: int) -> Floats:
        return np.cumsum(list(regimes.simulate(generator, paths, steps)), axis=0)

    log_assets, done = np.empty((years.size, simulation.paths)), 0
    for part in simulation.chunks(chunk, 32_768, stream=1):
        log_assets[:, done : done + part.shape[1]] = part
        done += part.shape[1]
    return log_assets
