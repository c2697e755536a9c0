"""The labels of the spread model, and the columns of its tables."""

from dataclasses import replace

import numpy as np

from xlsolv.formulas.registry import Data, Family
from xlsolv.inputs import labels
from xlsolv.inputs.columns import headers
from xlsolv.inputs.curves import CURVE_LABELS
from xlsolv.inputs.identity import IDENTITY_LABELS
from xlsolv.inputs.labels import SIMULATION_LABELS, VASICEK_LABELS, Label
from xlsolv.inputs.tables import TABLE_LABELS, Column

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
        *IDENTITY_LABELS,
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
