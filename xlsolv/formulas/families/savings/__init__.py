"""BEL_ and ORSA_: savings contracts. `read_orsa` is their reader."""

from xlsolv.formulas.families.savings.labels import (
    CONTRACTS,
    MAX_BREACH,
    METHOD_LABELS,
    MOST_PLAN_YEARS,
    SAVINGS,
    YEARLY_COLUMNS,
    YEARLY_LABELS,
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
from xlsolv.formulas.families.savings.yearly import read_economy, read_yearly_behaviour, read_yearly_contracts

__all__ = [
    "CONTRACTS",
    "MAX_BREACH",
    "METHOD_LABELS",
    "MOST_PLAN_YEARS",
    "NO_RATIO",
    "SAVINGS",
    "YEARLY_COLUMNS",
    "YEARLY_LABELS",
    "Orsa",
    "cells",
    "contracts_of_table",
    "coverage_today",
    "extra_capital",
    "read_contract_table",
    "read_economy",
    "read_lapse_table",
    "read_nesting",
    "read_orsa",
    "read_savings",
    "read_yearly_behaviour",
    "read_yearly_contracts",
    "within_range",
]
