"""The company that a workbook holds, and what of the example is still mixed in with it."""

from xlsolv.books.declaring.template import Inputs
from xlsolv.company.today import Valuation
from xlsolv.core.notes import warn
from xlsolv.formulas.families.company import read_valuation
from xlsolv.inputs.assets.importing import EXAMPLE
from xlsolv.inputs.basis import NO_TABLE
from xlsolv.inputs.cells import Grid
from xlsolv.templates.company.inputs import BUSINESS_TABLES
from xlsolv.templates.company.items import listed

_PREMIUMS = ("earned_premium", "previous_earned_premium")


def valuation_of(inputs: Inputs) -> Valuation:
    return read_valuation(inputs.tables["Assets"], inputs.basis)


def coverage(inputs: Inputs) -> float:
    return valuation_of(inputs)["coverage"]


def _example_assets(inputs: Inputs) -> int:
    assets = inputs.tables["Assets"]
    if not isinstance(assets, Grid) or "source" not in assets.rows[0]:
        return 0
    column = list(assets.rows[0]).index("source")
    return sum(row[column] == EXAMPLE for row in assets.rows)


def leftovers(inputs: Inputs) -> list[str]:
    """The example's business that is valued beside the user's own, each with a warning."""
    held = ["Assets", *(table.name for table in BUSINESS_TABLES if inputs.basis.has(table.label or ""))]
    if inputs.examples.issuperset(held):
        return []
    found = {}
    if rows := _example_assets(inputs):
        found["assets"] = (
            f'{rows:,} rows on Assets have the "source" {EXAMPLE}',
            'Import your own assets, or delete those rows. Empty the "source" of a row that is yours.',
        )
    for name in (*held[1:], "New_business"):
        if name in inputs.examples:
            found[name.lower().replace("_", " ")] = (
                f"the sheet {name} is as it came",
                f"Import your own, or enter {NO_TABLE} alone there (--set {name.lower()}={NO_TABLE}).",
            )
    if premiums := [f'"{name}"' for name in _PREMIUMS if name in inputs.examples]:
        found["premiums"] = f"see {listed(premiums)}, which set operational risk", "Enter your own on Inputs."
    for what, (where, remedy) in found.items():
        warn(f"Your data is mixed with the example's {what}: {where}. {remedy}")
    return list(found)
