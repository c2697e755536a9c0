"""The reserve of a life insurance portfolio, from the moments of its net liability."""

from xlsolv.books.declaring.template import Headline, Template
from xlsolv.formulas.families.portfolio import PORTFOLIO
from xlsolv.templates.portfolio.checks import checks
from xlsolv.templates.portfolio.inputs import SECTIONS, TABLES
from xlsolv.templates.portfolio.layout import PAGES
from xlsolv.templates.portfolio.method import METHOD
from xlsolv.templates.portfolio.run import required_reserve, run

TEMPLATE = Template(
    "portfolio",
    "Reserve of a life insurance portfolio",
    PORTFOLIO,
    SECTIONS,
    TABLES,
    PAGES,
    run,
    Headline("Required reserve", required_reserve),
    checks,
    METHOD,
)
