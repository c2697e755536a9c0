"""The reporting templates S.02.01, S.23.01, S.25.01 and S.28.01, with EIOPA's row and column codes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from xlsolv.books.declaring.report import ReportPage
from xlsolv.books.declaring.template import WHOLE, Field, Figures, Results, Sentences
from xlsolv.company.today import Valuation
from xlsolv.inputs.basis import Basis
from xlsolv.models.standard_formula import capital, law
from xlsolv.spreadsheet.cells import Cell


def _rows(text: str) -> tuple[Field, ...]:
    """A line has a code and a title, with a dot for each indent and a star for a total."""
    fields = []
    for line in text.strip().splitlines():
        code, marked = line.split(maxsplit=1)
        title, format = marked.lstrip(".*"), "0.0%" if marked.startswith("*Ratio") else WHOLE
        indent = len(marked) - len(marked.lstrip("."))
        fields.append(Field(title, format, code=code, indent=indent, total="*" in marked))
    return tuple(fields)


_BALANCE = Figures(
    "Form_02_balance",
    "S.02.01 Balance sheet",
    _rows("""
        R0030 Intangible assets
        R0040 Deferred tax assets
        R0060 Property, plant and equipment held for own use
        R0070 Investments, other than for index-linked and unit-linked contracts
        R0080 .Property, other than for own use
        R0090 .Holdings in related undertakings, including participations
        R0100 .Equities
        R0110 ..Equities, listed
        R0120 ..Equities, unlisted
        R0130 .Bonds
        R0140 ..Government bonds
        R0150 ..Corporate bonds
        R0160 ..Structured notes
        R0170 ..Collateralised securities
        R0180 .Collective investment undertakings
        R0190 .Derivatives
        R0200 .Deposits other than cash equivalents
        R0210 .Other investments
        R0220 Assets held for index-linked and unit-linked contracts
        R0230 Loans and mortgages
        R0240 .Loans on policies
        R0250 .Loans and mortgages to individuals
        R0260 .Other loans and mortgages
        R0350 Deposits to cedants
        R0360 Insurance and intermediaries receivables
        R0370 Reinsurance receivables
        R0380 Receivables (trade, not insurance)
        R0410 Cash and cash equivalents
        R0420 Any other assets, not elsewhere shown
        R0500 *Total assets
        R0600 Technical provisions, life (excluding index-linked and unit-linked)
        R0650 .Life, excluding health
        R0670 ..Best estimate, life
        R0680 ..Risk margin, life
        R0690 Technical provisions, index-linked and unit-linked
        R0710 .Best estimate, index-linked and unit-linked
        R0720 .Risk margin, index-linked and unit-linked
        R0780 Deferred tax liabilities
        R0850 Subordinated liabilities
        R0870 .Subordinated liabilities in basic own funds
        R0880 Any other liabilities, not elsewhere shown
        R0900 *Total liabilities
        R1000 *Excess of assets over liabilities
    """),
    ("Solvency II value",),
    "Rows that xlsolv has no figure for are left out: reinsurance recoverables, health and non-life "
    "provisions, and the split of other assets and liabilities. The risk margin is shared between life and "
    "unit-linked by their best estimates.",
    ("C0010",),
)
_SUMS = {
    "R0100": "R0110 R0120",
    "R0130": "R0140 R0150 R0160 R0170",
    "R0070": "R0080 R0090 R0100 R0130 R0180 R0190 R0200 R0210",
    "R0230": "R0240 R0250 R0260",
    "R0500": "R0030 R0040 R0060 R0070 R0220 R0230 R0350 R0360 R0370 R0380 R0410 R0420",
    "R0650": "R0670 R0680",
    "R0600": "R0650",
    "R0690": "R0710 R0720",
    "R0850": "R0870",
    "R0900": "R0600 R0690 R0780 R0850 R0880",
}

_OWN_FUNDS = Figures(
    "Form_23_own_funds",
    "S.23.01 Own funds",
    _rows("""
        R0010 Ordinary share capital
        R0030 Share premium account
        R0130 Reconciliation reserve
        R0140 Subordinated liabilities
        R0160 Net deferred tax assets
        R0290 *Total basic own funds after deductions
        R0500 Available to meet the SCR
        R0510 Available to meet the MCR
        R0540 *Eligible to meet the SCR
        R0550 *Eligible to meet the MCR
        R0580 SCR
        R0600 MCR
        R0620 *Ratio of eligible own funds to SCR
        R0640 *Ratio of eligible own funds to MCR
    """),
    ("Total", "Tier 1, unrestricted", "Tier 1, restricted", "Tier 2", "Tier 3"),
    codes=("C0010", "C0020", "C0030", "C0040", "C0050"),
)
_RESERVE = Figures(
    "Form_23_reserve",
    "S.23.01 Reconciliation reserve",
    _rows("""
        R0700 Excess of assets over liabilities
        R0720 Foreseeable dividends, distributions and charges
        R0730 Other basic own fund items
        R0760 *Reconciliation reserve
    """),
    ("Amount",),
    "Ancillary own funds, own shares, ring-fenced funds and the profit in future premiums are not shown.",
    ("C0060",),
)
_MODULES = Figures(
    "Form_25_modules",
    "S.25.01 Basic solvency capital requirement",
    _rows("""
        R0010 Market risk
        R0020 Counterparty default risk
        R0030 Life underwriting risk
        R0040 Health underwriting risk
        R0050 Non-life underwriting risk
        R0060 Diversification
        R0070 Intangible asset risk
        R0100 *Basic solvency capital requirement
    """),
    ("Net", "Gross"),
    "The public version of this template has the gross column alone, as C0110.",
    ("C0030", "C0040"),
)
_REQUIREMENT = Figures(
    "Form_25_requirement",
    "S.25.01 Solvency capital requirement",
    _rows("""
        R0130 Operational risk
        R0140 Loss-absorbing capacity of technical provisions
        R0150 Loss-absorbing capacity of deferred taxes
        R0200 SCR excluding capital add-on
        R0210 Capital add-on already set
        R0220 *Solvency capital requirement
        R0460 Net future discretionary benefits
    """),
    ("Value",),
    codes=("C0100",),
)
LINEAR = Figures(
    "Form_28_life",
    "S.28.01 Linear formula for life insurance",
    _rows("""
        R0200 *Linear MCR, life
        R0210 With profits: guaranteed benefits
        R0220 With profits: future discretionary benefits
        R0230 Index-linked and unit-linked obligations
        R0240 Other life and health obligations
        R0250 Total capital at risk
    """),
    ("Result", "Net best estimate", "Net capital at risk"),
    "A best estimate that is negative counts as nil here.",
    ("C0040", "C0050", "C0060"),
)
MINIMUM = Figures(
    "Form_28_minimum",
    "S.28.01 Minimum capital requirement",
    _rows("""
        R0300 Linear MCR
        R0310 SCR
        R0320 MCR cap
        R0330 MCR floor
        R0340 Combined MCR
        R0350 Absolute floor of the MCR
        R0400 *Minimum capital requirement
    """),
    ("Value",),
    codes=("C0070",),
)
_NOTES = tuple(Sentences(f"Forms_rules_{page}", "", 1, "note") for page in (1, 2))

PAGES = (
    ReportPage("S.02.01", (_NOTES[0], _BALANCE), (64, 8, 20)),
    ReportPage(
        "S.23 S.25 S.28",
        (_NOTES[1], _OWN_FUNDS, _RESERVE, _MODULES, _REQUIREMENT, LINEAR, MINIMUM),
        (47, 6, 14, 14, 13, 13, 13),
    ),
)


def _one(amount: Any) -> float:
    return float(np.ravel(amount)[0])


def balance_cells(valuation: Valuation) -> Mapping[str, float]:
    company, accounts, tax = valuation.company, valuation.company.accounts, valuation["deferred_tax"]
    held, cells = company.holdings, defaultdict[str, float](float)
    for row in set(held.balance_row):
        cells[row] = float(held.value[held.balance_row == row].sum())
    linked = valuation["unit_linked"]
    life = valuation["best_estimate"] - linked
    linked_margin = valuation["risk_margin"] * linked / (linked + max(life, 0.0)) if linked > 0 else 0.0
    others = {
        "R0030": accounts.intangibles,
        "R0040": max(-tax, 0.0),
        "R0220": company.unit_linked.holdings.value.sum() if company.unit_linked else 0.0,
        "R0420": accounts.other_assets,
        "R0670": life,
        "R0680": valuation["risk_margin"] - linked_margin,
        "R0710": linked,
        "R0720": linked_margin,
        "R0780": max(tax, 0.0),
        "R0870": accounts.tier1_restricted + accounts.tier2 + accounts.tier3,
        "R0880": accounts.other_liabilities,
    }
    for row, amount in others.items():
        cells[row] += _one(amount)
    for row, parts in _SUMS.items():
        cells[row] = sum(cells[part] for part in parts.split())
    cells["R1000"] = cells["R0500"] - cells["R0900"]
    return cells


def _own_funds(valuation: Valuation, balance: Mapping[str, float], basis: Basis) -> Mapping[str, Any]:
    def by_tier(*amounts: Any) -> list[Cell]:
        cells = [None if amount is None else _one(amount) for amount in amounts]
        return [sum(filter(None, cells), 0.0), *cells]

    position, accounts = valuation.position, valuation.company.accounts
    shares, premium = basis.number("share_capital"), basis.number("share_premium")
    other_items = shares + premium + balance["R0040"]
    reserve = balance["R1000"] - valuation["foreseeable_dividends"] - other_items
    return {
        "R0010": by_tier(shares),
        "R0030": by_tier(premium),
        "R0130": by_tier(reserve),
        "R0140": by_tier(None, accounts.tier1_restricted, accounts.tier2, accounts.tier3),
        "R0160": by_tier(None, None, None, balance["R0040"]),
        "R0290": by_tier(*position.tiers),
        "R0500": by_tier(*position.tiers),
        "R0510": by_tier(*position.tiers[:3]),
        "R0540": by_tier(*position.for_scr),
        "R0550": by_tier(*position.for_mcr[:3]),
        "R0580": valuation["scr"],
        "R0600": valuation["mcr"],
        "R0620": valuation["coverage"],
        "R0640": valuation["mcr_coverage"],
        "R0700": balance["R1000"],
        "R0720": valuation["foreseeable_dividends"],
        "R0730": other_items,
        "R0760": reserve,
    }


def _requirement(valuation: Valuation) -> Mapping[str, Any]:
    gross = valuation.charges()

    def modules(charges: Mapping[str, float]) -> list[float]:
        parts, intangibles = [charges[name] for name in law.MODULES], charges["intangibles"]
        return [*parts, charges["basic_scr"] - intangibles - sum(parts), intangibles, charges["basic_scr"]]

    columns = zip(modules(valuation.charges(net=True)), modules(gross), strict=True)
    return dict(zip((field.code for field in _MODULES.fields), columns, strict=True)) | {
        "R0130": gross["operational"],
        "R0140": gross["adjustment_provisions"],
        "R0150": gross["adjustment_tax"],
        "R0200": gross["scr"] - gross["capital_add_on"],
        "R0210": gross["capital_add_on"],
        "R0220": gross["scr"],
        "R0460": valuation["savings_discretionary"],
    }


def _minimum(valuation: Valuation) -> Mapping[str, Any]:
    provisions, rules = valuation.position.provisions, valuation.company.rules
    *estimates, at_risk = (max(_one(amount), 0.0) for amount in provisions)
    linear, scr = valuation["linear_mcr"], valuation["scr"]
    return {
        "R0200": _one(capital.linear_mcr(provisions, rules)),
        **{f"R02{row}0": [None, amount] for row, amount in enumerate(estimates, start=1)},
        "R0250": [None, None, at_risk],
        "R0300": linear,
        "R0310": scr,
        "R0320": rules["mcr_most"] * scr,
        "R0330": rules["mcr_least"] * scr,
        "R0340": _one(capital.mcr(linear, scr, 0.0, rules)),
        "R0350": valuation.company.accounts.mcr_floor,
        "R0400": valuation["mcr"],
    }


def official(valuation: Valuation, basis: Basis) -> Results:
    balance = balance_cells(valuation)
    cells: list[tuple[Sequence[Figures], Mapping[str, Any]]] = [
        ([_BALANCE], balance),
        ([_OWN_FUNDS, _RESERVE], _own_funds(valuation, balance, basis)),
        ([_MODULES, _REQUIREMENT], _requirement(valuation)),
        ([LINEAR, MINIMUM], _minimum(valuation)),
    ]
    rules = f"Under the rules of {valuation.company.rules.year}. Rounding may leave a total out by one."
    return {note.name: [[rules]] for note in _NOTES} | {
        block.name: [
            list(row) if isinstance(row := found[field.code], Sequence) else [row] for field in block.fields
        ]
        for blocks, found in cells
        for block in blocks
    }
