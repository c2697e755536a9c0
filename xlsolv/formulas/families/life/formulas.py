"""Formulas that show a mortality table or a curve, and check it against figures one knows."""

from collections.abc import Callable
from math import inf

import numpy as np

from xlsolv.core.arrays import Floats
from xlsolv.core.errors import InputError
from xlsolv.core.mortality import SEXES, LifeTable, Lives
from xlsolv.core.notes import cite
from xlsolv.formulas.families.life.labels import AGE, INTEREST, LIFE, TERM
from xlsolv.formulas.families.life.reading import read_interest
from xlsolv.formulas.registry import Data, formula
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Grid, Source
from xlsolv.inputs.curves import CURVE_LABELS
from xlsolv.inputs.labels import names, years
from xlsolv.inputs.mortality import mortality_labels, read_mortality
from xlsolv.inputs.mortality.sources import as_rows, read_rates
from xlsolv.models import life
from xlsolv.spreadsheet.cells import Rows

_VALUE_LABELS = names(*LIFE.labels)


def _by_table(ages: Floats, basis: Basis, value: Callable[[LifeTable, Floats, Floats], Floats]) -> Floats:
    terms = np.broadcast_to(basis.real("term") if basis.has("term") else inf, ages.shape)
    result = np.empty_like(ages)
    for table, indices in read_mortality(basis).split(Lives(ages, place=lambda _: "Subject")):
        result[indices] = value(table, ages[indices], terms[indices])
    return result


@formula(
    "LIFE_SURVIVAL",
    "Chance that a life of this age survives the term.",
    LIFE,
    AGE,
    uses=names(*mortality_labels(), TERM),
    vectorised=["term"],
    example=(65, "term", 10),
)
def survival(ages: Floats, basis: Basis) -> Floats:
    if not basis.has("term"):
        raise InputError(f'{basis.name}: "term" is missing. Add that label with the years to survive.')
    return _by_table(ages, basis, lambda table, age, term: table.survival(age, term))


@formula(
    "LIFE_ANNUITY",
    "Expected present value of 1 a year, paid in advance for life or for the term.",
    LIFE,
    AGE,
    uses=_VALUE_LABELS,
    vectorised=["term"],
    example=(65,),
)
def annuity(ages: Floats, basis: Basis) -> Floats:
    frequency, interest = basis.number("frequency"), read_interest(basis)
    return _by_table(
        ages, basis, lambda table, age, term: life.annuity(table, age, term, frequency, interest)
    )


@formula(
    "LIFE_INSURANCE",
    "Expected present value of 1, paid at the end of the period of death, for life or within the term.",
    LIFE,
    AGE,
    uses=_VALUE_LABELS,
    vectorised=["term"],
    example=(65,),
)
def insurance(ages: Floats, basis: Basis) -> Floats:
    frequency, interest = basis.number("frequency"), read_interest(basis)
    return _by_table(
        ages, basis, lambda table, age, term: life.insurance(table, age, term, frequency, interest)
    )


@formula(
    "LIFE_TABLE",
    "A mortality table as xlsolv reads it, before any scaling: a row for each qx, under a header.",
    LIFE,
    Data("table", "A range, an SOA id or a published table's name"),
    uses=("sex", "mortality_sheet", "mortality_column", "mortality_layout", "decimal_mark", "encoding"),
    example=([["age", "lx"], [100, 1000], [101, 600], [102, 300]],),
    returns_table=True,
    needs_basis=False,
)
def table(source: Source, basis: Basis) -> Rows:
    sex = SEXES.index(basis.option("sex")) if basis.has("sex") else None
    tables = read_rates(
        source, basis, source.place(0, 0) if isinstance(source, Grid) else source.name, sex=sex
    )
    for rates in tables.values():
        cite(f"Mortality: {rates.name}, {rates.source}")
    return as_rows(tables)


@formula(
    "CURVE_DISCOUNT",
    "Value today of 1 due at the maturity, on the curve or, with none, at the flat interest.",
    LIFE,
    years("maturity", "Years until the payment"),
    uses=names(*CURVE_LABELS, INTEREST),
    example=(7.5, "curve", [["maturity", "rate"], [1, 0.02], [5, 0.025], [10, 0.03]]),
)
def discount(maturities: Floats, basis: Basis) -> Floats:
    if not basis.has("curve") and not basis.has("interest"):
        raise InputError(f'{basis.name}: "curve" is missing. Add that label with a range of spot rates.')
    return read_interest(basis).discount(maturities)
