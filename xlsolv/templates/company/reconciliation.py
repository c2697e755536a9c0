"""The figures that the company last reported, beside xlsolv's."""

from statistics import median

import numpy as np

from xlsolv.books.declaring.template import (
    AMOUNT,
    TEXT,
    Field,
    Inputs,
    InputTable,
    Results,
    ResultTable,
    Sentences,
)
from xlsolv.books.declaring.wording import Wording, percent
from xlsolv.company.today import Valuation
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.inputs.labels import Label, amount, text
from xlsolv.inputs.tables import Column, side_table
from xlsolv.models.standard_formula import law
from xlsolv.spreadsheet.cells import Rows
from xlsolv.templates.company.items import ADJUSTMENTS, TITLES
from xlsolv.templates.company.official import balance_cells

_TITLES = {
    "assets": "Assets",
    "best_estimate": "Best estimate",
    "risk_margin": "Risk margin",
    "eligible_own_funds": "Eligible own funds",
    **TITLES,
    "mcr": "MCR",
}
_FOUND_AT = {
    "assets": "S.02.01 R0500",
    "best_estimate": "S.02.01 R0670 + R0710",
    "risk_margin": "S.02.01 R0680 + R0720",
    "eligible_own_funds": "S.23.01 R0540",
    "market": "S.25.01 R0010, gross",
    **dict.fromkeys(law.MARKET, "S.26.01, gross"),
    "default": "S.25.01 R0020, gross",
    "life": "S.25.01 R0030, gross",
    **dict.fromkeys(("mortality", "longevity", "expense", "lapse", "catastrophe"), "S.26.03, gross"),
    "basic_scr": "S.25.01 R0100, gross",
    "operational": "S.25.01 R0130",
    "adjustment_provisions": "S.25.01 R0140",
    "adjustment_tax": "S.25.01 R0150",
    "scr": "S.25.01 R0220",
    "mcr": "S.28.01 R0400",
}
_COMPARED = (*law.MODULES, "operational", *ADJUSTMENTS)
"""Where a difference in the SCR is looked for."""
_OTHER_UNIT = 100

REPORTED = InputTable(
    "Reported",
    "Type the figures that you last reported, in the other sheets' unit, and run. Comparisons sets them "
    "beside xlsolv's. Leave empty those that you don't have. They change no result.",
    [["item", "amount", "found_at"], *([item, None, where] for item, where in _FOUND_AT.items())],
    columns=(
        Column(Label("item", "What was reported", kind="option", options=tuple(_TITLES))),
        Column(amount("amount", "As reported", optional=True, low=-1e18), blanks=True),
        Column(text("found_at", "Where it was reported"), blanks=True),
    ),
    marked=False,
)
_FINDING = Sentences("Reconciliation_finding", "", 1, "finding")
_TABLE = ResultTable(
    "Reconciliation",
    "Beside the figures last reported",
    (
        Field("Figure", TEXT),
        Field("Reported", AMOUNT),
        Field("xlsolv", AMOUNT),
        Field("Difference", AMOUNT),
        Field("Of the reported", "+0.0%;-0.0%;0.0%"),
    ),
    len(_TITLES),
    "Risks are gross. A difference may come from the dates, the data, the assumptions or the method.",
)
BLOCKS = _FINDING, _TABLE


def _reported(inputs: Inputs) -> dict[str, float]:
    """The two adjustments lower the SCR, whichever sign they were given."""
    if REPORTED.name not in inputs.tables:
        return {}
    table, found = side_table(inputs.basis, REPORTED.name, REPORTED.columns, inputs.tables[REPORTED.name]), {}
    if not table.has("amount"):
        return {}
    for row in np.flatnonzero(~np.isnan(table.numbers("amount"))).tolist():
        item, given = list(_TITLES)[table.choices("item")[row]], float(table.numbers("amount")[row])
        if item in found:
            raise InputError(f'{table.place(row)}: "{item}" is given twice. Delete one row.')
        found[item] = 0.0 - abs(given) if item in ADJUSTMENTS else given
    return found


def _finding(reported: dict[str, float], ours: dict[str, float], words: Wording) -> str:
    if not reported:
        return "These figures have not been reconciled: the sheet Reported has no amounts."
    gaps = {item: abs(ours[item] - given) for item, given in reported.items()}
    widest = max([item for item in gaps if item in _COMPARED] or gaps, key=gaps.__getitem__)
    among = " among the modules" * (widest in _COMPARED)
    finding = f'The widest gap{among} is {words.amount(gaps[widest])}, in "{_TITLES[widest]}".'
    if reported.get("scr", 0) > 0:
        excess = ours["scr"] / reported["scr"] - 1
        side = "above" if excess > 0 else "below"
        return f"The SCR here is {percent(abs(excess), 1)} {side} the one reported. {finding}"
    return finding


def reconciliation(inputs: Inputs, valuation: Valuation, words: Wording) -> Results:
    reported = _reported(inputs)
    ours = {item: valuation[item] for item in valuation.position.balance} | valuation.charges()
    ours["assets"] = balance_cells(valuation)["R0500"]
    ratios = [abs(ours[item] / given) for item, given in reported.items() if given and ours[item]]
    if ratios and not 1 / _OTHER_UNIT < median(ratios) < _OTHER_UNIT:
        warn(
            f"xlsolv's figures are about {median(ratios):,.3g} times those on Reported. Enter those in the "
            "same unit as the assets."
        )
    rows: Rows = []
    for item, title in _TITLES.items():
        if item in reported:
            given, gap = reported[item], ours[item] - reported[item]
            rows.append([title, given, ours[item], gap, gap / abs(given) if given else None])
        elif not reported and item in _FOUND_AT and item not in (*law.MARKET, *law.LIFE):
            rows.append([title, None, ours[item]])
    return {_FINDING.name: [[_finding(reported, ours, words)]], _TABLE.name: rows}
