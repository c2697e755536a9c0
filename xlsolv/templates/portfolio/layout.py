"""The portfolio workbook's pages."""

from xlsolv.books.declaring.template import (
    FINE_PERCENT,
    MONEY,
    PERCENT,
    RATIO,
    SCIENTIFIC,
    TEXT,
    WHOLE,
    Block,
    Chart,
    Charts,
    Field,
    Figures,
    LiveFigures,
    LiveTable,
    Page,
    ResultTable,
    Sentences,
)
from xlsolv.core.limits import MAX_YEARS
from xlsolv.models.portfolio import Product

LEVELS = (0.5, 0.75, 0.9, 0.95, 0.975, 0.99, 0.995)
SIZES = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0)
INTEREST_VARIANCES = (0.0, 0.00005, 0.0001, 0.00025, 0.0005, 0.001)
"""The range that the paper calls realistic."""
RETENTIONS = 6
BANDS = 33
LARGEST_POLICIES, LARGEST_GROUPS = 10, 25


def _shares(name: str, title: str, part: str, capacity: int, note: str = "") -> ResultTable:
    amounts = (Field(title, WHOLE) for title in ("Policies", "Expected liability", "Fluctuation reserve"))
    return ResultTable(name, title, (Field(part, TEXT), *amounts, Field("Share", PERCENT)), capacity, note)


_RESULTS: tuple[Block, ...] = (
    Sentences("Summary", "Summary", 6),
    Figures(
        "KeyFigures",
        "Key figures",
        (
            Field("Expected liability", WHOLE),
            Field("Standard deviation", WHOLE),
            Field("Fluctuation reserve", WHOLE),
            Field("Required reserve", WHOLE),
            Field("Fluctuation reserve for each policy", MONEY),
            Field("Share of the variance from interest", PERCENT),
            Field("Skewness", "0.000"),
            Field("Policies valued", WHOLE),
            Field("Rows valued", WHOLE),
            Field("Rows left out: not yet begun", WHOLE),
            Field("Rows left out: expired", WHOLE),
        ),
        ("Value",),
        "The liability is the present value of future benefits and costs, less premiums. None of these "
        "figures is simulated.",
    ),
    ResultTable(
        "Quantiles",
        "The reserve that is enough with each probability",
        (
            Field("Probability", FINE_PERCENT),
            Field("Three moments", WHOLE),
            Field("Simulated", WHOLE),
            Field("Simulated: std error", WHOLE),
            Field("Normal", WHOLE),
            Field("Chebyshev's bound", WHOLE),
        ),
        len(LEVELS) + 1,
        "The normal figure ignores skewness. Chebyshev's holds for any distribution, and so is far higher.",
    ),
    Charts(
        Chart(
            "Distribution of the liability",
            "Distribution",
            "Deviations",
            ("Three moments", "Simulated", "Normal"),
            "Standard deviations from the expected liability",
            "Probability of each band",
            y_format="0%",
            guides=("Normal",),
            points=("Simulated",),
        ),
        Chart(
            "Expected cash flows",
            "CashFlows",
            "Year",
            ("Premiums", "Death benefits", "Survival benefits", "Costs"),
            "Year",
            "Money a year",
        ),
    ),
    Charts(
        Chart(
            "Fluctuation reserve for each policy, by portfolio size",
            "BySize",
            "Policies",
            ("For each policy", "Interest alone"),
            "Policies, in the same mix",
            "Money",
            y_format=WHOLE,
            guides=("Interest alone",),
            log_x=True,
        ),
        Chart(
            "Fluctuation reserve, by the variance of interest",
            "ByInterest",
            "Interest variance",
            ("Fluctuation reserve", "Lives alone"),
            "Variance of interest, λ",
            "Money",
            guides=("Lives alone",),
        ),
    ),
    _shares(
        "LargestPolicies",
        "The rows that need most of the fluctuation reserve",
        "Policy",
        LARGEST_POLICIES + 1,
        "Each bears the reserve in proportion to its covariance with the whole portfolio, so the parts add "
        "up.",
    ),
)

_DETAILS: tuple[Block, ...] = (
    _shares("ByProduct", "Fluctuation reserve by product", "Product", len(Product)),
    _shares(
        "ByGroup",
        "Fluctuation reserve by group",
        "Group",
        LARGEST_GROUPS + 1,
        'Empty unless the policies have a column "group". A negative share offsets the risk of the rest.',
    ),
    ResultTable(
        "ByRetention",
        "The effect of a reinsurance retention",
        (
            Field("Retention", WHOLE),
            Field("Death cover ceded", PERCENT),
            Field("Expected liability", WHOLE),
            Field("Fluctuation reserve", WHOLE),
            Field("Change", PERCENT),
        ),
        RETENTIONS + 2,
        "Surplus reinsurance on original terms. The first row is the largest sum insured, so nothing is "
        "ceded.",
    ),
    Charts(
        Chart(
            "Fluctuation reserve, by retention",
            "ByRetention",
            "Retention",
            ("Fluctuation reserve",),
            "Largest sum kept on one life",
            "Money",
            log_x=True,
        ),
        Chart(
            "Fluctuation reserve, by product",
            "ByProduct",
            "Product",
            ("Share",),
            "Product",
            "Share",
            "columns",
            "0%",
        ),
    ),
    ResultTable(
        "BySize",
        "The effect of portfolio size",
        (
            Field("Times this portfolio", "0.00"),
            Field("Policies", WHOLE),
            Field("Fluctuation reserve", WHOLE),
            Field("For each policy", MONEY),
            Field("Interest alone", MONEY),
        ),
        len(SIZES),
        "Pooling removes the risk of individual lives. The last column is what no size removes.",
    ),
    ResultTable(
        "ByInterest",
        "The effect of the variance of interest",
        (
            Field("Interest variance", "0.00000"),
            Field("Expected liability", WHOLE),
            Field("Fluctuation reserve", WHOLE),
            Field("Lives alone", WHOLE),
            Field("Required reserve", WHOLE),
        ),
        len(INTEREST_VARIANCES) + 1,
        "Premiums and the speed of reversion stay as they are.",
    ),
    ResultTable(
        "SimulationCheck",
        "Cross-check: the simulation against the exact moments",
        (
            Field("Figure", TEXT),
            Field("Exact", MONEY),
            Field("Simulated", MONEY),
            Field("Simulated: std error", MONEY),
        ),
        3,
        "They should agree within about three standard errors.",
    ),
    ResultTable(
        "CashFlows",
        "Expected cash flows, not discounted",
        (
            Field("Year", "0"),
            *(
                Field(t, WHOLE)
                for t in ("Premiums", "Death benefits", "Survival benefits", "Costs", "Net outgo")
            ),
        ),
        MAX_YEARS + 2,
    ),
    ResultTable(
        "Distribution",
        "Distribution of the liability",
        (
            Field("Deviations", "0.0"),
            Field("Liability", WHOLE),
            Field("Three moments", FINE_PERCENT),
            Field("Simulated", FINE_PERCENT),
            Field("Simulated: std error", FINE_PERCENT),
            Field("Normal", FINE_PERCENT),
        ),
        BANDS,
        "The probability of each band, which is 0.3 standard deviations wide about the liability shown.",
    ),
)

_CURVE = 'Basis, "curve", Curve'
_SAMPLE = f'Sample, {_CURVE}, "mortality_table", Mortality, "tariff_mortality_table", Tariff'
_FORMULAS: tuple[Block, ...] = (
    LiveFigures(
        "LiveSample",
        "The policies on the Sample sheet",
        (
            Field("Expected liability", WHOLE, f"NORBERG_MEAN({_SAMPLE})"),
            Field("Variance", SCIENTIFIC, f"NORBERG_VAR({_SAMPLE})"),
            Field("Required reserve", WHOLE, f"NORBERG_RESERVE({_SAMPLE})"),
            Field("Skewness", RATIO, f"NORBERG_SKEW({_SAMPLE})"),
            Field("Quantile", WHOLE, f"NORBERG_QUANTILE({_SAMPLE})"),
        ),
        "With the add-in, these follow the inputs at once. Put Policies in place of Sample to value that "
        "sheet.",
    ),
    LiveTable(
        "LiveDiscount",
        "Moments of the discount factor",
        (1, 2, 3, 5, 10, 15, 20),
        (
            Field("Years", "0.0"),
            Field("Mean, φ1", "0.000000", f"NORBERG_PHI1({{axis}}, {_CURVE})"),
            Field("Mean square, φ2", "0.000000", f"NORBERG_PHI2({{axis}}, {_CURVE})"),
        ),
    ),
)

PAGES = (Page("Results", _RESULTS), Page("Details", _DETAILS), Page("Formulas", _FORMULAS))
