"""An asset list, classified as the standard formula needs it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from xlsolv.core.arrays import Bools, Floats, Ints

Words = np.ndarray[Any, np.dtype[np.object_]]

EXEMPT = ("government", "supranational")
"""From spread and concentration risk, by Article 180(2)."""
DEBT = (
    *EXEMPT,
    "regional-government",
    "other-government",
    "bond",
    "covered-bond",
    "infrastructure-bond",
    "infrastructure-corporate-bond",
    "deposit",
    "loan",
    "mortgage",
)
EQUITY = (
    "equity",
    "strategic-equity",
    "long-term-equity",
    "other-equity",
    "strategic-other-equity",
    "infrastructure-equity",
    "infrastructure-corporate-equity",
)
OWED = ("receivable", "overdue-receivable", "mortgage")
"""Type 2 exposures to default, which takes the place of a mortgage's spread and concentration risk."""
TYPES = tuple(dict.fromkeys((*DEBT, *EQUITY, "property", "cash", *OWED)))
UNRATED = 7
"""Follows the credit quality steps 0 to 6."""


@dataclass(frozen=True, eq=False)
class Holdings:
    """An entry in each array for each row. Amounts are in the reporting currency."""

    kind: Ints
    """An index into `TYPES`."""
    value: Floats
    """With accrued interest."""
    nominal: Floats
    """Of debt. NaN where it isn't known: the row is then taken to yield the risk-free rate."""
    coupon: Floats
    """A year's coupons over the nominal; a floater's current rate. 0 for all but debt."""
    frequency: Ints
    """Coupons a year, at least 1, counted back from the maturity."""
    floating: Bools
    maturity: Floats
    """In years, above 0 for debt and 0 for the rest."""
    step: Ints
    """Credit quality step, or `UNRATED`."""
    collateral: Floats
    """The risk-adjusted value of a mortgage's property; otherwise 0."""
    unit_linked: Bools
    """Held for policyholders who bear all its risk."""
    issuer: Words
    """Equal for the rows of one name, and empty for a row that is taken as diversified."""
    currency: Words
    """An ISO code, or empty for the reporting currency."""
    sector: Words
    """For stresses by sector. May be empty."""
    name: Words
    balance_row: Words
    """Its row of S.02.01, such as R0140."""
    reason: Words
    """How the row came by its type, in a few words."""
    place: Callable[[int], str] = field(default=lambda row: f"Asset {row + 1}", repr=False)
    """Where a user finds a row."""

    def __len__(self) -> int:
        return self.value.size

    def are(self, *types: str) -> Bools:
        return np.isin(self.kind, [TYPES.index(name) for name in types])

    def rows(self, chosen: Bools) -> "Holdings":
        return self.take(np.flatnonzero(chosen))

    def take(self, kept: Ints) -> "Holdings":
        arrays = {f.name: getattr(self, f.name)[kept] for f in fields(self) if f.name != "place"}
        return replace(self, **arrays, place=lambda row: self.place(int(kept[row])))


def single_holding(kind: str, value: float, **known: object) -> Holdings:
    """One row, which is unrated, diversified and in the reporting currency unless `known` says otherwise."""
    numbers = {"nominal": np.nan, "coupon": 0.0, "frequency": 1, "floating": False, "maturity": 0.0}
    numbers |= {"step": UNRATED, "collateral": 0.0, "unit_linked": False}
    words = dict.fromkeys(("issuer", "currency", "sector", "name", "balance_row", "reason"), "")
    cells = {"kind": TYPES.index(kind), "value": value, **numbers, **words, **known}
    return Holdings(**{name: np.array([x], object if name in words else None) for name, x in cells.items()})  # type: ignore[arg-type]


def joined(*lists: Holdings) -> Holdings:
    """One after another, each row with its own place."""
    names = [field.name for field in fields(Holdings) if field.name != "place"]
    arrays = {name: np.concatenate([getattr(each, name) for each in lists]) for name in names}
    return Holdings(**arrays, place=chained_places([(len(each), each.place) for each in lists]))


def chained_places(tables: Sequence[tuple[int, Callable[[int], str]]]) -> Callable[[int], str]:
    """For the rows of tables of these lengths, one after another."""
    starts = np.cumsum([0, *(length for length, _ in tables)])

    def place(row: int) -> str:
        table = int(np.searchsorted(starts, row, "right")) - 1
        return tables[table][1](row - int(starts[table]))

    return place
