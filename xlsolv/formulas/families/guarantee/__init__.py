"""SOLV_: a long-term guarantee. `read_guarantee` is its reader."""

from xlsolv.formulas.families.guarantee.labels import (
    CASH_RATE,
    COHORT_LABELS,
    FUND_LABELS,
    GUARANTEE,
    SAFETY_LABELS,
    SWITCHING,
    TARIFF_LABELS,
)
from xlsolv.formulas.families.guarantee.reading import read_guarantee, read_safety

__all__ = [
    "CASH_RATE",
    "COHORT_LABELS",
    "FUND_LABELS",
    "GUARANTEE",
    "SAFETY_LABELS",
    "SWITCHING",
    "TARIFF_LABELS",
    "read_guarantee",
    "read_safety",
]
