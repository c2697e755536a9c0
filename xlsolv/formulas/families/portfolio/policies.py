"""A table of policies: its columns, the checks on each row, and which rows are in force."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

import numpy as np

from xlsolv.core.arrays import Bools, Floats, Ints
from xlsolv.core.errors import InputError
from xlsolv.core.mortality import generation
from xlsolv.core.notes import warn
from xlsolv.formulas.families.portfolio.reading import (
    FREQUENCY,
    TARIFF_LABELS,
    read_realistic,
    read_tariff,
    tariff_label,
    warn_of_repricing,
    warn_of_tariff_law,
)
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.columns import (
    BIRTH_YEAR,
    COUNT,
    ELAPSED,
    ENTRY_AGE,
    ID,
    PREMIUM,
    SEX,
    SUM_INSURED,
    TERM,
    headers,
)
from xlsolv.inputs.labels import names, option, text, years
from xlsolv.inputs.mortality import lives_of
from xlsolv.inputs.reading import valuation_year
from xlsolv.inputs.tables import Column, Table, read_table
from xlsolv.inputs.unused import warn_of_unused_pairs
from xlsolv.models.portfolio import Policies, Product, TechnicalBasis, tariff_premiums

PRODUCTS = tuple(product.name.lower().replace("_", "-") for product in Product)
_PRODUCT_SPELLINGS = {
    spelling: product
    for product, spellings in {
        "term": "term_insurance term_assurance term_life temporaire_décès risikoleben",
        "whole-life": "whole_of_life whole_life_insurance vie_entière",
        "endowment": "endowment_insurance endowment_assurance mixte gemischte",
        "pure-endowment": "capital_différé erlebensfall",
        "annuity": "immediate_annuity life_annuity rente_immédiate sofortrente",
        "deferred-annuity": "rente_différée aufgeschobene_rente",
    }.items()
    for spelling in spellings.split()
}
_TERM = replace(TERM.label, meaning="Years from entry to the end; empty for life", optional=True)
_SUM_INSURED = replace(SUM_INSURED.label, meaning="Sum insured, or an annuity's amount a year")
_PREMIUM_TERM = years("premium_term", "Years from entry with premiums", optional=True, words={"single": 0})
POLICY_COLUMNS = (
    ENTRY_AGE,
    replace(TERM, label=_TERM, blanks=True),
    ELAPSED,
    replace(SUM_INSURED, label=_SUM_INSURED),
    replace(PREMIUM, blanks=True),
    COUNT,
    SEX,
    BIRTH_YEAR,
    Column(
        option("product", "Kind of policy", *PRODUCTS),
        headers("produit produkt"),
        spellings=_PRODUCT_SPELLINGS,
    ),
    Column(_PREMIUM_TERM, headers("premium_paying_term durée_des_primes beitragszahlungsdauer"), blanks=True),
    Column(
        years("deferment", "Years from entry until a deferred annuity starts", optional=True),
        headers("deferral deferred_period différé aufschubzeit"),
        blanks=True,
    ),
    Column(replace(FREQUENCY, meaning="Payments a year", default=None, optional=True), blanks=True),
)
NAME_COLUMNS = (
    replace(ID, blanks=True),
    Column(
        text("group", "A name that rows share, for their part of the reserve"),
        headers("groupe gruppe"),
        blanks=True,
    ),
)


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


@dataclass(frozen=True, eq=False)
class Portfolio:
    """The policies in force, with their premiums, and the basis to value them on."""

    table: Table
    rows: Ints
    """Those of the table that are in force."""
    gross: Policies
    retention: float
    basis: TechnicalBasis
    not_begun: int
    expired: int

    @cached_property
    def policies(self) -> Policies:
        """After reinsurance."""
        return self.gross if self.retention == inf else self.gross.retained(self.retention)

    @property
    def count(self) -> float:
        return float(self.gross.count.sum())

    def name(self, index: int) -> str:
        """What the user calls a policy in force."""
        row = int(self.rows[index])
        given = self.table.texts["id"][row] if self.table.has("id") else ""
        return given or f"row {self.table.rows[row]}"


def read_portfolio(source: Source, basis: Basis, named: bool = False) -> Portfolio:
    """The break-up basis (section 1A) keeps only the policies that have begun and not yet expired."""
    table = read_table(source, POLICY_COLUMNS + NAME_COLUMNS * named, basis)
    every = policies_of(table, basis)
    not_begun, expired = int(np.sum(every.elapsed < 0)), int(np.sum(every.elapsed >= every.term))
    rows = np.flatnonzero((every.elapsed >= 0) & (every.elapsed < every.term))
    left_out = f"{not_begun:,} not yet begun and {expired:,} expired"
    if not every.count[rows].any():
        raise InputError(
            f"{table.name} has no policy in force: of {len(table):,} rows, {left_out}, and "
            f'{rows.size:,} with a count of 0. In force, "elapsed" is at least 0 and less than "term".'
        )
    if not_begun or expired:
        warn(f"{table.name}: {not_begun + expired:,} of {len(table):,} rows are left out, {left_out}.")

    policies, realistic = every.take(rows), read_realistic(basis)
    premium = np.nan_to_num(policies.premium)
    priced = np.flatnonzero(np.isnan(policies.premium) & (policies.elapsed < policies.premium_term))
    if priced.size:
        try:
            premium[priced] = tariff_premiums(policies.take(priced), read_tariff(basis))
        except InputError as problem:
            raise InputError(
                f'{problem}\nThe tariff prices from the age at entry where "premium" is not given.'
            ) from None
        if table.has("premium"):
            warn(
                f'{table.name}: "premium" is empty in {priced.size:,} of the rows that pay one, first at '
                f"{policies.place(int(priced[0]))}. They are valued with the tariff's premium."
            )
        warn_of_repricing(basis)
        warn_of_tariff_law(basis)
    else:
        for_the_tariff = (*names(*TARIFF_LABELS), "acquisition_cost")
        warn_of_unused_pairs(basis, for_the_tariff, "no premium that is still due comes from the tariff")
    if basis.has("curve") and (not priced.size or tariff_label(basis, "interest") != "interest"):
        warn_of_unused_pairs(basis, ["interest"], 'the "curve" replaces it')
    retention = basis.number("retention")
    return Portfolio(
        table, rows, replace(policies, premium=premium), retention, realistic, not_begun, expired
    )
