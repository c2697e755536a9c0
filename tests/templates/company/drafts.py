"""Small company workbooks, in memory."""

from tests.templates.checking import drafted
from xlsolv.books.cells.input_cells import read_inputs
from xlsolv.books.cells.result_cells import as_cells
from xlsolv.books.declaring.template import Figures
from xlsolv.core.notes import collect
from xlsolv.core.streams import silent
from xlsolv.templates.company import TEMPLATE

NONE = [["none"]]
QUICK = {"paths": 300, "decision_paths": 300, "plan_years": 1, "frontier": "no"}
QUICK |= {"Stresses": NONE, "New_business": NONE}
ASSETS = [
    ["name", "type", "market_value", "nominal", "coupon", "maturity", "rating", "frequency", "unit_linked"],
    ["State", "government", 50e6, 52e6, 0.02, 9, None, None, None],
    ["Utility", "bond", 30e6, 31e6, 0.035, 7.3, "BBB", 2, None],
    ["Deposit", "deposit", 2e6, 2e6, 0.02, 0.5, "A", None, None],
    ["Shares", "equity", 14e6, None, None, None, None, None, None],
    ["Office", "property", 6e6, None, None, None, None, None, None],
    ["Debtors", "receivable", 1e6, None, None, None, None, None, None],
    ["Bank", "cash", 4e6, None, None, None, "A", None, None],
    ["Units", "equity", 20e6, None, None, None, None, None, "yes"],
]
ANNUITIES = {"Assets": ASSETS[:-1], "Contracts": NONE, "Policies": NONE}
"""The example's pensioners, who are quick to value."""
EVERYTHING = {
    "Assets": ASSETS,
    "Contracts": [["term", "reserve", "age", "guaranteed_rate", "guarantee_term"], [6, 40e6, 70, 0.02, 3]],
    "Pensioners": [["age", "pension"], [70, 3e6]],
    "Lapses": [["year", "lapse_rate"], [1, 0.1], [2, 0.07]],
    **{"other_assets": 2e6, "intangibles": 5e5, "other_liabilities": 3e6, "foreseeable_dividends": 1e6},
    **{"share_capital": 5e6, "share_premium": 2e6, "tier1_restricted": 6e6, "tier2": 4e6, "tier3": 1e6},
    **{"tax_rate": 0.25, "deferred_tax": -1e6, "future_profits": 9e6, "capital_add_on": 7e5, "va": 0.002},
    **{"unit_linked_charge": 0.01, "unit_linked_expense_rate": 0.004, "overheads": 1e5},
    **{"scr_health": 2e6, "scr_non_life": 1e6, "scr_disability": 5e5, "scr_revision": 2e5},
    **{"scr_reinsurers": 3e5, "scr_derivatives": 4e5, "linear_non_life": 1e5, "rules": 2027},
}


def draft_with(**changes):
    return drafted(TEMPLATE, QUICK | changes)


def run(**changes):
    """Each block's cells, those of figures by code or title, and the warnings."""
    with collect() as notes:
        results = TEMPLATE.run(read_inputs(draft_with(**changes), TEMPLATE), silent)
    found = {"warnings": notes.warnings}
    for block in TEMPLATE.results:
        if block.name in results:
            found[block.name] = rows = as_cells(block, results[block.name])
            if isinstance(block, Figures):
                found[block.name] = {
                    f.code or f.title: row for f, row in zip(block.fields, rows, strict=True)
                }
    return found


def text(found, name):
    return " ".join(line for (line,) in found[name])
