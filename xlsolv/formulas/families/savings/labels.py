"""The labels of savings contracts, and the columns of their table."""

from dataclasses import replace

from xlsolv.formulas.registry import Data, Family
from xlsolv.inputs import columns, labels
from xlsolv.inputs.curves import CURVE_LABELS
from xlsolv.inputs.identity import IDENTITY_LABELS
from xlsolv.inputs.labels import SIMULATION_LABELS, VASICEK_LABELS, Label
from xlsolv.inputs.mortality import mortality_labels
from xlsolv.inputs.tables import TABLE_LABELS, Column

MOST_PLAN_YEARS = 50


def _count(name: str, meaning: str, default: int, low: int, high: int, unit: str = "count") -> Label:
    return Label(name, meaning, unit, default=default, low=low, high=high, whole=True)


EXCESS_LABELS = (
    labels.rate("excess_rate", "Credited rate less the short rate today, continuous"),
    labels.rate("excess_mean", "Level to which the excess rate reverts"),
    labels.speed("excess_speed", "Speed at which the insurer brings the excess rate back"),
    labels.volatility("excess_vol", "Volatility of the excess rate"),
)
CYCLICAL_LABELS = (
    Label(
        "lapse_slope",
        "Rise in the force of lapse as the excess rate falls",
        "factor",
        default=0,
        low=0,
        high=100,
    ),
    labels.option(
        "lapse_shape",
        "One-sided lapses, the default if yearly, react only to a negative excess",
        "linear",
        "one-sided",
    ),
)
RATIO_LABELS = (
    *EXCESS_LABELS,
    *CYCLICAL_LABELS,
    labels.probability("lapse_rate", "Annual chance of a structural lapse"),
    labels.table(
        "lapse_table", 'Columns "year" (from 1) and "lapse_rate"; replaces lapse_rate in those years'
    ),
    labels.option("timing", "When the best estimate pays exits", "annual", "continuous"),
    *mortality_labels(),
    labels.years("age", "Savers' age, for mortality, unless the contracts give it", optional=True),
)
VALUE_LABELS = (
    *RATIO_LABELS,
    labels.amount("reserve", "Mathematical reserve today, when the subject is a term", ends="(]"),
    *TABLE_LABELS,
)
CREDITING = labels.option(
    "crediting", "The paper's contract, or one credited yearly with guarantees and charges", "paper", "yearly"
)
GUARANTEE_LABELS = (
    labels.rate(
        "guaranteed_rate",
        "Least annual credited rate, where a contract has none or its own has ended; otherwise no floor",
        optional=True,
        low=-0.2,
        high=0.2,
    ),
    labels.rate(
        "charge",
        "Taken off the credited rate, where a contract has none",
        default=0,
        low=0,
        high=0.1,
        ends="[]",
    ),
    labels.rate(
        "expense_rate", "Expenses at each year's end, over the reserve", default=0, low=0, high=0.1, ends="[]"
    ),
)
_CORRELATION = labels.correlation(
    "corr_rate_excess", "Correlation of the short rate with the excess rate", default=0
)
RATE_NOISE_LABELS = (*VASICEK_LABELS[2:], _CORRELATION)
YEARLY_LABELS = (
    *(
        replace(label, default="one-sided") if label.name == "lapse_shape" else label
        for label in RATIO_LABELS
        if label.name not in ("timing", "age")
    ),
    *GUARANTEE_LABELS,
    *RATE_NOISE_LABELS,
    *TABLE_LABELS,
)
"""All that a table of yearly contracts reads, but for the curve."""
INSURER_LABELS = (
    *VALUE_LABELS,
    labels.amount("assets", "Market value of the assets today"),
    labels.rate("asset_drift", "Mean log return on the assets"),
    labels.volatility("asset_vol", "Volatility of the log return on the assets"),
    *VASICEK_LABELS,
    *CURVE_LABELS,
    labels.correlation("corr_asset_rate", "Correlation of asset returns with the short rate"),
    labels.correlation("corr_asset_excess", "Correlation of asset returns with the excess rate"),
    _CORRELATION,
    labels.option(
        "asset_recursion", "Exits take their amount, or their share, of assets", "amount", "proportional"
    ),
    labels.table(
        "contributions", 'Columns "year" (from 1) and "amount", paid into the contracts at year ends'
    ),
    labels.probability(
        "confidence", "Safety level of the one-year SCR", default=0.995, low=0.5, high=0.999999
    ),
)
METHOD_LABELS = (
    labels.option("scr_method", "Exact, or the paper's nested simulation", "exact", "nested"),
    _count("inner_paths", "Paths in each nested simulation of the year ahead", 10_000, 200, 1_000_000),
    _count("repeats", "Nested simulations that are averaged in each year", 100, 10, 10_000),
)
PLAN_YEARS = _count("plan_years", "Length of the business plan", 5, 1, MOST_PLAN_YEARS, "years")
PLAN_LABELS = (
    PLAN_YEARS,
    labels.confidence(
        "plan_confidence",
        "Year t shows own funds at the quantile 1 - plan_confidence^t",
        default=0.95,
    ),
    Label(
        "risk_appetite", "Coverage to stay above", "of the SCR", default=1.25, low=0, high=10, percent=True
    ),
)
MAX_BREACH = labels.confidence("max_breach", "Accepted chance of a breach during the plan", default=0.05)

SAVINGS = Family(
    "Savings contracts and ORSA",
    (
        *INSURER_LABELS,
        *METHOD_LABELS,
        *PLAN_LABELS,
        MAX_BREACH,
        *SIMULATION_LABELS,
        CREDITING,
        *GUARANTEE_LABELS,
        *IDENTITY_LABELS,
    ),
    {
        "excess_rate": 0.005,
        "excess_mean": 0.005,
        "excess_speed": 0.3,
        "excess_vol": 0.008,
        "lapse_rate": 0.04,
        "lapse_slope": 2,
        "assets": 121.5,
        "reserve": 100,
        "short_rate": 0.03,
        "rate_mean": 0.05,
        "rate_speed": 0.18,
        "rate_vol": 0.02,
        "asset_drift": 0.04,
        "asset_vol": 0.06,
        "corr_asset_rate": 0.25,
        "corr_asset_excess": 0.95,
    },
)


def optional(column: Column) -> Column:
    return replace(column, label=replace(column.label, optional=True))


_ALWAYS = (columns.TERM, columns.RESERVE, replace(columns.LAPSE_RATE, blanks=True), columns.COUNT)
GUARANTEE_COLUMNS = (
    Column(
        replace(GUARANTEE_LABELS[0], meaning="Least annual credited rate"),
        columns.headers(
            "guarantee guarantee_rate minimum_rate minimum_guaranteed_rate guaranteed_interest_rate tmg "
            "taux_garanti taux_minimum_garanti garantiezins garantiezinssatz mindestzins"
        ),
        blanks=True,
        usual=0.06,
    ),
    Column(
        labels.years(
            "guarantee_term", "Years that it still holds; for good if empty", optional=True, high=1e4
        ),
        columns.headers("guarantee_years terme_tmg durée_tmg durée_de_la_garantie garantiedauer"),
        blanks=True,
    ),
    Column(
        replace(GUARANTEE_LABELS[1], meaning="Taken off the credited rate", default=None, optional=True),
        columns.headers(
            "management_charge annual_charge management_fee amc chgt_enc chargement_sur_encours "
            "frais_de_gestion frais_sur_encours verwaltungskostensatz"
        ),
        blanks=True,
        usual=0.04,
    ),
)
YEARLY_WITHOUT_LIVES = (*_ALWAYS, *GUARANTEE_COLUMNS, replace(optional(columns.AGE), blanks=True))
YEARLY_COLUMNS = (*YEARLY_WITHOUT_LIVES, columns.SEX, replace(columns.BIRTH_YEAR, blanks=True))
CONTRACTS = Data(
    "contracts",
    'Years still to run, or a table of "term", "reserve" and optionally "lapse_rate", "age" and "sex"; under '
    'yearly crediting also "guaranteed_rate", "guarantee_term" and "charge"',
    (*_ALWAYS, optional(columns.AGE), columns.SEX, columns.BIRTH_YEAR),
    labels.years("term", "Years still to run", ends="(]"),
)
