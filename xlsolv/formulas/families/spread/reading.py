"""From a basis and a table of payments to the spread model's inputs."""

from dataclasses import replace

import numpy as np

from xlsolv.core.arrays import Floats, Real
from xlsolv.core.curves import ShortRate
from xlsolv.core.errors import InputError
from xlsolv.core.ou import OrnsteinUhlenbeck
from xlsolv.formulas.families.spread.labels import (
    CREDIT_LABELS,
    ISSUER_COLUMNS,
    PAYMENT_COLUMNS,
)
from xlsolv.formulas.families.spread.study import Contract
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.curves import read_curve, read_short_rate
from xlsolv.inputs.labels import Label
from xlsolv.inputs.tables import Table, read_table
from xlsolv.inputs.unused import warn_of_unused_pairs
from xlsolv.models.spread import Payments, Pool
from xlsolv.spreadsheet.cells import shown

MAX_ISSUERS = 500
MAX_BONDS = 4_000

NO_INTEREST = ShortRate(OrnsteinUhlenbeck(0.0, 0.0, 0.0, 0.0))


def read_payments(subject: Floats | Source, basis: Basis) -> Payments:
    if isinstance(subject, np.ndarray):
        return Payments.single(subject)
    table = read_table(subject, PAYMENT_COLUMNS, basis)
    if not table.numbers("payment").any():
        raise InputError(f'{table.name} has no "payment" above 0. Enter at least one, with its "maturity".')
    return Payments.schedule(table.numbers("maturity"), table.numbers("payment"))


def read_issuers(basis: Basis) -> Table | None:
    if not basis.has("issuers"):
        return None
    table = read_table(basis.table("issuers"), ISSUER_COLUMNS, basis)
    if not 1 <= len(table) <= MAX_ISSUERS:
        raise InputError(
            f"{table.name} lists {len(table):,} issuers. List from 1 to {MAX_ISSUERS}, or enter none."
        )
    return table


def _credit(name: str, issuers: Table | None, basis: Basis) -> Real:
    if issuers is None or not issuers.has(name):
        return basis.real(name)
    warn_of_unused_pairs(basis, [name], f'{issuers.name} has a column "{name}"')
    return issuers.numbers(name)[:, None]


def read_pool(basis: Basis, payments: Payments, credit: tuple[Label, ...] = CREDIT_LABELS) -> Pool:
    """With those of the `credit` labels that the caller needs. The issuers' columns replace the labels."""
    issuers = read_issuers(basis)
    weights = np.ones(1) if issuers is None else issuers.numbers("weight")
    if len(payments) * weights.size > MAX_BONDS:
        raise InputError(
            f"{len(payments)} payments and {weights.size} issuers make {len(payments) * weights.size:,} "
            f"bonds, and the limit is {MAX_BONDS:,}. Group the issuers or the payments."
        )
    default_prob, spread, vol_long, vol_short = (
        _credit(label.name, issuers, basis) if label in credit else 0.0 for label in CREDIT_LABELS
    )
    return Pool(default_prob, spread, vol_long, vol_short, tuple((weights / weights.sum()).tolist()))


def with_correlation(pool: Pool, basis: Basis) -> Pool:
    if len(pool) > 1:
        return replace(pool, correlation=basis.real("corr_spreads"))
    warn_of_unused_pairs(basis, ["corr_spreads"], 'there is one issuer. List several in "issuers"')
    return pool


def with_sale(pool: Pool, basis: Basis) -> Pool:
    threshold = basis.number("sale_spread")
    if threshold == np.inf:
        return pool
    if threshold <= np.max(pool.spread):
        raise InputError(
            f"{basis.describe('sale_spread')}, but a spread is {shown(float(np.max(pool.spread)))} already. "
            "Enter a higher threshold, or never."
        )
    return replace(pool, sale_spread=threshold)


def read_whole_pool(basis: Basis, payments: Payments) -> Pool:
    """With all that a simulation of the whole term needs."""
    pool = with_sale(with_correlation(read_pool(basis, payments), basis), basis)
    return replace(pool, default_slope=basis.number("default_slope"))


def read_rates(basis: Basis, moving: bool = True) -> ShortRate:
    """Unless they are `moving`, only today's prices count, and a curve needs no volatility beside it."""
    if not basis.has("curve"):
        return read_short_rate(basis)
    warn_of_unused_pairs(basis, ["short_rate", "rate_mean"], '"curve" replaces it')
    return read_short_rate(basis) if moving else replace(NO_INTEREST, curve=read_curve(basis))


def read_contract(subject: Floats | Source, basis: Basis) -> Contract:
    payments = read_payments(subject, basis)
    if payments.maturities.shape[-1] > 1:
        raise InputError(
            "The subject is a range of maturities, but a simulation follows one contract. Give one "
            'maturity, or a table with the headers "maturity" and "payment".'
        )
    pool, rates = read_whole_pool(basis, payments), read_rates(basis)
    return Contract(
        payments, pool, rates, basis.whole("grid_years"), basis.simulation(), basis.describe("paths")
    )
