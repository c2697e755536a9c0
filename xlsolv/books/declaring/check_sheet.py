"""How a template declares the audit copy's Check sheets: a worked example, step by step, in plain formulas.

A step's formula is ordinary Excel with placeholders:

    {rate_vol}      that label's cell on Inputs, or its default if it isn't there
    {drift}         an earlier step on this sheet; within a schedule, that column in the same row, which may
                    belong to another schedule of as many rows
    {drift.before}  that column in the row above; the step's `first` formula serves the first row
    {drift.all}     that column of a schedule, whole
    {row}           the row's number in its schedule, from 1

`Table.reference` gives a cell of an input table, and the tables' defined names work too.
"""

from collections.abc import Sequence
from dataclasses import dataclass

# Units. Any other text will do too.
AMOUNT = "amount"
"""Shown as the workbook's currency, if it has one."""
SQUARED = "amount squared"
YEARS = "years"
CHANCE = "probability"
RATE = "a year"
SHARE = "share"
OF_PREMIUM = "of the premium"
FACTOR = "factor"
NUMBER = "pure number"


@dataclass(frozen=True)
class Reported:
    """A cell that a run writes."""

    block: str
    row: str | float
    """A figure's title, or what the first cell of a table's row holds."""
    column: str = "Value"


@dataclass(frozen=True)
class Step:
    name: str
    meaning: str
    """In words."""
    formula: str | float | Reported
    """A number makes a cell for the auditor to type over. A result is taken as it stands, not rebuilt."""
    ours: float | None = None
    """The product's own value, to set beside a step that no page reports."""
    unit: str = NUMBER
    reported: Reported | None = None
    """The result that the step rebuilds."""


@dataclass(frozen=True)
class Steps:
    title: str
    steps: Sequence[Step]
    note: str = ""


@dataclass(frozen=True)
class Series:
    """A column of a schedule."""

    name: str
    meaning: str
    """A few words, to head the column."""
    formula: str | Sequence[str | float]
    """One formula for every row, or each row's own formula or number."""
    first: str | None = None
    unit: str = ""


@dataclass(frozen=True)
class Schedule:
    """A row for each year, node or policy, in at most ten columns."""

    title: str
    rows: int
    columns: Sequence[Series]
    note: str = ""


@dataclass(frozen=True)
class CheckSheet:
    name: str
    """The sheet is called "Check" and this."""
    title: str
    blocks: Sequence[Steps | Schedule]
    """A step may also refer to a schedule further down, so the comparisons can come first."""
    not_covered: str = ""
    """Which figure that the sheet is about it can't rebuild under the options in use, and why."""

    def __post_init__(self) -> None:
        assert self.not_covered or self.ties, (
            f"{self.name} neither rebuilds a result nor says that it doesn't"
        )

    @property
    def ties(self) -> list[Step]:
        return [step for b in self.blocks if isinstance(b, Steps) for step in b.steps if step.reported]


def literal(text: str) -> str:
    """Text as a formula holds it. Braces would read as a placeholder."""
    return '"' + text[:100].replace('"', '""').replace("{", "(").replace("}", ")") + '"'
