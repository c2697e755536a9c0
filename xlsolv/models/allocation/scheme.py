"""A scheme's members and their payments, before indexation: the exact mean and covariance.

A member's payments are a sum over three statuses, each of which holds until a death:

    the member is alive     the pension once retired, and minus the contribution until then
    the spouse is alive     the spouse's pension
    both are alive          minus the spouse's pension

A scheme without spouses has the first alone. Members who differ only in size form one cohort.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import ceil
from typing import NamedTuple

import numpy as np

from xlsolv.core.arrays import Floats, Ints, Real, floats
from xlsolv.core.errors import InputError
from xlsolv.core.limits import MAX_YEARS
from xlsolv.core.mortality import LifeTable, Lives, Mortality
from xlsolv.core.streams import in_parallel

_BLOCK_CELLS = 250_000
_MOST_CELLS = 3e8
_NOBODY = -1


@dataclass(frozen=True, eq=False)
class Spouses:
    rows: Ints
    """The members who have one."""
    lives: Lives
    reversion: Floats
    """The share of the member's pension that passes to the spouse."""


@dataclass(frozen=True, eq=False)
class Members:
    """One element for each row of the census. Amounts are annual, for one life, at today's prices."""

    lives: Lives
    pension: Floats
    count: Real = 1.0
    """Whole numbers of identical lives."""
    retirement_age: Real = 0.0
    contribution: Real = 0.0
    spouses: Spouses | None = None


class Statuses(NamedTuple):
    """By status, cohort and date."""

    survival: Floats
    amounts: Floats
    """Paid while the status holds, for a member of size 1."""


class Cohorts(NamedTuple):
    member: Ints
    spouse: Ints
    """Each is an index into the scheme's distinct lives."""
    deferment: Floats
    pension: Floats
    reversion: Floats
    """The contribution is 1 less the pension."""


def _distinct(*columns: Floats | Ints) -> tuple[Ints, Ints]:
    """One row of each distinct combination, in sorted order, and each row's place among them."""
    order = np.lexsort(columns[::-1])
    starts = np.append(True, np.any([np.diff(column[order]) != 0 for column in columns], axis=0))
    places = np.empty_like(order)
    places[order] = np.cumsum(starts) - 1
    return order[starts], places


class Scheme:
    """Payments fall on `dates`: `frequency` times a year, from today until nobody is left."""

    def __init__(
        self, members: Members, mortality: Mortality, frequency: int = 1, in_advance: bool = False
    ) -> None:
        self.members, self.frequency, self.in_advance = members, frequency, in_advance
        rows, spouses = members.pension.size, members.spouses
        self.has_spouses = spouses is not None and spouses.rows.size > 0
        life_of = self._sort_lives(mortality, [members.lives, *([spouses.lives] if spouses else [])])
        spouse, reversion = np.full(rows, _NOBODY), np.zeros(rows)
        if spouses is not None:
            spouse[spouses.rows], reversion[spouses.rows] = life_of[rows:], spouses.reversion

        deferment = np.maximum(members.retirement_age - members.lives.age, 0.0)
        self.count: Floats = np.broadcast_to(members.count, rows)
        self.size: Floats = members.pension + members.contribution * (deferment > 0)
        pension = np.divide(members.pension, self.size, out=np.ones(rows), where=self.size > 0)
        columns = life_of[:rows], spouse, deferment, pension, reversion
        firsts, self.cohort_of = _distinct(*columns)
        self.cohorts = Cohorts._make(column[firsts] for column in columns)
        self.has_contributions = bool((pension < 1).any())
        if firsts.size * self.dates.size > _MOST_CELLS:
            raise InputError(
                f"{firsts.size:,} different members over {self.dates.size:,} payment dates are too many. "
                'Round the ages, or lower "frequency".'
            )

    def _sort_lives(self, mortality: Mortality, people: list[Lives]) -> Ints:
        """Find the distinct lives, each a table and an age, and how long they can last."""
        self._tables: list[LifeTable] = []
        follows, longest = [], 0.0
        for lives in people:
            follows.append(np.empty(lives.age.size, dtype=np.int64))
            for table, indices in mortality.split(lives) if lives.age.size else []:
                follows[-1][indices] = len(self._tables)
                self._tables.append(table)
                ages = lives.age[indices]
                span = table.lifespan(ages)
                endless = indices[span > MAX_YEARS][table.survival(ages[span > MAX_YEARS], MAX_YEARS) > 1e-12]
                if endless.size:
                    raise InputError(
                        f"{lives.place(int(endless[0]))}: on this mortality the life may last over "
                        f'{MAX_YEARS} more years. Check the mortality law and "mortality_scale".'
                    )
                longest = max(longest, min(float(span.max(initial=0.0)), MAX_YEARS + 1e-12))
        tables, ages = np.concatenate(follows), np.concatenate([lives.age for lives in people])
        firsts, life_of = _distinct(tables, ages)
        self._table_of, self._age_of = tables[firsts], ages[firsts]
        self.years = max(ceil((ceil(longest * self.frequency - 1e-9) - 1) / self.frequency), 1)
        self.dates: Floats = np.arange(self.years * self.frequency + 1) / self.frequency
        return life_of

    def _survival(self, lives: Ints) -> Floats:
        wanted, places = np.unique(lives, return_inverse=True)
        survival = np.zeros((wanted.size, self.dates.size))
        tables = np.where(wanted == _NOBODY, _NOBODY, self._table_of[wanted])
        for table in set(tables.tolist()) - {_NOBODY}:
            ages = self._age_of[wanted[tables == table], None]
            survival[tables == table] = self._tables[table].survival(ages, self.dates)
        return survival[places]

    def statuses(self, which: Ints) -> Statuses:
        """Of those cohorts. The payment for the period in which a member retires is split by time."""
        member, spouse, deferment, pension, reversion = Cohorts._make(c[which] for c in self.cohorts)
        period_ends = np.arange(self.dates.size) + self.in_advance
        retired = np.clip(period_ends - deferment[:, None] * self.frequency, 0.0, 1.0)
        instalment = (period_ends > 0) / self.frequency
        paid = pension[:, None] * retired * instalment
        own = paid - (1 - pension[:, None]) * (1 - retired) * instalment
        x = self._survival(member)
        if not self.has_spouses:
            return Statuses(x[None], own[None])
        y, passed_on = self._survival(spouse), reversion[:, None] * paid
        return Statuses(np.stack([x, y, x * y]), np.stack([own, passed_on, -passed_on]))

    def blocks(self, count: Floats, most: int = _BLOCK_CELLS) -> Iterator[tuple[Statuses, Floats]]:
        """Up to `most` cohorts at a time, and their sums of sizes to the powers 1 to 3, at `count` a row."""
        sums = floats([np.bincount(self.cohort_of, count * self.size**power) for power in (1, 2, 3)])
        present, step = np.flatnonzero(sums[0]), min(_BLOCK_CELLS // self.dates.size, most)
        parts = [present[start : start + step] for start in range(0, present.size, step)]
        each = in_parallel if len(parts) > 4 else map
        return each(lambda which: (self.statuses(which), sums.take(which, axis=1)), parts)

    @cached_property
    def flows(self) -> Floats:
        """F(t): the expected payment on each date, net of contributions."""
        parts = (
            sums[0] @ (each.survival * each.amounts).sum(axis=0) for each, sums in self.blocks(self.count)
        )
        return sum(parts, np.zeros(self.dates.size))

    @cached_property
    def covariance(self) -> Floats:
        """Of the payments on any two dates. Lives are independent."""
        dates = np.arange(self.dates.size)
        parts = (status_covariance(*each, dates, sums[1]) for each, sums in self.blocks(self.count))
        return sum(parts, np.zeros((dates.size, dates.size)))


def status_covariance(survival: Floats, amounts: Floats, dates: Ints, squares: Floats) -> Floats:
    """The covariance of totals, each of which counts its `amounts` for the statuses that hold on its date.

    For s ≤ t, Cov(a holds at s, b holds at t) = S_b(t) (S_c(s) - S_a(s)), where c is the lives of a
    that are not in b. That is a factor for s times a factor for t, so cohorts add up in a matrix product.
    """
    held = survival.take(dates, axis=2)
    later = amounts * held
    earlier = amounts * (1 - held)
    if len(held) > 1:
        earlier[2] += earlier[0] + earlier[1]
        for own, other in zip(earlier, held[1::-1], strict=False):
            other -= held[2]
            other *= amounts[2]
            own += other
    earlier *= squares[:, None]
    ordered = earlier.reshape(-1, dates.size).T @ later.reshape(-1, dates.size)
    return np.where(dates[:, None] <= dates, ordered, ordered.T)


def leading_factor(covariance: Floats, most: int) -> Floats:
    """Up to `most` principal components as columns, signed alike on every machine."""
    variances, directions = np.linalg.eigh(covariance)
    kept = np.flatnonzero(variances > 1e-11 * variances[-1])[::-1][:most]
    factor = directions[:, kept] * np.sqrt(variances[kept])
    return factor * np.sign(factor[np.abs(factor).argmax(axis=0), np.arange(kept.size)])
