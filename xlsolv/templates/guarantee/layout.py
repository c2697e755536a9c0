"""The guarantee workbook's sheets."""

from xlsolv.books.declaring.template import (
    FINE_PERCENT,
    PERCENT,
    RATIO,
    TEXT,
    WHOLE,
    Chart,
    Charts,
    Field,
    Figures,
    InputTable,
    LiveTable,
    Page,
    ResultTable,
    Section,
    Sentences,
)
from xlsolv.formulas.families.guarantee import (
    CASH_RATE,
    COHORT_LABELS,
    FUND_LABELS,
    GUARANTEE,
    SAFETY_LABELS,
    SWITCHING,
    TARIFF_LABELS,
)
from xlsolv.inputs.basis import NO_TABLE
from xlsolv.inputs.labels import Label
from xlsolv.inputs.regimes import REGIME_LABELS
from xlsolv.templates.guarantee.study import HORIZONS

_STARTING = {**GUARANTEE.example, **SWITCHING.example}


def _values(*labels: Label) -> dict[str, float | str | None]:
    return {label.name: _STARTING.get(label.name, label.default) for label in labels if not label.optional}


SECTIONS = (
    Section("The guarantee", {"term": 30, **_values(*TARIFF_LABELS)}),
    Section("Capital standard", _values(*SAFETY_LABELS)),
    Section("Limits", {"max_default_prob": 0.01, "max_capital": 0.1}),
    Section("The fund", _values(*FUND_LABELS)),
    Section("Real mortality", _values(*COHORT_LABELS)),
    Section("Equity with two regimes", _values(*REGIME_LABELS, CASH_RATE)),
    Section("Simulation", {"paths": 100_000, "seed": 1}),
)
TABLES = (
    InputTable(
        "Curve",
        'Optional. Columns "maturity" and "rate" (annual spot), to the longest horizon. It replaces '
        '"short_rate" and "rate_mean".',
        [[NO_TABLE]],
        label="curve",
    ),
)

_YEARS, _DEFAULT = "Horizon, years", "Default probability"
_OF_PREMIUM, _FINE = "Share of the premium", "0.000%"
_HORIZON = Field(_YEARS, WHOLE)
_AXIS = [year for year in HORIZONS if year <= 40]
_PARTS = ("Financial", "Longevity", "Covariance")
_STATES = ("with switching", "without switching")
_REGIME_DEFAULTS = tuple(f"Default, {state}" for state in _STATES)
_REGIME_CAPITALS = tuple(f"{measure} {state}" for state in _STATES for measure in ("VaR", "TVaR"))
_OPTION_TITLES = tuple(f"{m} capital in {place}" for place in ("the fund", "cash") for m in ("VaR", "TVaR"))


def _charts(table: str, subject: str, defaults: tuple[str, ...], capitals: tuple[str, ...]) -> Charts:
    return Charts(
        Chart(
            f"{subject}: default probability", table, _YEARS, defaults, _YEARS, "Probability", y_format="0%"
        ),
        Chart(f"{subject}: capital needed", table, _YEARS, capitals, _YEARS, _OF_PREMIUM, y_format="0%"),
    )


def _fund_charts(table: str) -> Charts:
    return _charts(table, "Mixed fund", (_DEFAULT,), ("VaR capital", "TVaR capital"))


def _regime_charts(table: str) -> Charts:
    return _charts(table, "Equity alone", _REGIME_DEFAULTS, _REGIME_CAPITALS)


def _variance_chart(table: str) -> Chart:
    return Chart(
        "Variance of log assets, by source", table, _YEARS, _PARTS, _YEARS, "Variance", "stacked", "0.00"
    )


def _by_horizon(name: str, title: str, fields: list[Field], note: str = "") -> ResultTable:
    return ResultTable(name, title, (_HORIZON, *fields), len(HORIZONS), note)


_RESULTS = Page(
    "Results",
    (
        Sentences("Summary", "In brief", 6),
        _fund_charts("Fund_by_horizon"),
        Figures(
            "Key_figures",
            "The whole term beside a one-year view",
            (
                Field("Owed to each survivor, for a premium of 1", RATIO),
                Field("Default probability with no capital", FINE_PERCENT),
                Field("Safety level", FINE_PERCENT),
                Field("Capital needed, as a share of the premium", PERCENT),
                Field("Highest guarantee within the default limit", FINE_PERCENT),
                Field("Highest guarantee within the capital limit", FINE_PERCENT),
                Field("Most equity within the default limit", PERCENT),
                Field("Most equity within the capital limit", PERCENT),
            ),
            ("Whole term", "One year"),
            "Negative capital means that the premium alone is more than enough. Equity replaces cash, "
            'so its share ends where the cash does; "none" means that no value keeps within the limit.',
        ),
        ResultTable(
            "Levers",
            "What could be changed",
            (
                Field("Change", TEXT),
                Field("Default, whole term", FINE_PERCENT),
                Field("Capital, whole term", PERCENT),
                Field("Effect on that capital", "+0.0%;-0.0%;0.0%"),
                Field("Capital, one year", PERCENT),
            ),
            12,
            "One change at a time. Capital is a share of the premium.",
        ),
        _regime_charts("Regimes_by_horizon"),
    ),
)

_DETAILS = Page(
    "Details",
    (
        _by_horizon(
            "Fund_by_horizon",
            "Mixed fund, by horizon",
            [
                Field("Liability", RATIO),
                Field(_DEFAULT, _FINE),
                Field("Safety level", FINE_PERCENT),
                Field("VaR capital", FINE_PERCENT),
                Field("TVaR capital", FINE_PERCENT),
                Field("Mean of log assets", RATIO),
                *(Field(part, "0.000000") for part in _PARTS),
            ],
            "Each row is a guarantee that matures then. The last three columns add up to the variance of log "
            'assets. Capital is held where "capital_in" says.',
        ),
        Charts(_variance_chart("Fund_by_horizon")),
        _by_horizon(
            "Regimes_by_horizon",
            "Equity alone, by horizon",
            [Field(title, FINE_PERCENT) for title in (*_REGIME_DEFAULTS, *_REGIME_CAPITALS)],
            "There are no bonds and no mortality here. Without switching, regime 1 lasts for ever.",
        ),
    ),
)


def _compared(name: str, title: str, figures: tuple[str, ...], format: str) -> ResultTable:
    kinds = ("exact", "simulated", "standard error")
    return _by_horizon(
        name, title, [Field(f"{figure}: {kind}", format) for figure in figures for kind in kinds]
    )


_MEASURES = ("Default", "VaR", "TVaR")
_SIMULATION = Page(
    "Simulation",
    (
        Sentences("Agreement", "Closed forms beside a step-by-step simulation", 2),
        Figures(
            "Simulated_at_term",
            "At the end of the term",
            (
                Field("Mixed fund: mean of log assets", "0.00000"),
                Field("Mixed fund: variance of log assets", "0.00000"),
                *(
                    Field(f"{assets}: {figure}", "0.00000")
                    for assets in ("Mixed fund", *(state.capitalize() for state in _STATES))
                    for figure in (_DEFAULT.lower(), *_OPTION_TITLES)
                ),
            ),
            ("Exact", "Simulated", "Standard error"),
        ),
        _compared("Simulated_fund", "Mixed fund: default probability and capital", _MEASURES, _FINE),
        _compared(
            "Simulated_variance", "Mixed fund: parts of the variance of log assets", _PARTS, "0.000E+00"
        ),
        _compared("Simulated_switching", "Equity alone, with switching", _MEASURES, _FINE),
        _compared("Simulated_steady", "Equity alone, without switching", _MEASURES, _FINE),
    ),
)


def _live(title: str, format: str, name: str, pairs: str = "", head: float | None = None) -> Field:
    curve = "" if name.startswith("RS_") or "LOG_VAR" in name or name == "LIABILITY" else ', "curve", Curve'
    return Field(title, format, f"SOLV_{name}({{axis}}, Basis{curve}{pairs})", head)


_VAR, _TVAR, _STEADY = ', "measure", "VaR"', ', "measure", "TVaR"', ', "start", 1, "p12", 0'
_MIXES = tuple(f"Mix {number}" for number in range(1, 6))
_FORMULAS = Page(
    "Formulas",
    (
        LiveTable(
            "Live_fund",
            "Mixed fund",
            _AXIS,
            (
                _HORIZON,
                _live("Liability", RATIO, "LIABILITY"),
                _live(_DEFAULT, _FINE, "PD"),
                _live("VaR capital", FINE_PERCENT, "SCR", _VAR),
                _live("TVaR capital", FINE_PERCENT, "SCR", _TVAR),
                _live("Highest rate within both limits", FINE_PERCENT, "MAX_RATE"),
                _live("Mean of log assets", RATIO, "LOG_MEAN"),
                *(_live(part, "0.000000", f"LOG_VAR_{part.upper()}") for part in _PARTS),
            ),
        ),
        _fund_charts("Live_fund"),
        Charts(_variance_chart("Live_fund")),
        LiveTable(
            "Live_equity",
            "Capital by equity share and horizon",
            _AXIS,
            (
                _HORIZON,
                *(
                    _live(mix, FINE_PERCENT, "SCR", ', "equity_share", {head}', index / 10)
                    for index, mix in enumerate(_MIXES)
                ),
            ),
            "The number above each column is its equity share. Bonds stay as they are; the rest is cash.",
        ),
        LiveTable(
            "Live_regimes",
            "Equity alone",
            _AXIS,
            (
                _HORIZON,
                *(
                    _live(title, FINE_PERCENT, "RS_PD", pairs)
                    for title, pairs in zip(_REGIME_DEFAULTS, ("", _STEADY), strict=True)
                ),
                *(
                    _live(title, FINE_PERCENT, "RS_SCR", pairs)
                    for title, pairs in zip(
                        _REGIME_CAPITALS, (_VAR, _TVAR, _VAR + _STEADY, _TVAR + _STEADY), strict=True
                    )
                ),
            ),
        ),
        _regime_charts("Live_regimes"),
    ),
)

PAGES = (_RESULTS, _DETAILS, _SIMULATION, _FORMULAS)
