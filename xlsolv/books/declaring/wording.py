"""Amounts, years and chances as a board reads them."""

import datetime as dt
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from math import floor, log10

from xlsolv.books.declaring.template import Field, Figures
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.dates import as_date
from xlsolv.inputs.reading import VALUATION_YEAR, stated, valuation_day

_NAMES = {1: ("", ""), 10**3: ("k", "thousands"), 10**6: ("m", "millions"), 10**9: ("bn", "billions")}
_MONTHS = "January February March April May June July August September October November December"

ROUNDING = Figures(
    "Amounts_rounded_to", "The unit of the report", (Field("Amounts are rounded to", "General"),), ("Value",)
)


def _rounded(number: float, decimals: int) -> Decimal:
    """A half goes away from zero, as in a cell, so that a sentence agrees with the table beside it."""
    return Decimal(f"{number:.15g}").quantize(Decimal(10) ** -decimals, ROUND_HALF_UP, Context(prec=400))


@dataclass(frozen=True)
class Unit:
    below: float
    """It suits a report whose largest amount is under this."""
    size: int
    decimals: int

    @property
    def step(self) -> float:
        return self.size / 10**self.decimals

    @property
    def format(self) -> str:
        """The letter goes with each figure, so that a viewer which ignores the format misleads nobody."""
        letter, decimals = _NAMES[self.size][0], "." * bool(self.decimals) + "0" * self.decimals
        return f"#,##0{decimals}{',' * round(log10(self.size) / 3)}" + f'"{letter}"' * bool(letter)

    def figure(self, amount: float, sign: str = "") -> str:
        """Such as 12.3m. An amount that is small for the unit gets the decimals that show it."""
        scaled = amount / self.size
        needed = min(1 - floor(log10(abs(scaled))), self.decimals + 2) if scaled else 0
        decimals = self.decimals if abs(amount) >= self.step else max(needed, self.decimals)
        return f"{_rounded(scaled, decimals):{sign}z,f}{_NAMES[self.size][0]}"


UNITS = (
    Unit(10, 1, 3),
    Unit(1e3, 1, 1),
    Unit(1e4, 1, 0),
    Unit(1e6, 10**3, 1),
    Unit(1e7, 10**6, 2),
    Unit(1e9, 10**6, 1),
    Unit(1e10, 10**6, 0),
    Unit(float("inf"), 10**9, 1),
)


def unit_for(largest: float) -> Unit:
    return next((unit for unit in UNITS if abs(largest) < unit.below), UNITS[-1])


def unit_rounding_to(step: object) -> Unit:
    """The unit that a run has recorded in `ROUNDING`."""
    return next(unit for unit in UNITS if unit.step == step)


@dataclass(frozen=True)
class Wording:
    """How one run's report speaks. Make it with `Wording.of`."""

    company: str
    currency: str
    date: dt.date | None
    unit: Unit

    @classmethod
    def of(cls, basis: Basis, largest: float) -> "Wording":
        """`largest` is the largest amount on the first page, which then shows three or four digits."""
        day = valuation_day(basis)
        date = None if day is None else as_date(day)
        if date is None and VALUATION_YEAR.name in basis.entries:
            date = dt.date(int(basis.number(VALUATION_YEAR.name)), 12, 31)
        company, currency = (
            " ".join((stated(basis, name) or "").split()) for name in ("company_name", "currency")
        )
        return cls(company, currency, date, unit_for(largest))

    @property
    def dated(self) -> str:
        if self.date is None:
            return "No valuation date given"
        return f"At {self.date.day} {_MONTHS.split()[self.date.month - 1]} {self.date.year}"

    @property
    def units(self) -> str:
        """Such as "EUR millions"."""
        return f"{self.currency} {_NAMES[self.unit.size][1]}".strip() or "the currency of the inputs"

    def amount(self, amount: float) -> str:
        """Such as EUR 12.3m, for a sentence. The space is one at which no line breaks."""
        return f"{self.currency}\N{NO-BREAK SPACE}{self.unit.figure(amount)}".strip()

    def year(self, years_ahead: float) -> float:
        """For a cell or an axis: the calendar year or, with no valuation date, the years from today."""
        return float(years_ahead + (self.date.year if self.date else 0))

    def when(self, years_ahead: float) -> str:
        """For a sentence: "2030", or "year 5"."""
        return f"{'year ' * (self.date is None)}{self.year(years_ahead):.0f}"


def percent(share: float, decimals: int = 0) -> str:
    return f"{_rounded(share, decimals + 2):z,.{decimals}%}"


def chance(share: float) -> str:
    """Never a certainty, which no sample can show."""
    if not 0.001 <= share <= 0.999:
        return "under 0.1%" if share < 0.5 else "over 99.9%"
    return percent(share, 0 if 0.0995 <= share < 0.99 else 1)


def counted(number: float, noun: str, plural: str = "") -> str:
    return f"{number:,.0f} {noun if number == 1 else plural or noun + 's'}"


def milestones(last: int, most: int = 11) -> list[int]:
    """Years from 0 to `last`, few enough for a short table."""
    step = next(step for step in (1, 2, 5, 10, 20, 50, last) if -(-last // step) < most)
    return [*range(0, last, step), last]
