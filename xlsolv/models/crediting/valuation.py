"""Today's best estimate, without simulation.

A row's growth depends on it only through its floors ln(1 + g) + charge. So the weighted law of (x, ω) is
carried forward once for each first floor, and ages, terms and lapse rates weight the results. Where a
guarantee ends, that law meets the later years' growth, carried back once for each later floor. The first
year is known today, and exact. Many differing floors are interpolated from a few.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, sqrt

import numpy as np

from xlsolv.core.arrays import Floats, Ints, floats
from xlsolv.core.errors import InputError
from xlsolv.core.interpolation import chebyshev_nodes, lagrange
from xlsolv.core.streams import in_parallel
from xlsolv.models.crediting.contracts import NO_FLOOR, Contracts, Growth, RunOff
from xlsolv.models.crediting.economy import Behaviour, Economy
from xlsolv.models.crediting.lattice import Lattice

_MOST_CELLS = 2e7


@dataclass(frozen=True, eq=False)
class Scenario:
    curve: Floats
    """-ln P(t) at t = 1, 2, …, to the longest term at least."""
    excess: float
    """ω(0)."""
    behaviour: Behaviour


class _Floors:
    """A few floors that stand for those of many rows. A year's shock smooths a value over about `noise`."""

    def __init__(self, floors: Floats, noise: float) -> None:
        self._floors = floors
        self.nodes, self._places = np.unique(floors, return_inverse=True)
        real = self.nodes[self.nodes > NO_FLOOR / 2]
        count = 4 + ceil(2.5 * (real[-1] - real[0]) / noise) if noise > 0 and real.size else real.size
        self._is_exact = real.size <= count
        if not self._is_exact:
            self.nodes = np.append(chebyshev_nodes(real[0], real[-1], count), self.nodes[: -real.size])
            self._count = count

    def used_by(self, rows: Ints) -> Ints:
        return np.unique(self._places[rows]) if self._is_exact else np.arange(self.nodes.size)

    def weights(self, rows: Ints, used: Ints) -> Floats:
        """Of each of those rows, on each of those nodes."""
        if self._is_exact:
            return floats(self._places[rows, None] == used)
        is_real = self._floors[rows, None] > NO_FLOOR / 2
        real = lagrange(np.maximum(self._floors[rows], self.nodes[0]), self.nodes[: self._count])
        return np.hstack([real * is_real, ~is_real])[:, : self.nodes.size]


class Valuer:
    """The growth of each row's reserve in each of some scenarios."""

    def __init__(self, contracts: Contracts, economy: Economy, scenarios: Sequence[Scenario]) -> None:
        years = contracts.years
        self._contracts, self._scenarios = contracts, scenarios
        self._means = floats([economy.means(scenario.curve[:years]) for scenario in scenarios])
        x, excess = (sqrt(process.level_variance(1.0)) for process in (economy.rate, economy.excess))
        noise = sqrt(max(x**2 + 2 * economy.correlation * x * excess + excess**2, 0.0))
        noise = min(noise, 2 * x) if x else noise

        first, later = (
            np.where(floor < NO_FLOOR / 2, NO_FLOOR, np.round(floor + contracts.charge, 13))
            for floor in (contracts.floor, contracts.later_floor)
        )
        first = np.where(contracts.guarantee_term <= 1, later, first)
        changes = (contracts.guarantee_term < contracts.term) & (first != later)
        self._change = contracts.guarantee_term * changes
        """The year in which a row's floor changes, or 0."""
        self._first = _Floors(first, noise)
        self._later = _Floors(np.where(changes, later, later[changes.argmax()]), noise)
        self._used = {
            year: (self._first.used_by(rows), self._later.used_by(rows))
            for year in np.unique(self._change[changes]).tolist()
            if (rows := np.flatnonzero(self._change == year)).size
        }
        self._horizon = int(contracts.term[changes].max(initial=0))

        highest = max(self._first.nodes.max(), self._later.nodes.max()) - self._means.min()
        starts = floats([each.excess for each in scenarios])
        self._lattice = Lattice(economy, [each.behaviour for each in scenarios], years, starts, highest)
        cells = self._first.nodes.size * max(len(self._used), 1) + 2 * self._horizon * self._later.nodes.size
        if cells * np.prod(self._lattice.shape) > _MOST_CELLS:
            raise InputError(
                "With so little volatility, each pattern of guarantee and charge has to be valued by itself, "
                'and there are too many. Round the rates, or raise "rate_vol" or "excess_vol".'
            )
        alike: dict[tuple[bytes, Behaviour], list[int]] = {}
        for index, scenario in enumerate(scenarios):
            alike.setdefault((self._means[index].tobytes(), scenario.behaviour), []).append(index)
        self._level: dict[int, Floats] = {}
        self._changed: dict[tuple[int, int], Floats] = {}
        list((in_parallel if cells > 300 else map)(self._value, alike.values()))

    def _forward(self, indices: Sequence[int]) -> dict[int, Floats]:
        """Keeps the growth on each first floor. Gives the law in each year of a change."""
        lattice, nodes, means = self._lattice, self._first.nodes, self._means[indices[0]]
        factors = lattice.factors(
            nodes[:, None] - means, [self._scenarios[indices[0]].behaviour] * nodes.size
        )
        starts = floats([self._scenarios[index].excess for index in indices])
        law = np.repeat(lattice.arrivals(0 * starts, starts)[:, None], nodes.size, axis=1)
        growth, laws = np.ones((len(indices), 2, nodes.size, means.size)), {}
        for year in range(1, means.size):
            if year in self._used:
                laws[year] = law[:, self._used[year][0]]
            credited, kept = factors(year, nodes.size)
            growth[:, 0, :, year] = np.einsum("snij,nij->sn", law, credited)
            law *= kept
            growth[:, 1, :, year] = law.sum(axis=(2, 3))
            law = lattice.forward(law.reshape(-1, *lattice.shape)).reshape(law.shape)
        self._level |= dict(zip(indices, growth, strict=True))
        return laws

    def _value(self, indices: Sequence[int]) -> None:
        """For scenarios that differ only in ω(0). Later years' growth is carried back to meet the laws."""
        lattice, nodes, laws = self._lattice, self._later.nodes, self._forward(indices)
        behaviours = [self._scenarios[indices[0]].behaviour] * nodes.size
        factors = lattice.factors(nodes[:, None] - self._means[indices[0]], behaviours)
        values = np.empty((self._horizon, 2, nodes.size, *lattice.shape))
        for year in reversed(range(min(laws, default=self._horizon), self._horizon)):
            values[year] = factors(year, nodes.size)
            step = max(lattice.batch // nodes.size, 1)
            for start in range(year + 1, self._horizon, step):
                later = values[start : start + step]
                expected = lattice.backward(later.reshape(-1, *lattice.shape)).reshape(later.shape)
                np.multiply(expected, values[year, 1], out=later)
            if year in laws:
                met = np.tensordot(laws[year], values[year:, :, self._used[year][1]], ((2, 3), (3, 4)))
                for index, each in zip(indices, met, strict=True):
                    self._changed[index, year] = each.transpose(2, 0, 3, 1)

    def growth(self, index: int, rows: Ints, years: int) -> Growth:
        """Of those rows, in the scenario with that index."""
        contracts, scenario, used = self._contracts, self._scenarios[index], self._first.used_by(rows)
        later = self._first.weights(rows, used) @ self._level[index][:, used, :years]
        for year in np.unique(self._change[rows]).tolist():
            if year:
                chosen, (before, after) = np.flatnonzero(self._change[rows] == year), self._used[year]
                first = self._first.weights(rows[chosen], before)
                then = self._later.weights(rows[chosen], after)
                met = self._changed[index, year][..., : years - year]
                pairs = (first[:, :, None] * then[:, None]).reshape(chosen.size, -1)
                later[:, chosen, year : year + met.shape[-1]] = pairs @ met.reshape(2, pairs.shape[1], -1)
        is_held = contracts.guarantee_term[rows] > 0
        floor = np.where(is_held, contracts.floor[rows], contracts.later_floor[rows])
        excess = np.maximum(floor + contracts.charge[rows] - self._means[index, 0], scenario.excess)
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
