"""The probability of ruin for every share at once, on the same deaths and markets.

The assets are A(t) = V(t) (A(0) - Σ P(s)/V(s)), where V is the fund's value. So a path stays solvent
exactly when A(0) covers its need: the largest, over the years t, of Σ P(s)/V(s) + L(t)/V(t). Under either
strategy 1/V is convex in the share. Unless some payment P is negative so is the need, and the shares that
keep a path solvent are an interval, whose ends bisection finds.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import sqrt

import numpy as np
from scipy.special import ndtr, ndtri

from xlsolv.core.arrays import Floats, Ints, Real, floats
from xlsolv.core.estimates import Estimate, proportion
from xlsolv.core.notes import warn
from xlsolv.core.streams import Simulation
from xlsolv.models.allocation.paths import Balance, Paths, on_paths
from xlsolv.models.allocation.statutory import NORMAL_975

FINE_GRID = np.arange(10_001) / 10_000
"""The largest share within a limit is one of these."""
_GOLDEN = (sqrt(5) - 1) / 2
_ROUNDING = 1e-12
_FEW_RUINS = 30
_TAIL = 0.1  # above this probability, skewness hardly moves it


def _first_ruined(paths: Paths, assets: float, shares: Floats, start: Ints) -> Ints:
    """Each path's first index from `start` at which it is ruined, given that it then stays ruined."""
    low, high = start, np.full_like(start, shares.size)
    while (low < high).any():
        middle = (low + high) // 2
        ruined = paths.need(shares[np.minimum(middle, shares.size - 1)]) > assets
        low, high = np.where(ruined, low, np.minimum(middle + 1, high)), np.where(ruined, middle, high)
    return low


def _safe_shares(paths: Paths, assets: float, low: float, high: float) -> Floats:
    """For each path a share that keeps it solvent or, failing one, that needs least: by golden section."""
    count = paths.ratio.shape[1]
    result, which = np.empty(count), np.arange(count)
    near, far = np.full(count, low), np.full(count, high)
    best = near + (1 - _GOLDEN) * (far - near)
    least = paths.need(best)
    for _ in range(32):
        result[which] = best
        going = least > assets
        if not going.any():
            break
        if going.mean() < 0.8:  # copying the paths costs as much as a step
            paths = paths.only(going)
            which, near, far, best, least = which[going], near[going], far[going], best[going], least[going]
        trial = near + _GOLDEN * (far - near)
        need = paths.need(trial)
        better = need < least
        near, far = np.where(better, best, trial), np.where(better, far, near)
        best, least = np.where(better, trial, best), np.minimum(need, least)
    return result


def _ruins_by_interval(paths: Paths, assets: float, shares: Floats) -> Ints:
    count = paths.ratio.shape[1]
    first, start = np.zeros(count, dtype=np.int64), np.ones(count, dtype=np.int64)
    short = paths.need(shares[0]) > assets
    if short.any():
        needy = paths.only(short)
        start[short] = np.searchsorted(shares, _safe_shares(needy, assets, shares[0], shares[-1]))
        first[short] = shares.size - _first_ruined(needy, assets, shares[::-1], shares.size - start[short])
    end = _first_ruined(paths, assets, shares, start)
    changes = np.bincount(first, minlength=shares.size + 1) - np.bincount(end, minlength=shares.size + 1)
    return count - np.cumsum(changes)[:-1]


def count_ruins(paths: Paths, assets: float, shares: Floats) -> Ints:
    """For each of the rising shares."""
    convex = (paths.payments[1:].min(axis=0) >= 0) & (shares.size > 4)
    ruins = np.zeros(shares.size, dtype=np.int64)
    if convex.any():
        ruins += _ruins_by_interval(paths.only(convex), assets, shares)
    if not convex.all():
        others = paths.only(~convex)
        ruins += [np.count_nonzero(others.need(share) > assets) for share in shares.tolist()]
    return ruins


@dataclass(frozen=True, eq=False)
class RuinCurve:
    shares: Floats
    ruins: Ints
    paths: int
    lost_skewness: float = 0.0
    """Of the lives that were pooled: see `Deaths`."""

    def at(self, share: float) -> Estimate:
        """For one of the curve's shares."""
        (index,) = np.flatnonzero(self.shares == share)
        return proportion(self.ruins[index], self.paths)

    def band(self, share: float) -> tuple[float, float]:
        """Wilson's 95% interval, which stays honest where ruins are few or none."""
        p, k = self.at(share).value, NORMAL_975**2 / self.paths
        half = sqrt(k * p * (1 - p) + k * k / 4)
        return max((p + k / 2 - half) / (1 + k), 0.0) * (p > 0), min((p + k / 2 + half) / (1 + k), 1.0)

    def unpooled(self, share: float) -> float:
        """A bound on how far the probability could move if no life were pooled.

        It supposes the worst: that ruin comes from the first year's deaths alone, which are the most skew.
        The normal power approximation then gives the tail, at twice that skewness to cover its own error.
        """
        p, skewness = self.at(share).value, 2 * self.lost_skewness
        if not 0 < p < 1:
            return p
        shifted = skewness / 6 - float(ndtri(p))
        discriminant = 1 + 2 * skewness * shifted / 3
        return (
            float(ndtr(-2 * shifted / (1 + sqrt(discriminant)))) if discriminant >= 0 else float(skewness > 0)
        )

    def warn_of_pooling(self, shares: Iterable[float]) -> None:
        """Of the bias at the rarest ruin among those shares, where it is greatest."""
        ruined = [share for share in shares if 0 < self.at(share).value < _TAIL]
        if self.lost_skewness and ruined:
            share = min(ruined, key=self.at)
            warn(
                "Pooling ignores the skewness of deaths. Life by life, the probability of ruin of "
                f"{100 * self.at(share).value:.3g}% at a share of {share:.2%} could be as "
                f"{'low' if self.lost_skewness < 0 else 'high'} as {100 * self.unpooled(share):.3g}%. Set "
                '"deaths" to life-by-life to remove this bias.'
            )

    def safest(self) -> float:
        return float(self.shares[self.ruins.argmin()])

    def _last_within(self, limit: float) -> int | None:
        within = np.flatnonzero((self.ruins / self.paths <= limit) & np.isin(self.shares, FINE_GRID))
        return int(within[-1]) if within.size else None

    def largest_share(self, limit: float) -> Estimate | None:
        """None when no share is within the limit. The error is the probability's, over the curve's slope."""
        index = self._last_within(limit)
        if index is None:
            return None
        if limit * self.paths < _FEW_RUINS:
            warn(
                f"A ruin limit of {100 * limit:.4g}% allows only {int(limit * self.paths)} of the "
                f'{self.paths:,} paths, so the largest share is a rough figure. Raise "paths".'
            )
        deviation = sqrt(max(limit * (1 - limit), 1 / self.paths) / self.paths)
        rising = np.minimum.accumulate(self.ruins[::-1])[::-1] / self.paths
        steps = np.append(np.diff(rising) > 0, True)
        levels = np.maximum([limit - 2 * deviation, limit + 2 * deviation], rising[0])
        low, high = np.interp(levels, rising[steps], self.shares[steps])
        return Estimate(float(self.shares[index]), float((high - low) / np.ptp(levels) * deviation))


def ruin_curve(balance: Balance, shares: Floats, simulation: Simulation) -> RuinCurve:
    """The chance that, after some year's pensions, the assets are below the survivors' reserve."""
    shares, assets = np.unique(shares), balance.assets * (1 + _ROUNDING)
    trials = shares.size if balance.scheme.has_contributions else shares.size.bit_length()
    chunks = on_paths(lambda paths: count_ruins(paths, assets, shares), balance, simulation, trials)
    ruins = sum(chunks, np.zeros(shares.size, dtype=np.int64))
    return RuinCurve(shares, ruins, simulation.paths, balance.lost_skewness(simulation.paths))


def ruin_search(balance: Balance, limits: Real, simulation: Simulation, also: Real = 0.0) -> RuinCurve:
    """A curve at every whole per cent and at `also`, and fine enough to give the largest share in each limit.

    With contributions each share must be tried in turn, so the fine grid covers one per cent a limit.
    """
    if not balance.scheme.has_contributions:
        return ruin_curve(balance, np.append(FINE_GRID, also), simulation)
    curve = ruin_curve(balance, np.append(FINE_GRID[::100], also), simulation)
    chances = floats([curve.at(share).value for share in FINE_GRID[::100]])
    starts = [
        100 * within[-1] for limit in np.ravel(limits) if (within := np.flatnonzero(chances <= limit)).size
    ]
    between = floats([share for start in starts for share in FINE_GRID[start + 1 : start + 100]])
    if not between.size:
        return curve
    fine = ruin_curve(balance, between, simulation)
    shares, firsts = np.unique(np.append(curve.shares, fine.shares), return_index=True)
    return replace(curve, shares=shares, ruins=np.append(curve.ruins, fine.ruins)[firsts])
