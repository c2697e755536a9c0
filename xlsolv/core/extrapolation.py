"""Risk-free curves from par swaps: Smith-Wilson, and the extrapolation that replaces it in 2027.

A curve here is -ln P(t) at t = 1, 2, … along the last axis of an array.
"""

from dataclasses import dataclass
from math import log1p

import numpy as np

from xlsolv.core.arrays import Floats, Ints, floats
from xlsolv.core.errors import InputError
from xlsolv.core.ou import mean_decay

_LOWEST_ALPHA, _HIGHEST_ALPHA, _ALPHA_GRID = 50_000, 2_000_000, 1e6
_TOLERANCE = 1e-4
"""The forward rate must come within a basis point of the ultimate one."""


def tenors(years: int) -> Floats:
    return np.arange(1.0, years + 1)


def accumulated(spots: Floats) -> Floats:
    return tenors(spots.shape[-1]) * np.log1p(spots)


def spot_rates(curve: Floats) -> Floats:
    return np.expm1(curve / tenors(curve.shape[-1]))


def _wilson(t: Floats, u: Floats, alpha: float) -> Floats:
    low, high = alpha * np.minimum.outer(t, u), alpha * np.maximum.outer(t, u)
    return low - (np.exp(low - high) - np.exp(-low - high)) / 2


def smith_wilson(flows: Floats, prices: Floats, ufr: float, years: int, alpha: float | None = None) -> Floats:
    """`flows` has a row for each year from 1, and a column for each instrument.

    Without `alpha`, it is the smallest from 0.05, in steps of 1e-6, that converges in time (Article 47).
    """
    dates, ultimate = tenors(len(flows)), log1p(ufr)
    weighted = np.exp(-ultimate * dates)[:, None] * flows
    converged = max(dates[-1] + 40, 60)

    def fit(alpha: float) -> Floats:
        system = weighted.T @ _wilson(dates, dates, alpha) @ weighted
        return weighted @ np.linalg.solve(system, prices - weighted.sum(axis=0))

    def converges(alpha: float) -> bool:
        q = fit(alpha)
        fading = np.sinh(alpha * dates) @ q * np.exp(-alpha * converged)
        return bool(alpha * abs(fading) <= _TOLERANCE * abs(1 + alpha * dates @ q - fading))

    if alpha is None:
        low, high = _LOWEST_ALPHA - 1, _LOWEST_ALPHA
        while high < _HIGHEST_ALPHA and not converges(high / _ALPHA_GRID):
            low, high = high, high + 10_000
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if converges(middle / _ALPHA_GRID) else (middle, high)
        alpha = high / _ALPHA_GRID
    factor = 1 + _wilson(tenors(years), dates, alpha) @ fit(alpha)
    if not (factor > 0).all():
        raise InputError(
            f"Smith-Wilson gives no discount factor above 0 at {np.argmin(factor > 0) + 1} years, with an "
            f'alpha of {alpha:g}. Check the longest rates and "ufr", or raise "alpha".'
        )
    return ultimate * tenors(years) - np.log(factor)


def swap_flows(maturities: Ints, rates: Floats) -> Floats:
    """The fixed legs of annual swaps, with their notionals. Each is worth 1."""
    dates = np.arange(1, maturities.max() + 1)[:, None]
    return floats((dates <= maturities) * rates + (dates == maturities))


def bootstrap(maturities: Ints, rates: Floats, years: int) -> Floats:
    """The curve on which each swap is at par, with a constant forward rate between their rising maturities.

    The last forward rate runs on to `years`.
    """
    curve, forward = np.zeros(1), 0.0
    for maturity, rate in zip(maturities.tolist(), rates.tolist(), strict=True):
        steps = tenors(maturity + 1 - curve.size)
        owed, start = 1 - rate * np.exp(-curve[1:]).sum(), np.exp(-curve[-1])
        if owed <= 0:
            raise InputError(
                f"No curve puts the {maturity}-year swap at par: its rate of {rate:.4%} is too far above the "
                "shorter ones. Check that rate."
            )
        flows = start * (rate + (steps == steps[-1]))
        for _ in range(60):  # Newton's method, on the logarithm of the leg's value
            values = flows * np.exp(-forward * steps)
            change = np.log(values.sum() / owed) * values.sum() / (values @ steps)
            forward += change
            if abs(change) < 1e-15:
                break
        curve = np.append(curve, curve[-1] + forward * steps)
    return np.append(curve[1:], curve[-1] + forward * tenors(years))[:years]


@dataclass(frozen=True, eq=False)
class Extrapolation:
    """Articles 46 and 46a from 2027: past the smoothing point, forwards fade from the last liquid one."""

    ufr: float
    smoothing_point: int
    previous: int
    """The liquid tenor before the smoothing point, or 0."""
    liquid: Ints
    """The tenors from the smoothing point on."""
    weights: Floats
    alpha: float

    def __call__(self, curve: Floats, ufr_change: float = 0.0) -> Floats:
        """The same curve up to the smoothing point, and the extrapolation from there."""
        point, ultimate = self.smoothing_point, log1p(self.ufr + ufr_change)
        at_point = curve[..., point - 1 : point]
        others = np.where(self.liquid == point, self.previous, self.liquid)
        forwards = (np.where(others > 0, curve[..., others - 1], 0.0) - at_point) / (others - point)
        beyond = tenors(curve.shape[-1] - point)
        gap = (forwards @ self.weights)[..., None] - ultimate
        tail = at_point + beyond * (ultimate + gap * mean_decay(self.alpha * beyond))
        return np.concatenate([curve[..., :point], tail], axis=-1)

    def volatility_adjustment(self, va: float, years: int) -> Floats:
        """What it adds to any curve: ln(1 + va) on each forward rate up to the smoothing point."""
        added = log1p(va) * np.minimum(tenors(years), self.smoothing_point)
        return self(added) - self(np.zeros(years))
