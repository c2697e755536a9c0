"""The labels and tables of the business plan."""

from xlsolv.company.holdings import TYPES
from xlsolv.company.plan.assumptions import FACTORS, PRODUCTS
from xlsolv.company.plan.stresses import SHOCKS
from xlsolv.core.limits import MAX_PATHS
from xlsolv.formulas.families.company.market_labels import MARKET_LABELS
from xlsolv.formulas.families.savings import MAX_BREACH, MOST_PLAN_YEARS
from xlsolv.formulas.families.savings.labels import PLAN_LABELS as _OF_THE_PAPER
from xlsolv.inputs import labels
from xlsolv.inputs.labels import SIMULATION_LABELS, Label, amount, rate, share
from xlsolv.inputs.tables import Column

PLAN_LABELS = (
    *(label for label in _OF_THE_PAPER if label.name != "plan_confidence"),
    *MARKET_LABELS,
    share("spread_kept", "Share of a bond's spread that is left after defaults", default=0),
    labels.table("correlations", f"Of the yearly shocks to {', '.join(FACTORS)}; none if left out"),
    labels.years("reinvestment_term", "Term of new bonds", default=10, low=1, high=50, whole=True),
    labels.table("new_business", 'Columns "year", "product" and "volume", and the terms of new savings'),
    labels.table("asset_mix", 'Columns "year", "type" and "share"; today\'s mix until the first year given'),
    labels.table(
        "capital_plan", 'Columns "year", "injection" and "debt", which is tier 2; negative to repay'
    ),
    rate("debt_rate", "Interest on subordinated debt", default=0, low=0, ends="[]"),
    share("dividend_share", 'Share of the own funds above "target_coverage" that is paid out', default=0),
    Label(
        "target_coverage",
        "Coverage above which dividends are paid",
        "of the SCR",
        low=0,
        high=20,
        percent=True,
    ),
    labels.years(
        "rules_change_year",
        "First year of the plan under the rules of 2027",
        optional=True,
        low=1,
        whole=True,
    ),
    *SIMULATION_LABELS,
)
STRESSES = labels.table("stresses", 'Columns "scenario", "year", "shock", "size" and "sector"')
PATH = Label(
    "path",
    "Number of a path, from 1; 0 is the central one",
    "number",
    default=0,
    low=0,
    high=MAX_PATHS,
    whole=True,
)
LIMIT = Label(
    "coverage_limit",
    "Coverage that the reverse stress looks for",
    "of the SCR",
    default=1,
    low=0,
    high=10,
    percent=True,
)
DECISION_PATHS = Label(
    "decision_paths",
    "Paths for the capital needed and the frontier",
    "count",
    default=10_000,
    low=100,
    high=1e6,
    whole=True,
)
FRONTIER = labels.option("frontier", "Whether a workbook's run compares asset mixes", "yes", "no")
STUDY_LABELS = (*PLAN_LABELS, STRESSES, PATH, LIMIT, MAX_BREACH, DECISION_PATHS, FRONTIER)


def _choice(name: str, meaning: str, *options: str) -> Label:
    return Label(name, meaning, kind="option", options=options)


def _optional(label: Label) -> Column:
    return Column(label, blanks=True)


YEAR = Column(
    Label(
        "year", "Year of the plan, at whose end it happens", "years", low=1, high=MOST_PLAN_YEARS, whole=True
    )
)
NEW_BUSINESS_COLUMNS = (
    YEAR,
    _optional(labels.option("product", "What is sold", *PRODUCTS)),
    Column(
        amount("volume", "Single premiums or, for policies, premiums a year"), {"amount": 1, "premium": 1}
    ),
    _optional(share("acquisition_cost", "Cost for each unit of volume", default=0, high=5)),
    _optional(
        share(
            "margin", "Of a pension's price, the share above its best estimate", default=0, low=-1, ends="[)"
        )
    ),
    _optional(labels.years("term", "Term of new savings", optional=True, low=1, high=100, whole=True)),
    _optional(labels.years("age", "Savers' age", optional=True)),
    _optional(rate("guaranteed_rate", "Their guaranteed rate", optional=True, low=-0.2, high=0.2)),
    _optional(labels.years("guarantee_term", "Years for which it holds", optional=True, whole=True)),
    _optional(share("charge", "Their yearly charge", optional=True, high=0.1)),
    _optional(labels.probability("lapse_rate", "Their lapse rate", optional=True)),
)
MIX_COLUMNS = (
    YEAR,
    Column(_choice("type", "Type of asset", *TYPES)),
    Column(share("share", "Of all the assets")),
)
CAPITAL_COLUMNS = (
    YEAR,
    _optional(amount("injection", "Paid in by the owners", default=0, low=-1e18)),
    _optional(amount("debt", "Tier 2 debt issued", default=0, low=-1e18)),
)
STRESS_COLUMNS = (
    Column(Label("scenario", "Rows of one name happen together", kind="text")),
    YEAR,
    Column(_choice("shock", "What moves", *SHOCKS)),
    Column(Label("size", "A rate's move, or another's relative change", low=-1, high=10, percent=True)),
    _optional(labels.text("sector", "Only the assets of this sector")),
)
