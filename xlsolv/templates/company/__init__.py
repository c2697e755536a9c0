"""A life insurer as a whole: its Solvency II position today, and its ORSA."""

from xlsolv.books.declaring.report import report_pages
from xlsolv.books.declaring.template import Headline, Template
from xlsolv.formulas.families.company import COMPANY
from xlsolv.templates.company import balance, board, official, outlook, resilience, workings
from xlsolv.templates.company.checks import checks
from xlsolv.templates.company.inputs import SECTIONS, TABLES
from xlsolv.templates.company.method import METHOD
from xlsolv.templates.company.reading import coverage
from xlsolv.templates.company.run import run

_USUAL_STEP = (
    *("profit_share", "guaranteed_rate", "excess_mean", "excess_vol", "rate_vol"),
    *("lapse_rate", "lapse_slope", "expense_rate", "mortality_scale"),
)
_STEPS = {name: 0.0 for name in COMPANY.vocabulary.labels if name not in _USUAL_STEP}
"""Each input that is moved costs a valuation, so only ten are."""
_HEADLINE = Headline("Coverage today", coverage, steps=_STEPS | {"symmetric_adjustment": 0.02})
_REPORT = outlook.PAGE, *resilience.PAGES, *balance.PAGES, *official.PAGES
_PAGES = *_REPORT, outlook.WORKINGS, *workings.PAGES

TEMPLATE = Template(
    "company",
    "Solvency and ORSA",
    COMPANY,
    SECTIONS,
    TABLES,
    report_pages(_HEADLINE, board.FIGURES, board.CHART, _PAGES),
    run,
    _HEADLINE,
    checks,
    METHOD,
)
