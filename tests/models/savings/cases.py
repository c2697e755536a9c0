"""The paper's insurer, with changes."""

import numpy as np

from xlsolv.formulas.families.savings.labels import SAVINGS
from xlsolv.formulas.families.savings.reading import read_insurer, read_portfolios
from xlsolv.inputs.cells import as_source
from xlsolv.models.savings import BalanceSheet

GENERATIONS = [["term", "reserve", "lapse_rate"], [2, 20, 0.1], [4, 30, None], [12, 50, 0.02]]
BY_YEAR = [["year", "lapse_rate"], [1, 0.2], [3, 0.0]]
PAID_IN = [["year", "amount"], [1, 10], [3, 60], [6, 5]]
LIFE_TABLE = [["age", "qx"], *([age, 0.02 * 1.25 ** (age - 80)] for age in range(80, 96))]


def insurer(contracts=10, **changes):
    basis = SAVINGS.example_basis.changed(**changes)
    subject = (
        as_source(contracts, "Contracts") if isinstance(contracts, list) else np.array([contracts * 1.0])
    )
    return read_insurer(read_portfolios(subject, basis)[0], basis)


def sheet(contracts=10, years=5, **changes):
    return BalanceSheet(insurer(contracts, **changes), years)
