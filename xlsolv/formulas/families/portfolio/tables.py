"""A table of policies as the model's, with the checks on each row."""

from math import inf

import numpy as np

from xlsolv.core.arrays import Bools, Floats, Ints
from xlsolv.core.errors import InputError
from xlsolv.core.mortality import generation
from xlsolv.core.notes import warn
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.mortality import lives_of
from xlsolv.inputs.reading import valuation_year
from xlsolv.inputs.tables import Table
from xlsolv.inputs.unused import warn_of_unused_pairs
from xlsolv.models.portfolio import Policies, Product


def _given(table: Table, column: str) -> Floats:
    """NaN where the cell is empty or the column isn't there."""
    return table.numbers(column) if table.has(column) else np.full(len(table), np.nan)


def _require(table: Table, missing: Bools, column: str, remedy: str) -> None:
    if missing.any() and not table.has(column):
        first = table.rows[np.argmax(missing)]
        raise InputError(
            f'{table.name} has no column "{column}" with values, which row {first} needs. {remedy}'
        )
    if missing.any():
        lines = (f'{table.place(row)}: "{column}" is empty. {remedy}' for row in np.flatnonzero(missing)[:20])
        raise InputError("\n".join(lines))


def _periods(table: Table, product: Ints) -> dict[str, Floats]:
    """The term, deferment and premium term, with what an empty cell means for each product."""
    term, deferment, premium_term = (_given(table, name) for name in ("term", "deferment", "premium_term"))
    whole_life, deferred = product == Product.WHOLE_LIFE, product == Product.DEFERRED_ANNUITY
    annuity = product >= Product.ANNUITY
    _require(table, np.isnan(term) & ~whole_life & ~annuity, "term", "Enter the years from entry to expiry.")
    if (unused := whole_life & ~np.isnan(term)).any():
        warn(f'{table.place(int(np.argmax(unused)))}: a whole-life policy\'s "term" is not used.')
    term = np.where(np.isnan(term) | whole_life, inf, term)

    _require(
        table, np.isnan(deferment) & deferred, "deferment", "Enter the years from entry to the first payment."
    )
    deferment = np.nan_to_num(deferment)
    table.refuse((deferment > 0) & ~deferred, "deferment", "Only a deferred-annuity has one: leave it empty.")
    table.refuse(deferment >= term, "deferment", "Enter less than the term, which also counts from entry.")

    longest = np.where(annuity, deferment, term)
    table.refuse(
        premium_term > longest,
        "premium_term",
        'Premiums end with the term, or when an annuity starts. Enter fewer years, or "single".',
    )
    premium_term = np.where(np.isnan(premium_term), longest, premium_term)
    return {"term": term, "deferment": deferment, "premium_term": premium_term}


def policies_of(table: Table, basis: Basis) -> Policies:
    """Every row, in force or not. A premium that isn't given is NaN."""
    if not len(table):
        raise InputError(f"{table.name} has no policies. Add a row for each under the header.")
    product, frequency = table.choices("product"), _given(table, "frequency")
    if not np.isnan(frequency).any():
        warn_of_unused_pairs(basis, ["frequency"], f"every row of {table.name} has its own")
    frequency = np.where(np.isnan(frequency), basis.number("frequency"), frequency)
    periods = _periods(table, product)
    for name, period in periods.items():
        dated = np.isfinite(frequency) & np.isfinite(period)
        payments = np.multiply(period, frequency, out=np.zeros(len(table)), where=dated)
        whole = np.rint(payments)
        broken = (np.abs(payments - whole) > 1e-6) | ((whole == 0) & (payments > 0))
        table.refuse(
            broken, name, "Enter a whole number of payment periods, or make the frequency continuous."
        )
        period[dated] = (whole / frequency)[dated]
    lives, year = lives_of(table), valuation_year(basis)
    born = lives.birth_year
    if (
        born is None and year is not None
    ):  # fixed here, so that the tariff prices the same generation at entry
        born = generation(lives.age, year)
    return Policies(
        product,
        table.numbers("entry_age"),
        table.numbers("elapsed"),
        periods["term"],
        table.numbers("sum_insured"),
        _given(table, "premium"),
        periods["premium_term"],
        periods["deferment"],
        frequency,
        table.numbers("count"),
        lives.sex,
        born,
        table.place,
    )
