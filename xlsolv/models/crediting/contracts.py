"""The contracts, and all of their run-off that doesn't depend on the markets."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from xlsolv.core.arrays import Floats, Ints, floats
from xlsolv.core.mortality import Lives, Mortality

NO_FLOOR = -50.0
"""As ln(1 + g): it never binds, and credits nothing."""
_BLOCK_CELLS = 200_000


@dataclass(frozen=True, eq=False)
class Contracts:
    """An element for each row."""

    term: Ints
    reserve: Floats
    charge: Floats
    floor: Floats
    """ln(1 + g) for the first `guarantee_term` years."""
    guarantee_term: Ints
    later_floor: Floats
    lapse_rate: Floats
    """NaN for a row that follows `lapse_rates`."""
    lives: Lives
    """An age is NaN where nobody dies."""
    lapse_rates: tuple[float, ...]
    """By year from now. The last holds from then on."""
    mortality: Mortality | None = None
    expense_rate: float = 0.0

    def __len__(self) -> int:
        return self.term.size

    @property
    def years(self) -> int:
        return int(self.term.max(initial=1))

    def take(self, rows: Ints) -> "Contracts":
        columns = ((field.name, getattr(self, field.name)) for field in fields(self))
        taken = {name: column[rows] for name, column in columns if isinstance(column, np.ndarray)}
        return replace(self, **taken, lives=self.lives.take(rows))  # type: ignore[arg-type]

    def blocks(self) -> Iterator[tuple[Ints, "Contracts"]]:
        """A few rows at a time, of about one term."""
        order = np.argsort(-self.term, kind="stable")
        while order.size:
            rows, order = np.split(order, [max(_BLOCK_CELLS // max(int(self.term[order[0]]), 1), 1)])
            yield rows, self.take(rows)

    def floors(self, years: int) -> Floats:
        """ln(1 + g), by row and year."""
        holds = np.arange(years) < self.guarantee_term[:, None]
        return np.where(holds, self.floor[:, None], self.later_floor[:, None])

    def lapses(self, years: int) -> Floats:
        by_year = floats(self.lapse_rates)[np.minimum(np.arange(years), len(self.lapse_rates) - 1)]
        return np.where(np.isnan(self.lapse_rate)[:, None], by_year, self.lapse_rate[:, None])

    def survival(self, years: int, mortality: Mortality | None) -> Floats:
        """By row, for 0 to `years` years."""
        alive, mortal = np.ones((len(self), years + 1)), np.flatnonzero(~np.isnan(self.lives.age))
        if mortality is not None and mortal.size:
            for table, part in mortality.split(self.lives.take(mortal)):
                ages, age_of = np.unique(self.lives.age[mortal[part]], return_inverse=True)
                alive[mortal[part]] = table.survival(ages[:, None], np.arange(years + 1.0))[age_of]
        return alive

    def in_force(self, survival: Floats, lapses: Floats) -> Floats:
        """The share that is left after 0, 1, … years, before cyclical lapses."""
        left = survival * (np.arange(survival.shape[1]) < self.term[:, None])
        left[:, 1:] *= np.cumprod(1 - lapses, axis=1)
        return left


class RunOff(NamedTuple):
    """By row and year, for a reserve of 1 that earns the risk-free rate less its charge, discounted."""

    opening: Floats
    """The reserve of those in force at the year's start, as it is at the year's end."""
    staying: Floats
    """Of those who then stay."""

    @classmethod
    def of(cls, contracts: Contracts, in_force: Floats) -> "RunOff":
        kept = np.exp(-np.outer(contracts.charge, np.arange(1, in_force.shape[1])))
        return cls(kept * in_force[:, :-1], kept * in_force[:, 1:])


class Growth(NamedTuple):
    """By row and year: the expected growth of a reserve over the risk-free rate, before its charge."""

    credited: Floats
    """To the year's end, after the cyclical lapses of the years before."""
    kept: Floats
    """After this year's too."""

    @classmethod
    def guaranteed(cls, contracts: Contracts, curve: Floats) -> "Growth":
        """Credited at the floor alone, with no cyclical lapse. `curve` is -ln P(t + 1)."""
        rates = contracts.floors(curve.size) + contracts.charge[:, None]
        growth = np.exp(np.maximum(np.cumsum(rates, axis=1) - curve, -700.0)) * (rates > NO_FLOOR / 2)
        return cls(growth, growth)

    def value(self, run_off: RunOff, expenses: Floats | float) -> Floats:
        """All who are in force are credited and bear the expense rate, and those who stay aren't paid."""
        paid_to_all = np.einsum("rt,rt->r", run_off.opening * (1 + expenses), self.credited)
        return paid_to_all - np.einsum("rt,rt->r", run_off.staying, self.kept)
