"""The allocation workbook's sheets."""

from typing import Any

from xlsolv.books.declaring.template import (
    FINE_PERCENT,
    PERCENT,
    SCIENTIFIC,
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
from xlsolv.formulas.families.allocation import ALLOCATION, COLUMNS, EXAMPLE_MORTALITY, EXAMPLE_PENSIONERS
from xlsolv.formulas.registry import find_formula
from xlsolv.inputs.basis import NO_TABLE
from xlsolv.models.allocation.moments import GRID
from xlsolv.models.allocation.surplus import LEVELS
from xlsolv.spreadsheet.cells import Cell
from xlsolv.templates.allocation.study import LARGER, NEAR, PENSIONERS, VOLATILITIES


def _usual(names: str) -> dict[str, Cell]:
    labels = ALLOCATION.vocabulary.labels
    return {name: ALLOCATION.example.get(name, labels[name].default) for name in names.split()}


SECTIONS = (
    Section("The decision", {"risky_share": 0.1, "max_ruin": 0.01, **_usual("strategy")}),
    Section("Statutory balance sheet", _usual("discount_rate margin")),
    Section("Assets", _usual("cash_rate risky_drift risky_vol")),
    Section("Pensions and lives", _usual("frequency payment_timing scheme_scale mortality_scale")),
    Section(
        "Indexation: pensions are fixed while the mean, the volatility and the gap are 0",
        {"inflation_mean": 0, "inflation_speed": 0.2631, "inflation_vol": 0}
        | _usual("inflation_gap corr_asset_inflation"),
    ),
    Section(
        "Jumps of the risky asset: none while their rate is 0",
        {"jump_rate": 0, "jump_mean": -0.15, "jump_vol": 0.1},
    ),
    Section("Simulation", _usual("paths seed deaths")),
    Section("For a generational mortality table, add valuation_year below", {}),
    Section("For a Vasicek rate, add short_rate, rate_mean, rate_speed and rate_vol", {}),
    Section("For two regimes, add drift_1, vol_1, drift_2, vol_2, p12 and p21", {}),
)
TABLES = (
    InputTable(
        PENSIONERS,
        "The 374 pensioners that come with this workbook are SYNTHETIC: replace them with yours. Columns "
        '"age" and "pension"; optionally "sex", "count", "reversion", "spouse_age", "spouse_sex", '
        '"retirement_age" and "contribution".',
        EXAMPLE_PENSIONERS,
        columns=COLUMNS,
        formats={"pension": WHOLE},
    ),
    InputTable(
        "Mortality",
        'The table that comes with this workbook is SYNTHETIC: replace it with yours. Columns "age" and "qx" '
        'or "lx"; or, alone in the first cell, the name of a published table such as TGF05.',
        EXAMPLE_MORTALITY,
        label="mortality_table",
    ),
    InputTable(
        "Curve",
        'Optional. Columns "maturity" and "rate" (annual spot), to the last payment. It replaces '
        '"discount_rate".',
        [[NO_TABLE]],
        label="curve",
    ),
)

CRITERIA = ("Most economic equity", "Least variance", "Largest within the ruin limit", "Your share")
_SHARE, _RUIN, _FINE = "Risky share", "Probability of ruin", "0.000%"
_OF_STATUTORY = "Share of the statutory reserve"
_RESERVE, _NEAR = "Economic reserve", f"Ends of the range within {NEAR:.1%}"
_BAND = ("95% band, lower", "95% band, upper")
_SPLIT = ("Financial part", "Mortality part", f"Financial part, {LARGER} times the members")
_VOLS = tuple(f"Volatility {vol:.0%}" for vol in VOLATILITIES)
_ERROR = "Standard error"
_AXIS = Field(_SHARE, "0%")
_EXACT = "A standard error of 0 marks an exact figure, or a probability that no path bore out."


def _by_share(
    title: str, table: str, series: tuple[str, ...], y_title: str, y_format: str, **looks: Any
) -> Chart:
    return Chart(title, table, _SHARE, series, _SHARE, y_title, y_format=y_format, **looks)


def _ruin_table(name: str, title: str, axis: Field, capacity: int, note: str) -> ResultTable:
    fields = (Field(title, _FINE) for title in (_RUIN, _ERROR, *_BAND, "Limit"))
    return ResultTable(name, title, (axis, *fields), capacity, note)


def _ruin_chart(title: str, table: str, y_format: str, x_max: float | None = None) -> Chart:
    series = _RUIN, *_BAND, "Limit"
    return _by_share(title, table, series, "Probability", y_format, guides=_BAND, x_max=x_max)


_RESULTS = Page(
    "Results",
    (
        Sentences("Summary", "Summary", 5),
        Figures(
            "Criteria",
            "The criteria side by side",
            (
                Field(_SHARE, FINE_PERCENT),
                Field("Standard error of the share", FINE_PERCENT),
                Field(_RESERVE, WHOLE),
                Field("Economic over statutory reserve", FINE_PERCENT),
                Field("Economic equity", WHOLE),
                Field("Standard deviation of the cost", WHOLE),
                Field("Financial part of the variance", PERCENT),
                Field(f"The same with {LARGER} times the members", PERCENT),
                Field(_RUIN, _FINE),
                Field("Standard error of that probability", _FINE),
                Field("Surplus that 199 run-offs in 200 exceed", WHOLE),
            ),
            CRITERIA,
            "The cost is the assets today that would just pay every pension. Its mean is the economic "
            f"reserve, and the surplus is the assets less the cost. {_EXACT}",
        ),
        Figures(
            "Scheme",
            "The scheme",
            (
                Field("Members", WHOLE),
                Field("Average age, years", "0.0"),
                Field("Total annual pensions", WHOLE),
                Field("Statutory reserve", WHOLE),
                Field("Its duration, years", "0.00"),
                Field("Assets: the reserve and the margin", WHOLE),
            ),
            ("Value",),
            "Amounts are in the currency of the pensions.",
        ),
        Charts(
            _by_share(
                "Economic reserve and its optimum",
                "Near_optimum",
                (_RESERVE, _NEAR, "Optimum"),
                _OF_STATUTORY,
                "0.0%",
                points=(_NEAR, "Optimum"),
            ),
            _by_share(
                "Where the variance comes from",
                "Risk_by_share",
                _SPLIT,
                "Part of the variance",
                "0%",
                x_max=1.0,
                y_max=1.0,
            ),
        ),
        Charts(
            _ruin_chart("Probability of ruin", "Ruin_by_share", "0%", x_max=1.0),
            _ruin_chart("Probability of ruin, close up", "Ruin_close_up", "0.0%"),
        ),
        Charts(
            _by_share(
                "Economic reserve at other volatilities",
                "By_volatility",
                _VOLS,
                _OF_STATUTORY,
                "0%",
                x_max=1.0,
            ),
            Chart(
                "Expected pensions over time",
                "Pensions_over_time",
                "Year",
                ("Expected pensions", *_BAND),
                "Years from today",
                "Amount a year",
                guides=_BAND,
            ),
        ),
    ),
)
_DETAILS = Page(
    "Details",
    (
        Figures(
            "Surplus",
            "The surplus left to shareholders, in today's money",
            (
                *(
                    field
                    for title, format in (
                        ("Mean surplus", WHOLE),
                        ("Standard deviation", WHOLE),
                        ("Chance that the assets run out", _FINE),
                        ("Chance of getting back less than the margin", _FINE),
                    )
                    for field in (Field(title, format), Field(f"{title}: standard error", format))
                ),
                Field("Risk premium: economic equity over that of cash", WHOLE),
            ),
            CRITERIA,
            "Simulated life by life, so the mean is a check on the economic equity. The scheme runs on after "
            "a ruin.",
        ),
        ResultTable(
            "Surplus_quantiles",
            "Quantiles of the surplus",
            (
                Field("Chance of less", PERCENT),
                *(Field(title, WHOLE) for title in CRITERIA),
                Field("Largest standard error", WHOLE),
            ),
            len(LEVELS),
        ),
        Charts(
            Chart(
                "Distribution of the surplus",
                "Surplus_quantiles",
                "Chance of less",
                (CRITERIA[0], CRITERIA[1], CRITERIA[3]),
                "Chance of a smaller surplus",
                "Surplus, money",
                x_max=1.0,
            ),
            Chart(
                "Total risk",
                "Risk_by_share",
                _SHARE,
                ("Standard deviation",),
                _SHARE,
                "Standard deviation of the cost, money",
                x_max=1.0,
            ),
        ),
        ResultTable(
            "Risk_by_share",
            "Economic reserve and variance by share",
            (
                _AXIS,
                Field(_RESERVE, WHOLE),
                Field("Its standard error", WHOLE),
                Field("Variance", SCIENTIFIC),
                Field("Standard error of the variance", SCIENTIFIC),
                Field("Standard deviation", WHOLE),
                *(Field(title, PERCENT) for title in _SPLIT),
                Field("Standard error of the parts", FINE_PERCENT),
            ),
            GRID.size + 8,
            _EXACT,
        ),
        ResultTable(
            "Near_optimum",
            "Economic over statutory reserve, round the optimum",
            (
                Field(_SHARE, PERCENT),
                *(Field(title, _FINE) for title in (_RESERVE, _NEAR, "Optimum", _ERROR)),
            ),
            40,
        ),
        _ruin_table(
            "Ruin_by_share",
            "Probability of ruin by share",
            _AXIS,
            45,
            "Every share has the same deaths and markets. The band is Wilson's interval for the simulation's "
            "noise.",
        ),
        _ruin_table("Ruin_close_up", "Probability of ruin, close up", Field(_SHARE, PERCENT), 21, ""),
        ResultTable(
            "Optimum_by_volatility",
            "The optimum at other volatilities",
            (
                Field("Volatility of the risky asset", "0%"),
                Field("Optimal share", FINE_PERCENT),
                Field(_ERROR, FINE_PERCENT),
                Field("Economic over statutory reserve", FINE_PERCENT),
            ),
            len(VOLATILITIES),
            "Jumps stay as they are. Two regimes are scaled together, to that long-run volatility.",
        ),
        ResultTable(
            "By_volatility",
            "Economic over statutory reserve at other volatilities",
            (_AXIS, *(Field(title, PERCENT) for title in _VOLS)),
            GRID.size,
            "Left blank where it is more than half as high again as with no risky asset.",
        ),
        ResultTable(
            "Pensions_over_time",
            "Pensions over time",
            (
                Field("Year", WHOLE),
                *(
                    Field(title, WHOLE)
                    for title in ("Expected pensions", *_BAND, "Standard deviation from deaths")
                ),
            ),
            MAX_YEARS + 1,
            "The payment on each anniversary at its annual rate, less contributions. The band is that of "
            "inflation, so fixed pensions have none.",
        ),
    ),
)


def _live(title: str, format: str, name: str, pairs: str = "") -> Field:
    tables = '"mortality_table", Mortality' + ', "curve", Curve' * ("curve" in find_formula(name).uses)
    return Field(title, format, f"{name}({PENSIONERS}, Basis, {tables}{pairs})")


_FEWER = ', "paths", 10000'
_EACH = f', "risky_share", {{axis}}{_FEWER}'
_FORMULAS = Page(
    "Formulas",
    (
        LiveFigures(
            "Live_figures",
            "At the inputs",
            (
                _live("Statutory reserve", WHOLE, "ALLOC_STATUTORY"),
                _live("Duration, years", "0.00", "ALLOC_DURATION"),
                _live("Share with the most economic equity", FINE_PERCENT, "ALLOC_OPTIMUM", _FEWER),
                _live("Economic equity at your share", WHOLE, "ALLOC_EQUITY", _FEWER),
                _live("Probability of ruin at your share", FINE_PERCENT, "ALLOC_RUIN", _FEWER),
            ),
            "Formulas that may simulate use fewer paths here than a run, so that the sheet recalculates "
            "quickly.",
        ),
        LiveTable(
            "Live_by_share",
            "By share",
            [0, 0.05, 0.1, 0.2, 0.5, 1],
            (
                _AXIS,
                _live(_RESERVE, WHOLE, "ALLOC_RESERVE", _EACH),
                _live("Variance", SCIENTIFIC, "ALLOC_VAR", _EACH),
                _live("Financial part", PERCENT, "ALLOC_FINANCIAL_SHARE", _EACH),
            ),
        ),
    ),
)
PAGES = (_RESULTS, _DETAILS, _FORMULAS)
