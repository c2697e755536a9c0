"""Simulated deaths: each path's payments and its survivors' reserve, before indexation.

Lives are drawn one by one. In a large scheme the many small pensions are pooled instead: their payments
and reserves are drawn together from a normal distribution with the exact mean and covariance.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import sqrt
from typing import NamedTuple

import numpy as np

from xlsolv.core.arrays import Floats, Ints
from xlsolv.core.errors import InputError
from xlsolv.core.lifetimes import BITS, Lifetimes
from xlsolv.core.notes import warn
from xlsolv.models.allocation.scenarios import accumulate, check_work
from xlsolv.models.allocation.scheme import Scheme, Statuses, leading_factor, status_covariance
from xlsolv.models.allocation.statutory import Reserving

MOST_LIVES = 5000
MOST_STATUSES = 600
"""With more lives than the first, or more cohorts times statuses than the second, a scheme is large."""
LARGEST = 200
"""Lives that a large scheme still draws one by one."""

_BATCH_LIVES, _BATCH_CELLS, _BATCH_PATHS = 256, 1300, 256
_POOL_COHORTS = 256  # at a time: with indexation each has many reserve terms a year
_MOST_COMPONENTS = 300
_MOST_FACTORS = 3e7


class Outcome(NamedTuple):
    payments: Floats
    """By date and path."""
    reserves: Floats
    """By year, power of inflation and path: see `Reserving`."""


class _Batch:
    """A few cohorts' lives, few enough to work on in the processor's cache."""

    def __init__(self, scheme: Scheme, reserving: Reserving, rows: Ints) -> None:
        cohorts, cohort_of = np.unique(scheme.cohort_of[rows], return_inverse=True)
        statuses = scheme.statuses(cohorts)
        kinds = len(statuses.survival) * cohorts.size
        self.dates = int(np.flatnonzero(statuses.survival.any(axis=(0, 1))).max(initial=0)) + 1
        self.frequency, self.years = scheme.frequency, (self.dates - 1) // scheme.frequency
        self.lives = [Lifetimes(curves[:, : self.dates], cohort_of) for curves in statuses.survival[:2]]
        self.kind = (np.arange(0, kinds, cohorts.size)[:, None] + cohort_of).reshape(-1, 1)
        self.size = np.tile(scheme.size[rows], len(statuses.survival))
        self.amounts = statuses.amounts.reshape(kinds, -1).T[: self.dates, None].copy()
        factors = reserving.factors(statuses).reshape(kinds, scheme.years, -1)
        self.factors = factors.transpose(1, 2, 0)[: self.years].copy()

    def add_to(self, outcome: Outcome, generator: np.random.Generator) -> None:
        paths, kinds = outcome.payments.shape[1], self.amounts.shape[2]
        last, *spouse = (lives.draw(generator, paths) for lives in self.lives)
        if spouse:
            last = np.concatenate([last, spouse[0], np.minimum(last, spouse[0])])
        last *= kinds * paths
        last += self.kind * paths
        last += np.arange(paths)
        ending = np.bincount(last.ravel(), np.repeat(self.size, paths), self.dates * kinds * paths)
        holding = accumulate(ending.astype(float, copy=False).reshape(self.dates, kinds, paths)[::-1])[::-1]
        outcome.payments[: self.dates] += (self.amounts @ holding)[:, 0]
        outcome.reserves[: self.years] += self.factors @ holding[self.frequency :: self.frequency]


def _batches(scheme: Scheme, count: Floats) -> Iterator[Ints]:
    """The census row of each life that is drawn by itself, in batches."""
    rows = np.repeat(np.arange(count.size), count.astype(np.int64))
    rows = rows[np.argsort(scheme.cohort_of[rows], kind="stable")]
    rank = np.unique(scheme.cohort_of[rows], return_inverse=True)[1]
    cohorts = max(_BATCH_CELLS // scheme.dates.size, 2)
    start = 0
    while start < rows.size:
        end = min(int(np.searchsorted(rank, rank[start] + cohorts)), start + _BATCH_LIVES)
        yield rows[start:end]
        start = end


def _first_year(scheme: Scheme, statuses: Statuses, factors: Floats) -> Floats:
    """For each cohort, the variance and third cumulant of what a member of size 1 costs after a year."""
    end = scheme.frequency
    own, *others = statuses.amounts[..., 1 : end + 1].sum(axis=2) + factors[:, :, 0, 0]
    x, *rest = statuses.survival[..., end]
    (spouse, both), y = others or (0 * own, 0 * own), rest[0] if rest else 0 * x
    chances = np.array([x * y, x * (1 - y), (1 - x) * y, (1 - x) * (1 - y)])
    costs = np.array([own + spouse + both, own, spouse, 0 * own])
    costs -= (chances * costs).sum(axis=0)
    weighted = chances * costs * costs
    return np.array([weighted.sum(axis=0), (weighted * costs).sum(axis=0)])


@dataclass(frozen=True, eq=False)
class _Pool:
    """Payments, then reserves, as a mean and loadings on independent normals."""

    mean: Floats
    loadings: Floats
    first_year: Floats
    """The variance and third cumulant of their cost after a year. The normal draws lack the second."""

    @classmethod
    def of(cls, scheme: Scheme, reserving: Reserving, count: Floats) -> "_Pool":
        every = np.arange(scheme.dates.size)
        dates = np.append(
            every, np.repeat(every[scheme.frequency :: scheme.frequency], reserving.kernel.shape[1])
        )
        check_work(
            float(dates.size) ** 3 / 2, "Pooling lives over so many dates, with such volatile inflation,"
        )
        mean, covariance = np.zeros(dates.size), np.zeros((dates.size, dates.size))
        first_year = np.zeros(2)
        for statuses, (sizes, squares, cubes) in scheme.blocks(count, _POOL_COHORTS):
            factors = reserving.factors(statuses)
            amounts = np.concatenate([statuses.amounts, factors.reshape(*factors.shape[:2], -1)], axis=2)
            mean += sizes @ (amounts * statuses.survival.take(dates, axis=2)).sum(axis=0)
            covariance += status_covariance(statuses.survival, amounts, dates, squares)
            first_year += np.vecdot(_first_year(scheme, statuses, factors), [squares, cubes])
        if not np.isfinite(covariance).all():
            raise InputError("The reserves are too large to compute with. Check that rates are decimals.")
        return cls(mean, leading_factor(covariance, _MOST_COMPONENTS), first_year)


def _statuses(scheme: Scheme, count: Floats) -> int:
    return np.unique(scheme.cohort_of[count > 0]).size * (3 if scheme.has_spouses else 1)


def _largest(scheme: Scheme, count: Floats) -> Floats:
    """How many of each row's lives are among the largest."""
    order = np.argsort(-scheme.size, kind="stable")
    chosen = np.empty_like(count)
    chosen[order] = np.diff(np.minimum(np.cumsum(count[order]), LARGEST), prepend=0.0)
    return chosen


class Deaths:
    """With `pooled` as None, a scheme is pooled if it is large."""

    def __init__(self, scheme: Scheme, reserving: Reserving, paths: int, pooled: bool | None = None) -> None:
        count = scheme.count * (scheme.size > 0)
        if pooled is None:
            pooled = float(count.sum()) > MOST_LIVES or _statuses(scheme, count) > MOST_STATUSES
        single = _largest(scheme, count) if pooled else count
        statuses = _statuses(scheme, single)
        what = f"Simulating {single.sum():,.0f} lives one by one on {paths:,} paths"
        check_work(max(paths, 10_000) * (single.sum() + statuses * scheme.dates.size / 4), what)
        if statuses * (scheme.dates.size + reserving.kernel[..., 0].size + 2**BITS / 4) > _MOST_FACTORS:
            raise InputError(f'{what} needs too much memory. Set "deaths" to pooled, or round the ages.')
        self._shape = scheme.dates.size, scheme.years, reserving.kernel.shape[1]
        self._never_negative = not scheme.has_contributions
        self._batches = [_Batch(scheme, reserving, rows) for rows in _batches(scheme, single)]
        self._pool = None
        self.lost_skewness = 0.0
        """What pooling leaves out of the skewness of the first year's cost, where it is greatest."""
        if (count > single).any():
            self._pool = _Pool.of(scheme, reserving, count - single)
            variance, third = self._pool.first_year.tolist()
            for each, (_, squares, _) in scheme.blocks(single):
                variance += float(_first_year(scheme, each, reserving.factors(each))[0] @ squares)
            self.lost_skewness = third / variance / sqrt(variance) if variance > 0 else 0.0
            warn(
                f"Deaths are simulated one by one for the {LARGEST} largest pensions. The other lives are "
                "pooled, as a normal distribution with their exact mean and covariance."
            )

    def draw(self, generator: np.random.Generator, paths: int) -> Outcome:
        dates, years, powers = self._shape
        if self._pool is None:
            both = np.zeros((dates + years * powers, paths))
        else:
            both = self._pool.loadings @ generator.standard_normal((self._pool.loadings.shape[1], paths))
            both += self._pool.mean[:, None]
        outcome = Outcome(both[:dates], both[dates:].reshape(years, powers, paths))
        for batch in self._batches:
            for start in range(0, paths, _BATCH_PATHS):
                batch.add_to(
                    Outcome._make(part[..., start : start + _BATCH_PATHS] for part in outcome), generator
                )
        if self._never_negative:  # a pool's last survivors, or the rounding of a couple's statuses
            np.maximum(outcome.payments, 0.0, out=outcome.payments)
        return outcome
