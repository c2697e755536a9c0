"""The labels that give mortality, and those that say how to read its table."""

from dataclasses import replace
from functools import cache
from math import inf

from xlsolv.core.mortality import CONSTANT_FORCE, SEXES, UNIFORM
from xlsolv.inputs.labels import Label, option, table, text, years
from xlsolv.inputs.reading import (
    DATE_ORDER,
    DECIMAL_MARK,
    ENCODING,
    VALUATION_DATE,
    VALUATION_YEAR,
    choice,
)

LAW = ("makeham_a", "makeham_b", "makeham_c")
TABLE, IMPROVEMENT, IMPROVEMENT_COLUMN = "mortality_table", "improvement_scale", "improvement_column"
BY_BIRTH, BY_CALENDAR, BY_ATTAINED_AGE, BY_ENTRY_AGE = LAYOUTS = (
    "birth-year",
    "calendar-year",
    "attained-age",
    "entry-age",
)

_OF_ONE_BASIS = (
    Label("makeham_a", "Makeham's a in force = a + b c^age; 0 for Gompertz's law", "a year", low=0, high=1),
    Label("makeham_b", "Makeham's b", "a year", low=0, high=1),
    Label("makeham_c", "Makeham's c", "factor", low=1, high=2),
    table(TABLE, "A range, an SOA id or a published table's name, in place of Makeham's law"),
    table(f"{TABLE}_male", "The men's table, when each sex has its own"),
    table(f"{TABLE}_female", "The women's table"),
    Label("mortality_scale", "Multiplies q, or a law's force", "factor", default=1, low=0, high=100),
    option("fractional_age", "How a table's deaths fall within a year of age", CONSTANT_FORCE, UNIFORM),
    table(IMPROVEMENT, "Annual fall in a table's q: one rate, rates by age (and year), an SOA id or a name"),
    table(f"{IMPROVEMENT}_male", "The men's improvement scale, when each sex has its own"),
    table(f"{IMPROVEMENT}_female", "The women's improvement scale"),
    Label(
        "improvement_base_year",
        "Year whose rates the table shows, from which they improve",
        "year",
        low=1800,
        high=2300,
        whole=True,
    ),
    text(IMPROVEMENT_COLUMN, "Column letter, or words from the headers, when a file has several scales"),
    text("mortality_sheet", "Sheet that holds the table, when its workbook has several"),
    text(
        "mortality_column", "Column letter, words from the headers, or a year, when a file has several tables"
    ),
    choice(
        "mortality_layout", "What a table's years or a select table's ages are, if it doesn't say", *LAYOUTS
    ),
)
_OF_THE_LIVES = (
    choice("sex", "Sex, when there is a table for each and the lives don't give theirs", *SEXES),
    years(
        "years_since_entry",
        "Years since selection, for a select table, when the lives don't give theirs",
        optional=True,
        words={"ultimate": inf},
    ),
    VALUATION_YEAR,
    VALUATION_DATE,
    DATE_ORDER,
    DECIMAL_MARK,
    ENCODING,
)


@cache
def mortality_labels(prefix: str = "") -> tuple[Label, ...]:
    """With a prefix, only the labels that a second basis may set for itself."""
    if not prefix:
        return (*_OF_ONE_BASIS, *_OF_THE_LIVES)
    whose = prefix.rstrip("_")
    return tuple(
        replace(
            label,
            name=prefix + label.name,
            meaning=f"The {whose}'s own {label.name}",
            default=None,
            optional=True,
        )
        for label in _OF_ONE_BASIS
    )
