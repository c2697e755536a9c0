"""The words that the company's pages share."""

from collections.abc import Sequence
from typing import Any

from xlsolv.books.declaring.wording import percent
from xlsolv.spreadsheet.cells import Rows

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
_NAME_LENGTH = 32


def shortened(name: str) -> str:
    """For a cell of a narrow column."""
    return name if len(name) <= _NAME_LENGTH else name[: _NAME_LENGTH - 1] + "…"


def records(table: Rows) -> list[dict[str, Any]]:
    """A formula's rows, each by the header."""
    return [dict(zip(map(str, table[0]), row, strict=True)) for row in table[1:]]


def listed(names: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def covered(coverage: float) -> str:
    """A breach is never rounded up to 100%."""
    return percent(min(coverage, 0.999), 1) if 0.995 <= coverage < 1 else percent(coverage)
