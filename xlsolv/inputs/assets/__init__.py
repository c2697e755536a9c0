"""An asset list as classified holdings."""

import numpy as np

from xlsolv.company.holdings import DEBT, TYPES, UNRATED, Holdings
from xlsolv.core.errors import InputError
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.identity import CURRENCY
from xlsolv.inputs.labels import Label, amount, rate, text, years
from xlsolv.inputs.reading import stated
from xlsolv.inputs.tables import TABLE_LABELS, Column, read_table

__all__ = ["ASSET_COLUMNS", "ASSET_LABELS", "read_assets"]

ASSET_LABELS: tuple[Label, ...] = (CURRENCY, *TABLE_LABELS)
_RATINGS = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")
ASSET_COLUMNS = (
    Column(Label("type", "Class of asset", kind="option", options=TYPES)),
    Column(amount("market_value", "Value with accrued interest, in the reporting currency")),
    Column(amount("nominal", "Nominal of a bond", optional=True), blanks=True),
    Column(rate("coupon", "A year's coupons over the nominal", default=0), blanks=True),
    Column(years("maturity", "Years to a bond's maturity", default=0), blanks=True),
    Column(Label("rating", "Credit rating", kind="option", options=_RATINGS, optional=True), blanks=True),
    Column(text("issuer", "Rows of one issuer make one name")),
    Column(text("currency", "Currency to which the asset is exposed")),
    Column(text("name", "Name of the asset")),
    Column(text("sector", "Sector, for stresses by sector")),
)
_ROWS = {"government": "R0140", "property": "R0080", "cash": "R0410", "other-equity": "R0120"}


def read_assets(source: Source, basis: Basis) -> Holdings:
    table = read_table(source, ASSET_COLUMNS, basis)
    size, kind = len(table), table.choices("type")
    words = {
        name: np.array([cell.strip() for cell in table.texts.get(name, [""] * size)], dtype=object)
        for name in ("issuer", "currency", "name", "sector")
    }
    home = stated(basis, CURRENCY.name)
    if home is None and len(set(words["currency"])) > 1:
        raise InputError(f'{table.name} has several currencies. Add the label "currency", such as EUR.')
    words["currency"][words["currency"] == (home or words["currency"][0])] = ""
    is_debt = kind < len(DEBT)
    table.refuse(is_debt & (table.numbers("maturity") == 0), "maturity", "A bond needs one.")
    step = table.choices("rating") if table.has("rating") else np.full(size, -1)
    rows = [_ROWS.get(name, "R0150" if name in DEBT else "R0110") for name in TYPES]
    return Holdings(
        kind=kind,
        value=table.numbers("market_value"),
        nominal=table.values.get("nominal", np.full(size, np.nan)),
        coupon=table.numbers("coupon") * is_debt,
        frequency=np.ones(size, dtype=np.int64),
        floating=np.zeros(size, dtype=bool),
        maturity=table.numbers("maturity") * is_debt,
        step=np.where(step < 0, UNRATED, step),
        collateral=np.zeros(size),
        unit_linked=np.zeros(size, dtype=bool),
        issuer=words["issuer"],
        currency=words["currency"],
        sector=words["sector"],
        name=words["name"],
        balance_row=np.array(rows, dtype=object)[kind],
        reason=np.full(size, "as typed", dtype=object),
        place=table.place,
    )
