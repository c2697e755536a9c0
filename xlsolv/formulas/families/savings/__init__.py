"""BEL_ and ORSA_: savings contracts. `read_orsa` is their reader."""

from xlsolv.formulas.families.savings.labels import (
    CONTRACTS,
    MAX_BREACH,
    METHOD_LABELS,
    MOST_PLAN_YEARS,
    SAVINGS,
)
from xlsolv.formulas.families.savings.reading import (
    contracts_of_table,
    coverage_today,
    read_contract_table,
    read_lapse_table,
    read_nesting,
    read_orsa,
    read_savings,
)
from xlsolv.formulas.families.savings.study import NO_RATIO, Orsa, cells, extra_capital, within_range

__all__ = [
    "CONTRACTS",
    "MAX_BREACH",
    "METHOD_LABELS",
    "MOST_PLAN_YEARS",
    "NO_RATIO",
    "SAVINGS",
    "Orsa",
    "cells",
    "contracts_of_table",
    "coverage_today",
    "extra_capital",
    "read_contract_table",
    "read_lapse_table",
    "read_nesting",
    "read_orsa",
    "read_savings",
    "within_range",
]
