"""Mortality under a shock, and as it stands some years later."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlsolv.core.arrays import Floats, Ints, Real, floats
from xlsolv.core.mortality.base import AGE_SLACK, LifeTable, Lives, Mortality
from xlsolv.core.mortality.tabulated import BySex, Tabulated

_CERTAIN = 40.0
"""A force under which nobody lasts the year."""
_AGES = 400


@dataclass(frozen=True, eq=False)
class Shocked(Mortality):
    """Every q is multiplied by `factor`, and the next year's raised by `addition`. A q of 1 stays 1."""

    base: Mortality
    factor: float = 1.0
    addition: float = 0.0

    def split(self, lives: Lives) -> list[tuple[LifeTable, Ints]]:
        return [(_ShockedTable(t, self.factor, self.addition), rows) for t, rows in self.base.split(lives)]


def _added_force(living: Floats, extra_deaths: Real) -> Floats:
    share = np.divide(extra_deaths, living, out=np.zeros_like(living), where=living > 0)
    return np.where(share < 1, -np.log1p(-np.where(share < 1, share, 0.0)), _CERTAIN)


@dataclass(frozen=True, eq=False)
class _ShockedTable(LifeTable):
    """The shock is a further force, constant within each year of age."""

    base: LifeTable
    factor: float
    addition: float

    smooth = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "first_age", self.base.first_age)
        object.__setattr__(self, "end_age", self.base.end_age)

    @cached_property
    def _forces(self) -> Floats:
        living = self.base.survival(np.arange(self.first_age, min(self.end_age + 1, _AGES)), 1.0)
        return _added_force(living, (self.factor - 1) * (1 - living))

    def _ratio_and_force(self, age: Real, t: Real) -> tuple[Floats, Floats]:
        forces = self._forces
        before = np.cumsum(forces) - forces

        def reached(at: Real) -> tuple[Floats, Floats]:
            offset = np.clip(floats(at) - self.first_age, 0, forces.size - 1)
            year = (offset + AGE_SLACK).astype(np.int64)
            return before[year] + (offset - year) * forces[year], forces[year]

        (start, _), (end, force) = reached(age), reached(age + t)
        if self.addition:
            sudden = _added_force(self.base.survival(age, 1.0), self.addition)
            end, force = end + sudden * np.minimum(t, 1.0), force + sudden * (floats(t) < 1)
        return np.exp(np.minimum(start - end, 700.0)), force

    def survival(self, age: Real, t: Real) -> Floats:
        return self.base.survival(age, t) * self._ratio_and_force(age, t)[0]

    def density(self, age: Real, t: Real) -> Floats:
        ratio, force = self._ratio_and_force(age, t)
        return ratio * (self.base.density(age, t) + force * self.base.survival(age, t))

    def lifespan(self, age: Real) -> Floats:
        return self.base.lifespan(age)


def years_later(mortality: Mortality, years: int) -> Mortality:
    """The same mortality, for lives whose ages are given on a date that much later."""
    if isinstance(mortality, Shocked):
        return replace(mortality, base=years_later(mortality.base, years))
    if isinstance(mortality, BySex):
        male, female = (years_later(part, years) for part in (mortality.male, mortality.female))
        return replace(mortality, male=male, female=female)
    if isinstance(mortality, Tabulated):
        year, since = (
            None if x is None else x + years for x in (mortality.valuation_year, mortality.since_entry)
        )
        return replace(mortality, valuation_year=year, since_entry=since)
    return mortality


def older(lives: Lives, years: int) -> Lives:
    since = None if lives.since_entry is None else lives.since_entry + years
    return replace(lives, age=lives.age + years, since_entry=since)


def surviving(mortality: Mortality, lives: Lives, years: float) -> Floats:
    """Each life's chance to live that long."""
    alive = np.empty(lives.age.size)
    for table, rows in mortality.split(lives) if alive.size else []:
        alive[rows] = table.survival(lives.age[rows], years)
    return alive
