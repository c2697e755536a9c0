"""The labels and tables of the spread model, and its parameters read from them."""

from dataclasses import replace

import numpy as np

from xlsolv.core.arrays import Floats, Real
from xlsolv.core.curves import ShortRate
from xlsolv.core.errors import InputError
from xlsolv.core.ou import OrnsteinUhlenbeck
from xlsolv.formulas.registry import Data, Family
from xlsolv.inputs import labels
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.columns import headers
from xlsolv.inputs.curves import CURVE_LABELS, read_curve, read_short_rate
from xlsolv.inputs.labels import SIMULATION_LABELS, VASICEK_LABELS, Label
from xlsolv.inputs.tables import TABLE_LABELS, Column, Table, read_table
from xlsolv.inputs.unused import warn_of_unused_pairs
from xlsolv.models.spread import Payments, Pool
from xlsolv.spreadsheet.cells import shown

MAX_ISSUERS = 500
MAX_BONDS = 4_000

MATURITY = labels.years("maturity", "Whole years until the payment", low=1, whole=True)
PAYMENT_COLUMNS = (
    Column(MATURITY, headers("year term année échéance maturité jahr laufzeit fälligkeit")),
    Column(
        labels.amount("payment", "Amount due"),
        headers("amount cash_flow montant paiement flux betrag zahlung"),
    ),
)
PAYMENTS = Data(
    "payments",
    "The maturity of a payment of 1, in whole years, or a table of maturity and payment",
    PAYMENT_COLUMNS,
    or_numbers=MATURITY,
)

PRICE_LABELS = (
    labels.probability("default_prob", "Real chance that the bond defaults in a year", ends="[)"),
    labels.rate("spread", "Illiquidity spread today, beyond expected defaults, continuous", low=0, ends="[]"),
)
VOL_LABELS = (
    labels.volatility("spread_vol_long", "Volatility σ0 of a long bond's spread"),
    labels.volatility("spread_vol_short", "Further volatility σ1 of a short bond's spread"),
)
CREDIT_LABELS = (*PRICE_LABELS, *VOL_LABELS)
ISSUERS = labels.table("issuers", "A pool: each issuer's weight, and any spread labels that differ by issuer")
ISSUER_COLUMNS = (
    Column(
        labels.amount("weight", "Money invested with the issuer, in any unit", ends="(]"),
        headers("share poids gewicht"),
    ),
    Column(
        replace(CREDIT_LABELS[0], optional=True),
        headers("pd default_probability probability_of_default"),
    ),
    *(Column(replace(label, optional=True)) for label in CREDIT_LABELS[1:]),
)
CORRELATION = labels.correlation(
    "corr_spreads", "Correlation between issuers' spread moves, for a pool", low=0, unit="0 to 1"
)
DEFAULT_SLOPE = Label(
    "default_slope",
    "Rise in the force of default for each unit that the spread widens",
    "ratio",
    default=0,
    low=0,
    high=10,
)
SALE_SPREAD = labels.rate(
    "sale_spread",
    "Spread above which a bond is sold for a default-free one",
    default="never",
    low=0,
    words={"never": np.inf},
)
RATE_LABELS = (*VASICEK_LABELS, *CURVE_LABELS)
CONFIDENCE = labels.confidence("confidence", "Level of the buffer, and of the top quantile", default=0.995)
COST_OF_CAPITAL = labels.rate("cost_of_capital", "Charge for holding the buffer", low=0, ends="[]")
GRID_YEARS = labels.years(
    "grid_years", "Years between valuations on the coarse grid", default=2, low=1, whole=True
)
VARIANCE_PART = labels.option(
    "variance_part", "Which part of the variance", "total", "spread", "default", "rate"
)

SPREAD = Family(
    "Spread volatility",
    (
        *CREDIT_LABELS,
        ISSUERS,
        CORRELATION,
        DEFAULT_SLOPE,
        SALE_SPREAD,
        *RATE_LABELS,
        CONFIDENCE,
        COST_OF_CAPITAL,
        GRID_YEARS,
        VARIANCE_PART,
        *SIMULATION_LABELS,
        *TABLE_LABELS,
    ),
    {
        "default_prob": 0.002,
        "spread": 0.01,
        "spread_vol_long": 0.004,
        "spread_vol_short": 0.005,
        "short_rate": 0.02,
        "rate_mean": 0.035,
        "rate_speed": 0.25,
        "rate_vol": 0.015,
    },
)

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
