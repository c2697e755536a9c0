"""COMPANY_: a life insurer's Solvency II balance sheet and SCR, today and over its plan."""

from collections.abc import Callable, Sequence

from xlsolv.formulas.families.company import study
from xlsolv.formulas.families.company.example import EXAMPLE_ASSETS
from xlsolv.formulas.families.company.labels import ASSETS, COMPANY, COMPANY_LABELS
from xlsolv.formulas.registry import Compute, formula
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.labels import Label, names
from xlsolv.spreadsheet.cells import Rows


def _declare(
    name: str, summary: str, more: Sequence[Label] = (), *pairs: object, table: bool = True
) -> Callable[[Compute], Compute]:
    uses, example = names(*COMPANY_LABELS, *more), (EXAMPLE_ASSETS, *pairs)
    return formula(name, summary, COMPANY, ASSETS, uses=uses, example=example, returns_table=table)


@_declare("COMPANY_BALANCE", "The Solvency II balance sheet, with own funds, the SCR, the MCR and coverage.")
def company_balance(assets: Source, basis: Basis) -> Rows:
    return study.balance_rows(study.read_valuation(assets, basis))


@_declare("COMPANY_SCR", "The standard formula by module, gross and net of what savers absorb.")
def company_scr(assets: Source, basis: Basis) -> Rows:
    return study.scr_rows(
        study.read_valuation(assets, basis if basis.has("mcr_floor") else basis.changed(mcr_floor=0))
    )


@_declare("COMPANY_COVERAGE", "Eligible own funds over the SCR.", table=False)
def company_coverage(assets: Source, basis: Basis) -> float:
    return study.read_valuation(assets, basis)["coverage"]


@_declare(
    "COMPANY_ASSETS",
    "How each asset was classified, what it loses in each scenario, and the capital it uses.",
)
def company_assets(assets: Source, basis: Basis) -> Rows:
    return study.asset_rows(study.read_valuation(assets, basis))


@_declare("COMPANY_RULES", "From today's rules to those of 2027, one cause at a time.")
def company_rules(assets: Source, basis: Basis) -> Rows:
    return study.rule_rows(study.read_rule_change(study.read_valuation(assets, basis), basis))
