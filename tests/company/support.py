"""The reference's company, and small ones to work by hand."""

import json

from tests.support import ROOT
from xlsolv import evaluate
from xlsolv.formulas.families.company import COMPANY, EXAMPLE
from xlsolv.inputs.basis import read_basis
from xlsolv.inputs.cells import Grid

REFERENCE = json.loads((ROOT / "tests/reference/company.json").read_text(encoding="utf-8"))
FLAT = [["maturity", "rate"], [1, 0.03], [150, 0.03]]
BARE = {
    "rules": 2016,
    "currency": "EUR",
    "curve": FLAT,
    "symmetric_adjustment": 0,
    "earned_premium": 0,
    "previous_earned_premium": 0,
    "tax_rate": 0,
    "mcr_floor": 0,
}
"""A company with no business."""


def rows_of(values):
    return [[name, value] for name, value in values.items() if value is not None]


def basis_of(values=EXAMPLE, **changes):
    return read_basis(Grid(rows_of(values | changes), "Basis"), COMPANY.vocabulary)


def table(name, assets, values=EXAMPLE, **changes):
    """A formula's result, by the first cell of its row and then by column."""
    header, *rows = evaluate(name, assets, rows_of(values | changes))
    return {row[0]: dict(zip(header[1:], row[1:], strict=True)) for row in rows}


def balance(assets, values=EXAMPLE, **changes):
    return {item: row["value"] for item, row in table("COMPANY_BALANCE", assets, values, **changes).items()}


def charges(assets, values=EXAMPLE, column="gross", **changes):
    return {item: row[column] for item, row in table("COMPANY_SCR", assets, values, **changes).items()}
