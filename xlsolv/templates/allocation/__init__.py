"""The share of risky assets for a pension scheme."""

from xlsolv.books.declaring.report import identity
from xlsolv.books.declaring.template import AMOUNT, Headline, Template
from xlsolv.books.declaring.workings import with_report
from xlsolv.formulas.families.allocation import ALLOCATION
from xlsolv.templates.allocation import board
from xlsolv.templates.allocation.checks import checks
from xlsolv.templates.allocation.layout import PAGES, SECTIONS, TABLES
from xlsolv.templates.allocation.method import METHOD
from xlsolv.templates.allocation.run import run
from xlsolv.templates.allocation.study import economic_equity

_FORMAT_1 = Template(
    "allocation",
    "Pension asset allocation",
    ALLOCATION,
    SECTIONS,
    TABLES,
    PAGES,
    run,
    Headline("Economic equity at your share", economic_equity, AMOUNT, {"scheme_scale": 0}),
    checks,
    METHOD,
    format=1,
)
TEMPLATE = with_report(
    _FORMAT_1, identity("Example Pension Scheme"), board.FIRST, board.PAGES, board.report, board.AXES
)
