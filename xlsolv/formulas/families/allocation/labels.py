"""The labels of pension allocation, and the columns of a table of pensioners."""

from dataclasses import replace
from typing import Any

from xlsolv.core.mortality import SEXES
from xlsolv.formulas.families.allocation.example import EXAMPLE_MORTALITY
from xlsolv.formulas.registry import Data, Family
from xlsolv.inputs import columns, labels
from xlsolv.inputs.columns import headers
from xlsolv.inputs.curves import CURVE_LABELS
from xlsolv.inputs.identity import IDENTITY_LABELS
from xlsolv.inputs.labels import SIMULATION_LABELS, VASICEK_LABELS, Label
from xlsolv.inputs.mortality import mortality_labels
from xlsolv.inputs.regimes import REGIME_LABELS
from xlsolv.inputs.series import SERIES_LABELS
from xlsolv.inputs.tables import TABLE_LABELS, Column

FREQUENCY = Label("frequency", "Payments in a year", "count", default=1, low=1, high=12, whole=True)
TIMING = labels.option("payment_timing", "Payments at each period's end or start", "arrears", "advance")
SCHEME_LABELS = (
    *mortality_labels(),
    *TABLE_LABELS,
    FREQUENCY,
    TIMING,
    Label(
        "scheme_scale", "Multiplies the number of members", "factor", default=1, low=0, high=1e6, ends="(]"
    ),
)


def _optional(label: Label, aliases: str, **spellings: Any) -> Column:
    return Column(replace(label, default=None, optional=True), headers(aliases), blanks=True, **spellings)


def _choice(name: str, meaning: str, *options: str) -> Label:
    return Label(name, meaning, kind="option", options=options)


COLUMNS = (
    columns.AGE,
    columns.PENSION,
    columns.SEX,
    columns.COUNT,
    columns.BIRTH_YEAR,
    _optional(
        labels.share("reversion", "Share of the pension that passes to a spouse"),
        "reversion_rate spouse_share tx_rvs réversion taux_de_réversion taux_réversion",
    ),
    _optional(labels.years("spouse_age", "The spouse's age"), "age_rvs âge_conjoint âge_du_conjoint"),
    _optional(_choice("spouse_sex", "The spouse's sex", *SEXES), "sexe_rvs sexe_conjoint sexe_du_conjoint"),
    _optional(
        _choice(
            "reversion_status",
            "Who is alive: the member, both, or the spouse",
            "single",
            "couple",
            "survivor",
        ),
        "statut_rvs",
        spellings={"1": "single", "2": "couple", "3": "survivor"},
    ),
    _optional(
        labels.years("retirement_age", "Age at which the pension starts; empty if it is in payment"),
        "pension_age nra âge_de_retraite âge_retraite âge_de_départ rentenalter",
    ),
    _optional(
        labels.amount("contribution", "Annual contribution until retirement"),
        "contributions annual_contribution cotisation cotisation_annuelle beitrag",
    ),
    _optional(replace(FREQUENCY, high=366), "freq_rente"),
    _optional(TIMING, "echu", spellings={"true": "arrears", "false": "advance"}),
)

INFLATION_LABELS = (
    labels.rate(
        "inflation_mean", "Long-run inflation, continuous; without it pensions are fixed", optional=True
    ),
    labels.speed("inflation_speed", "Speed at which inflation reverts", optional=True),
    labels.volatility("inflation_vol", "Volatility of the inflation rate", optional=True),
    labels.rate("inflation_gap", "Today's inflation less its long-run level", default=0),
)
DISCOUNT_LABELS = (
    labels.rate("discount_rate", "Discount rate of the statutory reserve, annual effective", low=-0.5),
    *CURVE_LABELS,
)
JUMP_LABELS = (
    Label("jump_rate", "Expected jumps of the risky asset in a year", "a year", default=0, low=0, high=12),
    Label("jump_mean", "Mean of a jump in the log price", "log return", low=-1, high=1, percent=True),
    labels.volatility("jump_vol", "Standard deviation of a jump in the log price", unit="log return"),
)
CORRELATIONS = (
    labels.correlation("corr_asset_inflation", "Correlation of the risky asset with inflation", default=0),
    labels.correlation("corr_asset_rate", "Correlation of the risky asset with the short rate", default=0),
    labels.correlation("corr_rate_inflation", "Correlation of the short rate with inflation", default=0),
)
MARKET_LABELS = (
    labels.rate("cash_rate", "Return of the riskless asset, continuous"),
    labels.rate("risky_drift", "Expected return of the risky asset, continuous"),
    labels.volatility("risky_vol", "Volatility of the risky asset"),
    labels.option(
        "strategy", "Whether the fund returns to its share each year", "buy-and-hold", "rebalanced"
    ),
    *INFLATION_LABELS,
    *VASICEK_LABELS,
    *JUMP_LABELS,
    *REGIME_LABELS,
    *CORRELATIONS,
)
MARGIN = labels.share("margin", "Initial equity over the statutory reserve", high=10)
DEATHS = labels.option(
    "deaths",
    "How deaths are simulated; automatic pools a large scheme",
    "automatic",
    "life-by-life",
    "pooled",
)
RISKY_SHARE = labels.share("risky_share", "Share of the fund in the risky asset today")
MAX_RUIN = labels.probability("max_ruin", "Highest acceptable probability of ruin")
READINGS = Label(
    "readings_averaged",
    "Readings averaged in each value of a price index: 3 for quarterly means of months",
    "count",
    default=1,
    low=1,
    high=31,
    whole=True,
)

ALLOCATION = Family(
    "Pension allocation",
    (
        *SCHEME_LABELS,
        *DISCOUNT_LABELS,
        *MARKET_LABELS,
        MARGIN,
        DEATHS,
        RISKY_SHARE,
        MAX_RUIN,
        *SIMULATION_LABELS,
        *SERIES_LABELS,
        READINGS,
        *IDENTITY_LABELS,
    ),
    {
        "discount_rate": 0.025,
        "cash_rate": 0.04516455195437366,
        "risky_drift": 0.058268908123975824,
        "risky_vol": 0.25,
        "margin": 0.04,
        "mortality_table": EXAMPLE_MORTALITY,
    },
)

PENSIONERS = Data("pensioners", "A table of pensioners with a header row", COLUMNS)
