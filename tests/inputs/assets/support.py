"""What the tests of the asset reader share."""

import numpy as np
import pytest

from xlsolv.company.holdings import TYPES
from xlsolv.core.errors import InputError
from xlsolv.core.notes import collect
from xlsolv.inputs.assets import ASSET_LABELS, read_assets
from xlsolv.inputs.basis import Basis, Vocabulary
from xlsolv.inputs.cells import as_source

USUAL = {"currency": "EUR", "valuation_date": "2025-12-31"}
BOND = {
    "type": "bond",
    "market_value": 98.0,
    "nominal": 100.0,
    "coupon": 0.03,
    "maturity": 5.0,
    "rating": "A",
}


def basis(**labels):
    given = {name: value for name, value in (USUAL | labels).items() if value is not None}
    return Basis(Vocabulary(ASSET_LABELS), {}).changed(**given)


def table(*records):
    titles = list(dict.fromkeys(title for record in records for title in record))
    return [titles, *([record.get(title) for title in titles] for record in records)]


def bond(*without, **changes):
    return {name: cell for name, cell in BOND.items() if name not in without} | changes


def read(source, **labels):
    """The holdings, and the warnings as one text."""
    with collect() as notes:
        holdings = read_assets(as_source(source, "Assets"), basis(**labels))
    return holdings, "\n".join(notes.warnings)


def held(source, **labels):
    return read(source, **labels)[0]


def refusal(source, **labels):
    with pytest.raises(InputError) as error:
        read(source, **labels)
    return str(error.value)


def types(holdings):
    return [TYPES[kind] for kind in holdings.kind]


def assert_same(first, second):
    for name in ("value", "nominal", "coupon", "maturity", "collateral"):
        np.testing.assert_allclose(getattr(first, name), getattr(second, name), rtol=1e-14, err_msg=name)
    exact = "kind frequency floating step unit_linked issuer currency sector name balance_row reason"
    for name in exact.split():
        assert getattr(first, name).tolist() == getattr(second, name).tolist(), name


POSITIONS = [
    ["S.06.02.01.01"],
    [
        "Asset ID",
        "Portfolio",
        "Unit-linked",
        "Quantity",
        "Par amount",
        "Total amount",
        "Accrued interest",
    ],
    ["C0040", "C0060", "C0090", "C0130", "C0140", "C0170", "C0180"],
    ["ISIN/FR0000000001", "1 - Life", "2 - Neither unit-linked nor index-linked", None, 1000, 980, 12],
    ["ISIN/DE0000000002", "1 - Life", "2 - Neither unit-linked nor index-linked", 10, None, 300, None],
    ["ISIN/LU0000000003", "1 - Life", "1 - Unit-linked or index-linked", 5, None, 50, None],
    ["ISIN/LU0000000003", "1 - Life", "2 - Neither unit-linked nor index-linked", 20, None, 200, None],
    ["CAU/INST/HOUSE", "1 - Life", "2 - Neither unit-linked nor index-linked", 1, None, 700, None],
]
DETAILS = [
    ["S.06.02.01.02"],
    ["Asset ID", "Title", "Issuer", "Group", "Country", "Currency", "CIC", "Step", "Duration", "Maturity"],
    ["C0040", "C0190", "C0200", "C0240", "C0270", "C0280", "C0290", "C0340", "C0360", "C0390"],
    ["CAU/INST/HOUSE", "Head office", None, None, "FR", "EUR", "XT93", "Not Applicable - CIC", None, None],
    ["ISIN/LU0000000003", "Mixed fund", "Fund Co", None, "LU", "EUR", "LU44", None, None, None],
    ["ISIN/DE0000000002", "Motor share", "Motor AG", "Motor Group", "DE", "EUR", "DE31", 9, None, None],
    ["ISIN/FR0000000001", "OAT 2033", "France", None, "FR", "EUR", "FR11", 1, 6.9, "2033-12-31"],
]  # fmt: skip


def tpt_row(cic, identifier, value, **changes):
    """By the numbers of the columns, as in n33=1.5."""
    cells = {1: "LU0000000003", 3: "Mixed fund", 4: "USD", 5: 1000, 6: "2025-12-31", 12: cic, 14: identifier}
    cells |= {21: "USD", 22: value, 24: value} | {int(name[1:]): cell for name, cell in changes.items()}
    return {f"{number}_Field": cell for number, cell in cells.items()}


TPT = table(
    tpt_row("US21", "US1", 600, n19=500, n21="GBP", n22=480, n33=4.5, n38=2, n39="2030-12-31",
            n46="Motor Group", n59=3),
    tpt_row("US31", "US2", 450),
    tpt_row("XT79", "FEES", -50),
)  # fmt: skip
