"""Default probability and capital of a long-term guarantee."""

from xlsolv.books.declaring.report import identity
from xlsolv.books.declaring.template import Headline, Template
from xlsolv.books.declaring.workings import with_report
from xlsolv.formulas.families.guarantee import GUARANTEE
from xlsolv.templates.guarantee import board
from xlsolv.templates.guarantee.checks import checks
from xlsolv.templates.guarantee.layout import PAGES, SECTIONS, TABLES
from xlsolv.templates.guarantee.method import METHOD
from xlsolv.templates.guarantee.run import capital_over_term, run

_FORMAT_1 = Template(
    "guarantee",
    "Long-term guarantee",
    GUARANTEE,
    SECTIONS,
    TABLES,
    PAGES,
    run,
    Headline("Capital for the whole term, as a share of the premium", capital_over_term),
    checks,
    METHOD,
    format=1,
)
TEMPLATE = with_report(_FORMAT_1, identity(), board.FIRST, board.PAGES, board.report, board.AXES)
