"""A quick way to the VaR capital in cash, for the usual case that leaves plenty to chance.

Given the log that moves e^owed - e^held less, the chance of default is Φ(d), smooth in that log. Evenly
spaced nodes then integrate it to rounding, and Newton's method needs about three steps. The rule's error
is the integrand's Fourier transform at 2π over the spacing, so each answer is kept only if that transform
has already died away at under half of this frequency.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from xlsolv.core.arrays import Floats
from xlsolv.models.guarantee.position import Position

_RAREST_SCORE = 4.0
_SPACING = 0.25
_NODES = _SPACING * np.arange(-46, 47)  # 7.5 standard deviations past the rarest score
_WEIGHTS = _SPACING * np.exp(-(_NODES**2) / 2) / np.sqrt(2 * np.pi)
_WAVE = _WEIGHTS * np.exp(0.9j * np.pi / _SPACING * _NODES)
_DIED_AWAY = 1e-7, 1e-12
"""The second is for a logarithm that meets 0, since its transform then falls only slowly."""
_SETTLED = 1e-8  # in the normal score; the step that follows squares it
_NOISE = 1e-4, 2.0
_MOST_STEPS = 6
_TINY = 1e-300


def _likeliest_default(position: Position, score: Floats) -> tuple[Floats, Floats]:
    """Near enough, what is owed and held at the likeliest point of the boundary."""
    owed_mean, owed_deviation, held_mean, held_deviation, covariance = position
    owed, held = np.exp(owed_mean), np.exp(held_mean)
    for _ in range(4):
        with_owed = owed * owed_deviation**2 - held * covariance
        with_held = owed * covariance - held * held_deviation**2
        scale = score / np.sqrt(owed * with_owed - held * with_held)
        owed, held = np.exp(owed_mean - scale * with_owed), np.exp(held_mean - scale * with_held)
    return owed, held


@np.errstate(all="ignore")
def smooth_capital(position: Position, score: Floats) -> Floats:
    """As `cash.quantile_capital`, but NaN wherever this method can't vouch for every digit."""
    owed, held = _likeliest_default(position, score)
    capital, result = owed - held, np.full(score.size, np.nan)
    owed_moves_more = owed * position.owed_deviation > held * position.held_deviation
    x_mean, x_deviation = np.where(owed_moves_more, position[0:2], position[2:4])
    y_mean, y_deviation = np.where(owed_moves_more, position[2:4], position[0:2])
    x_slope = position.covariance / y_deviation
    noise = np.sqrt(x_deviation**2 - x_slope**2)
    # Default is sign (x - ln(e^y + sign capital)) > 0. The rarer of it and its opposite is integrated.
    sign, side = np.where(owed_moves_more, 1.0, -1.0), np.where(score > 0, -1.0, 1.0)

    going = np.flatnonzero((np.abs(score) <= _RAREST_SCORE) & (noise > _NOISE[0]) & (noise < _NOISE[1]))
    x = x_mean[going, None] + x_slope[going, None] * _NODES
    y = np.exp(y_mean[going, None] + y_deviation[going, None] * _NODES)
    for _ in range(_MOST_STEPS):
        if not going.size:
            break
        total = np.maximum(y + (sign * capital)[going, None], _TINY)
        d = (x - np.log(total)) * (sign * side / noise)[going, None]
        chances = ndtr(d)
        chance = np.vecdot(chances, _WEIGHTS)
        found = ndtri(chance)
        miss = side[going] * found - score[going]
        slope = np.vecdot(np.exp((found[:, None] ** 2 - d * d) / 2) / total, _WEIGHTS) / noise[going]
        capital[going] += miss / slope
        settled = np.abs(miss) < _SETTLED
        limit = chance * np.where(total[:, 0] > _TINY, *_DIED_AWAY)
        smooth = np.abs(np.vecdot(chances[settled], _WAVE)) < limit[settled]
        result[going[settled][smooth]] = capital[going[settled][smooth]]
        if settled.any():
            going, x, y = going[~settled], x[~settled], y[~settled]
    return result
