"""The portfolio's report: its pages, and their figures and sentences from the workings."""

from xlsolv.books.declaring.exhibits import Bars, Exhibit, Waterfall
from xlsolv.books.declaring.report import ReportPage, first_page, key_figures
from xlsolv.books.declaring.template import AMOUNT, PERCENT, TEXT, WHOLE, Field, Inputs, Results, ResultTable
from xlsolv.books.declaring.wording import Wording, counted, percent
from xlsolv.books.declaring.workings import Workings
from xlsolv.core.limits import MAX_YEARS
from xlsolv.models.portfolio import Product
from xlsolv.templates.portfolio.layout import LARGEST_POLICIES, LEVELS, RETENTIONS

_FLUCTUATION, _EXPECTED, _REQUIRED = "Fluctuation reserve", "Expected liability", "Required reserve"

_FIGURES = key_figures(
    Field(_REQUIRED, AMOUNT, note="The next two together."),
    Field(_EXPECTED, AMOUNT, note="Today's value of benefits and costs, less premiums."),
    Field(_FLUCTUATION, AMOUNT, note="The margin for chance in deaths and interest."),
    Field("Risk from interest", "0%", note="Its share of the variance. More policies don't dilute it."),
    Field("Policies valued", WHOLE, note="Those in force at the valuation date."),
)
_SAFETY = Exhibit(
    "Safety_chart",
    "Margin needed over the expected liability",
    Field("Margin", AMOUNT),
    len(LEVELS) + 1,
    ("Margin needed",),
    Field("Chance that it is enough", PERCENT),
    "columns",
    limits=(_FLUCTUATION,),
    note="From the simulated outcomes.",
    rows=27,
)
_PRODUCTS = Waterfall(
    "Product_chart", "The fluctuation reserve, by product", Field(_FLUCTUATION, AMOUNT), len(Product) + 1
)
_LARGEST = Bars(
    "Largest_chart",
    "The rows that need most of the fluctuation reserve",
    Field("Share of it", PERCENT),
    LARGEST_POLICIES,
    rows=26,
)
_FLOWS = Exhibit(
    "Flow_chart",
    "Expected cash flows, not discounted",
    Field("Amount a year", AMOUNT),
    MAX_YEARS + 2,
    ("Premiums", "Benefits and costs"),
    rows=25,
)
_RETENTION = Exhibit(
    "Retention_chart",
    "The fluctuation reserve after surplus reinsurance",
    Field(_FLUCTUATION, AMOUNT),
    RETENTIONS + 2,
    (_FLUCTUATION,),
    Field("Largest sum kept on one life", TEXT),
    "columns",
    note="Each column is the largest sum kept on one life. The first has no reinsurance.",
)
_CEDED = ResultTable(
    "Reinsurance",
    "What each retention cedes",
    (
        Field("Largest sum kept on one life", WHOLE),
        Field("Death cover ceded", "0%"),
        Field(_EXPECTED, AMOUNT),
        Field(_FLUCTUATION, AMOUNT),
    ),
    RETENTIONS + 2,
)

FIRST = _FIGURES, _SAFETY
PAGES = (
    ReportPage("Risks", (_PRODUCTS, _LARGEST)),
    ReportPage("Run-off", (_FLOWS, _RETENTION, _CEDED), (32, *[20] * 3)),
)
AXES = {
    "Expected cash flows": None,
    "Fluctuation reserve, by product": None,
    "Fluctuation reserve, by retention": None,
    "Fluctuation reserve for each policy, by portfolio size": "Reserve for each policy",
    "Fluctuation reserve, by the variance of interest": _FLUCTUATION,
}


def _left_out(inputs: Inputs, not_begun: float, expired: float) -> list[str]:
    known = not inputs.basis.number("interest_variance")
    return [
        f"The mortality basis{' and interest are' if known else ' is'} taken as known, so there is no "
        f"margin for a wrong table, a trend or an epidemic{', or for a change in rates' * known}.",
        "There are no lapses, bonuses, new business, assets or tax. This is neither a Solvency II technical "
        "provision nor an SCR.",
        f"Rows that are not in force are left out: {not_begun:,.0f} not yet begun and {expired:,.0f} expired."
        * bool(not_begun + expired),
    ]


def _risks(words: Wording, found: Workings) -> Results:
    products, largest = found["ByProduct"], found["LargestPolicies"]
    parts = sorted(
        zip(products["Product"], products[_FLUCTUATION], products["Share"], strict=True),
        key=lambda row: -row[1],
    )
    rows = [(str(name), share) for name, share in zip(largest["Policy"], largest["Share"], strict=True)][
        :LARGEST_POLICIES
    ]
    owner = rows[0][0].capitalize() if rows[0][0].startswith("row ") else f"Policy {rows[0][0]}"
    return {
        **_PRODUCTS.drawn(
            words,
            f"{parts[0][0].capitalize()} policies need {percent(parts[0][2])} of the fluctuation reserve.",
            [*((name.capitalize(), amount) for name, amount, _ in parts), (_FLUCTUATION, None)],
        ),
        **_LARGEST.drawn(words, f"{owner} alone needs {percent(rows[0][1], 1)} of it.", rows),
    }


def _run_off(words: Wording, found: Workings) -> Results:
    flows, kept = found["CashFlows"], found["ByRetention"]
    outgo = [net + premium for net, premium in zip(flows["Net outgo"], flows["Premiums"], strict=True)]
    peak = max(range(len(outgo)), key=outgo.__getitem__)
    last = max((i for i, paid in enumerate(outgo) if paid > 0.001 * outgo[peak]), default=peak)
    finding = "There is no death cover to reinsure."
    if kept["Retention"]:
        best = min(range(len(kept["Change"])), key=kept["Change"].__getitem__)
        finding = (
            f"Keeping at most {kept['Retention'][best]:,.0f} on a life cuts the fluctuation reserve by "
            f"{percent(-kept['Change'][best])}, and cedes {percent(kept['Death cover ceded'][best])} of the "
            "death cover."
        )
    return {
        **_FLOWS.drawn(
            words,
            f"Benefits and costs peak in {words.when(flows['Year'][peak])}, at {words.amount(outgo[peak])}.",
            list(zip(map(words.year, flows["Year"]), flows["Premiums"], outgo, strict=True))[: last + 1],
        ),
        **_RETENTION.drawn(
            words,
            finding,
            [(f"{most:,.0f}", x) for most, x in zip(kept["Retention"], kept[_FLUCTUATION], strict=True)],
        ),
        _CEDED.name: list(
            zip(
                *map(kept.__getitem__, ("Retention", "Death cover ceded", _EXPECTED, _FLUCTUATION)),
                strict=True,
            )
        ),
    }


def report(inputs: Inputs, found: Workings) -> Results:
    key = {title: value for title, (value,) in found["KeyFigures"].items()}
    required, expected, margin = key[_REQUIRED], key[_EXPECTED], key[_FLUCTUATION]
    words, confidence = (
        Wording.of(inputs.basis, max(abs(required), abs(expected), margin)),
        inputs.basis.number("confidence"),
    )
    margins = {
        p: x - expected
        for p, x in zip(found["Quantiles"]["Probability"], found["Quantiles"]["Simulated"], strict=True)
    }
    answer = [
        f"The {counted(key['Policies valued'], 'policy', 'policies')} in force need a reserve of "
        f"{words.amount(required)}.",
        f"That is an expected liability of {words.amount(expected)}, and {words.amount(margin)} for chance.",
        "The liability is negative because premiums to come are worth more than benefits." * (expected < 0),
    ]
    left_out = key["Rows left out: not yet begun"], key["Rows left out: expired"]
    titles = _REQUIRED, _EXPECTED, _FLUCTUATION, "Share of the variance from interest", "Policies valued"
    return {
        **first_page(words, answer, _left_out(inputs, *left_out)),
        _FIGURES.name: [[key[title]] for title in titles],
        **_SAFETY.drawn(
            words,
            f"To be {confidence * 100:.6g}% sure takes a margin of {words.amount(margins[confidence])}, "
            f"{'more' if margins[confidence] > margin else 'no more'} than the fluctuation reserve.",
            [(p, needed, margin) for p, needed in margins.items() if p > 0.5 or p == confidence],
        ),
        **_risks(words, found),
        **_run_off(words, found),
    }
