"""From a basis and a table of policies to the technical bases and the portfolio in force."""

from dataclasses import replace
from math import log1p

import numpy as np

from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.formulas.families.portfolio.labels import (
    COST_LABELS,
    INTEREST,
    NAME_COLUMNS,
    PAYMENTS,
    POLICY_COLUMNS,
    TARIFF,
    TARIFF_LABELS,
    VALUATION_LABELS,
)
from xlsolv.formulas.families.portfolio.study import Portfolio
from xlsolv.formulas.families.portfolio.tables import policies_of
from xlsolv.formulas.recent import remembered
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.curves import read_curve
from xlsolv.inputs.labels import (
    names,
)
from xlsolv.inputs.mortality import has_mortality, read_mortality
from xlsolv.inputs.mortality.labels import LAW
from xlsolv.inputs.tables import TABLE_LABELS, Table, read_table
from xlsolv.inputs.unused import warn_of_unused_pairs
from xlsolv.models.portfolio import (
    Costs,
    Interest,
    Stream,
    TechnicalBasis,
    tariff_premiums,
)


def read_interest(basis: Basis) -> Interest:
    curve, variance = read_curve(basis), basis.number("interest_variance")
    mean = start = 0.0 if curve else log1p(basis.number("interest"))
    if curve:
        warn_of_unused_pairs(basis, ["initial_interest"], 'the "curve" replaces it')
    elif basis.has("initial_interest"):
        start = log1p(basis.number("initial_interest"))
    reversion = basis.number("interest_speed") if variance or start != mean else 0.0
    return Interest(start, mean, reversion, variance, curve)


def tariff_label(basis: Basis, name: str) -> str:
    """The label that holds the tariff's value of `name`."""
    return TARIFF + name if basis.has(TARIFF + name) else name


def read_tariff(basis: Basis) -> TechnicalBasis:
    """The first-order basis, whose interest is always one fixed rate."""
    interest, *costs = (basis.number(tariff_label(basis, label.name)) for label in (INTEREST, *COST_LABELS))
    return TechnicalBasis(read_mortality(basis, TARIFF), Interest.fixed(interest), Costs(*costs))


def _has_table(basis: Basis, prefix: str = "") -> bool:
    return has_mortality(basis.without(*(prefix + name for name in LAW)), prefix)


def warn_of_tariff_law(basis: Basis) -> None:
    """Whoever puts in a table of their own may not expect premiums to stay on the law."""
    if _has_table(basis) and has_mortality(basis, TARIFF) and not _has_table(basis, TARIFF):
        warn(
            "The policies are valued on a mortality table, but their premiums come from the tariff's law "
            '("tariff_makeham_a", b and c). If that is not how they were priced, give the tariff a table '
            'too, or add a column "premium".'
        )


def warn_of_repricing(basis: Basis) -> None:
    """A pair that is meant as a stress would be largely undone by premiums that move with it."""
    law = () if _has_table(basis, TARIFF) else LAW
    for name in ("interest", "mortality_scale", *law, *names(*COST_LABELS)):
        if basis.is_override(name) and tariff_label(basis, name) == name:
            warn(
                f"{basis.describe(name)}, and the tariff's premiums change with it. To hold them still, give "
                f'"{TARIFF}{name}" or a column "premium".'
            )


def read_realistic(basis: Basis) -> TechnicalBasis:
    """The second-order basis."""
    costs = Costs(*(basis.number(label.name) for label in COST_LABELS))
    return TechnicalBasis(read_mortality(basis), read_interest(basis), costs)


@remembered(names(*TABLE_LABELS))
def _policy_table(source: Source, basis: Basis, named: bool) -> Table:
    """Kept by itself, so that a stress doesn't check the cells again."""
    return read_table(source, POLICY_COLUMNS + NAME_COLUMNS * named, basis)


@remembered(names(*VALUATION_LABELS))
def read_portfolio(source: Source, basis: Basis, named: bool = False) -> Portfolio:
    return portfolio_of(_policy_table(source, basis, named), basis)


def portfolio_of(table: Table, basis: Basis, realistic: TechnicalBasis | None = None) -> Portfolio:
    """The break-up basis (section 1A) keeps only the policies that have begun and not yet expired."""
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

    policies, realistic = every.take(rows), realistic or read_realistic(basis)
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


def read_stream(source: Source, basis: Basis) -> Stream:
    table = read_table(source, PAYMENTS.columns, basis)
    if not len(table):
        raise InputError(f"{table.name} has no payments. Add a row for each under the header.")
    time, deviation = table.numbers("time"), table.numbers("amount_sd")
    until = table.numbers("until") if table.has("until") else time
    table.refuse(until < time, "until", 'Enter a time after "time", or leave it empty for a single payment.')
    table.refuse(
        (until > time) & (deviation > 0), "amount_sd", 'Only a single payment has one: clear "until".'
    )
    return Stream(time, table.numbers("amount"), deviation, np.fmax(time, until))
