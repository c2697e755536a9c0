"""The portfolio workbook's inputs: the paper's basis, and a made-up portfolio."""

from xlsolv.books.declaring.template import WHOLE, InputTable, Section
from xlsolv.formulas.families.portfolio import POLICIES, PORTFOLIO, TARIFF
from xlsolv.inputs.basis import NO_TABLE
from xlsolv.spreadsheet.cells import Rows

_START = {
    **PORTFOLIO.example,
    "makeham_c": 1.10153930954142,  # 10^0.042, to the 15 digits that a spreadsheet keeps
    "mortality_scale": 1,
    "interest_variance": 0,
    "interest_speed": 0.2,
    "paths": 20_000,
}
_LAW = "makeham_a makeham_b makeham_c mortality_scale"
_COSTS = "acquisition_cost collection_cost admin_cost"


def _section(heading: str, labels: str, prefix: str = "") -> Section:
    known = PORTFOLIO.vocabulary.labels
    return Section(heading, {prefix + name: _START.get(name, known[name].default) for name in labels.split()})


SECTIONS = (
    _section("Realistic mortality", f"{_LAW} fractional_age"),
    _section("Realistic interest", "interest interest_variance interest_speed"),
    _section("Realistic costs", "collection_cost admin_cost"),
    _section("Tariff, for premiums that are not given", f"{_LAW} interest {_COSTS}", TARIFF),
    _section("Contracts and reinsurance", "frequency retention"),
    _section("Safety", "multiple confidence"),
    _section("Simulation", "paths seed"),
)

_HEADER = "id group product sex entry_age term elapsed sum_insured count premium_term deferment frequency"
_POLICIES: Rows = [
    [*_HEADER.split()],
    ["T01", "Mortgage", "term", "F", 31, 25, 3.5, 220_000, 620, None, None, 12],
    ["T02", "Mortgage", "term", "M", 34, 25, 7.25, 260_000, 710, None, None, 12],
    ["T03", "Mortgage", "term", "M", 42, 20, 5.75, 310_000, 540, None, None, 12],
    ["T04", "Mortgage", "term", "F", 47, 15, 9.5, 180_000, 480, None, None, 12],
    ["T05", "Family", "term", "F", 36, 20, 1.25, 450_000, 390, None, None, None],
    ["T06", "Family", "term", "M", 44, 15, 6.5, 520_000, 350, None, None, None],
    ["T07", "Family", "term", "M", 53, 10, 2.75, 300_000, 270, None, None, None],
    ["T08", "Business", "term", "M", 49, 15, 4.25, 2_000_000, 24, None, None, 1],
    ["T09", "Business", "term", "F", 56, 10, 1.5, 5_000_000, 4, None, None, 1],
    ["T10", "Business", "term", "M", 58, 12, 3.25, 9_000_000, 1, None, None, 1],
    ["W01", "Family", "whole-life", "F", 45, None, 12.5, 60_000, 310, 20, None, 12],
    ["W02", "Family", "whole-life", "M", 62, None, 6.25, 25_000, 420, None, None, 12],
    ["E01", "Savings", "endowment", "F", 38, 25, 14.5, 80_000, 360, None, None, 1],
    ["E02", "Savings", "endowment", "M", 46, 20, 8.75, 110_000, 240, 15, None, 1],
    ["E03", "Savings", "pure-endowment", "F", 52, 12, 4.5, 50_000, 190, "single", None, 1],
    ["A01", "Pensions", "deferred-annuity", "M", 45, None, 11.5, 9_000, 210, None, 20, 12],
    ["A02", "Pensions", "deferred-annuity", "F", 55, 30, 4.25, 12_000, 130, "single", 10, 12],
    ["A03", "Pensions", "annuity", "F", 65, None, 3.75, 11_000, 170, None, None, 12],
    ["A04", "Pensions", "annuity", "M", 67, None, 10.5, 14_000, 120, None, None, 12],
]
_SAMPLE: Rows = [
    ["product", "sex", "entry_age", "term", "elapsed", "sum_insured", "count"],
    ["term", "M", 50, 15, 5, 500_000, 1000],
    ["endowment", "F", 55, 10, 2, 100_000, 200],
]
_FORMATS = {"sum_insured": WHOLE, "count": WHOLE, "elapsed": "0.00"}
_MORTALITY = (
    'Columns "age" and "qx" or "lx", or the name of a published table or of a file beside the workbook.'
)

TABLES = (
    InputTable(
        "Policies",
        'Needed: "entry_age", "term" (empty for life), "elapsed" and "sum_insured" (a year, for an annuity). '
        'The other columns, and "premium", are optional. Periods are years from entry. For a large '
        "portfolio, clear the sheet and type in the first cell the name of a file beside the workbook.",
        _POLICIES,
        columns=POLICIES.columns,
        formats=_FORMATS,
    ),
    InputTable(
        "Mortality",
        f"Optional. It replaces the realistic law on Inputs. {_MORTALITY}",
        [[NO_TABLE]],
        "mortality_table",
    ),
    InputTable(
        "Tariff",
        f"Optional. A mortality table that replaces the tariff's law on Inputs. {_MORTALITY}",
        [[NO_TABLE]],
        "tariff_mortality_table",
    ),
    InputTable(
        "Curve",
        'Optional. Columns "maturity" and "rate" (annual spot), up to the last payment. It replaces '
        '"interest" and "initial_interest", but not the tariff\'s rate.',
        [[NO_TABLE]],
        "curve",
    ),
    InputTable(
        "Sample",
        "A few policies for the live formulas on the Formulas sheet. A run does not use them.",
        _SAMPLE,
        columns=POLICIES.columns,
        marked=False,
        formats=_FORMATS,
    ),
)
