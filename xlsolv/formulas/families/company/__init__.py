"""COMPANY_: a life insurer as a whole. `read_valuation` is its reader."""

from xlsolv.formulas.families.company.example import EXAMPLE, EXAMPLE_ASSETS, EXAMPLE_STRESSES
from xlsolv.formulas.families.company.labels import ASSETS, COMPANY
from xlsolv.formulas.families.company.plan_labels import (
    CAPITAL_COLUMNS,
    MIX_COLUMNS,
    NEW_BUSINESS_COLUMNS,
    STRESS_COLUMNS,
)
from xlsolv.formulas.families.company.reading import basis_for
from xlsolv.formulas.families.company.study import (
    asset_rows,
    business_rows,
    diversified,
    read_rule_change,
    read_valuation,
    savers_share,
)

__all__ = [
    "ASSETS",
    "CAPITAL_COLUMNS",
    "COMPANY",
    "EXAMPLE",
    "EXAMPLE_ASSETS",
    "EXAMPLE_STRESSES",
    "MIX_COLUMNS",
    "NEW_BUSINESS_COLUMNS",
    "STRESS_COLUMNS",
    "asset_rows",
    "basis_for",
    "business_rows",
    "diversified",
    "read_rule_change",
    "read_valuation",
    "savers_share",
]
