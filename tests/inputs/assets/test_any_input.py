"""Whatever the cells hold, the holdings are ones that a company can value, or the fault is told."""

import datetime as dt
import random

import numpy as np

from tests.inputs.assets.support import DETAILS, POSITIONS, TPT, bond, read, table
from xlsolv import InputError
from xlsolv.company.holdings import DEBT
from xlsolv.inputs.assets.columns import HEADED
from xlsolv.inputs.assets.labels import OF_A_FILE
from xlsolv.spreadsheet.cells import CellError

CELLS = [
    *(None, "", "abc", "n/a", "-", "1,234", "2,5 %", "USD", "yes", "FR21", "XT73", "LU41", "fund", "US", "A"),
    *(
        "2030-01-31",
        "03/04/2031",
        "perp",
        True,
        dt.date(2026, 2, 1),
        dt.date(9999, 12, 31),
        CellError("#N/A"),
    ),
    *(0, 1, -1, 0.03, 2, 7.3, 100, 1e-300, 1e9, 1e17, 1e308, float("nan")),
]
ANSWERS = {label.name: label.options for label in OF_A_FILE if label.options} | {
    "asset_type": ("bond", "souv", "swap"),
    "missing_coupon": (0.02,),
    "missing_maturity": (3, "duration"),
    "exchange_rates": ("USD=0.8; GBP=1.2", "divide", "multiply"),
}
PRICED = bond("market_value", "coupon", units=3, price=97, duration=4, currency="USD", fx_rate=0.9)
SAMPLES = (table(bond(), bond(type="equity")), table(PRICED, PRICED), TPT, [*POSITIONS, *DETAILS])


def spoilt(chance):
    rows = [list(row) for row in chance.choice(SAMPLES)]
    if rows[0][0] == "type":
        for column in chance.sample(HEADED, chance.randrange(3)):
            rows = [[*rows[0], column.label.name], *([*row, chance.choice(CELLS)] for row in rows[1:])]
    for row in chance.choices(rows[1:], k=chance.randrange(3)):
        row[chance.randrange(len(row))] = chance.choice(CELLS)
    return rows, {name: chance.choice(each) for name, each in ANSWERS.items() if chance.random() < 0.8}


def is_sound(holdings):
    debt = holdings.are(*DEBT)
    return (
        np.isfinite([holdings.value, holdings.coupon, holdings.maturity, holdings.collateral]).all()
        and ((holdings.value >= 0) | holdings.are("cash")).all()
        and ((holdings.maturity > 0) == debt).all()
        and holdings.maturity.max() <= 200
        and not ((holdings.nominal <= 0) | np.isinf(holdings.nominal)).any()
        and all(holdings.reason)
    )


def test_any_cells_give_sound_holdings_or_a_message(trials=300):
    chance, sound = random.Random(1), 0
    for _ in range(trials):
        rows, labels = spoilt(chance)
        try:
            holdings = read(rows, **labels)[0]
        except InputError as error:
            assert 30 < len(str(error)) < 6000, (rows, labels)
        else:
            assert is_sound(holdings), (rows, labels)
            sound += 1
    assert sound > trials / 5
