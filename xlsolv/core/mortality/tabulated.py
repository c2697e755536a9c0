"""Tables in which a life's rates depend on more than its age: on its entry, its generation or its sex."""

from dataclasses import dataclass

import numpy as np

from xlsolv.core.arrays import Floats, Ints, floats
from xlsolv.core.errors import InputError
from xlsolv.core.mortality.annual import CONSTANT_FORCE, AnnualTable
from xlsolv.core.mortality.base import AGE_SLACK, FEMALE, MALE, LifeTable, Lives, Mortality
from xlsolv.core.mortality.rates import Improvement, Rates


def generation(age: Floats, valuation_year: float) -> Floats:
    """The year of birth: the valuation year less the age last birthday. 2025 is that year's end."""
    born = floats(valuation_year - AGE_SLACK - age)
    return np.ceil(born, out=born)


@dataclass(frozen=True, eq=False)
class Tabulated(Mortality):
    """A select life enters at its age last birthday, and moves on a column at each birthday."""

    rates: Rates
    scale: float = 1.0
    rule: str = CONSTANT_FORCE
    improvement: Improvement | None = None
    valuation_year: float | None = None
    since_entry: float | None = None
    """For lives that don't bring their own."""

    @property
    def is_select(self) -> bool:
        return self.rates.axis == "years_since_entry"

    @property
    def is_generational(self) -> bool:
        return self.improvement is not None or self.rates.axis in ("birth_year", "calendar_year")

    def table(self, entry_age: int = 0, birth_year: int = 0) -> AnnualTable | None:
        first_age, q = self.rates.followed_by(entry_age, birth_year)
        if q.size == 0:
            return None
        if self.improvement is not None:
            q = q * self.improvement.factors(first_age + np.arange(q.size), birth_year)
        name = self.rates.name + f" for entry at {entry_age}" * (self.is_select and entry_age >= 0)
        name += f" for the generation of {birth_year}" * self.is_generational
        return AnnualTable(first_age, self.scale * q, self.rule, name)

    def _entry_ages(self, lives: Lives) -> Floats:
        if not self.is_select:
            return np.zeros_like(lives.age)
        since = self.since_entry if lives.since_entry is None else lives.since_entry
        if since is None:
            raise InputError(
                f'{self.rates.name} is a select table. Add the label "years_since_entry" with 0 for newly '
                "selected lives, with the years since their entry, or with the word ultimate."
            )
        ultimate = -1 - self.rates.last_key
        return np.maximum(np.floor(lives.age - np.maximum(since, 0.0) + AGE_SLACK), ultimate)

    def _birth_years(self, lives: Lives) -> Floats:
        if not self.is_generational:
            return np.zeros_like(lives.age)
        if lives.birth_year is not None:
            return np.floor(lives.birth_year)
        if self.valuation_year is None:
            raise InputError(
                f'The rates of {self.rates.name} depend on the year of birth. Add the label "valuation_year".'
            )
        return generation(lives.age, self.valuation_year)

    def _missing(self, birth_year: float) -> str:
        rates = self.rates
        return (
            f"{rates.name} has no rates for the generation of {birth_year:g}: its years lie between "
            f'{rates.first_key} and {rates.last_key}. Check the age and "valuation_year".'
            + ' If they are calendar years, set "mortality_layout" to calendar-year.'
            * (rates.axis == "birth_year")
        )

    def split(self, lives: Lives) -> list[tuple[LifeTable, Ints]]:
        entry_ages, birth_years = self._entry_ages(lives), self._birth_years(lives)
        keys = birth_years * 1000 + entry_ages
        order = np.argsort(keys, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if order.size else []
        tables = [self.table(int(entry_ages[group[0]]), int(birth_years[group[0]])) for group in groups]
        outside, follows = np.ones(order.size, dtype=bool), np.empty_like(order)
        for number, (table, group) in enumerate(zip(tables, groups, strict=True)):
            follows[group] = number
            if table is not None:
                outside[group] = ~table.covers(lives.age[group])

        def reason(index: int) -> str:
            table = tables[follows[index]]
            if table is not None:
                return table.outside(lives.age[index])
            if self.is_select:
                return f"{self.rates.name} has no rates for entry at {entry_ages[index]:g}. Correct the age."
            return self._missing(birth_years[index])

        lives.refuse(outside, reason)
        return [(table, group) for table, group in zip(tables, groups, strict=True) if table is not None]


@dataclass(frozen=True, eq=False)
class BySex(Mortality):
    male: Mortality
    female: Mortality
    sex: int | None = None
    """For lives that don't bring their own."""

    def split(self, lives: Lives) -> list[tuple[LifeTable, Ints]]:
        if lives.sex is None and self.sex is None:
            raise InputError(
                'There is a mortality table for each sex. Add the label "sex" with male or female, '
                'or a column "sex" to the table of lives.'
            )
        sex = np.full(lives.age.size, -1) if lives.sex is None else lives.sex
        if self.sex is not None:
            sex = np.where(sex < 0, self.sex, sex)
        lives.refuse(
            sex < 0, lambda _: '"sex" is empty, and there is a table for each. Enter male or female.'
        )
        groups: list[tuple[LifeTable, Ints]] = []
        for code, mortality in ((MALE, self.male), (FEMALE, self.female)):
            if (indices := np.flatnonzero(sex == code)).size:
                groups += [(table, indices[part]) for table, part in mortality.split(lives.take(indices))]
        return groups
