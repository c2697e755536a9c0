"""Savings contracts, grouped for the plan.

On a path a reserve is a fixed schedule times a multiplier, which depends on the row only through its
floors. A *pool* shares tables over (x, ω), and each of the largest rows is a pool by itself. A pool is
divided in four ways, each as finely as its use needs. A small book isn't grouped at all.

    kinds       share a multiplier, and the floor of the year ahead
    patterns    share their floors, for the best estimate
    outlines    the same more coarsely, for what the interest shocks add to it
    points      are alike in all respects, for what the life scenarios add
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlsolv.company.business import DEATHS
from xlsolv.company.plan.course import Year, contracts_later
from xlsolv.company.plan.grouping import refined
from xlsolv.company.savings import (
    LAPSE_SHOCKS,
    run_offs,
)
from xlsolv.core.arrays import Floats, Ints, floats
from xlsolv.models.crediting.contracts import Contracts, Growth, RunOff

_SINGLES, _KINDS, _PATTERNS, _OUTLINES, _POINTS = 12, 128, 1024, 96, 1024
_POOL_YEARS = 200
"""Each pool has about a megabyte of tables in each year, so a long plan has fewer."""
LOWEST_FLOOR = -0.3
_FADING = 0.7 * 0.96 ** np.arange(40)
"""How much each year's floor matters to a value."""
CHAINS = ("base", *DEATHS, *LAPSE_SHOCKS, "expense")


def sums(groups: Ints, values: Floats, count: int) -> Floats:
    """Along the first axis, for each group."""
    from scipy.sparse import csr_array

    members = csr_array((np.ones(groups.size), (groups, np.arange(groups.size))), shape=(count, groups.size))
    return floats(members @ values.reshape(groups.size, -1)).reshape(count, *values.shape[1:])


@dataclass(frozen=True, eq=False)
class Groups:
    """Each is the group of each row, of each cohort in turn. The single rows are the first of each."""

    pool: Ints
    kind: Ints
    pattern: Ints
    outline: Ints
    point: Ints
    singles: int

    @classmethod
    def of(cls, cohorts: Sequence[tuple[int, Contracts]], years: int) -> "Groups":
        def column(of: Callable[[int, Contracts], Floats]) -> Floats:
            return np.concatenate([of(since, contracts) for since, contracts in cohorts])

        def floors(contracts: Contracts, when: Ints) -> Floats:
            rates = contracts.floors(int(when[-1]) + 1)[:, when] + contracts.charge[:, None]
            return np.maximum(rates, LOWEST_FLOOR) / 0.01

        def others(_: int, c: Contracts) -> Floats:
            age, lapses = np.nan_to_num(c.lives.age) / 10, c.lapses(1)[:, 0] / 0.02
            return np.column_stack([c.term / 6, age, lapses, c.charge / 0.001])

        weights, planned = column(lambda _, c: c.reserve) + 1e-300, np.arange(years + 1)
        early = column(lambda since, c: floors(c, planned) * (planned + since <= years))
        late = column(lambda _, c: floors(c, np.arange(_FADING.size)) * _FADING)
        largest = np.argsort(-weights, kind="stable")[:_SINGLES]
        largest = largest[(weights[largest] > 0.02 * weights.sum()) | (weights.size <= _SINGLES)]
        keys = column(lambda since, c: np.full(len(c), _SINGLES + since))
        keys[largest] = np.arange(largest.size)
        first = np.unique(keys, return_inverse=True)[1]
        pool = refined(
            first, early, weights, int(first.max()) + int(np.clip(_POOL_YEARS // (years + 1), 8, 32))
        )
        every = np.hstack([late / 2, column(others)])
        wanted = (early, _KINDS), (late, _PATTERNS), (late, _OUTLINES), (every, _POINTS)
        kind, pattern, outline, point = (
            refined(pool, x, weights, int(pool.max()) + most) for x, most in wanted
        )
        return cls(pool, kind, pattern, outline, point, largest.size)


class Points:
    """Groups of rows in one year of the plan: by group and year from then, in money for a multiplier of 1."""

    def __init__(self, group: Ints, pool: Ints, length: int, chains: int) -> None:
        """Of the `CHAINS`, it keeps that many."""
        self._group, count = group, int(group.max()) + 1
        self.pool = np.empty(count, dtype=np.int64)
        self.pool[group] = pool
        self.reserve, self._floors = np.zeros(count), np.zeros((count, length))
        self._flows, self.guaranteed = np.zeros((count, chains, 2, length)), np.zeros((count, chains, length))

    def add(self, rows: Ints, reserve: Floats, flows: Floats, floors: Floats, growth: Floats) -> None:
        group, (count, chains, length) = self._group[rows], self.guaranteed.shape
        years = min(floors.shape[1], length)
        flows = flows[:, :chains, :, :years]
        self.reserve += np.bincount(group, reserve, count)
        self._flows[..., :years] += sums(group, flows, count)
        self._floors[:, :years] += sums(group, floors[:, :years] * flows[:, 0, 0], count)
        self.guaranteed[..., :years] += sums(
            group, growth[:, None, :years] * -np.diff(flows, axis=2)[:, :, 0], count
        )

    def run_off(self, chain: str = "base") -> RunOff:
        return RunOff(*self._flows[:, CHAINS.index(chain)].swapaxes(0, 1))

    @cached_property
    def floors(self) -> Floats:
        """Each year's mean, by the reserves then in force."""
        weights = self.run_off().opening
        return np.divide(self._floors, weights, out=np.full_like(weights, LOWEST_FLOOR), where=weights > 0)

    def in_batches(self, size: int) -> list[Ints]:
        """Those in force, the longest first."""
        in_force = self.run_off().opening > 0
        order = np.argsort(-in_force.sum(axis=1), kind="stable")[: int(in_force[:, 0].sum())]
        return np.split(order, range(size, order.size, size)) if order.size else []


def grouped(cohorts: Sequence[tuple[int, Contracts]], groups: Groups, year: Year) -> tuple[Points, ...]:
    """The kinds, the patterns, the outlines and the points."""
    length = max(max(contracts.years + since - year.number for since, contracts in cohorts), 1)
    sizes = (
        (groups.kind, 1, 1),
        (groups.pattern, length, 1),
        (groups.outline, length, 1),
        (groups.point, length, len(CHAINS)),
    )
    found, offset = tuple(Points(group, groups.pool, *size) for group, *size in sizes), 0
    for since, contracts in cohorts:
        for rows, part in (
            contracts_later(contracts, year.number - since).blocks() if since <= year.number else ()
        ):
            flows = floats(list(run_offs(part, year.market.rules, part.years).values())).transpose(2, 0, 1, 3)
            flows = flows * part.reserve[:, None, None, None]
            growth = Growth.guaranteed(part, np.zeros(part.years)).credited
            floors = np.maximum(part.floors(part.years) + part.charge[:, None], LOWEST_FLOOR)
            for each in found:
                each.add(offset + rows, part.reserve, flows, floors, growth)
        offset += len(contracts)
    return found
