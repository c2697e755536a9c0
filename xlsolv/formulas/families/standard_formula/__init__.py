"""SF_ and CURVE_: the standard formula for someone who has module totals, and its curves.

`read_rules` and `read_risk_free` are their readers.
"""

from xlsolv.formulas.families.standard_formula.curves import curve_label, read_foreign_curves, read_risk_free
from xlsolv.formulas.families.standard_formula.labels import (
    EXAMPLE_SWAPS,
    MCR_FLOOR,
    RISK_FREE_LABELS,
    RULES_LABELS,
    SWAP_COLUMNS,
)
from xlsolv.formulas.families.standard_formula.rules import read_rules

__all__ = [
    "EXAMPLE_SWAPS",
    "MCR_FLOOR",
    "RISK_FREE_LABELS",
    "RULES_LABELS",
    "SWAP_COLUMNS",
    "curve_label",
    "read_foreign_curves",
    "read_risk_free",
    "read_rules",
]
