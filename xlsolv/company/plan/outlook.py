"""The plan on many paths, and on the central one."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from xlsolv.company.plan.assumptions import FACTORS
from xlsolv.company.plan.projection import Closed, Projection
from xlsolv.company.solvency import Position
from xlsolv.core.arrays import Floats, floats
from xlsolv.core.errors import InputError
from xlsolv.core.streams import Simulation
from xlsolv.models.standard_formula.capital import marginal_charges

Result = TypeVar("Result")
CHUNK = 5000
MOST_PATH_YEARS = 15_000_000
KEPT = ("coverage", "mcr_coverage", "eligible_own_funds", "scr")


def on_shocks(simulation: Simulation, years: int, work: Callable[[Floats], Result]) -> Iterator[Result]:
    """A path's shocks depend on the seed and on its number, not on how many paths or years there are."""
    return simulation.chunks(
        lambda generator, paths: work(generator.standard_normal((years, len(FACTORS), CHUNK))[..., :paths]),
        CHUNK,
    )


def path_of(projection: Projection, seed: int, number: int) -> list[Closed]:
    """Paths count from 1. Path 0 is the central one, whose shocks are all nil."""
    shocks = np.zeros((projection.plan.years, len(FACTORS), 1))
    if number:
        *_, shocks = on_shocks(Simulation(number, seed), projection.plan.years, lambda each: each[..., -1:])
    return list(projection.run(shocks))


def figures(position: Position) -> dict[str, float]:
    """One path's balance sheet and gross charges."""
    return {name: float(x[0]) for name, x in (position.gross | position.balance).items()}


@dataclass(frozen=True, eq=False)
class Outlook:
    """Arrays are by year from 0, then by path. Insolvent paths stay in."""

    paths: Mapping[str, Floats]
    """The items in `KEPT`."""
    surplus: Floats
    surplus_error: Floats
    """The mean of assets less best estimate, discounted along each path, and its standard error."""
    first_year: Floats
    """Each path's loss of net assets in the first year, discounted, before tax and new capital."""

    def quantiles(self, item: str, levels: tuple[float, ...]) -> Floats:
        return np.quantile(self.paths[item], levels, axis=1)

    def below(self, limit: float, item: str = "coverage") -> tuple[Floats, Floats]:
        """The share of paths under the limit in each year, and in any year so far."""
        under = self.paths[item] < limit
        return under.mean(axis=1), np.logical_or.accumulate(under).mean(axis=1)

    @cached_property
    def either_missed(self) -> float:
        """The share of paths that miss the SCR or the MCR in some year."""
        return float((np.minimum(self.paths["coverage"], self.paths["mcr_coverage"]) < 1).any(axis=0).mean())

    @cached_property
    def worst_paths(self) -> list[int]:
        """For each year, the number of the path with the lowest coverage."""
        return [int(index) + 1 for index in self.paths["coverage"].argmin(axis=1)]


def first_year_loss(today: Closed, next_year: Closed) -> Floats:
    flows = next_year.state.flows
    earned = next_year.net_assets - flows["tax"] - flows["capital"] - flows["interest"]
    return today.net_assets - today.state.accounts.foreseeable_dividends - next_year.state.discount * earned


def simulate(projection: Projection, simulation: Simulation, today: Mapping[str, float]) -> Outlook:
    """`today` holds the figures of the direct valuation, which stand for year 0."""
    years = projection.plan.years
    if simulation.paths * years > MOST_PATH_YEARS:
        raise InputError(
            f"{simulation.paths:,} paths of {years} years are too many to keep. "
            f'Lower "paths" to {MOST_PATH_YEARS // years:,} or fewer.'
        )
    surplus_today = today["assets"] - today["best_estimate"]

    def work(shocks: Floats) -> tuple[Floats, Floats, Floats]:
        run, kept, sums = projection.run(shocks), [], []
        start, loss = next(run), np.empty(0)
        for closed in run:
            balance, state = closed.position.balance, closed.state
            gain = (
                balance["assets"] - state.overdraft - balance["best_estimate"]
            ) * state.discount - surplus_today
            kept.append([balance[item] for item in KEPT])
            sums.append([gain.sum(), gain @ gain])
            loss = first_year_loss(start, closed) if state.year == 1 else loss
        return floats(kept), floats(sums), loss

    paths = np.empty((len(KEPT), years + 1, simulation.paths))
    sums = np.zeros((years + 1, 2))
    losses = []
    done = 0
    paths[:, 0] = floats([today[item] for item in KEPT])[:, None]
    for kept, part, loss in on_shocks(simulation, years, work):
        paths[:, 1:, done : done + loss.size] = kept.swapaxes(0, 1)
        sums[1:] += part
        losses.append(loss)
        done += loss.size
    mean, square = sums.T / simulation.paths
    error = np.sqrt(np.maximum(square - mean**2, 0.0) / (simulation.paths - 1))
    return Outlook(dict(zip(KEPT, paths, strict=True)), surplus_today + mean, error, np.concatenate(losses))


def own_funds_moves(before: Closed, after: Closed) -> dict[str, float]:
    """What took one path's own funds from one year's end to the next. The parts sum to the change."""
    old, new, flows = figures(before.position), figures(after.position), after.state.flows
    flow = {name: float(np.ravel(amount)[0]) for name, amount in flows.items()}
    growth = float((before.state.discount / after.state.discount)[0])

    def own(figures: Mapping[str, float], closed: Closed) -> tuple[float, float]:
        fund = float(closed.state.fund[0])
        return figures["assets"] - fund - figures["other_liabilities"], figures["best_estimate"] - fund

    (assets, owed), (assets_after, owed_after) = own(old, before), own(new, after)
    assets -= old["foreseeable_dividends"]
    others = sum(flow[name] for name in ("business", "capital", "interest", "tax"))
    return {
        "risk_free_return": (assets - owed) * (growth - 1),
        "excess_return": assets_after - others - assets * growth,
        "business": flow["business"] + owed * growth - owed_after,
        "risk_margin": old["risk_margin"] - new["risk_margin"],
        "interest": flow["interest"],
        "tax": flow["tax"] + old["deferred_tax"] - new["deferred_tax"],
        "capital": flow["capital"],
        "dividends": -new["foreseeable_dividends"],
    }


def scr_parts(closed: Closed, projection: Projection) -> dict[str, float]:
    """One path's SCR as a sum: each module's Euler contribution, net of what savers absorb."""
    position, rules = closed.position, projection.years[closed.state.year].market.rules
    net, gross = ({name: float(x[0]) for name, x in each.items()} for each in (position.net, position.gross))
    slopes = marginal_charges(net, bool(position.is_down[0]), rules)
    parts = {name: net[name] * slopes[name] for name in ("market", "default", "life")}
    parts |= {name: gross[name] for name in ("operational", "adjustment_tax")}
    return parts | {"other": gross["scr"] - sum(parts.values())}
