"""The allocation's report: its pages, and their figures and sentences from the workings."""

from xlsolv.books.declaring.exhibits import Exhibit, Waterfall
from xlsolv.books.declaring.report import ReportPage, first_page, key_figures
from xlsolv.books.declaring.template import AMOUNT, FINE_PERCENT, PERCENT, Field, Figures, Inputs, Results
from xlsolv.books.declaring.wording import Wording, chance, counted, percent
from xlsolv.books.declaring.workings import Workings
from xlsolv.core.limits import MAX_YEARS
from xlsolv.templates.allocation.layout import CRITERIA

_SHARE, _RUIN, _EQUITY = "Risky share", "Probability of ruin", "Economic equity"
_ASSETS = "Assets: the reserve and the margin"
_IN_RISKY = Field("Share of the fund in the risky asset", PERCENT)
_BEST, _WITHIN, _OWN = 0, 2, 3  # among CRITERIA

_FIGURES = key_figures(
    Field("Your share in the risky asset", PERCENT, note="The rest is in the riskless asset."),
    Field("Chance of ruin", FINE_PERCENT, note="That the assets ever fall under the statutory reserve."),
    Field("Largest share within the limit", PERCENT, note="The limit is on that chance."),
    Field(_EQUITY, AMOUNT, note="The assets, less what the pensions are expected to need."),
    Field("Statutory reserve", AMOUNT, note="The pensions, discounted at the statutory rate."),
)
_RUIN_CHART = Exhibit(
    "Ruin_chart",
    "Chance of ruin, by the share in the risky asset",
    Field("Chance of ruin", PERCENT),
    23,
    ("Chance of ruin", "Your share"),
    _IN_RISKY,
    "lines",
    limits=("Limit",),
    points=("Your share",),
    rows=27,
)
_CHOICES = Figures(
    "Choices",
    "Four ways to choose the share",
    (
        Field("Share in the risky asset", PERCENT),
        Field(_EQUITY, AMOUNT),
        Field("Chance of ruin", FINE_PERCENT),
        Field("Surplus in a 1-in-200 run-off", AMOUNT),
        Field("Risk that comes from markets", "0%"),
    ),
    CRITERIA,
    'The rest of the risk comes from how long members live. "none" means that no share keeps within the '
    "limit.",
)
_EQUITY_CHART = Exhibit(
    "Equity_chart",
    "Economic equity, by the share in the risky asset",
    Field(_EQUITY, AMOUNT),
    40,
    (_EQUITY, "Highest"),
    _IN_RISKY,
    "lines",
    points=("Highest",),
    rows=32,
)
_BALANCE = Waterfall(
    "Balance_chart", "From the assets to economic equity, at your share", Field("Amount", AMOUNT), 5
)
_PENSIONS = Exhibit(
    "Pension_chart",
    "Expected pensions, less contributions",
    Field("Amount a year", AMOUNT),
    MAX_YEARS + 1,
    ("Expected pensions",),
    rows=28,
)

FIRST = _FIGURES, _RUIN_CHART
PAGES = (
    ReportPage("Choices", (_CHOICES, _EQUITY_CHART), (32, *[15] * 4)),
    ReportPage("Scheme", (_BALANCE, _PENSIONS)),
)
AXES = {
    "Economic reserve and its optimum": None,
    "Distribution of the surplus": "Surplus",
    "Total risk": "Standard deviation of the cost",
}


def _left_out(inputs: Inputs) -> list[str]:
    fixed = not any(
        inputs.basis.has(k) and inputs.basis.number(k)
        for k in ("inflation_mean", "inflation_vol", "inflation_gap")
    )
    return [
        "These pensioners are a synthetic example, not a real scheme." * ("Pensioners" in inputs.examples),
        "The scheme is closed, with one risky and one riskless asset. The mortality table is taken as "
        "known, so there is no margin for members as a whole living longer.",
        "Pensions are not indexed." * fixed,
        "There are no expenses, tax or further money from a sponsor, and this is not a Solvency II or IORP "
        "capital requirement.",
    ]


def _ruin(words: Wording, found: Workings, limit: float) -> Results:
    near, shares = found["Ruin_close_up"], found["Criteria"][_SHARE]
    own = shares[_OWN], found["Criteria"][_RUIN][_OWN]
    curve = dict(zip(near[_SHARE], near[_RUIN], strict=True))
    if isinstance(shares[_WITHIN], str) or not min(curve) <= own[0] <= max(curve):  # nothing to close up on
        high, wide = max(*curve, own[0], 0.2), found["Ruin_by_share"]
        points = [point for point in zip(wide[_SHARE], wide[_RUIN], strict=True) if point[0] <= high]
        curve = dict(points[:: len(points) // 21 + 1])
    finding = f"No share keeps the chance of ruin within {limit * 100:.6g}%."
    if not isinstance(shares[_WITHIN], str):
        finding = (
            f"The chance of ruin stays within {limit * 100:.6g}% up to a share of "
            f"{percent(shares[_WITHIN], 1)}."
        )
    rows = [(x, y, y if x == own[0] else None, limit) for x, y in sorted({**curve, own[0]: own[1]}.items())]
    return _RUIN_CHART.drawn(words, finding, rows)


def _scheme(words: Wording, found: Workings) -> Results:
    scheme, flows = {title: value for title, (value,) in found["Scheme"].items()}, found["Pensions_over_time"]
    assets, statutory, equity = scheme[_ASSETS], scheme["Statutory reserve"], found["Criteria"][_EQUITY]
    near, best = found["Near_optimum"], found["Criteria"][_SHARE][_BEST]
    paid = flows["Expected pensions"]
    last = max((i for i, amount in enumerate(paid) if abs(amount) > 0.001 * max(map(abs, paid))), default=0)
    return {
        **_EQUITY_CHART.drawn(
            words,
            f"Economic equity is highest, at {words.amount(equity[_BEST])}, with {percent(best, 1)} in the "
            "risky asset.",
            [
                (share, assets - ratio * statutory, equity[_BEST] if share == best else None)
                for share, ratio in zip(near[_SHARE], near["Economic reserve"], strict=True)
            ],
        ),
        **_BALANCE.drawn(
            words,
            f"Statutory equity is {words.amount(assets - statutory)}, and economic equity "
            f"{words.amount(equity[_OWN])}.",
            [
                ("Assets", assets, "total"),
                ("Statutory reserve", -statutory),
                ("Statutory equity", None),
                ("Returns beyond the statutory rate", equity[_OWN] - assets + statutory),
                (_EQUITY, None),
            ],
        ),
        **_PENSIONS.drawn(
            words,
            f"The scheme has {counted(scheme['Members'], 'member')}, aged "
            f"{scheme['Average age, years']:.0f} on average, with pensions of "
            f"{words.amount(scheme['Total annual pensions'])} a year.",
            list(zip(map(words.year, flows["Year"]), paid, strict=True))[: last + 1],
        ),
    }


def report(inputs: Inputs, found: Workings) -> Results:
    criteria, limit, (statutory,) = (
        found["Criteria"],
        inputs.basis.number("max_ruin"),
        found["Scheme"]["Statutory reserve"],
    )
    share, ruin, equity = criteria[_SHARE], criteria[_RUIN], criteria[_EQUITY]
    words = Wording.of(inputs.basis, max(abs(statutory), abs(equity[_OWN])))
    answer = [
        f"With {percent(share[_OWN], 1)} of the fund in the risky asset, the chance of ruin is "
        f"{chance(ruin[_OWN])}, {'within' if ruin[_OWN] <= limit else 'above'} the limit of "
        f"{limit * 100:.6g}%.",
        f"Economic equity is then {words.amount(equity[_OWN])}; it is highest with a share of "
        f"{percent(share[_BEST], 1)}.",
    ]
    titles = (
        _SHARE,
        _EQUITY,
        _RUIN,
        "Surplus that 199 run-offs in 200 exceed",
        "Financial part of the variance",
    )
    return {
        **first_page(words, answer, _left_out(inputs)),
        _FIGURES.name: [[share[_OWN]], [ruin[_OWN]], [share[_WITHIN]], [equity[_OWN]], [statutory]],
        _CHOICES.name: [criteria[title] for title in titles],
        **_ruin(words, found, limit),
        **_scheme(words, found),
    }
