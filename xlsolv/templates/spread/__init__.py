"""Spread volatility: the valuation rules side by side."""

from xlsolv.books.declaring.report import identity
from xlsolv.books.declaring.template import Headline, Template
from xlsolv.books.declaring.workings import with_report
from xlsolv.formulas.families.spread import SPREAD
from xlsolv.templates.spread import board
from xlsolv.templates.spread.checks import checks
from xlsolv.templates.spread.layout import PAGES, SECTIONS, TABLES
from xlsolv.templates.spread.method import METHOD
from xlsolv.templates.spread.run import cost_of_options, run

_FORMAT_1 = Template(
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
    format=1,
)
TEMPLATE = with_report(_FORMAT_1, identity(), board.FIRST, board.PAGES, board.report, board.AXES)
