"""Today's best estimate, without simulation.

A row's growth depends on it only through its floors ln(1 + g) + charge. So the weighted law of (x, ω) is
carried forward once for each pattern of floors, and ages, terms and lapse rates weight the results. The
first year is known today, and exact. Many differing floors are interpolated from a few.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, sqrt

import numpy as np

from xlsolv.core.arrays import Floats, Ints, floats
from xlsolv.core.interpolation import chebyshev_nodes, lagrange
from xlsolv.core.streams import in_parallel
from xlsolv.models.crediting.contracts import NO_FLOOR, Contracts, Growth, RunOff
from xlsolv.models.crediting.economy import Behaviour, Economy
from xlsolv.models.crediting.lattice import Lattice


@dataclass(frozen=True, eq=False)
class Scenario:
    curve: Floats
    """-ln P(t) at t = 1, 2, …, to the longest term at least."""
    excess: float
    """ω(0)."""
    behaviour: Behaviour


def _nodes(floors: Floats, noise: float) -> tuple[Floats, Floats]:
    """A few floors, and each row's weights on them. A year's shock smooths a value over about `noise`."""
    distinct, place = np.unique(floors, return_inverse=True)
    real = distinct[distinct > NO_FLOOR / 2]
    span = real[-1] - real[0] if real.size else 0.0
    count = 5 + ceil(2.5 * span / noise) if noise > 0 else distinct.size
    if real.size <= count:
        return distinct, floats(place[:, None])
    nodes = chebyshev_nodes(real[0], real[-1], count)
    is_real = (floors > NO_FLOOR / 2)[:, None]
    weights = lagrange(np.maximum(floors, real[0]), nodes) * is_real
    return np.append(nodes, NO_FLOOR), np.hstack([weights, ~is_real])


class _Patterns:
    """The chains to carry forward, and how the rows that share a guarantee's term are made of them."""

    def __init__(self, contracts: Contracts, noise: float) -> None:
        first, later = (
            np.round(np.maximum(floor + contracts.charge, NO_FLOOR), 13)
            for floor in (contracts.floor, contracts.later_floor)
        )
        first, later = (np.where(floor < NO_FLOOR / 2, NO_FLOOR, floor) for floor in (first, later))
        first = np.where(contracts.guarantee_term <= 1, later, first)
        is_level = (contracts.guarantee_term >= contracts.term) | (first == later)
        change, later = np.where(is_level, 0, contracts.guarantee_term), np.where(is_level, first, later)
        chains: list[Floats] = []
        self.groups: list[tuple[Ints, int, Floats, Floats | None]] = []
        for year in np.unique(change).tolist():
            rows = np.flatnonzero(change == year)
            pairs, place = np.unique(first[rows] * bool(year) + 1j * later[rows], return_inverse=True)
            before, after = _nodes(pairs.real, noise), _nodes(pairs.imag, noise)
            offset = sum(map(len, chains))
            if pairs.size <= before[0].size * after[0].size:
                self.groups.append((rows, offset, floats(place), None))
                floors = pairs.real, pairs.imag
            else:
                dense = [
                    w if w.shape[1] > 1 else np.eye(n.size)[w[:, 0].astype(int)] for n, w in (before, after)
                ]
                self.groups.append((rows, offset, dense[0][place], dense[1][place]))
                floors = np.repeat(before[0], after[0].size), np.tile(after[0], before[0].size)
            terms = np.full(floors[0].size, contracts.term[rows].max())
            chains.append(np.column_stack([*floors, np.full(terms.size, year), terms]))
        self.chains = np.concatenate(chains)
        """Each is a floor, the floor that follows it, the year of that change, and the years needed."""


def _carry(lattice: Lattice, floors: Floats, scenarios: Sequence[Scenario], terms: Floats) -> Floats:
    """`Growth` after the first year, by chain. Each has its own scenario, and the longest come first."""
    growth, years = np.ones((2, *floors.shape)), int(terms[0])
    factors = lattice.factors(floors[:, :years], [each.behaviour for each in scenarios])
    law = lattice.arrivals(np.zeros(len(floors)), floats([each.excess for each in scenarios]))
    for year in range(1, years):
        chains = int(np.count_nonzero(terms > year))
        weighted = factors(year, chains)
        weighted *= law[:chains]
        growth[:, :chains, year] = weighted.sum(axis=(2, 3))
        law = lattice.forward(weighted[1])
    return growth


class Valuer:
    """The growth of each row's reserve in each of some scenarios."""

    def __init__(self, contracts: Contracts, economy: Economy, scenarios: Sequence[Scenario]) -> None:
        years = contracts.years
        self._contracts, self._scenarios = contracts, scenarios
        self._means = [economy.means(scenario.curve[:years]) for scenario in scenarios]
        x, excess = (sqrt(process.level_variance(1.0)) for process in (economy.rate, economy.excess))
        noise = sqrt(max(x**2 + 2 * economy.correlation * x * excess + excess**2, 0.0))
        self._patterns = patterns = _Patterns(contracts, min(noise, 2 * x) if x else noise)
        self._group_of, self._place_in = np.empty((2, len(contracts)), dtype=np.int64)
        for number, (rows, *_) in enumerate(patterns.groups):
            self._group_of[rows], self._place_in[rows] = number, np.arange(rows.size)

        order = np.argsort(-patterns.chains[:, 3], kind="stable")
        highest = patterns.chains[:, :2].max() - np.min(self._means)
        starts = floats([each.excess for each in scenarios])
        lattice = Lattice(economy, [each.behaviour for each in scenarios], years, starts, highest)
        self._growths = np.empty((len(scenarios), 2, order.size, years))
        means, pairs = floats(self._means), np.arange(order.size * len(scenarios))

        def carry(batch: Ints) -> None:
            chain, scenario = order[batch // len(scenarios)], batch % len(scenarios)
            first, later, change, terms = patterns.chains[chain].T
            floors = np.where(np.arange(years) < change[:, None], first[:, None], later[:, None])
            growth = _carry(lattice, floors - means[scenario], [scenarios[each] for each in scenario], terms)
            self._growths[scenario, :, chain] = growth.swapaxes(0, 1)

        batches = np.split(pairs, range(lattice.batch, pairs.size, lattice.batch))
        list((in_parallel if len(batches) > 8 else map)(carry, batches))

    def growth(self, index: int, rows: Ints, years: int) -> Growth:
        """Of those rows, in the scenario with that index."""
        contracts, scenario, chains = (
            self._contracts,
            self._scenarios[index],
            self._growths[index][..., :years],
        )
        later = np.empty((2, rows.size, years))
        for number in np.unique(self._group_of[rows]).tolist():
            chosen = self._group_of[rows] == number
            (_, offset, before, after), place = self._patterns.groups[number], self._place_in[rows[chosen]]
            if after is None:
                later[:, chosen] = chains[:, offset + before[place].astype(np.int64)]
            else:
                weights = (before[place, :, None] * after[place, None, :]).reshape(place.size, -1)
                later[:, chosen] = weights @ chains[:, offset : offset + weights.shape[1]]
        floor = np.where(
            contracts.guarantee_term[rows] > 0, contracts.floor[rows], contracts.later_floor[rows]
        )
        excess = np.maximum(floor + contracts.charge[rows] - self._means[index][0], scenario.excess)
        later *= np.exp(scenario.behaviour.staying(excess))[:, None]
        later[0, :, 0] = np.exp(excess)
        return Growth(*later)


def best_estimates(contracts: Contracts, economy: Economy, behaviour: Behaviour, curve: Floats) -> Floats:
    """Each row's best estimate over its reserve."""
    valuer = Valuer(contracts, economy, [Scenario(curve, float(economy.excess.start), behaviour)])
    ratios = np.empty(len(contracts))
    for rows, part in contracts.blocks():
        in_force = part.in_force(part.survival(part.years, part.mortality), part.lapses(part.years))
        ratios[rows] = valuer.growth(0, rows, part.years).value(RunOff.of(part, in_force), part.expense_rate)
    return ratios
