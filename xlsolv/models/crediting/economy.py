"""The yearly risk-free rate r(t) = m(t) + x(t), and the excess rate ω(t) that savers earn over it."""

from dataclasses import dataclass

import numpy as np

from xlsolv.core.arrays import Floats, Real, floats
from xlsolv.core.ou import OrnsteinUhlenbeck


@dataclass(frozen=True)
class Economy:
    """Curves are -ln P(t) at t = 1, 2, … along the last axis."""

    rate: OrnsteinUhlenbeck
    """Of x, which starts at 0 and reverts to it."""
    excess: OrnsteinUhlenbeck
    correlation: float = 0.0
    """Of their yearly shocks."""

    def loadings(self, years: int) -> Floats:
        """What a unit of x(0) adds to x(0) + … + x(t - 1), for t = 1, 2, …"""
        return np.cumsum(np.exp(-self.rate.speed * np.arange(years)))

    def convexity(self, years: int) -> Floats:
        """Half the variance of that sum."""
        squares = np.append(0.0, self.loadings(years)[:-1] ** 2)
        return self.rate.level_variance(1.0) * np.cumsum(squares) / 2

    def means(self, curve: Floats) -> Floats:
        """The m(0), m(1), … that make E exp(-r(0) - … - r(t - 1)) the curve's discount factor."""
        return np.diff(curve + self.convexity(curve.shape[-1]), prepend=0.0)

    def curve(self, means: Floats, x: Real) -> Floats:
        """The curve, for each x, on a date from which the means are these."""
        years = means.size
        return np.cumsum(means) - self.convexity(years) + floats(x)[..., None] * self.loadings(years)


@dataclass(frozen=True)
class Behaviour:
    lapse_slope: float = 0.0
    one_sided: bool = True

    def staying(self, excess: Floats) -> Floats:
        """ln of the reserve's growth over the risk-free rate, before the charge and after cyclical lapses.

        `excess` is the credited rate plus the charge, less the risk-free rate.
        """
        return excess + self.lapse_slope * (np.minimum(excess, 0.0) if self.one_sided else excess)
