"""An asset list, classified as the standard formula needs it."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from xlsolv.core.arrays import Bools, Floats, Ints

Words = np.ndarray[Any, np.dtype[np.object_]]

DEBT = (
    "government",
    "regional-government",
    "other-government",
    "bond",
    "covered-bond",
    "infrastructure-bond",
    "infrastructure-corporate-bond",
    "deposit",
    "loan",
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
"""Type 2 exposures to default."""
TYPES = (*DEBT, *EQUITY, "property", "cash", *OWED)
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
        kept = np.flatnonzero(chosen)
        arrays = {f.name: getattr(self, f.name)[kept] for f in fields(self) if f.name != "place"}
        return replace(self, **arrays, place=lambda row: self.place(int(kept[row])))
