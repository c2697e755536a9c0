"""Default probability and capital of a long-term guarantee."""

from xlsolv.books.declaring.template import Headline, Template
from xlsolv.formulas.families.guarantee import GUARANTEE
from xlsolv.templates.guarantee.checks import checks
from xlsolv.templates.guarantee.layout import PAGES, SECTIONS, TABLES
from xlsolv.templates.guarantee.method import METHOD
from xlsolv.templates.guarantee.run import capital_over_term, run

TEMPLATE = Template(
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
)
