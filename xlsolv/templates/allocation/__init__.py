"""The share of risky assets for a pension scheme."""

from xlsolv.books.declaring.template import Headline, Template
from xlsolv.formulas.families.allocation import ALLOCATION
from xlsolv.templates.allocation.checks import checks
from xlsolv.templates.allocation.layout import PAGES, SECTIONS, TABLES
from xlsolv.templates.allocation.method import METHOD
from xlsolv.templates.allocation.run import run
from xlsolv.templates.allocation.study import economic_equity

TEMPLATE = Template(
    "allocation",
    "Pension asset allocation",
    ALLOCATION,
    SECTIONS,
    TABLES,
    PAGES,
    run,
    Headline("Economic equity at your share", economic_equity),
    checks,
    METHOD,
)
