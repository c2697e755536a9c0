"""How a template declares the audit copy's Check sheets: closed forms, step by step, in plain formulas.

A step's formula is ordinary Excel with placeholders:

    {rate_vol}      that label's cell on Inputs, or its default if it isn't there
    {drift}         an earlier step on this sheet; within a schedule, that column in the same row
    {drift.before}  that column in the row above; the step's `first` formula serves the first row
    {drift.all}     that column of a schedule, whole
    {row}           the row's number in its schedule, from 1

`Table.reference` gives a cell of an input table, and the tables' defined names work too.
"""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    name: str
    meaning: str
    formula: str | float
    """A number makes a cell for the auditor to type over."""
    ours: float | None = None
    """The product's own value, to set beside it."""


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
    formula: str | Sequence[str | float]
    """One formula for every row, or each row's own formula or number."""
    first: str | None = None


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
