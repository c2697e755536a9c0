"""Questions that a board asks of the plan."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from math import erfc, inf, isfinite, sqrt
from typing import NamedTuple

import numpy as np

from xlsolv.company.plan.assumptions import FACTORS
from xlsolv.company.plan.course import REACH
from xlsolv.company.plan.mixes import GROWTH, growth_mix, most_growth
from xlsolv.company.plan.outlook import Outlook, first_year_loss, on_shocks
from xlsolv.company.plan.projection import Closed, Projection
from xlsolv.core.arrays import Floats, floats
from xlsolv.core.estimates import Estimate, proportion, quantile_of
from xlsolv.core.streams import Progress, Simulation, part_of, silent

_MOST_TRIES = 16
_ONE_IN_200 = 2.5758293035489
_RISKS = {
    "interest": "rate",
    "equity": "equity",
    "property": "property",
    "spread": "spread",
    "crediting": "excess",
}


def _last(projection: Projection, shocks: Floats) -> Closed:
    *_, last = projection.run(shocks)
    return last


class ReverseStress(NamedTuple):
    """The likeliest way to the limit. Moves are at the end of `years`, against the central path."""

    years: int
    chance: float
    """Of a move at least this far in this direction."""
    rates: float
    credited_rates: float
    equity: float
    property: float
    spreads: float
    """The last three are relative changes."""


def _nearest(coverage: Callable[[Floats], Floats], limit: float, furthest: float) -> Floats | None:
    """The shortest vector of shocks at which coverage is under the limit, by ever narrower searches."""
    generator, best = np.random.Generator(np.random.SFC64(0)), None
    radii = np.linspace(0.0, furthest, 9)
    for width in (1e3, 0.5, 0.25, 0.1, 0.04, 0.015, 0.0, 0.0):
        around = np.zeros(len(FACTORS)) if best is None else best / np.linalg.norm(best)
        directions = around + width * generator.standard_normal((120 if best is None else 48, len(FACTORS)))
        directions = np.vstack(
            [np.eye(len(FACTORS)), -np.eye(len(FACTORS)), directions]
            if best is None
            else [around, directions]
        )
        directions = directions[: None if width else 1]
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        gaps = (
            coverage((directions[:, None] * radii[:, None]).reshape(-1, len(FACTORS)).T).reshape(
                -1, radii.size
            )
            - limit
        )
        if gaps[0, 0] <= 0 and best is None:
            return np.zeros(len(FACTORS))
        rows, after = np.arange(len(gaps)), np.maximum((gaps < 0).argmax(axis=1), 1)
        above, below = gaps[rows, after - 1], gaps[rows, after]
        crosses = (above >= 0) & (below < 0)
        if not crosses.any():
            return best
        reached = radii[after - 1] + (radii[1] - radii[0]) * above / np.where(crosses, above - below, 1.0)
        nearest = int(np.argmin(np.where(crosses, np.round(reached, 9), np.inf)))
        best, room = directions[nearest] * reached[nearest], max(width if width < 1 else 0.5, 0.002)
        radii = reached[nearest] * np.linspace(1 - room / 2, 1 + room / 2, 5)
    return best


def _likeliest_years(projection: Projection, limit: float) -> list[int]:
    """The two horizons at which a coarse search finds the limit nearest; failing any, the first and last."""
    years, unit = projection.plan.years, np.eye(len(FACTORS))
    directions = np.vstack(
        [unit, -unit, np.random.Generator(np.random.SFC64(0)).standard_normal((120, len(unit)))]
    )
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    radii = np.append(0.0, REACH * 0.87 ** np.arange(20))
    shocks = (directions[:, None] * radii[:, None]).reshape(-1, len(unit)).T
    distances = {}
    for closed in islice(projection.run(np.broadcast_to(shocks, (years, *shocks.shape))), 1, None):
        under = (closed.position.balance["coverage"] < limit).reshape(-1, radii.size).any(axis=0)
        distances[closed.state.year] = radii[under].min(initial=inf) * sqrt(closed.state.year)
    near = [year for year in sorted(distances, key=distances.__getitem__) if distances[year] <= REACH]
    return sorted({*near[:2]} or {1, years})


def _reverse_over(projection: Projection, limit: float, years: int) -> ReverseStress | None:
    def run(shocks: Floats) -> Closed:
        return _last(projection, np.broadcast_to(shocks, (years, *shocks.shape)))

    found = _nearest(lambda shocks: run(shocks).position.balance["coverage"], limit, REACH / sqrt(years))
    if found is None:
        return None
    returns = projection.plan.returns
    state, shocks = run(np.column_stack([0 * found, found])).state, years * returns.shocks(found)
    return ReverseStress(
        years,
        erfc(sqrt(years * float(found @ found) / 2)) / 2,
        float(np.diff(state.x)[0]),
        float(np.diff(state.excess)[0]),
        float(np.expm1(returns.equity_vol * shocks[2])),
        float(np.expm1(returns.property_vol * shocks[3])),
        float(np.expm1(np.diff(state.log_spread)[0])),
    )


def reverse_stress(projection: Projection, limit: float) -> ReverseStress | None:
    """The same shocks year after year, for as many years as is likeliest. None if none is plausible."""
    found = (_reverse_over(projection, limit, years) for years in _likeliest_years(projection, limit))
    return max(filter(None, found), key=lambda stress: stress.chance, default=None)


def own_view(projection: Projection, outlook: Outlook) -> dict[str, float]:
    """The one-year 99.5% fall in net assets before tax, as `total`, and as a sum of parts.

    A risk's part is the worse of its two one-in-200 shocks, with the excess rate following it as their
    correlation has it. `crediting` is what is left of the excess rate's own risk.
    """
    correlations, excess = projection.plan.returns.correlations, FACTORS.index("excess")
    moves = np.eye(len(FACTORS))
    others = np.flatnonzero(np.arange(len(FACTORS)) != excess)
    moves[excess] = correlations[excess]
    explained = (
        correlations[excess, others]
        @ np.linalg.pinv(correlations[np.ix_(others, others)])
        @ correlations[others, excess]
    )
    moves[excess, excess] = sqrt(max(1 - explained, 0.0))
    shocks = _ONE_IN_200 * np.hstack([moves, -moves, np.zeros((len(FACTORS), 1))])
    losses = first_year_loss(*projection.run(shocks[None], correlated=True))
    worse = np.maximum(losses[:-1].reshape(2, -1).max(axis=0) - losses[-1], 0.0)
    parts = {risk: float(worse[FACTORS.index(factor)]) for risk, factor in _RISKS.items()}
    total, expected = quantile_of(np.sort(outlook.first_year), 0.995).value, float(outlook.first_year.mean())
    return parts | {
        "diversification": total - expected - sum(parts.values()),
        "expected_gain": expected,
        "total": total,
    }


def _margins(
    projection: Projection, simulation: Simulation, added: float = 0.0, mix: Floats | None = None
) -> Floats:
    """By path: the least margin over the SCR or MCR, discounted; and final own funds with dividends."""

    def work(shocks: Floats) -> Floats:
        least, paid, funds = np.full(shocks.shape[-1], np.inf), np.zeros(shocks.shape[-1]), np.empty(0)
        for closed in projection.run(shocks, added, mix):
            balance, discount = closed.position.balance, closed.state.discount
            margin = np.minimum(balance["eligible_own_funds"] - balance["scr"], closed.position.over_mcr)
            least = np.minimum(least, margin * discount)
            paid = paid + balance["foreseeable_dividends"] * discount * bool(closed.state.year)
            funds = balance["own_funds"] + paid / discount
        return floats([least, funds])

    return np.hstack(list(on_shocks(simulation, projection.plan.years, work)))


class Capital(NamedTuple):
    amount: float | None
    """To add today; negative for a dividend that can be paid. None if no amount gives the chance."""
    breach: Estimate
    """The chance of missing the SCR or the MCR during the plan, with it."""


def capital_needed(projection: Projection, simulation: Simulation, max_breach: float) -> Capital:
    """It is invested like today's assets. The margin on the path that ranks at that chance is brought to nil.

    Dividends can leave that margin flat over a wide range, so the secant method is kept within a bracket.
    """
    rank, assets = int(max_breach * simulation.paths), float(projection.portfolio.today.sum())
    today = next(projection.run(np.zeros((0, len(FACTORS), 1)))).position.balance
    scale = max(assets, float(today["best_estimate"][0]), float(today["scr"][0]), 1.0)
    room, stride = (
        1e-4 * scale,
        max(abs(float((today["eligible_own_funds"] - today["scr"])[0])), 0.05 * scale),
    )
    amount, low, high = 0.0, -inf, inf
    last: tuple[float, float] | None = None
    found = Capital(None, proportion(0, simulation.paths))
    for step in range(_MOST_TRIES):
        progress = part_of(simulation.progress, 1 - 0.7**step, 1 - 0.7 ** (step + 1))
        least = np.sort(_margins(projection, replace(simulation, progress=progress), amount)[0])
        gap, breach = float(least[rank]) - room, proportion(int(np.sum(least < 0)), least.size)
        if gap >= -room:
            high, found = amount, Capital(amount, breach)
        else:
            low, found = amount, Capital(None, breach) if found.amount is None else found
        if abs(gap) <= room or high - low <= 2 * room or high <= -assets or low >= 3 * scale:
            break
        slope = (gap - last[1]) / (amount - last[0]) if last else 0.85
        last, amount = (amount, gap), amount - gap / max(slope, 1e-9)
        if isfinite(high - low):
            inside = abs(2 * amount - low - high) < (high - low) * (0.98 if step < 4 else 0.7)
            amount = amount if inside else (low + high) / 2
        else:
            amount, stride = (
                float(np.clip(amount, max(last[0] - stride, -assets), last[0] + stride)),
                2 * stride,
            )
    return found


class Mix(NamedTuple):
    growth_share: float
    """Of equity and property."""
    own_funds: float
    """Expected at the plan's end, with the dividends paid on the way."""
    breach: Estimate
    is_todays: bool


def frontier(projection: Projection, simulation: Simulation, progress: Progress = silent) -> list[Mix]:
    """Each mix is held from today, on the same paths."""
    today, most = float(projection.mix[GROWTH].sum()), most_growth(projection.mix)
    shares = np.linspace(0.0, most, 6).tolist()
    mixes = []
    for share in sorted([today, *(each for each in shares if abs(each - today) > 0.02 * most)]):
        mix = projection.mix if share == today else growth_mix(projection.mix, share)
        least, funds = _margins(projection, Simulation(simulation.paths, simulation.seed), mix=mix)
        mixes.append(
            Mix(
                share,
                float(funds.mean()),
                proportion(int(np.sum(least < 0)), least.size),
                share == today,
            )
        )
        progress(min(len(mixes) / 7, 1.0))
    return mixes
