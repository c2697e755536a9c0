"""Capital held in cash, where the assets are a sum of two lognormal variables.

In units of the savings account, e^owed is due and e^held + capital is there to meet it, and the two
logs are jointly normal. Given one of them, the chance of default is Φ(d) for a d that is concave in the
other. That is nearly a step when little is left to chance, so the integral's panels are cut wherever d
passes an even number, and not only on a fixed grid.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit, log_ndtr, logit, ndtr, ndtri

from xlsolv.core.arrays import Floats, Ints, Real
from xlsolv.core.crossing import crossing
from xlsolv.core.errors import InputError
from xlsolv.core.quadrature import unit_rule
from xlsolv.models.guarantee.model import standardised
from xlsolv.models.guarantee.position import Position
from xlsolv.models.guarantee.smooth_cash import smooth_capital

MOST_CELLS = 10_000
_BATCH = 512
_ORDER = 14
_BEYOND_SCORE = 7.5  # standard deviations past the quantile; less than 1e-13 of the tail lies further out
_BENDS = np.array([-30.0, -18, -10, -5, -2, 0, 2, 5, 10, 18, 30])  # ln(1 + e^y) is straight outside these
_WIDEST_TAIL = 10.0
_MOST_STEPS = 60
_LARGEST_LOG = 709.0


def _log_size(amount: Floats) -> Floats:
    return np.log(np.maximum(np.abs(amount), np.finfo(float).tiny))


class _Margin(NamedTuple):
    """x - ln(e^y + e^floor), where y = y_mean + y_slope z and x = x_mean + x_slope z + x_noise z'.

    With positive capital, x is owed and y is held, and a positive margin is default. With negative
    capital they change places, and a negative margin is default. Each field is a column.
    """

    x_mean: Floats
    x_slope: Floats
    x_noise: Floats
    y_mean: Floats
    y_slope: Floats
    floor: Floats

    @classmethod
    def of(cls, position: Position, capital: Floats) -> "_Margin":
        owed, held = position[0:2], position[2:4]
        x_mean, x_deviation = np.where(capital >= 0, owed, held)
        y_mean, y_slope = np.where(capital >= 0, held, owed)
        x_slope = np.clip(
            position.covariance / np.where(y_slope > 0, y_slope, 1.0), -x_deviation, x_deviation
        )
        x_noise = np.sqrt((x_deviation - x_slope) * (x_deviation + x_slope))
        floor = _log_size(capital)
        return cls(*(field[:, None] for field in (x_mean, x_slope, x_noise, y_mean, y_slope, floor)))

    def mean(self, z: Floats) -> Floats:
        return self.x_mean + self.x_slope * z - np.logaddexp(self.y_mean + self.y_slope * z, self.floor)

    def slope(self, z: Floats) -> Floats:
        return self.x_slope - self.y_slope * expit(self.y_mean + self.y_slope * z - self.floor)

    def edges(self, reach: float) -> Floats:
        """Values of z, rising along each row, between which φ(z) Φ(mean / x_noise) is smooth."""
        grid = 2.0 * np.arange(-np.ceil(reach / 2), np.ceil(reach / 2) + 1)
        end = grid[-1]
        with np.errstate(all="ignore"):
            bends = (self.floor - self.y_mean + _BENDS) / self.y_slope
            peak = (self.floor - self.y_mean + logit(self.x_slope / self.y_slope)) / self.y_slope
            peak = np.clip(np.where(np.isnan(peak), np.where(self.x_slope > 0, end, -end), peak), -end, end)
            # From outside, Newton's steps on a concave function only move inwards.
            inwards = np.repeat([1.0, -1.0], grid.size)
            levels = np.tile(grid, 2) * self.x_noise
            z = np.broadcast_to(-end * inwards, levels.shape)
            for _ in range(_MOST_STEPS):
                wanted = np.fmax((levels - self.mean(z)) / np.abs(self.slope(z)), 0.0)
                move = np.minimum(wanted, np.abs(peak - z))
                z = z + inwards * move
                if (move * np.abs(self.slope(z)) <= 0.01 * self.x_noise).all() or move.max() < 1e-13:
                    break
        bends = np.where(self.y_slope > 1, bends, end)
        cuts = np.hstack([np.broadcast_to(grid, (len(z), grid.size)), z, bends])
        return np.sort(np.clip(cuts, -end, end), axis=1)


class _Default:
    """The event e^held + capital < e^owed, on quadrature nodes that follow its boundary."""

    def __init__(self, position: Position, capital: Floats, reach: float) -> None:
        margin = _Margin.of(position, capital)
        edges = margin.edges(reach)
        widths = np.diff(edges)
        self._size = capital.size
        self._cell, panel = np.nonzero(widths > 0)
        nodes, weights = unit_rule(_ORDER)
        width = widths[self._cell, panel, None]
        self._z = edges[self._cell, panel, None] + width * nodes
        self._weights = width * weights / np.sqrt(2 * np.pi)
        self._margin = _Margin(*(field[self._cell] for field in margin))
        self._side = np.where(capital >= 0, 1.0, -1.0)[self._cell, None]
        self._score = self._side * standardised(self._margin.mean(self._z), self._margin.x_noise)

    def _sum(self, values: Floats) -> Floats:
        return np.bincount(self._cell, (self._weights * values).sum(axis=1), self._size).astype(float)

    def score(self, side: Floats) -> Floats:
        """Φ⁻¹ of its chance. Where `side` is -1 the opposite event is integrated, to keep the digits."""
        chance = self._sum(np.exp(-(self._z**2) / 2) * ndtr(side[self._cell, None] * self._score))
        return side * ndtri(np.clip(chance, 1e-300, 1 - 1e-16))

    def moment(self, owed_power: float, held_power: float) -> Floats:
        """E[exp(owed_power owed + held_power held); default], with each log less its mean."""
        m, z = self._margin, self._z
        x_power = np.where(self._side > 0, owed_power, held_power)
        y_power = np.where(self._side > 0, held_power, owed_power)
        tilt, shift = x_power * m.x_slope + y_power * m.y_slope, x_power * m.x_noise
        return self._sum(
            np.exp(z * (tilt - z / 2) + shift**2 / 2 + log_ndtr(self._score + self._side * shift))
        )


def _reach(score: Floats) -> float:
    return float(np.abs(score).max()) + _BEYOND_SCORE


def _rarer_side(score: Floats) -> Floats:
    return np.where(score > 0, -1.0, 1.0)


def quantile_capital(position: Position, score: Floats) -> Floats:
    """The capital that leaves a chance Φ(`score`) of default: a quantile of e^owed - e^held."""
    capital = smooth_capital(position, score)
    if (left := np.flatnonzero(~np.isfinite(capital))).size:
        capital[left] = bracketed_capital(position.part(left), score[left])
    return capital


def bracketed_capital(position: Position, score: Floats) -> Floats:
    """`quantile_capital` for any position, however little it leaves to chance."""
    reach, side = _reach(score), _rarer_side(score)

    def bound(z: Floats) -> Floats:
        owed = position.owed_mean - position.owed_deviation * z
        held = position.held_mean + position.held_deviation * z
        return np.exp(np.minimum(owed, _LARGEST_LOG)) - np.exp(np.minimum(held, _LARGEST_LOG))

    def safety(x: Floats, which: Ints) -> Floats:
        return score[which] - _Default(position.part(which), np.sinh(x), reach).score(side[which])

    # The difference can't pass both terms' quantiles at half the chance with more than the whole chance.
    low, high = np.arcsinh(bound(-ndtri(ndtr(-score) / 2))), np.arcsinh(bound(ndtri(ndtr(score) / 2)))
    x = crossing(safety, low, high, 1e-15 * np.minimum(np.abs(low) + np.abs(high), 1.0))
    overflows = (np.abs(x) > _LARGEST_LOG - 1) | (
        np.maximum(position.owed_mean, position.held_mean) > _LARGEST_LOG
    )
    return np.where(overflows, np.inf, np.sinh(x))


def log_cover(position: Position, score: Floats, capital: Floats) -> Floats:
    """ln of the Φ(`score`) quantile of the cover, (e^held + capital) / e^owed; -∞ if that isn't positive."""
    reach, side = _reach(score), _rarer_side(score)

    def excess(x: Floats, which: Ints) -> Floats:
        return (
            _Default(position.part(which).owing(x), capital[which], reach).score(side[which]) - score[which]
        )

    most_held = np.logaddexp(position.held_mean + reach * position.held_deviation, _log_size(capital))
    high = most_held - position.owed_mean + reach * position.owed_deviation + 1e-9
    span = 2 * reach * (position.owed_deviation + position.held_deviation) + np.where(capital < 0, 40.0, 1.0)
    low = np.where(capital < 0, position.held_mean - position.owed_mean, high) - span
    found = crossing(excess, low, high, 1e-15)
    return np.where(found == low, -np.inf, found)


def _tail_means(position: Position, score: Floats, capital: Floats, cover: Floats) -> tuple[Floats, Floats]:
    """The means of e^(held - owed) and of e^-owed where the log cover is under `cover`."""
    spread = float(np.maximum(position.owed_deviation, position.funding_deviation).max())
    if spread > _WIDEST_TAIL:
        raise InputError(
            f"Log assets have a standard deviation of {spread:.3g}, and TVaR with capital in cash "
            f"allows {_WIDEST_TAIL:g}. Shorten the horizon, or lower the volatilities or growth."
        )
    tail = _Default(position.owing(cover), capital, _reach(score) + spread)
    chance = tail.moment(0, 0)
    fund, account = (  # with no risk the tail may be empty, and any outcome stands for it
        np.divide(tail.moment(-1, power), chance, out=np.ones_like(chance), where=chance > 0)
        for power in (1, 0)
    )
    return fund * np.exp(position.held_mean - position.owed_mean), account * np.exp(-position.owed_mean)


def log_tail_cover(position: Position, score: Floats, capital: Floats) -> Floats:
    """ln of the cover's mean over its own worst Φ(`score`); -∞ if that isn't positive."""
    cover = log_cover(position, score, capital)
    fund, account = _tail_means(position, score, capital, np.where(np.isfinite(cover), cover, 0.0))
    mean = fund + capital * account
    return np.where((mean <= 0) | np.isneginf(cover), -np.inf, _log_size(mean))


def tail_capital(position: Position, score: Floats) -> Floats:
    """The capital that makes the cover average 1 over its own worst Φ(`score`).

    That mean is concave in the capital, so Newton's steps rise to the root from the VaR capital. Each
    step gives the present tail a mean of 1, and then finds the new tail.
    """
    capital = quantile_capital(position, score)
    cover, going = np.zeros_like(capital), np.flatnonzero(np.isfinite(capital))
    for _ in range(_MOST_STEPS):
        if not going.size:
            break
        fund, account = _tail_means(position.part(going), score[going], capital[going], cover[going])
        rise = (1 - fund) / account - capital[going]
        capital[going] += np.maximum(rise, 0.0)
        going = going[rise > 1e-11 * np.abs(capital[going]) + 1e-15 / account]
        if going.size:
            cover[going] = np.maximum(log_cover(position.part(going), score[going], capital[going]), 0.0)
    capital[going] = np.nan
    return capital


def in_batches(solve: Callable[..., Floats], position: Position, *arguments: Real) -> Floats:
    """Any of the solvers over arrays that broadcast, in bounded memory."""
    arrays = np.broadcast_arrays(*position, *arguments)
    shape, size, fields = arrays[0].shape, arrays[0].size, len(position)
    if size > MOST_CELLS:
        raise InputError(
            f"Capital in cash is asked for {size:,} times at once, and the limit is {MOST_CELLS:,}. "
            "Use smaller ranges."
        )
    batches = np.array_split(np.reshape(arrays, (len(arrays), size)), -(-size // _BATCH), axis=1)
    return np.concatenate([solve(Position(*rows[:fields]), *rows[fields:]) for rows in batches]).reshape(
        shape
    )
