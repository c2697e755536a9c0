"""The policies, what each product pays, and the basis on which they are valued."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from enum import IntEnum

import numpy as np

from xlsolv.core.arrays import Bools, Floats, Ints
from xlsolv.core.mortality import Lives, Mortality
from xlsolv.models.portfolio.interest import Interest


class Product(IntEnum):
    TERM = 0
    WHOLE_LIFE = 1
    ENDOWMENT = 2
    PURE_ENDOWMENT = 3
    ANNUITY = 4
    DEFERRED_ANNUITY = 5


@dataclass(frozen=True, eq=False)
class Policies:
    """One element for each row of identical, independent lives. Periods are years from entry."""

    product: Ints
    entry_age: Floats
    elapsed: Floats
    term: Floats
    """Infinite for life."""
    sum_insured: Floats
    """For an annuity, the amount a year."""
    premium: Floats
    """Gross, a year."""
    premium_term: Floats
    """0 for a single premium, which was paid at entry."""
    deferment: Floats
    frequency: Floats
    """Payments a year; infinite for continuous ones. Every period is a whole number of payments."""
    count: Floats
    sex: Ints | None = None
    birth_year: Floats | None = None
    place: Callable[[int], str] = lambda index: f"Policy {index + 1}"

    def __len__(self) -> int:
        return int(self.product.size)

    def take(self, rows: Ints) -> "Policies":
        columns = ((field.name, getattr(self, field.name)) for field in fields(self))
        taken = {name: column[rows] for name, column in columns if isinstance(column, np.ndarray)}
        place = self.place
        return replace(self, **taken, place=lambda index: place(int(rows[index])))

    @property
    def lives(self) -> Lives:
        return Lives(self.age, self.sex, self.elapsed, self.birth_year, self.place)

    @property
    def age(self) -> Floats:
        return self.entry_age + self.elapsed

    @property
    def covers_death(self) -> Bools:
        return self.product <= Product.ENDOWMENT

    @property
    def is_annuity(self) -> Bools:
        return self.product >= Product.ANNUITY

    @property
    def matures(self) -> Bools:
        return (self.product == Product.ENDOWMENT) | (self.product == Product.PURE_ENDOWMENT)

    @property
    def death_benefit(self) -> Floats:
        return self.sum_insured * self.covers_death

    def share_kept(self, retention: float) -> Floats:
        """What a surplus treaty leaves: of a death cover above `retention`, that share of every payment."""
        above = self.death_benefit > retention
        return np.divide(retention, self.sum_insured, out=np.ones(len(self)), where=above)

    def retained(self, retention: float) -> "Policies":
        kept = self.share_kept(retention)
        return replace(self, sum_insured=kept * self.sum_insured, premium=kept * self.premium)


@dataclass(frozen=True)
class Costs:
    acquisition: float = 0.0
    """α: at entry, for each unit of sum insured."""
    collection: float = 0.0
    """β: for each unit of premium."""
    admin: float = 0.0
    """γ: a year while in force, for each unit of sum insured."""


@dataclass(frozen=True)
class TechnicalBasis:
    """The first-order basis of the tariff, or the second-order one of the valuation."""

    mortality: Mortality
    interest: Interest
    costs: Costs = Costs()
