"""COMPANY_: a life insurer as a whole. `read_valuation` is its reader."""

from xlsolv.formulas.families.company.example import EXAMPLE, EXAMPLE_ASSETS, EXAMPLE_STRESSES
from xlsolv.formulas.families.company.labels import ASSETS, COMPANY
from xlsolv.formulas.families.company.study import read_valuation

__all__ = ["ASSETS", "COMPANY", "EXAMPLE", "EXAMPLE_ASSETS", "EXAMPLE_STRESSES", "read_valuation"]
