"""The savings contracts on every path, from tables over (x, ω).

A table holds a value less that of the year ahead's credited rate, whose kink is kept exact on the path.
A single row's side of a life scenario is settled on the path, and any other's in the table.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import sqrt

import numpy as np

from xlsolv.company.business import DRIVEN, INTEREST_SCENARIOS, LIFE_SCENARIOS, Business
from xlsolv.company.company import Savings
from xlsolv.company.plan.axes import Axis, Stencil
from xlsolv.company.plan.course import REACH, Year
from xlsolv.company.plan.points import CHAINS, LOWEST_FLOOR, Groups, Points, grouped, sums
from xlsolv.company.savings import (
    applied,
    savings_business,
    savings_drivers,
    shocked_behaviour,
)
from xlsolv.company.today import liability_curves
from xlsolv.core.arrays import Floats, Ints, floats
from xlsolv.core.interpolation import stencils
from xlsolv.models.crediting.contracts import RunOff
from xlsolv.models.crediting.lattice import QUICK, Lattice

_SHOCK_NODES = 7
"""Either side of x = 0, at which the interest shocks are revalued."""
_POINTS_AT_ONCE = 16


@dataclass(frozen=True, eq=False)
class SavingsOnPaths:
    """What the lookups of one year share."""

    tables: "SavingsTables"
    x: Floats
    excess: Floats
    on_x: Stencil
    on_mesh: Stencil
    kinds: Floats
    pools: Floats
    """The multipliers, by kind or pool and then path."""

    @cached_property
    def _by_x(self) -> list[Floats]:
        return np.split(self.on_x.of(self.tables.by_x), self.tables.x_parts)

    @cached_property
    def _floors(self) -> dict[str, Floats]:
        """Each kind's growth at its floor, over the risk-free rate of the base and each shocked curve."""
        rates = zip(("base", *INTEREST_SCENARIOS), np.exp(-self._by_x[0]), strict=True)
        return {name: self.tables.kind_floors * discount for name, discount in rates}

    def _ahead(self, scenario: str, excess: Floats) -> Floats:
        """The multipliers with this year's credited rate, by kind."""
        grown = np.maximum(self._floors.get(scenario, self._floors["base"]), np.exp(excess))
        return np.multiply(grown, self.kinds, out=grown)

    def _at(self, excess: Floats) -> Stencil:
        return self.tables.excess_axis.at(excess).times(self.on_mesh)

    def best_estimate(self, scenario: str, shift: Floats) -> Floats:
        """In a market scenario, with ω shifted."""
        tables, excess = self.tables, self.excess + shift
        later = self._at(excess).by_path(tables.market.get(scenario, tables.market["base"]))
        return tables.kind_opening @ self._ahead(scenario, excess) + np.einsum("pg,gp->p", later, self.pools)

    def business(self) -> Business:
        tables, paths = self.tables, self.x.size
        singles, rules, pools = tables.singles, tables.year.market.rules, self.pools
        _, guaranteed, own_gross, drivers = self._by_x
        found, ahead = self._at(self.excess).of(tables.life), self._ahead("base", self.excess)
        later, own, pooled = np.split(found, [len(pools), len(pools) + singles * (len(CHAINS) - 1)])
        best = tables.kind_opening @ ahead + np.einsum("gp,gp->p", later, pools)
        guaranteed = guaranteed.reshape(3, -1, paths)
        total, *moved = np.einsum("sgp,gp->sp", guaranteed, pools)

        rises = np.einsum("sgp,gp->sp", pooled.reshape(2 * len(LIFE_SCENARIOS), -1, paths), pools[singles:])
        if singles:
            own_best = (
                later[:singles] + tables.kind_opening[:singles, None] * ahead[:singles] / pools[:singles]
            )
            own_rises = (
                {"base": base, **dict(zip(CHAINS[1:], others.reshape(-1, singles, paths), strict=True))}
                for base, others in ((own_best, own), (guaranteed[0, :singles], own_gross))
            )
            chosen = applied(next(own_rises), next(own_rises), rules, tables.single_reserves)
            for row, each in zip(
                rises, (part[name] for part in chosen for name in LIFE_SCENARIOS), strict=True
            ):
                row += np.einsum("gp,gp->p", each, pools[:singles])
        net, gross = (dict(zip(LIFE_SCENARIOS, part, strict=True)) for part in np.split(rises, 2))
        gross |= dict(zip(INTEREST_SCENARIOS, moved, strict=True))
        now, to_come = np.split(drivers, 2)
        by_name = dict.fromkeys(DRIVEN, to_come) | {"catastrophe": now, "outgo": now}
        return savings_business(best, total, gross, net, by_name, rules)


class SavingsTables:
    """For one year of the plan."""

    def __init__(self, year: Year, plan: "SavingsPlan") -> None:
        kinds, patterns, outlines, points = grouped(plan.cohorts, plan.groups, year)
        self.year, self.singles, self.behaviour = year, plan.groups.singles, plan.behaviour
        self.excess_axis = plan.axes[year.number]
        self._lattice = plan.lattice
        self._pools = int(kinds.pool.max()) + 1
        self.kind_opening, self.kind_staying = (part[:, 0] for part in kinds.run_off())
        self.floors, self.kind_floors = kinds.floors[:, 0], np.exp(kinds.floors)
        self.single_reserves = kinds.reserve[: self.singles, None]
        shares = (kinds.pool == np.arange(self._pools)[:, None]) * (self.kind_opening + 1e-300)
        self._pooling = None if self._pools == kinds.pool.size else shares / shares.sum(axis=1, keepdims=True)

        noise = sqrt(year.economy.rate.level_variance(1.0))
        self._mesh_axis = Axis.around(year.reach, min(round(year.reach / (_spacing(noise) or 1.0)), 80))
        self._mesh = self._lattice.onto(self._mesh_axis.nodes, self.excess_axis.nodes)
        self._curves = liability_curves(year.market.home, year.curves(self._mesh_axis.nodes)[0])
        self._few = Axis.around(year.reach, _SHOCK_NODES).nodes
        self._means = shifted_means(year, self._few, points.floors.shape[1])
        self._means["base"] = self._means["base"][self._few.size // 2, None]
        self._tabulate_on_x(points)
        base = self._base(patterns)
        life = self._life(points, base)
        self.market = {"base": _by_node(base)} | {
            name: _by_node(base + x) for name, x in self._interest(outlines).items()
        }
        self.life = _by_node(base, *life)

    def _tabulate_on_x(self, points: Points) -> None:
        year, length = self.year, points.floors.shape[1]
        curves = year.liability_curves
        discounts = np.exp(-floats([curve[:, :length] for curve in curves.values()]))
        by_pool = sums(points.pool, points.guaranteed[:, 0], self._pools)
        guaranteed = np.einsum("sxt,gt->xsg", discounts, by_pool)
        guaranteed[:, 1:] -= guaranteed[:, :1]
        own = points.guaranteed[: self.singles]
        rises = np.einsum("xt,gst->xsg", discounts[0], own[:, 1:] - own[:, :1])
        drivers = savings_drivers(points.run_off().opening.sum(axis=0), year.periods)
        rates = np.column_stack([curve[:, 0] for curve in curves.values()])
        parts = [rates, guaranteed, rises, np.vstack([drivers["outgo"], drivers["lapse"]]).T]
        parts = [part.reshape(year.axis.size, -1) for part in parts]
        self.by_x, self.x_parts = np.hstack(parts), np.cumsum([part.shape[1] for part in parts[:-1]])

    def _values(self, points: Points, chosen: Ints, chains: Sequence[str], means: Floats) -> Floats:
        """On next year's lattice, by point and then chain. Each chain has a run-off, and its own means."""
        lattice, length, rules = self._lattice, means.shape[1], self.year.market.rules
        floors = (points.floors[chosen, None] - means).reshape(-1, length)
        flows = floats([[part[chosen] for part in points.run_off(name)] for name in chains])
        flows = flows.transpose(1, 2, 0, 3).reshape(2, -1, length)
        behaviours = [shocked_behaviour(self.behaviour, name, rules) for name in chains] * chosen.size
        batches = (slice(start, start + lattice.batch) for start in range(0, len(floors), lattice.batch))
        found = [lattice.expected_values(floors[b], behaviours[b], RunOff(*flows[:, b])) for b in batches]
        return np.concatenate(found).reshape(chosen.size, len(chains), *lattice.shape)

    def _credited(self, points: Points, chosen: Ints, scenario: str = "base") -> Floats:
        """In the year ahead, over the risk-free rate: by point, ω and x."""
        floors = points.floors[chosen, 0, None, None] - self._curves[scenario][:, 0]
        return np.maximum(floors, self.excess_axis.nodes[:, None])

    def _empty(self, *leading: int) -> Floats:
        return np.zeros((*leading, self.excess_axis.size, self._mesh_axis.size))

    def _base(self, patterns: Points) -> Floats:
        base = self._empty(self._pools)
        for chosen in patterns.in_batches(4 * _POINTS_AT_ONCE):
            later = self._values(patterns, chosen, ["base"], self._means["base"])[:, 0]
            rest = self._mesh.expect(later) - patterns.run_off().staying[chosen, 0, None, None]
            rest *= np.exp(self.behaviour.staying(self._credited(patterns, chosen)))
            base += sums(patterns.pool[chosen], rest, self._pools)
        return base

    def _life(self, points: Points, base: Floats) -> tuple[Floats, Floats]:
        """The single rows' rises, and the other pools' net and gross rises."""
        rules, singles, pools = self.year.market.rules, self.singles, self._pools
        discount = np.exp(-self._curves["base"][:, : points.floors.shape[1]])
        own = self._empty(len(CHAINS) - 1, singles)
        pooled = self._empty(2 * len(LIFE_SCENARIOS), pools - singles)
        behaviours = {name: shocked_behaviour(self.behaviour, name, rules) for name in CHAINS}
        if pools > singles:  # a point's mean floor understates its guarantee, and so overstates a mass lapse
            missed = (base - self._base(points)) / (sums(points.pool, points.reserve, pools) + 1e-300)[
                :, None, None
            ]
        for chosen in points.in_batches(_POINTS_AT_ONCE):
            later = self._values(points, chosen, CHAINS, self._means["base"].repeat(len(CHAINS), axis=0))
            credited, pool, is_single = self._credited(points, chosen), points.pool[chosen], chosen < singles
            kept = {each: np.exp(each.staying(credited)) for each in set(behaviours.values())}
            grown = np.exp(credited)
            ahead = {
                name: RunOff(*(x[chosen, 0, None, None] for x in points.run_off(name))) for name in CHAINS
            }
            parts = {
                name: kept[behaviours[name]] * (self._mesh.expect(later[:, index]) - ahead[name].staying)
                for index, name in enumerate(CHAINS)
            }
            net = {name: parts[name] - parts["base"] for name in CHAINS[1:]}
            net["expense"] += (ahead["expense"].opening - ahead["base"].opening) * grown
            own[:, chosen[is_single]] = [net[name][is_single] for name in CHAINS[1:]]
            if not is_single.all():
                net["base"] = ahead["base"].opening * grown + parts["base"]
                net["base"] += points.reserve[chosen, None, None] * missed[pool]
                worth = np.einsum("xt,gst->sgx", discount, points.guaranteed[chosen])[:, :, None]
                gross = {name: worth[index] - worth[0] * bool(index) for index, name in enumerate(CHAINS)}
                rises = applied(net, gross, rules, points.reserve[chosen, None, None])
                for table, part in zip(
                    pooled, (each[name] for each in rises for name in LIFE_SCENARIOS), strict=True
                ):
                    table += sums(pool, np.broadcast_to(part, grown.shape), pools)[singles:]
        return own, pooled

    def _interest(self, outlines: Points) -> dict[str, Floats]:
        """What each shock adds to the base table. A shocked curve depends on x, so each x has a chain.

        Between those x the shocks have kinks. The guaranteed part shows them exactly, and a contract takes
        the same share of them as it does of that part's rise.
        """
        coarse = self._lattice.onto(self._few, self.excess_axis.nodes)
        to_fine = stencils(self._mesh_axis.nodes, self._few).T
        means = np.vstack(list(self._means.values()))
        rises = {name: self._empty(self._pools) for name in INTEREST_SCENARIOS}
        at_few = liability_curves(self.year.market.home, self.year.curves(self._few)[0])

        def change(curves: Mapping[str, Floats], name: str) -> Floats:
            """In the discount factors from a year ahead, by maturity and x."""
            after, before = (
                np.exp(x[:, :1] - x[:, 1 : means.shape[1]]) for x in (curves[name], curves["base"])
            )
            return (after - before).T

        discounts = {name: (change(self._curves, name), change(at_few, name) @ to_fine) for name in rises}
        for chosen in outlines.in_batches(_POINTS_AT_ONCE):
            later = self._values(outlines, chosen, ["base"] * len(means), means)
            rest = self._mesh.expect(later[:, 0]) - outlines.run_off().staying[chosen, 0, None, None]
            kept = {
                name: np.exp(self.behaviour.staying(self._credited(outlines, chosen, name)))
                for name in self._means
            }
            for name, shocked in zip(INTEREST_SCENARIOS, np.split(later[:, 1:], 2, axis=1), strict=True):
                added = coarse.expect_each(shocked - later[:, :1]) @ to_fine
                exact, smooth = (outlines.guaranteed[chosen, :1, 1:] @ each for each in discounts[name])
                share = np.clip(
                    np.divide(added, smooth, out=np.zeros_like(added), where=smooth != 0), 0.0, 1.0
                )
                moved = rest + added + share * (exact - smooth)
                rises[name] += sums(
                    outlines.pool[chosen], kept[name] * moved - kept["base"] * rest, self._pools
                )
        return rises

    def on_paths(self, x: Floats, excess: Floats, on_x: Stencil, multipliers: Floats) -> SavingsOnPaths:
        pools = multipliers if self._pooling is None else self._pooling @ multipliers
        return SavingsOnPaths(self, x, excess, on_x, self._mesh_axis.at(x), multipliers, pools)

    def step(self, multipliers: Floats, rate: Floats, excess: Floats) -> tuple[Floats, Floats]:
        """The multipliers a year on, and what is paid then. A kind that isn't in force keeps its own."""
        credited = np.maximum(self.floors[:, None] - rate, excess)
        kept = multipliers * np.exp(self.behaviour.staying(credited) + rate)
        paid = self.kind_opening @ (multipliers * np.exp(credited + rate)) - self.kind_staying @ kept
        return np.where(self.kind_opening[:, None] > 0, kept, multipliers), paid


def _spacing(noise: float) -> float:
    """Between a table's nodes, for a yearly shock of that deviation."""
    return min(noise / 3.2, 0.003)


def _by_node(*tables: Floats) -> Floats:
    """From tables that end with ω and x, one with a row for each node."""
    return np.vstack([table.reshape(-1, table.shape[-2] * table.shape[-1]) for table in tables]).T.copy()


def shifted_means(year: Year, x: Floats, length: int) -> dict[str, Floats]:
    """The means that fit the liabilities' curves at each x, for a lattice that starts from that x."""
    fading = x[:, None] * np.exp(-year.economy.rate.speed * np.arange(length))
    curves = liability_curves(year.market.home, year.curves(x)[0])
    return {name: year.economy.means(curve[:, :length]) - fading for name, curve in curves.items()}


class SavingsPlan:
    """What the years' tables share."""

    def __init__(
        self,
        cohorts: Sequence[tuple[int, Savings]],
        years: Sequence[Year],
        shifts: tuple[float, float],
        central: bool,
    ) -> None:
        """`shifts` bound management's response to any scenario."""
        self.cohorts = [(since, savings.contracts) for since, savings in cohorts]
        self.behaviour = cohorts[0][1].behaviour
        self.groups = Groups.of(self.cohorts, len(years) - 1)
        process, length = years[0].economy.excess, max(contracts.years for _, contracts in self.cohorts)
        self.axes = []
        for year in years:
            middle = float(process.level_mean(year.number))
            reach = 0.0 if central else REACH * sqrt(process.level_variance(year.number))
            low, high = middle - reach + shifts[0], middle + reach + shifts[1]
            noise = sqrt(process.level_variance(1.0))
            self.axes.append(
                Axis.over(low, high, max(min(_spacing(noise), (high - low) / 24), (high - low) / 160, 1e-6))
            )
        floors = max(float((np.maximum(c.floor, c.later_floor) + c.charge).max()) for _, c in self.cohorts)
        lowest = min(
            float(means.min())
            for year in years
            for means in shifted_means(year, Axis.around(year.reach, _SHOCK_NODES).nodes, length).values()
        )
        behaviours = [
            shocked_behaviour(self.behaviour, name, year.market.rules) for name in CHAINS for year in years
        ]
        starts, reach = floats([axis.nodes[[0, -1]] for axis in self.axes]).ravel(), years[-1].reach
        terms = max(floors, LOWEST_FLOOR) - lowest, QUICK, (-reach, reach)
        self.lattice = Lattice(years[0].economy, behaviours, length + len(years), starts, *terms)
