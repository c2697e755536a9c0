"""Pensions, protection policies and overheads as books of expected payments."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil
from typing import Any, Self

import numpy as np

from xlsolv.company.holdings import chained_places
from xlsolv.company.payments import ENDS, WITHIN, Book, Payments
from xlsolv.core.arrays import Floats, Ints, Real, floats
from xlsolv.core.interpolation import lagrange
from xlsolv.core.limits import MAX_YEARS
from xlsolv.core.mortality import Lives, Mortality
from xlsolv.core.mortality.changed import Shocked, older, surviving, years_later
from xlsolv.core.ou import OrnsteinUhlenbeck
from xlsolv.models.allocation import Members, Scheme, Spouses
from xlsolv.models.portfolio import Costs, Interest, Policies, Product, TechnicalBasis
from xlsolv.models.portfolio.panels import Resolution
from xlsolv.models.portfolio.schedule import SAME_DATE, Schedule, Schedules

_PART = 1500
_ON_THE_DAY = 1e-9
_NEGLIGIBLE = 1e-14
"""A chance of being alive."""


def _in_parts(*keys: Floats) -> list[Ints]:
    """Rows that are alike go together."""
    order = np.lexsort(keys)
    return np.split(order, range(_PART, order.size, _PART))


def _year_and_weights(time: Floats, closes: bool, dates: Floats) -> tuple[Ints, Floats]:
    """A payment on the day that one year turns into the next closes the old year, or opens the new one."""
    year = np.maximum(time + (-_ON_THE_DAY if closes else _ON_THE_DAY), 0.0).astype(np.int64)
    return year, lagrange(time - year, dates)


def _longest_life(mortality: Mortality, lives: Lives) -> int:
    spans = (float(table.lifespan(lives.age[rows]).max()) for table, rows in mortality.split(lives))
    return ceil(min(max(spans), MAX_YEARS))


def joined(*people: Lives) -> Lives:
    """One after another, each with its own place."""

    def column(name: str) -> Any:
        parts = [getattr(lives, name) for lives in people]
        if name == "sex" and any(part is not None for part in parts):
            parts = [
                np.full(each.age.size, -1) if part is None else part
                for part, each in zip(parts, people, strict=True)
            ]
        return None if any(part is None for part in parts) else np.concatenate(parts)

    place = chained_places([(lives.age.size, lives.place) for lives in people])
    return Lives(column("age"), column("sex"), column("since_entry"), column("birth_year"), place)


@dataclass(frozen=True, eq=False)
class Pensions(Book):
    """Every field of `members` has an element for each row."""

    members: Members
    mortality: Mortality
    frequency: int
    in_advance: bool
    expense_rate: float
    inflation: OrnsteinUhlenbeck
    indexed_for: int = 0
    """Years since `inflation` stood at its start."""

    item = "pensions"

    def __post_init__(self) -> None:
        object.__setattr__(self, "dates", ENDS if self.frequency == 1 else WITHIN)

    def __len__(self) -> int:
        return self.members.pension.size

    def place(self, row: int) -> str:
        return self.members.lives.place(row)

    def horizon(self) -> int:
        people = [self.members.lives, *([self.members.spouses.lives] if self.members.spouses else [])]
        return max(_longest_life(self.mortality, lives) for lives in people)

    def _take(self, rows: Ints) -> Members:
        members, spouses = self.members, self.members.spouses
        if spouses is not None:
            spouse_of = np.full(len(self), -1)
            spouse_of[spouses.rows] = np.arange(spouses.rows.size)
            kept = spouse_of[rows][spouse_of[rows] >= 0]
            couples = np.flatnonzero(spouse_of[rows] >= 0)
            spouses = (
                Spouses(couples, spouses.lives.take(kept), spouses.reversion[kept]) if kept.size else None
            )
        amounts = members.pension, members.count, members.retirement_age, members.contribution
        pension, count, retirement, contribution = (floats(each)[rows] for each in amounts)
        return Members(members.lives.take(rows), pension, count, retirement, contribution, spouses)

    def parts(self) -> Iterator[tuple[Ints, Book]]:
        for rows in _in_parts(self.members.lives.age):
            yield rows, replace(self, members=self._take(rows))

    def payments(self, mortality: Mortality | None) -> Payments:
        scheme = Scheme(self.members, mortality or self.mortality, self.frequency, self.in_advance)
        survival, amounts = scheme.statuses(np.arange(scheme.cohorts.member.size))
        contributed = survival[0] * np.maximum(-amounts[0], 0.0)
        paid = (survival * amounts).sum(axis=0) + contributed

        year, weights = _year_and_weights(scheme.dates, not self.in_advance, self.dates)
        spread = np.zeros((year.size, scheme.years + 1, self.dates.size))
        spread[np.arange(year.size), year] = weights * self._index(scheme.dates)[:, None]
        sizes = (scheme.count * scheme.size)[:, None, None]
        pensions, premiums = (
            sizes * np.tensordot(x, spread, 1)[scheme.cohort_of] for x in (paid, contributed)
        )
        nothing = np.zeros_like(pensions)
        return Payments(nothing, pensions, self.expense_rate * pensions, premiums, nothing[..., 0])

    def _index(self, t: Real) -> Floats:
        now, then = (self.inflation.expected_exp(1.0, self.indexed_for + each) for each in (0.0, t))
        return then / now

    def inflation_gap(self) -> float:
        """The start from which a new process gives the same expected index, exactly so at ten years."""
        anew = replace(self.inflation, start=self.inflation.mean)
        return float(np.log(self._index(10.0) / anew.expected_exp(1.0, 10.0)) / anew.loading(10.0))

    def later(self, years: int) -> Book | None:
        """A couple becomes three rows: both alive, the member alone, and the spouse alone."""
        members, spouses, rows = self.members, self.members.spouses, np.arange(len(self))
        alive = surviving(self.mortality, members.lives, years)
        lives, shares, retirement = members.lives, alive, floats(members.retirement_age)
        pension, contribution = members.pension, floats(members.contribution)
        if spouses is not None:
            wed, partner = spouses.rows, surviving(self.mortality, spouses.lives, years)
            both = alive.copy()
            both[wed] *= partner
            lives, rows = joined(lives, lives.take(wed), spouses.lives), np.concatenate([rows, wed, wed])
            shares = np.concatenate([both, alive[wed] - both[wed], partner - both[wed]])
            starts = spouses.lives.age + np.maximum(retirement - members.lives.age, 0.0)[wed]
            retirement = np.concatenate([retirement, retirement[wed], starts])
            pension = np.concatenate([pension, pension[wed], pension[wed] * spouses.reversion])
            contribution = np.concatenate([contribution, contribution[wed], np.zeros(wed.size)])
            spouses = replace(spouses, lives=older(spouses.lives, years))
        lives, index = older(lives, years), float(self._index(years))
        is_working = retirement > lives.age + _ON_THE_DAY
        count = floats(members.count)[rows] * shares
        left = Members(
            lives, index * pension, count, retirement * is_working, index * contribution * is_working, spouses
        )
        since, kept = self.indexed_for + years, np.flatnonzero(shares > _NEGLIGIBLE)
        aged = replace(self, members=left, mortality=years_later(self.mortality, years), indexed_for=since)
        return replace(aged, members=aged._take(kept)) if kept.size else None

    def stressed(self, mortality: float, lapses: float, expenses: float, leaving: float) -> Self:
        shocked = self.mortality if mortality == 1 else Shocked(self.mortality, mortality)
        return replace(self, mortality=shocked, expense_rate=self.expense_rate * expenses)


@dataclass(frozen=True, eq=False)
class Protection(Book):
    """Only term insurances lapse at `lapse_rate`: the others have a surrender value that isn't known."""

    policies: Policies
    mortality: Mortality
    costs: Costs
    lapse_rate: float
    expense_inflation: float = 0.0

    item = "policies"

    def __post_init__(self) -> None:
        policies = self.policies
        is_yearly = (policies.frequency == 1) & (np.abs(policies.elapsed - np.rint(policies.elapsed)) < 1e-12)
        object.__setattr__(self, "dates", ENDS if is_yearly.all() else WITHIN)

    def __len__(self) -> int:
        return len(self.policies)

    def place(self, row: int) -> str:
        return self.policies.place(row)

    def horizon(self) -> int:
        longest = float((self.policies.term - self.policies.elapsed).max())
        return ceil(longest) if longest < 60 else _longest_life(self.mortality, self.policies.lives) + 1

    def lapse_rates(self) -> Floats:
        return floats(self.lapse_rate * (self.policies.product == Product.TERM))

    def parts(self) -> Iterator[tuple[Ints, Book]]:
        policies = self.policies
        for rows in _in_parts(policies.age, np.ceil(np.minimum(policies.term - policies.elapsed, 99) / 10)):
            part = replace(self, policies=policies.take(rows))
            object.__setattr__(part, "dates", self.dates)
            yield rows, part

    def payments(self, mortality: Mortality | None) -> Payments:
        basis = TechnicalBasis(mortality or self.mortality, Interest(0.0, 0.0))
        schedules, costs, dates = Schedules(self.policies, basis), self.costs, self.dates
        years = int(schedules.horizon) + 1
        totals = np.zeros((4, len(self), years, dates.size))

        def work(batch: Schedule) -> Floats:
            part, columns = batch.policies, np.arange(len(batch.policies))
            survivors = part.count * batch.alive
            premiums, benefits = survivors * part.premium * batch.premiums(), survivors * part.sum_insured
            admin = costs.admin * benefits * batch.span * (1 + self.expense_inflation) ** batch.time
            benefits = benefits * batch.benefits()
            opening = {1: benefits * part.is_annuity, 2: admin + costs.collection * premiums, 3: premiums}
            closing = {0: part.count * part.death_benefit * batch.dying, 1: benefits * part.matures}
            result = np.zeros((4, columns.size * years, dates.size))
            for closes, kinds in ((False, opening), (True, closing)):
                year, weights = _year_and_weights(batch.time, closes, dates)
                cells = (columns * years + year).ravel()
                for kind, amounts in kinds.items():
                    for date in range(dates.size) if amounts.any() else ():
                        shares = (amounts * weights[..., date]).ravel()
                        result[kind, :, date] += np.bincount(cells, shares, columns.size * years)
            return result.reshape(4, columns.size, years, dates.size)

        for rows, result in schedules.map(work, Resolution(breaks=np.arange(1.0, years), effort=2)):
            totals[:, rows] = result
        return Payments(totals[0], totals[1], totals[2], totals[3], self._cover(years))

    def _cover(self, years: int) -> Floats:
        cover = self._yearly_cover
        return np.pad(cover, ((0, 0), (0, max(years - cover.shape[1], 0))))[:, :years]

    @cached_property
    def _yearly_cover(self) -> Floats:
        policies = self.policies
        left = policies.term - policies.elapsed
        times = floats(np.arange(np.ceil(min(left.max(), 130.0))))
        cover = (policies.count * policies.death_benefit)[:, None] * (times < left[:, None] - _ON_THE_DAY)
        for table, rows in self.mortality.split(policies.lives):
            cover[rows] *= table.survival(policies.age[rows, None], times)
        return cover

    def unpaid_claims(self) -> tuple[Floats, Floats]:
        policies = self.policies
        periods = np.where(np.isfinite(policies.frequency), (policies.elapsed + 1) * policies.frequency, 0.0)
        gone = periods - np.floor(periods + SAME_DATE)
        rows = np.flatnonzero(
            (gone > SAME_DATE) & (policies.term > policies.elapsed + 1) & policies.covers_death
        )
        part, claims = policies.take(rows), np.zeros(rows.size)
        since = gone[rows] / part.frequency
        for table, each in self.mortality.split(part.lives) if rows.size else []:
            claims[each] = table.survival(part.age[each], 1 - since[each]) - table.survival(
                part.age[each], 1.0
            )
        claims *= part.count * part.death_benefit * (1 - self.lapse_rates()[rows])
        return 1 + WITHIN, claims @ lagrange(1 / part.frequency - since, WITHIN)

    def later(self, years: int) -> Book | None:
        policies = self.policies
        shares = surviving(self.mortality, policies.lives, years) * (1 - self.lapse_rates()) ** years
        aged = replace(policies, elapsed=policies.elapsed + years, count=policies.count * shares)
        kept = np.flatnonzero((aged.elapsed < aged.term - _ON_THE_DAY) & (shares > _NEGLIGIBLE))
        costs = replace(self.costs, admin=self.costs.admin * (1 + self.expense_inflation) ** years)
        mortality = years_later(self.mortality, years)
        return (
            replace(self, policies=aged.take(kept), mortality=mortality, costs=costs) if kept.size else None
        )

    def stressed(self, mortality: float, lapses: float, expenses: float, leaving: float) -> Self:
        count = self.policies.count * (1 - leaving * (self.policies.product == Product.TERM))
        return replace(
            self,
            policies=replace(self.policies, count=count),
            mortality=self.mortality if mortality == 1 else Shocked(self.mortality, mortality),
            costs=Costs(0.0, self.costs.collection * expenses, self.costs.admin * expenses),
            lapse_rate=min(self.lapse_rate * lapses, 1.0),
        )


@dataclass(frozen=True, eq=False)
class Overheads(Book):
    """Paid at each year's end, whatever business is left."""

    amount: float
    """A year, at today's prices."""
    years: int
    inflation: float

    item = "overheads"
    mortality = None
    dates = ENDS

    def __len__(self) -> int:
        return 1

    def place(self, row: int) -> str:
        return "Overheads"

    def horizon(self) -> int:
        return self.years

    def parts(self) -> Iterator[tuple[Ints, Book]]:
        yield np.arange(1), self

    def payments(self, mortality: Mortality | None) -> Payments:
        expenses, nothing = np.zeros((2, 1, self.years, 2))
        expenses[0, :, 1] = self.amount * (1 + self.inflation) ** np.arange(1, self.years + 1)
        return Payments(nothing, nothing, expenses, nothing, nothing[..., 0])

    def later(self, years: int) -> Book | None:
        amount = self.amount * (1 + self.inflation) ** years
        return replace(self, amount=amount, years=self.years - years) if years < self.years else None

    def stressed(self, mortality: float, lapses: float, expenses: float, leaving: float) -> Self:
        return replace(self, amount=self.amount * expenses)
