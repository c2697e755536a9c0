"""The ORSA workbook's inputs and pages."""

from xlsolv.books.declaring.template import (
    FINE_PERCENT,
    MONEY,
    PERCENT,
    RATIO,
    TEXT,
    WHOLE,
    Block,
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
from xlsolv.formulas.families.savings import CONTRACTS, MOST_PLAN_YEARS, SAVINGS
from xlsolv.inputs.basis import NO_TABLE
from xlsolv.models.savings.outlook import QUANTILES

MOST_SCENARIOS = 12
CONVERGENCE_POINTS = 9
VOLATILITIES = (0.0, 0.004, 0.008, 0.012, 0.016, 0.02)
SPEEDS = (0.15, 0.3, 0.6, 1.2)
_YEARS = MOST_PLAN_YEARS + 1


def _section(heading: str, labels: str) -> Section:
    """Labels at the paper's values or, failing one, their defaults."""
    known = SAVINGS.vocabulary.labels
    return Section(heading, {name: SAVINGS.example.get(name, known[name].default) for name in labels.split()})


SECTIONS = (
    _section("Investments", "assets asset_drift asset_vol asset_recursion"),
    _section("Interest rates", "short_rate rate_mean rate_speed rate_vol"),
    _section("Credited rate, over the short rate", "excess_rate excess_mean excess_speed excess_vol"),
    _section("Correlations", "corr_asset_rate corr_asset_excess corr_rate_excess"),
    _section("Lapses", "lapse_rate lapse_slope lapse_shape timing"),
    _section("Plan and risk appetite", "plan_years plan_confidence confidence risk_appetite max_breach"),
    _section("Simulation", "paths seed scr_method inner_paths repeats"),
)

TABLES = (
    InputTable(
        "Contracts",
        'A row for each contract or generation: "term" (years still to run) and "reserve". Optional columns: '
        '"lapse_rate" (replaces the one on Inputs), and "age" and "sex" for mortality.',
        [["term", "reserve"], [10, 100]],
        columns=CONTRACTS.columns,
        formats={"reserve": MONEY},
    ),
    InputTable(
        "Stresses",
        "A column for each scenario, under its name. A value replaces that label's on Inputs, and an empty "
        "cell keeps it. Add rows for other labels. Every scenario meets the same random numbers.",
        [
            ["label", "Rates rise", "Weak returns", "Volatile markets", "Generous crediting", "Fewer lapses"],
            ["short_rate", 0.04, None, None, None, None],
            ["rate_mean", 0.06, None, None, None, None],
            ["asset_drift", None, 0.03, None, None, None],
            ["asset_vol", None, None, 0.08, None, None],
            ["excess_mean", None, None, None, 0.01, None],
            ["lapse_rate", None, None, None, None, 0.02],
        ],
    ),
    InputTable(
        "Lapses",
        'Optional. Columns "year" (1 is the coming year) and "lapse_rate". It replaces the lapse rate on '
        "Inputs in the years listed. A contract with a rate of its own keeps it.",
        [[NO_TABLE]],
        "lapse_table",
    ),
    InputTable(
        "Mortality",
        'Optional. Columns "age" and "qx" or "lx", or in the first cell a published table\'s name or a file '
        'beside the workbook. Deaths then leave like lapses, and Contracts needs a column "age".',
        [[NO_TABLE]],
        "mortality_table",
    ),
    InputTable(
        "Contributions",
        'Optional. Columns "year" (1 is the coming year) and "amount". Each is paid at the end of its year '
        "into the contracts then in force, in proportion to their reserves.",
        [[NO_TABLE]],
        "contributions",
    ),
    InputTable(
        "Curve",
        'Optional. Columns "maturity" and "rate" (annual spot), to one year past the plan. It replaces '
        '"short_rate" and "rate_mean".',
        [[NO_TABLE]],
        "curve",
    ),
)


def _estimated(title: str, number_format: str, error_format: str = "") -> tuple[Field, Field]:
    return Field(title, number_format), Field(f"{title}: std error", error_format or number_format)


def _money(title: str) -> tuple[Field, Field]:
    return _estimated(title, MONEY)


def _percent(title: str) -> tuple[Field, Field]:
    return _estimated(title, PERCENT, FINE_PERCENT)


_YEAR = Field("Year", "0")
_LEVELS = tuple("Median" if level == 0.5 else f"{level * 100:g}%" for level in QUANTILES)
_FAN = _LEVELS[1:-1]


def _quantiles(
    name: str, what: str, number_format: str, error_format: str, *more: Field
) -> list[ResultTable]:
    values = (_YEAR, *(Field(level, number_format) for level in _LEVELS), *more)
    errors = (_YEAR, *(Field(level, error_format) for level in _LEVELS))
    return [
        ResultTable(f"{name}Quantiles", f"{what}: quantiles over all paths", values, _YEARS),
        ResultTable(f"{name}Errors", f"{what}: standard errors of those quantiles", errors, _YEARS),
    ]


_RESULTS = (
    Sentences("Summary", "Summary", 6),
    Charts(
        Chart(
            "Coverage: quantiles by year",
            "CoverageQuantiles",
            "Year",
            (*_FAN, "Requirement"),
            "Year",
            "Own funds / SCR",
            "yearly",
            "0%",
            guides=("Requirement",),
        ),
        Chart(
            "Own funds: quantiles by year",
            "OwnFundsQuantiles",
            "Year",
            _FAN,
            "Year",
            "Money",
            "yearly",
            WHOLE,
        ),
    ),
    ResultTable(
        "CoveragePlan",
        "Coverage over the plan, in an adverse case",
        (
            _YEAR,
            Field("Quantile", PERCENT),
            *_money("Own funds"),
            *_money("SCR"),
            *_percent("Coverage"),
            *_percent("Breach chance"),
        ),
        _YEARS,
        "Own funds fall below the figure shown with the chance under Quantile; the SCR is that of the paths "
        "there. The chance of a breach in each year counts all paths.",
    ),
    Figures(
        "KeyFigures",
        "Key figures",
        (
            Field("Assets", MONEY),
            Field("Mathematical reserve", MONEY),
            Field("Best estimate", MONEY),
            Field("Own funds", MONEY),
            Field("SCR", MONEY),
            Field("Coverage today", PERCENT),
            Field("Chance of a breach during the plan", FINE_PERCENT),
            Field("Extra capital needed", MONEY),
        ),
        note="A breach is own funds under the solvency capital requirement (SCR). A figure with no standard "
        "error is exact.",
    ),
    ResultTable(
        "StressResults",
        "Stress scenarios",
        (
            Field("Scenario", TEXT),
            Field("Own funds today", MONEY),
            Field("SCR today", MONEY),
            Field("Coverage today", PERCENT),
            *_percent("Final coverage"),
            *_percent("Breach chance"),
            *_percent("Change"),
        ),
        MOST_SCENARIOS + 1,
        "Final coverage is the adverse case in the plan's last year. The chance is of a breach at any time "
        "during the plan, and its change is from the base case. Every scenario uses the exact SCR.",
    ),
    Charts(
        Chart(
            "Coverage under each stress",
            "StressResults",
            "Scenario",
            ("Coverage today", "Final coverage"),
            "Scenario",
            "Own funds / SCR",
            "columns",
            "0%",
        ),
        Chart(
            "Chance of a breach, in and by each year",
            "BreachChances",
            "Year",
            ("In the year", "By the year"),
            "Year",
            "Probability",
            "yearly",
            "0%",
        ),
    ),
)

_SPEEDS = tuple(f"Speed {speed:g}" for speed in SPEEDS)


def _sensitivity(name: str, title: str) -> tuple[ResultTable, Chart]:
    fields = (Field("Excess volatility", PERCENT), *(Field(speed, FINE_PERCENT) for speed in _SPEEDS))
    note = "The speed is that at which the insurer brings the excess rate back to its mean."
    axes = "Volatility of the excess rate, a year", "Best estimate / reserve"
    return (
        ResultTable(name, f"{title}, over the reserve", fields, len(VOLATILITIES), note),
        Chart(title, name, "Excess volatility", _SPEEDS, *axes, y_format=PERCENT),
    )


_STRUCTURAL = _sensitivity("StructuralSensitivity", "Best estimate without cyclical lapses")
_CYCLICAL = _sensitivity("CyclicalSensitivity", "Best estimate with cyclical lapses")
_CHANCES = (_YEAR, *_percent("In the year"), *_percent("By the year"))
_DRIVERS = (
    _YEAR,
    *_estimated("Short rate", FINE_PERCENT, "0.000%"),
    *_estimated("Asset return", FINE_PERCENT, "0.000%"),
    *_estimated("Credited rate", FINE_PERCENT, "0.000%"),
    *_money("Own funds"),
)
_DETAILS: tuple[Block, ...] = (
    ResultTable("BreachChances", "Chance of coverage under 100%", _CHANCES, _YEARS),
    ResultTable("AppetiteChances", "Chance of coverage under the risk appetite", _CHANCES, _YEARS),
    ResultTable("InsolvencyChances", "Chance of negative own funds", _CHANCES, _YEARS),
    *_quantiles("OwnFunds", "Own funds", MONEY, MONEY),
    *_quantiles("Requirement", "SCR", MONEY, MONEY),
    *_quantiles("Coverage", "Coverage", PERCENT, FINE_PERCENT, Field("Requirement", PERCENT)),
    ResultTable(
        "ReverseStress",
        "Reverse stress test: the mean of the paths that breach",
        _DRIVERS,
        MOST_PLAN_YEARS,
        "Paths in breach in any year after today. Rates are at the year's end, and the return is the "
        "year's; all are continuous. Empty if no path breaches.",
    ),
    ResultTable("MeanPath", "For comparison: the mean of all paths", _DRIVERS, MOST_PLAN_YEARS),
    Charts(
        Chart(
            "The typical path to a breach",
            "ReverseStress",
            "Year",
            ("Short rate", "Asset return", "Credited rate"),
            "Year",
            "Rate a year",
            "yearly",
            PERCENT,
        ),
        Chart(
            "Final coverage as paths are added",
            "Convergence",
            "Paths",
            ("Final coverage", "Lower bound", "Upper bound"),
            "Paths",
            "Own funds / SCR",
            guides=("Lower bound", "Upper bound"),
            log_x=True,
        ),
    ),
    ResultTable(
        "Convergence",
        "Convergence of the adverse case's coverage in the last year",
        (
            Field("Paths", WHOLE),
            *_percent("Final coverage"),
            Field("Lower bound", PERCENT),
            Field("Upper bound", PERCENT),
        ),
        CONVERGENCE_POINTS,
        "The bounds are two standard errors either side.",
    ),
    ResultTable(
        "MeanCoverage",
        "The paper's figure: the mean coverage ratio of the paths at the quantile",
        (
            _YEAR,
            *_percent("Mean ratio"),
            Field("Paths left out", WHOLE),
            *_estimated("No SCR", "0.000%"),
            Field("Negative lapses", PERCENT),
        ),
        _YEARS,
        "The mean leaves out paths whose SCR is under 1% of today's. The last columns are shares of all "
        "paths: those whose SCR is not positive, and those whose lapse rate is negative (exact).",
    ),
    ResultTable(
        "NestedCheck",
        "Cross-check: the paper's nested simulation against the exact SCR",
        (
            _YEAR,
            Field("Nested SCR", MONEY),
            Field("Exact SCR", MONEY),
            *_estimated("Difference", "#,##0.000"),
            Field("Noise of one run", MONEY),
            *_percent("Nested mean ratio"),
        ),
        _YEARS,
        "Both SCRs are means over the same paths, one from each repeat. The difference should be within "
        "about three of its standard errors.",
    ),
    _STRUCTURAL[0],
    _CYCLICAL[0],
    Charts(_STRUCTURAL[1], _CYCLICAL[1]),
)

_LIABILITIES = 'Contracts, Basis, "lapse_table", Lapses, "mortality_table", Mortality'
_INSURER = f'{_LIABILITIES}, "contributions", Contributions, "curve", Curve'
_SENSITIVITY = f'BEL_VALUE({_LIABILITIES}, "excess_rate", {{axis}})'
_FORMULAS = (
    LiveFigures(
        "LiveToday",
        "Today",
        (
            Field("Best estimate", MONEY, f"BEL_VALUE({_LIABILITIES})"),
            Field("SCR", MONEY, f"ORSA_SCR({_INSURER})"),
            Field("Coverage", PERCENT, f"ORSA_COVERAGE({_INSURER})"),
        ),
        "With the add-in, these follow the inputs at once.",
    ),
    LiveTable(
        "LiveThetas",
        "Today's value of a reserve of 1 that is paid out later",
        (1, 5, 10, 20),
        (
            Field("Years", "0.0"),
            Field("θ", RATIO, "BEL_THETA({axis}, Basis)"),
            Field("θ1", RATIO, "BEL_THETA1({axis}, Basis)"),
            Field("θ2", RATIO, "BEL_THETA2({axis}, Basis)"),
        ),
        "θ has no cyclical lapses. θ1 values what they leave, and θ2 what they take in a year.",
    ),
    LiveTable(
        "LiveExcess",
        "The best estimate, were today's excess rate different",
        (-0.005, 0, 0.005, 0.01),
        (Field("Excess rate", FINE_PERCENT), Field("Best estimate", MONEY, _SENSITIVITY)),
    ),
)

PAGES = (Page("Results", _RESULTS), Page("Details", _DETAILS), Page("Formulas", _FORMULAS))
