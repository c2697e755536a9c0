"""What an assumption is called, what it means, and which values it may take."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Any, Literal

import numpy as np

from xlsolv.core.arrays import Bools, Floats
from xlsolv.core.limits import MAX_PATHS, MAX_YEARS
from xlsolv.inputs.numbers import BadValue, to_number
from xlsolv.spreadsheet.cells import Cell, CellError, is_blank, shown

_SEPARATORS = re.compile(r"[\s_\-‐-―\ufeff]+")


def fold(text: str) -> str:
    """A name without the case, spaces, hyphens and underscores that don't matter."""
    return _SEPARATORS.sub("", text).casefold()


def _spelt(bound: float) -> str:
    """A year has no thousands separator."""
    return f"{bound:,.12g}" if abs(bound) >= 10_000 else f"{bound:.12g}"


@dataclass(frozen=True, eq=False)
class Label:
    name: str
    meaning: str
    unit: str = ""
    kind: Literal["number", "option", "text", "table"] = "number"
    """A "text" label keeps its cell as it is, and a "table" label its range or file."""
    default: float | str | None = None
    optional: bool = False
    """May be left out although it has no default; `meaning` says what happens then."""
    low: float = -inf
    high: float = inf
    ends: Literal["[]", "(]", "[)", "()"] = "[]"
    """A round bracket leaves that bound out."""
    whole: bool = False
    percent: bool = False
    """People think of it in per cent: it is shown so, and 18 prompts a hint about 18%."""
    options: tuple[str, ...] = ()
    words: Mapping[str, float] = field(default_factory=dict)
    """Words that stand for a number, such as "continuous" for an infinite frequency."""

    def allows(self, numbers: Floats | float) -> Bools:
        above = numbers > self.low if self.ends[0] == "(" else numbers >= self.low
        below = numbers < self.high if self.ends[1] == ")" else numbers <= self.high
        allowed = above & below & np.isfinite(numbers)
        return allowed & (np.rint(numbers) == numbers) if self.whole else allowed

    @property
    def allowed(self) -> str:
        """The values it takes, in words."""
        if self.kind != "number":
            return " or ".join(self.options) or f"a {self.kind}".replace("a text", "text")
        low = f"{'above' if self.ends[0] == '(' else 'at least'} {_spelt(self.low)}"
        high = f"{'below' if self.ends[1] == ')' else 'at most'} {_spelt(self.high)}"
        bounds = " and ".join([low] * (self.low > -inf) + [high] * (self.high < inf))
        if self.ends == "[]" and self.low > -inf and self.high < inf:
            bounds = f"from {_spelt(self.low)} to {_spelt(self.high)}"
        number = f"a {'whole ' * self.whole}number {bounds.replace('at least', 'of at least', 1)}".strip()
        return ", or ".join([number, *self.words])

    def number(self, cell: object) -> float:
        if self.words and isinstance(cell, str) and fold(cell) in self.words:
            return float(self.words[fold(cell)])
        number = to_number(cell)
        if self.allows(number):
            return number
        if self.percent and abs(number) > 1 and self.allows(number / 100):
            raise BadValue(
                f"is {shown(cell)}, which would be {number * 100:,.10g}%. "
                f"Enter {number / 100:.10g} or {number:.10g}%."
            )
        raise BadValue(f"is {shown(cell)}. Enter {self.allowed}.")

    def read(self, cell: Cell) -> Cell:
        """The checked value of one cell: a float, an option as it is listed, or the cell itself."""
        if self.kind == "number":
            return self.number(cell)
        if self.kind == "option":
            text = f"{cell:g}" if isinstance(cell, float) else str(cell)
            for option in self.options:
                if cell is not None and fold(option) == fold(text):
                    return option
        elif not is_blank(cell) and not isinstance(cell, CellError):
            return cell
        raise BadValue(f"is {shown(cell)}. Enter {self.allowed}.")


def _label(name: str, meaning: str, changes: dict[str, Any], **usual: Any) -> Label:
    return Label(name, meaning, **(usual | changes))


def rate(name: str, meaning: str, **changes: Any) -> Label:
    return _label(name, meaning, changes, unit="a year", low=-1, high=1, ends="(]", percent=True)


def volatility(name: str, meaning: str, **changes: Any) -> Label:
    return _label(name, meaning, changes, unit="a year", low=0, high=1, percent=True)


def speed(name: str, meaning: str, **changes: Any) -> Label:
    return _label(name, meaning, changes, unit="a year", low=0, high=100)


def correlation(name: str, meaning: str, **changes: Any) -> Label:
    return _label(name, meaning, changes, unit="-1 to 1", low=-1, high=1)


def share(name: str, meaning: str, **changes: Any) -> Label:
    return _label(name, meaning, changes, unit="share", low=0, high=1, percent=True)


def probability(name: str, meaning: str, **changes: Any) -> Label:
    return _label(name, meaning, changes, unit="probability", low=0, high=1, percent=True)


def confidence(name: str, meaning: str, **changes: Any) -> Label:
    return probability(name, meaning, ends="()", **changes)


def amount(name: str, meaning: str, **changes: Any) -> Label:
    return _label(name, meaning, changes, unit="money", low=0, high=1e18)


def years(name: str, meaning: str, **changes: Any) -> Label:
    return _label(name, meaning, changes, unit="years", low=0, high=MAX_YEARS)


def option(name: str, meaning: str, *options: str) -> Label:
    """The first option is the default."""
    return Label(name, meaning, "choice", "option", default=options[0], options=options)


def table(name: str, meaning: str) -> Label:
    return Label(name, meaning, "table", "table", optional=True)


def text(name: str, meaning: str) -> Label:
    return Label(name, meaning, "text", "text", optional=True)


SIMULATION_LABELS = (
    Label("paths", "Simulated paths", "count", default=100_000, low=100, high=MAX_PATHS, whole=True),
    Label("seed", "Seed of the random numbers", "number", default=1, low=0, high=1e15, whole=True),
)

VASICEK_LABELS = (
    rate("short_rate", "Short rate today, continuous"),
    rate("rate_mean", "Level to which the short rate reverts"),
    speed("rate_speed", "Speed at which the short rate reverts"),
    volatility("rate_vol", "Volatility of the short rate"),
)


def names(*labels: Label) -> tuple[str, ...]:
    return tuple(label.name for label in labels)
