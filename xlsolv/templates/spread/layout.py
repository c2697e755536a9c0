"""The spread workbook's inputs and pages."""

from xlsolv.books.declaring.template import (
    FINE_PERCENT,
    MONEY,
    PERCENT,
    RATIO,
    WHOLE,
    Chart,
    Charts,
    Field,
    Figures,
    InputTable,
    LiveFigures,
    LiveTable,
    Page,
    ResultTable,
    Section,
    Sentences,
)
from xlsolv.core.limits import MAX_YEARS
from xlsolv.formulas.families.spread import PAYMENT_COLUMNS, SPREAD
from xlsolv.inputs.basis import NO_TABLE

RULE_TITLES = {
    "solvency_ii": "Solvency II",
    "coarse_grid": "Coarse grid",
    "reduced_stream": "Reduced stream",
    "countercyclical_reserve": "Gains reserved",
}
LEVELS = (0.5, 0.75, 0.9, 0.95, 0.975, 0.99, 0.995)

_RULES = tuple(RULE_TITLES.values())
_MATURITIES = (1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 35, 40)
_FINEST_PERCENT = "0.000%"
_STARTING = {**SPREAD.example, "corr_spreads": 0.7, "cost_of_capital": 0.06}


def _section(heading: str, labels: str) -> Section:
    known = SPREAD.vocabulary.labels
    return Section(heading, {name: _STARTING.get(name, known[name].default) for name in labels.split()})


SECTIONS = (
    _section("The backing bonds", "default_prob spread spread_vol_long spread_vol_short corr_spreads"),
    _section("Interest rates", "short_rate rate_mean rate_speed rate_vol"),
    _section("Valuation and protection", "grid_years confidence cost_of_capital"),
    _section("Spread crises (off at 0 and never)", "default_slope sale_spread"),
    _section("Simulation", "paths seed"),
)

TABLES = (
    InputTable(
        "Payments",
        'The liability: a row for each "payment", with its "maturity" in whole years. Each is backed by '
        "zero-coupon bonds of that maturity.",
        [["maturity", "payment"], [10, 3000], [15, 2500], [20, 2000], [25, 1500], [30, 1000]],
        columns=PAYMENT_COLUMNS,
        formats={"payment": MONEY},
    ),
    InputTable(
        "Issuers",
        'Optional. A row for each issuer, with its "weight": the money invested, in any unit. The columns '
        '"default_prob", "spread", "spread_vol_long" and "spread_vol_short" are optional, and each replaces '
        "that label on Inputs. With none, one issuer backs every payment.",
        [[NO_TABLE]],
        "issuers",
    ),
    InputTable(
        "Curve",
        'Optional. Columns "maturity" and "rate" (annual spot), up to the last payment; or a sheet pasted '
        'from EIOPA, with "curve_country" on Inputs. It replaces "short_rate" and "rate_mean".',
        [[NO_TABLE]],
        "curve",
    ),
)


def _by_rule(number_format: str, error_format: str) -> tuple[Field, ...]:
    pairs = ((Field(rule, number_format), Field(f"{rule}: std error", error_format)) for rule in _RULES)
    return tuple(field for pair in pairs for field in pair)


_RESULTS = (
    Sentences("Summary", "Summary", 6),
    Figures(
        "KeyFigures",
        "Key figures",
        (
            Field("Premium: the payments' default-free value", MONEY),
            Field("First year's flow: standard deviation", MONEY),
            Field("Spreads' share of its variance", PERCENT),
            Field("Chance of a call in the first year", FINE_PERCENT),
            Field("Price of the options, over the premium", FINE_PERCENT),
            Field("Cost of a buffer instead, over the premium", FINE_PERCENT),
            Field("Chance of a default during the term", FINE_PERCENT),
            Field("Chance of a sale during the term", FINE_PERCENT),
            Field("Chance of a negative spread during the term", FINE_PERCENT),
        ),
        note="The first year's figures and both costs are under Solvency II. A figure with no standard error "
        "is exact.",
    ),
    Figures(
        "Rules",
        "The valuation rules on the same paths",
        (
            Field("Sum of the flows: mean", FINE_PERCENT),
            Field("Sum of the flows: standard deviation", FINE_PERCENT),
            Field("Volatility of a year's flow", FINE_PERCENT),
            Field("Sharpe ratio of a year's flow", RATIO),
            Field("Chance of any capital call", FINE_PERCENT),
            Field("Largest cumulative injection: median", FINE_PERCENT),
            Field("Largest cumulative injection: 95%", FINE_PERCENT),
            Field("Largest cumulative injection: at confidence", FINE_PERCENT),
            Field("Market value of the flows (zero in theory)", FINE_PERCENT),
        ),
        tuple(field.title for field in _by_rule(RATIO, RATIO)),
        "Flows are to the shareholder, in today's money, as shares of the premium. Solvency II settles gains "
        "and losses every year, and the coarse grid every few years. The reduced stream settles only when a "
        "bond is replaced or matures. Gains reserved is the countercyclical reserve: it settles losses every "
        "year and keeps gains until maturity. Policyholders receive the same under all four.",
    ),
    Charts(
        Chart(
            "Chance of a capital call in each year",
            "CallChances",
            "Year",
            _RULES,
            "Year",
            "Probability",
            y_format="0%",
            points=(RULE_TITLES["coarse_grid"],),
        ),
        Chart(
            "Largest cumulative injection",
            "Injections",
            "Quantile",
            _RULES,
            "Quantile",
            "Share of the premium",
            "columns",
            "0%",
        ),
    ),
)

_YEAR = Field("Year", "0")
_DETAILS = (
    ResultTable(
        "Injections",
        "Largest cumulative injection",
        (Field("Quantile", PERCENT), *_by_rule(FINE_PERCENT, FINE_PERCENT)),
        len(LEVELS),
        "The most that the shareholder has paid in at any one time, net of what was paid out before, in "
        "today's money and as a share of the premium.",
    ),
    Charts(
        Chart(
            "Mean value of the liability",
            "Liabilities",
            "Year",
            _RULES,
            "Year",
            "Money of that year",
            y_format=WHOLE,
        ),
        Chart(
            "Standard deviation of each year's flow",
            "FlowDeviations",
            "Year",
            _RULES,
            "Year",
            "Money of that year",
            y_format=WHOLE,
            points=(RULE_TITLES["coarse_grid"],),
        ),
    ),
    ResultTable(
        "Liabilities",
        "Mean value of the liability that each rule implies",
        (_YEAR, *_by_rule(MONEY, MONEY)),
        MAX_YEARS + 1,
        "In money of that year, including the payment then due.",
    ),
    ResultTable(
        "MeanFlows",
        "Mean capital flow to the shareholder",
        (_YEAR, *_by_rule(MONEY, MONEY)),
        MAX_YEARS,
        "In money of that year. A negative flow is a capital call.",
    ),
    ResultTable(
        "FlowDeviations",
        "Standard deviation of the capital flow",
        (_YEAR, *_by_rule(MONEY, MONEY)),
        MAX_YEARS,
        "In money of that year.",
    ),
    ResultTable(
        "CallChances",
        "Chance of a capital call in the year",
        (_YEAR, *_by_rule(FINE_PERCENT, _FINEST_PERCENT)),
        MAX_YEARS,
    ),
)


def _live(title: str, number_format: str, name: str, subject: str = "{axis}", pairs: str = "") -> Field:
    return Field(title, number_format, f'{name}({subject}, Basis, "issuers", Issuers, "curve", Curve{pairs})')


def _variance_part(part: str) -> Field:
    return _live(f"{part.capitalize()} part", "0.000000", "SPREAD_VAR", pairs=f', "variance_part", "{part}"')


_MATURITY = Field("Maturity", "0")
_BY_MATURITY = "Maturity, years"
_FORMULAS = (
    LiveFigures(
        "LiveSchedule",
        "For the schedule on Payments",
        (
            _live("Price of credit bonds with these payments", MONEY, "SPREAD_BOND", "Payments"),
            _live("First year's flow: mean", MONEY, "SPREAD_MEAN", "Payments"),
            _live("First year's flow: variance", MONEY, "SPREAD_VAR", "Payments"),
            _live("Chance of a call in the first year", FINE_PERCENT, "SPREAD_CALL_PROB", "Payments"),
            _live("Price of the first year's option", MONEY, "SPREAD_OPTION", "Payments"),
            _live("Price of the options, over the premium", FINE_PERCENT, "SPREAD_HEDGE_COST", "Payments"),
            _live("Cost of a buffer, over the premium", FINE_PERCENT, "SPREAD_BUFFER_COST", "Payments"),
        ),
    ),
    Charts(
        Chart(
            "Variance of the first year's flow, by source",
            "LiveFirstYear",
            "Maturity",
            ("Spread part", "Default part", "Rate part"),
            _BY_MATURITY,
            "Variance, for a payment of 1",
            y_format="0.0000",
        ),
        Chart(
            "Chance of a capital call in the first year",
            "LiveFirstYear",
            "Maturity",
            ("Chance of a call",),
            _BY_MATURITY,
            "Probability",
            y_format="0%",
        ),
    ),
    LiveTable(
        "LiveFirstYear",
        "The first year's flow, for a payment of 1",
        _MATURITIES,
        (
            _MATURITY,
            _live("Bond price", RATIO, "SPREAD_BOND"),
            _live("Mean flow", "0.000000", "SPREAD_MEAN"),
            *map(_variance_part, ("spread", "default", "rate")),
            _live("Chance of a call", FINE_PERCENT, "SPREAD_CALL_PROB"),
        ),
    ),
    Charts(
        Chart(
            "Cost of protection from spread moves over the whole term",
            "LiveProtection",
            "Maturity",
            ("Options", "Buffer"),
            _BY_MATURITY,
            "Share of the premium",
            y_format="0%",
        )
    ),
    LiveTable(
        "LiveProtection",
        "Protection, for a payment of 1",
        _MATURITIES,
        (
            _MATURITY,
            _live("First year's option", "0.000000", "SPREAD_OPTION"),
            _live("Options", FINE_PERCENT, "SPREAD_HEDGE_COST"),
            _live("Buffer", FINE_PERCENT, "SPREAD_BUFFER_COST"),
        ),
        "The options pay for every year's loss, and the shareholder keeps every recovery. The buffer's cost "
        "is only the charge for its capital: the shareholder still bears the losses.",
    ),
)

PAGES = (Page("Results", _RESULTS), Page("Details", _DETAILS), Page("Formulas", _FORMULAS))
