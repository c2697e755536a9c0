"""Expectations over (x, ω) on a lattice, a year at a time.

With y = x - γ (ω - mean), where γ is the regression of x's shock on ω's, the year's two shocks are
independent, and a step is two matrix products. A sum over a lattice integrates a smooth Gaussian
integrand almost exactly, but the credited rate max(c - x, ω) has kinks. So the year's factors are
passed through a low-pass filter first, which leaves their integral against anything smooth as it was.
They depend on a floor only through c - y, so one table serves every floor and year.

Arrays on the lattice are by chain, ω and y.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from math import ceil, exp, floor, sqrt

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial.hermite_e import hermegauss

from xlsolv.core.arrays import Floats, floats
from xlsolv.core.errors import InputError
from xlsolv.core.interpolation import lagrange, stencils
from xlsolv.core.notes import warn
from xlsolv.models.crediting.contracts import RunOff
from xlsolv.models.crediting.economy import Behaviour, Economy

_WINDOW, _REACH = 2.5, 14
"""In nodes: the filter is a sinc under a Gaussian window of that deviation, cut off at that distance."""
_WIDEST = 1.3
"""In deviations of a shock: nodes further apart than this don't resolve it."""
_FINEST = 2e-5
_SAMPLES = 8
_BATCH_CELLS = 60_000
_NEUTRAL = 0.5 - sqrt(3) / 6
"""A kink this far between two samples adds no error of the second order to their sum."""


@dataclass(frozen=True)
class Fineness:
    spacing: float
    """Between nodes, in deviations of a year's shock."""
    width: float
    """Deviations of the state that the lattice covers, either side."""
    order: int
    """Entries of the table that are combined for one floor."""


EXACT, QUICK = Fineness(0.75, 6.0, 4), Fineness(1.15, 4.6, 2)


@dataclass(frozen=True)
class _Axis:
    nodes: Floats
    spacing: float
    noise: float

    @classmethod
    def over(cls, low: float, high: float, noise: float, fineness: Fineness, most: int) -> "_Axis":
        if high - low < 1e-12:
            return cls(floats([low]), _FINEST, 0.0)
        spacing = max(fineness.spacing * noise, (high - low) / most, _FINEST)
        if spacing > _WIDEST * noise:
            spacing = max((high - low) / 96, _FINEST)
        # A node at 0 takes the kink of one-sided lapses.
        first = floor(low / spacing)
        return cls(
            floats(spacing * np.arange(first, max(ceil(high / spacing), first + 3) + 1)), spacing, noise
        )

    @property
    def resolves(self) -> bool:
        return self.spacing <= _WIDEST * self.noise

    def arrivals(self, means: Floats) -> Floats:
        """The chance of each node, along a new last axis, after a shock around each mean."""
        if self.resolves:
            squares = ((self.nodes - means[..., None]) / self.noise) ** 2
            weights = np.exp(np.maximum((squares.min(axis=-1, keepdims=True) - squares) / 2, -60.0))
            return weights / weights.sum(axis=-1, keepdims=True)
        shocks, chances = hermegauss(5 if self.noise else 1)
        parts = (
            chance * stencils(np.clip(means + self.noise * shock, self.nodes[0], self.nodes[-1]), self.nodes)
            for shock, chance in zip(shocks, chances / chances.sum(), strict=True)
        )
        return floats(sum(parts))


def _filter(offsets: Floats) -> Floats:
    weights = np.sinc(offsets) * np.exp(np.maximum(-((offsets / _WINDOW) ** 2) / 2, -60.0))
    return weights / weights.sum(axis=-1, keepdims=True)


def _spread_and_drag(decay: float, noise: float, years: int) -> tuple[float, float]:
    """An autoregression's largest deviation, and its largest covariance with its own sum."""
    powers = decay ** np.arange(years)
    return noise * sqrt(powers @ powers), noise**2 * float(powers @ np.cumsum(powers)[::-1])


class Lattice:
    """It covers `years` years from any ω in `excess_starts`, and from x = 0 or anywhere in `x_starts`.

    A year's floor comes as c = ln(1 + g) + charge - m(t), which is at most `highest_floor`.
    """

    def __init__(
        self,
        economy: Economy,
        behaviours: Iterable[Behaviour],
        years: int,
        excess_starts: Floats,
        highest_floor: float,
        fineness: Fineness = EXACT,
        x_starts: tuple[float, float] = (0.0, 0.0),
    ) -> None:
        rate, excess, rho = economy.rate, economy.excess, economy.correlation
        self._order, self._mean = fineness.order, float(excess.mean)
        self._decays = x_decay, decay = exp(-rate.speed), exp(-excess.speed)
        x_noise, noise = sqrt(rate.level_variance(1.0)), sqrt(excess.level_variance(1.0))
        x_spread, x_drag = _spread_and_drag(x_decay, x_noise, years)
        spread, drag = _spread_and_drag(decay, noise, years)
        # Discounting and lapses weight the paths, which shifts where the weight lies.
        self._behaviours = list(dict.fromkeys([Behaviour(), *behaviours]))
        tilt = 1.0 + max(each.lapse_slope * (not each.one_sided) for each in self._behaviours)
        if tilt * drag > 12 * spread or tilt * x_drag > 12 * x_spread:
            raise InputError(
                f"Over {years} years these volatilities and speeds put the contracts' value on paths too "
                'extreme to mean anything. Lower "rate_vol", "excess_vol" or "lapse_slope", or raise a speed.'
            )
        gaps = np.outer(excess_starts - self._mean, [decay, decay**years])
        room = fineness.width * spread
        low, high = gaps.min() - room, gaps.max() + room + tilt * drag
        self.excess = _Axis.over(self._mean + low, self._mean + high, noise, fineness, 200)

        if rho * x_noise * noise and not self.excess.resolves:
            warn('"excess_vol" is too small for "corr_rate_excess" to be resolved, so that is taken as 0.')
        rho *= self.excess.resolves
        self._gamma = rho * x_noise / noise if rho else 0.0
        both = rho * x_noise * noise * float(np.sum((x_decay * decay) ** np.arange(years)))
        y_spread = sqrt(max(x_spread**2 - 2 * self._gamma * both + (self._gamma * spread) ** 2, 0.0))
        y_room, shifts = fineness.width * max(y_spread, x_spread), -self._gamma * np.append(gaps, 0.0)
        y_low = shifts.min() + min(-y_room - tilt * x_drag, x_starts[0] - 3 * x_noise)
        y_high = shifts.max() + max(y_room, x_starts[1] + 3 * x_noise)
        self.y = _Axis.over(y_low, y_high, x_noise * sqrt(1 - rho**2), fineness, 400)

        self._to_excess = self._excess_arrivals(self.excess.nodes)
        self._to_y = self._y_arrivals(self._x(self.excess.nodes[:, None], self.y.nodes), self.excess.nodes)
        self._from_y = np.ascontiguousarray(self._to_y.swapaxes(1, 2))
        self._tables = self._tabulate(highest_floor)

    @property
    def shape(self) -> tuple[int, int]:
        return self.excess.nodes.size, self.y.nodes.size

    def _x(self, excess: Floats, y: Floats) -> Floats:
        return y + self._gamma * (excess - self._mean)

    def _excess_arrivals(self, excess: Floats) -> Floats:
        return self.excess.arrivals(self._mean + self._decays[1] * (excess - self._mean))

    def _y_arrivals(self, x: Floats, excess: Floats) -> Floats:
        """By ω, then x, then the node arrived at."""
        x_decay, decay = self._decays
        return self.y.arrivals(x_decay * x - self._gamma * decay * (excess[:, None] - self._mean))

    def _tabulate(self, highest_floor: float) -> Floats:
        """The filtered factors, finely in v = y - c: by behaviour, phase, ω, a window's start, and y."""
        excess, y = self.excess, self.y
        samples, excess_filter = excess.nodes, None
        if excess.resolves:
            offsets = (
                np.arange(-_REACH * _SAMPLES, (excess.nodes.size + _REACH) * _SAMPLES) + _NEUTRAL
            ) / _SAMPLES
            samples = excess.nodes[0] + excess.spacing * offsets
            excess_filter = _filter(offsets - np.arange(excess.nodes.size)[:, None])
        self._phases = min(max(round(y.spacing / _FINEST), 1), 16)
        self._step = y.spacing / self._phases
        # Below this no floor binds anywhere, so lower ones need no entries of their own.
        lowest = float((self._x(excess.nodes, y.nodes[:1]) + excess.nodes).min())
        lowest -= 3 * (y.spacing + (1 + abs(self._gamma)) * excess.spacing)
        self._lowest, margin = lowest, _REACH * self._phases * y.resolves
        first = floor((y.nodes[0] - max(highest_floor, lowest)) / self._step) - 2
        count = ceil((y.nodes[-1] - lowest) / self._step) + 3 - first
        count += -count % self._phases + self._phases
        self._first = first + _NEUTRAL * y.resolves
        v = self._step * (self._first + np.arange(-margin, count + margin))
        leaning = self._gamma * (samples - self._mean)

        @cache
        def power(exponent: float) -> Floats:
            """Of the growth exp(max(c - x, ω)), whose exponentials separate."""
            at_floor = np.outer(*(np.exp(np.minimum(-exponent * each, 300.0)) for each in (leaning, v)))
            return np.clip(
                at_floor, np.exp(np.minimum(exponent * samples, 12.0))[:, None], exp(12.0), out=at_floor
            )

        def table(behaviour: Behaviour) -> Floats:
            values = power(1 + behaviour.lapse_slope)
            values = np.minimum(values, power(1.0)) if behaviour.one_sided else values
            if excess_filter is not None:
                values = excess_filter @ values
            if y.resolves:
                taps = _filter(np.arange(-margin, margin + 1) / self._phases)
                values = floats([np.convolve(row, taps, "valid") for row in values])
            return values.reshape(len(values), -1, self._phases).transpose(2, 0, 1)

        tables = np.stack([table(behaviour) for behaviour in self._behaviours]).copy()
        return sliding_window_view(tables, y.nodes.size, axis=3)

    def factors(self, floors: Floats, behaviours: Sequence[Behaviour]) -> Callable[[int, int], Floats]:
        """`floors` are by chain and year, and each chain has a behaviour.

        The result takes a year and a number of chains from the first. It gives the year's growth of their
        reserves on the lattice, before and after cyclical lapses.
        """
        place = (self.y.nodes[0] - np.maximum(floors.T, self._lowest)) / self._step - self._first
        entry = np.floor(place).astype(np.int64) - (self._order // 2 - 1)
        weights = lagrange(place - entry, np.arange(float(self._order)))[:, :, None].copy()
        start, phase = np.divmod(entry[..., None] + np.arange(self._order), self._phases)
        index = {behaviour: index for index, behaviour in enumerate(self._behaviours)}
        which = np.array([[0] * len(behaviours), [index[each] for each in behaviours]])[..., None]

        def of(year: int, chains: int) -> Floats:
            entries = self._tables[which[:, :chains], phase[year, :chains], :, start[year, :chains]]
            mixed = weights[year, :chains] @ entries.reshape(2, chains, self._order, -1)
            return mixed.reshape(2, chains, *self.shape)

        return of

    @property
    def batch(self) -> int:
        """Chains that stay in the processor's cache together."""
        return max(_BATCH_CELLS // (self._order * self.shape[0] * self.shape[1]), 1)

    def arrivals(self, x: Floats, excess: Floats) -> Floats:
        """Next year's law, for each of these pairs of x and ω."""
        return self._excess_arrivals(excess)[:, :, None] * self._y_arrivals(x[:, None], excess)

    def expected_values(self, floors: Floats, behaviours: Sequence[Behaviour], run_off: RunOff) -> Floats:
        """Each chain's value on next year's lattice, of all its payments after this year.

        The longest chains come first.
        """
        running = (np.cumsum(run_off.opening[:, ::-1], axis=1)[:, ::-1] > 0) | (
            np.arange(floors.shape[1]) == 0
        )
        counts = [int(np.flatnonzero(column).max(initial=-1)) + 1 for column in running.T]
        years = int(np.count_nonzero(counts))
        factors, values = self.factors(floors[:, :years], behaviours), np.zeros((len(floors), *self.shape))
        for year in range(years - 1, 0, -1):
            chains = counts[year]
            credited, kept = factors(year, chains)
            later = self.backward(values[:chains])
            later -= run_off.staying[:chains, year, None, None]
            later *= kept
            credited *= run_off.opening[:chains, year, None, None]
            np.add(later, credited, out=values[:chains])
        return values

    def forward(self, weights: Floats) -> Floats:
        """Next year's law from this year's."""
        moved = np.empty_like(weights)
        np.matmul(weights.swapaxes(0, 1), self._to_y, out=moved.swapaxes(0, 1))
        return self._to_excess.T @ moved

    def backward(self, values: Floats) -> Floats:
        """The expectation of next year's values, from each node."""
        result = np.empty_like(values)
        np.matmul((self._to_excess @ values).swapaxes(0, 1), self._from_y, out=result.swapaxes(0, 1))
        return result

    def onto(self, x: Floats, excess: Floats) -> "Mesh":
        return Mesh(self._excess_arrivals(excess), self._y_arrivals(x, excess).swapaxes(1, 2))


@dataclass(frozen=True, eq=False)
class Mesh:
    """Every pair of some values of x and of ω."""

    to_excess: Floats
    to_y: Floats

    def expect(self, values: Floats) -> Floats:
        """The expectation of next year's values on the lattice: by chain, ω and x."""
        return ((self.to_excess @ values).swapaxes(0, 1) @ self.to_y).swapaxes(0, 1)

    def expect_each(self, values: Floats) -> Floats:
        """The same, where each chain has values of its own for each x, along its second axis."""
        return np.einsum("cxwy,wyx->cwx", self.to_excess @ values, self.to_y)
