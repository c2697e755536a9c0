"""COMPANY_: a life insurer as a whole. `read_valuation` is its reader."""

from xlsolv.formulas.families.company.example import EXAMPLE, EXAMPLE_ASSETS, EXAMPLE_STRESSES
from xlsolv.formulas.families.company.labels import ASSETS, COMPANY
from xlsolv.formulas.families.company.plan_labels import (
    CAPITAL_COLUMNS,
    MIX_COLUMNS,
    NEW_BUSINESS_COLUMNS,
    STRESS_COLUMNS,
)
from xlsolv.formulas.families.company.plan_reading import MOST_SCENARIOS, read_stresses
from xlsolv.formulas.families.company.plan_study import (
    Forecast,
    decision_paths,
    forecast,
    movement_rows,
    own_view_rows,
    plan_columns,
    read_outlook,
    reverse_sentence,
    stress_rows,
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
from xlsolv.formulas.families.company.writing import WrittenCompany, written_company

__all__ = [
    "ASSETS",
    "CAPITAL_COLUMNS",
    "COMPANY",
    "EXAMPLE",
    "EXAMPLE_ASSETS",
    "EXAMPLE_STRESSES",
    "MIX_COLUMNS",
    "MOST_SCENARIOS",
    "NEW_BUSINESS_COLUMNS",
    "STRESS_COLUMNS",
    "Forecast",
    "WrittenCompany",
    "asset_rows",
    "basis_for",
    "business_rows",
    "decision_paths",
    "diversified",
    "forecast",
    "movement_rows",
    "own_view_rows",
    "plan_columns",
    "read_outlook",
    "read_rule_change",
    "read_stresses",
    "read_valuation",
    "reverse_sentence",
    "savers_share",
    "stress_rows",
    "written_company",
]
