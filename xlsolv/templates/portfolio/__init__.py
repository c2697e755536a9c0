"""The reserve of a life insurance portfolio, from the moments of its net liability."""

from xlsolv.books.declaring.report import identity
from xlsolv.books.declaring.template import AMOUNT, Headline, Template
from xlsolv.books.declaring.workings import with_report
from xlsolv.formulas.families.portfolio import PORTFOLIO
from xlsolv.templates.portfolio import board
from xlsolv.templates.portfolio.checks import checks
from xlsolv.templates.portfolio.inputs import SECTIONS, TABLES
from xlsolv.templates.portfolio.layout import PAGES
from xlsolv.templates.portfolio.method import METHOD
from xlsolv.templates.portfolio.run import required_reserve, run

_FORMAT_1 = Template(
    "portfolio",
    "Reserve of a life insurance portfolio",
    PORTFOLIO,
    SECTIONS,
    TABLES,
    PAGES,
    run,
    Headline(
        "Required reserve", required_reserve, AMOUNT, {"makeham_c": 0, "tariff_makeham_c": 0, "multiple": 0}
    ),
    checks,
    METHOD,
    format=1,
)
TEMPLATE = with_report(_FORMAT_1, identity(), board.FIRST, board.PAGES, board.report, board.AXES)
