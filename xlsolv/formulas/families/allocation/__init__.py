"""ALLOC_: the share of risky assets for a pension scheme. `read_balance` is its reader."""

from xlsolv.formulas.families.allocation.example import EXAMPLE_MORTALITY, EXAMPLE_PENSIONERS
from xlsolv.formulas.families.allocation.labels import ALLOCATION, COLUMNS
from xlsolv.formulas.families.allocation.reading import balance_of, read_balance
from xlsolv.formulas.families.allocation.study import no_share_within
from xlsolv.formulas.families.allocation.tables import scheme_of

__all__ = [
    "ALLOCATION",
    "COLUMNS",
    "EXAMPLE_MORTALITY",
    "EXAMPLE_PENSIONERS",
    "balance_of",
    "no_share_within",
    "read_balance",
    "scheme_of",
]
