"""The savings contracts on every path.

On a path a reserve is a fixed schedule times a multiplier, which depends on the row only through its
floors. Rows are grouped three times over. A *kind* shares a multiplier on the paths, and has the kink of
the year ahead exactly. A *point*, within a kind, is valued on the lattice. A *pool* of kinds shares tables
over (x, ω). The largest rows are each all three, and their side of a life scenario is settled on the path.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import sqrt

import numpy as np

from xlsolv.company.business import DEATHS, DRIVEN, INTEREST_SCENARIOS, LIFE_SCENARIOS, Business
from xlsolv.company.company import Savings
from xlsolv.company.plan.axes import Axis, Stencil
from xlsolv.company.plan.course import REACH, Year, contracts_later
from xlsolv.company.plan.grouping import refined
from xlsolv.company.savings import (
    LAPSE_SHOCKS,
    applied,
    run_offs,
    savings_business,
    savings_drivers,
    shocked_behaviour,
)
from xlsolv.company.today import liability_curves
from xlsolv.core.arrays import Floats, Ints, floats
from xlsolv.core.interpolation import stencils
from xlsolv.models.crediting.contracts import Contracts, Growth, RunOff
from xlsolv.models.crediting.economy import Behaviour
from xlsolv.models.crediting.lattice import QUICK, Lattice

_SINGLES, _POOLS, _KINDS, _POINTS = 12, 8, 128, 1024
_LOWEST_FLOOR = -0.3
_CHAINS = ("base", *DEATHS, *LAPSE_SHOCKS, "expense")
_SHOCK_NODES = 8
"""Either side of x = 0, at which the interest shocks are revalued."""
_POINTS_AT_ONCE = 16


def _sums(groups: Ints, values: Floats, count: int) -> Floats:
    from scipy.sparse import csr_array

    members = csr_array((np.ones(groups.size), (groups, np.arange(groups.size))), shape=(count, groups.size))
    return floats(members @ values.reshape(groups.size, -1)).reshape(count, *values.shape[1:])


def _ratio(amounts: Floats, weights: Floats, otherwise: float = 0.0) -> Floats:
    return np.divide(amounts, weights, out=np.full_like(amounts, otherwise), where=weights > 0)


@dataclass(frozen=True, eq=False)
class Groups:
    """The pool, kind and point of each row of each cohort in turn. The single rows are the first pools."""

    pool: Ints
    kind: Ints
    point: Ints
    singles: int

    @classmethod
    def of(cls, cohorts: Sequence[tuple[int, Contracts]], years: int) -> "Groups":
        def column(of: Callable[[int, Contracts], Floats]) -> Floats:
            return np.concatenate([of(since, contracts) for since, contracts in cohorts])

        def floors(since: int, contracts: Contracts) -> Floats:
            rates = np.maximum(contracts.floors(years + 1) + contracts.charge[:, None], _LOWEST_FLOOR)
            return rates * (np.arange(years + 1) + since <= years) / 0.01

        def others(_: int, c: Contracts) -> Floats:
            later = np.maximum(c.later_floor + c.charge, _LOWEST_FLOOR) / 0.005
            held, age = np.minimum(c.guarantee_term, c.term) / 2, np.nan_to_num(c.lives.age) / 10
            return np.column_stack(
                [later, held, c.term / 6, age, c.lapses(1)[:, 0] / 0.015, c.charge / 0.001]
            )

        weights, early = column(lambda _, c: c.reserve) + 1e-300, column(floors)
        largest = np.argsort(-weights, kind="stable")[:_SINGLES]
        largest = largest[(weights[largest] > 0.02 * weights.sum()) | (weights.size <= _SINGLES)]
        keys = column(lambda since, c: np.full(len(c), _SINGLES + since))
        keys[largest] = np.arange(largest.size)
        first = np.unique(keys, return_inverse=True)[1]
        pool = refined(first, early, weights, int(first.max()) + _POOLS)
        kind = refined(pool, early, weights, int(pool.max()) + _KINDS)
        return cls(
            pool, kind, refined(kind, np.hstack([early, column(others)]), weights, _POINTS), largest.size
        )

    @property
    def counts(self) -> tuple[int, int, int]:
        return int(self.pool.max()) + 1, int(self.kind.max()) + 1, int(self.point.max()) + 1

    def outer(self, inner: Ints, outer: Ints) -> Ints:
        found = np.empty(inner.max() + 1, dtype=np.int64)
        found[inner] = outer
        return found


@dataclass(frozen=True, eq=False)
class _Points:
    """In one year of the plan: by point and year from then, in money for a multiplier of 1."""

    reserve: Floats
    floors: Floats
    run_offs: Mapping[str, RunOff]
    guaranteed: Floats
    """The guaranteed payments, by point, scenario and year."""

    @classmethod
    def of(cls, cohorts: Sequence[tuple[int, Contracts]], groups: Groups, year: Year) -> "_Points":
        count, rules = groups.counts[2], year.market.rules
        length = max(max(contracts.years + since - year.number for since, contracts in cohorts), 1)
        flows, guaranteed = (
            np.zeros((count, len(_CHAINS), 2, length)),
            np.zeros((count, len(_CHAINS), length)),
        )
        reserve, floors, offset = np.zeros(count), np.zeros((count, length)), 0
        for since, contracts in cohorts:
            for rows, part in (
                contracts_later(contracts, year.number - since).blocks() if since <= year.number else ()
            ):
                points, years = groups.point[offset + rows], part.years
                each = floats(list(run_offs(part, rules, years).values())).transpose(2, 0, 1, 3)
                each = each * part.reserve[:, None, None, None]
                growth = Growth.guaranteed(part, np.zeros(years)).credited[:, None]
                rates = np.maximum(part.floors(years) + part.charge[:, None], _LOWEST_FLOOR)
                flows[..., :years] += _sums(points, each, count)
                guaranteed[..., :years] += _sums(points, growth * (each[:, :, 0] - each[:, :, 1]), count)
                floors[:, :years] += _sums(points, rates * each[:, 0, 0], count)
                reserve += np.bincount(points, part.reserve, count)
            offset += len(contracts)
        by_name = {name: RunOff(*flows[:, index].swapaxes(0, 1)) for index, name in enumerate(_CHAINS)}
        return cls(reserve, _ratio(floors, flows[:, 0, 0], _LOWEST_FLOOR), by_name, guaranteed)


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
        later, own, pooled = np.split(found, [len(pools), len(pools) + singles * (len(_CHAINS) - 1)])
        best = tables.kind_opening @ ahead + np.einsum("gp,gp->p", later, pools)
        guaranteed = guaranteed.reshape(3, -1, paths)
        total, *moved = np.einsum("sgp,gp->sp", guaranteed, pools)

        rises = np.einsum("sgp,gp->sp", pooled.reshape(2 * len(LIFE_SCENARIOS), -1, paths), pools[singles:])
        if singles:
            own_best = (
                later[:singles] + tables.kind_opening[:singles, None] * ahead[:singles] / pools[:singles]
            )
            parts = (
                {"base": base, **dict(zip(_CHAINS[1:], others.reshape(-1, singles, paths), strict=True))}
                for base, others in ((own_best, own), (guaranteed[0, :singles], own_gross))
            )
            chosen = applied(*parts, rules, tables.single_reserves)  # type: ignore[call-arg, arg-type]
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

    def __init__(
        self,
        year: Year,
        points: _Points,
        groups: Groups,
        behaviour: Behaviour,
        lattice: Lattice,
        excess_axis: Axis,
    ) -> None:
        self.year, self.singles, self.behaviour, self.excess_axis = (
            year,
            groups.singles,
            behaviour,
            excess_axis,
        )
        pools, kinds, _ = groups.counts
        base, kind_of = points.run_offs["base"], groups.outer(groups.point, groups.kind)
        self._pool_of = groups.outer(groups.point, groups.pool)
        self.kind_opening = _sums(kind_of, base.opening[:, 0], kinds)
        self.kind_staying = _sums(kind_of, base.staying[:, 0], kinds)
        self.floors = _ratio(
            _sums(kind_of, (base.opening * points.floors)[:, 0], kinds), self.kind_opening, _LOWEST_FLOOR
        )
        self.kind_floors = np.exp(self.floors)[:, None]
        self.single_reserves = points.reserve[: self.singles, None]
        shares = (groups.outer(groups.kind, groups.pool) == np.arange(pools)[:, None]) * (
            self.kind_opening + 1e-300
        )
        self._pooling = None if pools == kinds else shares / shares.sum(axis=1, keepdims=True)

        noise = sqrt(year.economy.rate.level_variance(1.0))
        self._mesh_axis = Axis.around(year.reach, min(round(3.2 * year.reach / (noise or 1.0)), 80))
        self._tabulate_on_x(points)
        self._tabulate_on_mesh(points, lattice)

    def _tabulate_on_x(self, points: _Points) -> None:
        year, length = self.year, points.floors.shape[1]
        curves = year.liability_curves
        discounts = np.exp(-floats([curve[:, :length] for curve in curves.values()]))
        by_pool = _sums(self._pool_of, points.guaranteed[:, 0], self._pool_of.max() + 1)
        guaranteed = np.einsum("sxt,gt->xsg", discounts, by_pool)
        guaranteed[:, 1:] -= guaranteed[:, :1]
        own = points.guaranteed[: self.singles]
        rises = np.einsum("xt,gst->xsg", discounts[0], own[:, 1:] - own[:, :1])
        drivers = savings_drivers(points.run_offs["base"].opening.sum(axis=0), year.periods)
        rates = np.column_stack([curve[:, 0] for curve in curves.values()])
        parts = [rates, guaranteed, rises, np.vstack([drivers["outgo"], drivers["lapse"]]).T]
        parts = [part.reshape(year.axis.size, -1) for part in parts]
        self.by_x, self.x_parts = np.hstack(parts), np.cumsum([part.shape[1] for part in parts[:-1]])

    def _tabulate_on_mesh(self, points: _Points, lattice: Lattice) -> None:
        """Each table holds a value less the part that `_ahead` gives: by ω, x and pool."""
        year, rules, length = self.year, self.year.market.rules, points.floors.shape[1]
        x, excess = self._mesh_axis.nodes, self.excess_axis.nodes
        few = Axis.around(year.reach, _SHOCK_NODES).nodes
        mesh, coarse, to_fine = lattice.onto(x, excess), lattice.onto(few, excess), stencils(x, few).T
        curves = liability_curves(year.market.home, year.curves(x)[0])
        means = shifted_means(year, few, length)
        discount = np.exp(-curves["base"][:, :length])
        behaviours = {name: shocked_behaviour(self.behaviour, name, rules) for name in _CHAINS}
        shape, pools = (excess.size, x.size), self._pool_of.max() + 1
        market = {name: np.zeros((pools, *shape)) for name in curves}
        own = np.zeros((len(_CHAINS) - 1, self.singles, *shape))
        pooled = np.zeros((2 * len(LIFE_SCENARIOS), pools - self.singles, *shape))

        def values(chosen: Ints, names: Sequence[str], rates: Floats) -> Floats:
            """On next year's lattice, by point and then chain. Each chain has a run-off and its means."""
            floors = (points.floors[chosen, None] - rates).reshape(-1, length)
            flows = floats([[part[chosen] for part in points.run_offs[name]] for name in names])
            flows, each = (
                flows.transpose(1, 2, 0, 3).reshape(2, -1, length),
                [behaviours[n] for n in names] * chosen.size,
            )
            batches = (slice(start, start + lattice.batch) for start in range(0, len(floors), lattice.batch))
            found = [lattice.expected_values(floors[b], each[b], RunOff(*flows[:, b])) for b in batches]
            return np.concatenate(found).reshape(chosen.size, len(names), *lattice.shape)

        def tabulate(chosen: Ints) -> tuple[Ints, dict[str, Floats], dict[str, Floats]]:
            def credited(scenario: str) -> Floats:
                return np.maximum(
                    points.floors[chosen, 0, None, None] - curves[scenario][:, 0], excess[:, None]
                )

            def this_year(name: str) -> tuple[Floats, Floats]:
                return tuple(part[chosen, 0, None, None] for part in points.run_offs[name])  # type: ignore[return-value]

            rates = np.vstack(
                [
                    np.tile(means["base"][few.size // 2], (len(_CHAINS), 1)),
                    *(means[n] for n in INTEREST_SCENARIOS),
                ]
            )
            later = values(chosen, [*_CHAINS, *["base"] * (2 * few.size)], rates)
            expected = {name: mesh.expect(later[:, index]) for index, name in enumerate(_CHAINS)}
            now, (opening, staying) = credited("base"), this_year("base")
            kept = {each: np.exp(each.staying(now)) for each in set(behaviours.values())}
            parts = {name: kept[behaviours[name]] * (expected[name] - this_year(name)[1]) for name in _CHAINS}
            tables, grown = {"base": parts["base"]}, np.exp(now)
            net = {name: parts[name] - parts["base"] for name in _CHAINS[1:]}
            net["expense"] += (this_year("expense")[0] - opening) * grown
            for name, shocked in zip(
                INTEREST_SCENARIOS, np.split(later[:, len(_CHAINS) :], 2, axis=1), strict=True
            ):
                moved = expected["base"] + coarse.expect_each(shocked - later[:, :1]) @ to_fine
                tables[name] = np.exp(self.behaviour.staying(credited(name))) * (moved - staying)
            return chosen, tables, net | {"base": opening * grown + parts["base"]}

        in_force = points.run_offs["base"].opening > 0
        order = np.argsort(-in_force.sum(axis=1), kind="stable")[: int(in_force[:, 0].sum())]
        batches = np.split(order, range(_POINTS_AT_ONCE, order.size, _POINTS_AT_ONCE)) if order.size else []
        for chosen, tables, net in map(tabulate, batches):
            pool, is_single = self._pool_of[chosen], chosen < self.singles
            for name, table in tables.items():
                market[name] += _sums(pool, table, pools)
            own[:, chosen[is_single]] = [net[name][is_single] for name in _CHAINS[1:]]
            if not is_single.all():
                worth = np.einsum("xt,gst->sgx", discount, points.guaranteed[chosen])[:, :, None]
                gross = {name: worth[index] - worth[0] * bool(index) for index, name in enumerate(_CHAINS)}
                parts = applied(net, gross, rules, points.reserve[chosen, None, None])
                for table, part in zip(
                    pooled, (each[name] for each in parts for name in LIFE_SCENARIOS), strict=True
                ):
                    table += _sums(pool, np.broadcast_to(part, net["base"].shape), pools)[self.singles :]

        def by_node(*tables: Floats) -> Floats:
            return np.vstack([table.reshape(-1, excess.size * x.size) for table in tables]).T.copy()

        self.market = {name: by_node(table) for name, table in market.items()}
        self.life = by_node(market["base"], own, pooled)

    def on_paths(self, x: Floats, excess: Floats, on_x: Stencil, multipliers: Floats) -> SavingsOnPaths:
        pools = multipliers if self._pooling is None else self._pooling @ multipliers
        return SavingsOnPaths(self, x, excess, on_x, self._mesh_axis.at(x), multipliers, pools)

    def step(self, multipliers: Floats, rate: Floats, excess: Floats) -> tuple[Floats, Floats]:
        """The multipliers a year on, and what is paid then. A kind that isn't in force keeps its own."""
        credited = np.maximum(self.floors[:, None] - rate, excess)
        kept = multipliers * np.exp(self.behaviour.staying(credited) + rate)
        paid = self.kind_opening @ (multipliers * np.exp(credited + rate)) - self.kind_staying @ kept
        return np.where(self.kind_opening[:, None] > 0, kept, multipliers), paid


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
        self.behaviour, self._years = cohorts[0][1].behaviour, years
        self.groups = Groups.of(self.cohorts, len(years) - 1)
        process, length = years[0].economy.excess, max(contracts.years for _, contracts in self.cohorts)
        self._axes = []
        for year in years:
            middle = float(process.level_mean(year.number))
            reach = 0.0 if central else REACH * sqrt(process.level_variance(year.number))
            low, high = middle - reach + shifts[0], middle + reach + shifts[1]
            noise = sqrt(process.level_variance(1.0))
            self._axes.append(
                Axis.over(low, high, max(min(noise / 3.2, (high - low) / 24), (high - low) / 160, 1e-6))
            )
        floors = max(float((np.maximum(c.floor, c.later_floor) + c.charge).max()) for _, c in self.cohorts)
        lowest = min(
            float(means.min())
            for year in years
            for means in shifted_means(year, Axis.around(year.reach, _SHOCK_NODES).nodes, length).values()
        )
        behaviours = [
            shocked_behaviour(self.behaviour, name, year.market.rules) for name in _CHAINS for year in years
        ]
        starts, reach = floats([axis.nodes[[0, -1]] for axis in self._axes]).ravel(), years[-1].reach
        terms = max(floors, _LOWEST_FLOOR) - lowest, QUICK, (-reach, reach)
        self._lattice = Lattice(years[0].economy, behaviours, length + len(years), starts, *terms)

    def tables(self, year: Year) -> SavingsTables:
        points = _Points.of(self.cohorts, self.groups, year)
        return SavingsTables(
            year, points, self.groups, self.behaviour, self._lattice, self._axes[year.number]
        )
