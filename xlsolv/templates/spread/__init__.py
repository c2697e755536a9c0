"""Spread volatility: the valuation rules side by side."""

from xlsolv.books.declaring.template import Headline, Template
from xlsolv.formulas.families.spread import SPREAD
from xlsolv.templates.spread.checks import checks
from xlsolv.templates.spread.layout import PAGES, SECTIONS, TABLES
from xlsolv.templates.spread.method import METHOD
from xlsolv.templates.spread.run import cost_of_options, run

TEMPLATE = Template(
    "spread",
    "Spread volatility and capital calls",
    SPREAD,
    SECTIONS,
    TABLES,
    PAGES,
    run,
    Headline("Price of the options, as a share of the premium", cost_of_options),
    checks,
    METHOD,
)
