"""The names that the pages give to the items of the standard formula."""

from collections.abc import Sequence

TITLES = {
    "market": "Market risk",
    "interest": "Interest rates",
    "equity": "Equity",
    "property": "Property",
    "spread": "Credit spreads",
    "concentration": "Concentration",
    "currency": "Currency",
    "default": "Counterparty default",
    "life": "Life risk",
    "mortality": "Mortality",
    "longevity": "Longevity",
    "disability": "Disability",
    "expense": "Expenses",
    "revision": "Revision",
    "lapse": "Lapses",
    "catastrophe": "Catastrophe",
    "health": "Health risk",
    "non_life": "Non-life risk",
    "intangibles": "Intangible assets",
    "basic_scr": "Basic SCR",
    "operational": "Operational risk",
    "adjustment_provisions": "Absorbed by savers",
    "adjustment_tax": "Absorbed by tax",
    "capital_add_on": "Capital add-on",
    "scr": "SCR",
}
"""In the order of the page SCR."""
ADJUSTMENTS = ("adjustment_provisions", "adjustment_tax")


def listed(names: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
