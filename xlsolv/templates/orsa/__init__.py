"""The ORSA of savings contracts."""

from xlsolv.books.declaring.report import identity
from xlsolv.books.declaring.template import Headline, Template
from xlsolv.books.declaring.workings import with_report
from xlsolv.formulas.families.savings import SAVINGS
from xlsolv.templates.orsa import board
from xlsolv.templates.orsa.checks import checks
from xlsolv.templates.orsa.layout import PAGES, SECTIONS, TABLES
from xlsolv.templates.orsa.method import METHOD
from xlsolv.templates.orsa.run import coverage, run

_FORMAT_1 = Template(
    "orsa",
    "ORSA of savings contracts",
    SAVINGS,
    SECTIONS,
    TABLES,
    PAGES,
    run,
    Headline("Coverage today", coverage),
    checks,
    METHOD,
    format=1,
    corrected="its stresses of interest rates left a given curve unmoved, so those rows are wrong",
)
TEMPLATE = with_report(_FORMAT_1, identity(), board.FIRST, board.PAGES, board.report, board.AXES)
