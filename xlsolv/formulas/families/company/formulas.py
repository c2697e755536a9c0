"""COMPANY_: a life insurer's Solvency II balance sheet and SCR, today and over its plan."""

from collections.abc import Callable, Sequence

from xlsolv.company.plan import decisions
from xlsolv.core.errors import InputError
from xlsolv.formulas.families.company import plan_study as plans
from xlsolv.formulas.families.company import study
from xlsolv.formulas.families.company.example import EXAMPLE_ASSETS, EXAMPLE_STRESSES
from xlsolv.formulas.families.company.labels import ASSETS, COMPANY, COMPANY_LABELS
from xlsolv.formulas.families.company.plan_labels import DECISION_PATHS, LIMIT, PATH, PLAN_LABELS, STRESSES
from xlsolv.formulas.families.company.plan_reading import read_stresses
from xlsolv.formulas.families.savings import MAX_BREACH
from xlsolv.formulas.registry import Compute, formula
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.labels import SIMULATION_LABELS, Label, names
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


_UNDRAWN = tuple(label for label in PLAN_LABELS if label not in SIMULATION_LABELS)
_SEED, _FEW = SIMULATION_LABELS[1], ("plan_years", 2)


@_declare(
    "COMPANY_PLAN",
    "The ORSA: coverage by year, with the full standard formula on every path.",
    PLAN_LABELS,
    *_FEW,
    "paths",
    500,
)
def company_plan(assets: Source, basis: Basis) -> Rows:
    ready = plans.read_forecast(assets, basis)
    return plans.plan_rows(ready, ready.simulate(basis.simulation()))


@_declare(
    "COMPANY_PATH",
    "One path of the plan by year: its markets, balance sheet and SCR.",
    (*_UNDRAWN, _SEED, PATH),
    *_FEW,
    "path",
    7,
)
def company_path(assets: Source, basis: Basis) -> Rows:
    return plans.path_rows(plans.read_forecast(assets, basis), basis.whole("seed"), basis.whole("path"))


@_declare(
    "COMPANY_MOVEMENT", "What moves own funds and the SCR in each year of the central path.", _UNDRAWN, *_FEW
)
def company_movement(assets: Source, basis: Basis) -> Rows:
    return plans.movement_rows(plans.read_forecast(assets, basis))


@_declare(
    "COMPANY_STRESS",
    "Coverage by year under each stress scenario, the worst first.",
    (*_UNDRAWN, STRESSES),
    *_FEW,
    "stresses",
    EXAMPLE_STRESSES[:2],
)
def company_stress(assets: Source, basis: Basis) -> Rows:
    basis.table("stresses")
    ready = plans.read_forecast(assets, basis)
    return plans.stress_rows(
        ready, ready.stressed(read_stresses(basis, ready.valuation.company, ready.plan.years))
    )


@_declare(
    "COMPANY_REVERSE",
    "The likeliest shocks that take coverage to a limit, in figures and in a sentence.",
    (*_UNDRAWN, LIMIT),
    *_FEW,
)
def company_reverse(assets: Source, basis: Basis) -> Rows:
    limit = basis.number("coverage_limit")
    found = decisions.reverse_stress(plans.read_forecast(assets, basis).projection, limit)
    items = found._asdict() if found else dict.fromkeys(decisions.ReverseStress._fields)
    return study.table_of(
        ("item", "value"), [*items.items(), ("sentence", plans.reverse_sentence(found, limit))]
    )


@_declare(
    "COMPANY_OWN_VIEW",
    "The one-year 99.5% fall in own funds by risk, beside the standard formula.",
    PLAN_LABELS,
    *_FEW,
    "paths",
    1000,
)
def company_own_view(assets: Source, basis: Basis) -> Rows:
    ready = plans.read_forecast(assets, basis)
    return plans.own_view_rows(ready, ready.simulate(basis.simulation()))


_DECIDING, _FEW_PATHS = (*_UNDRAWN, _SEED, DECISION_PATHS), ("decision_paths", 300)


@_declare(
    "COMPANY_CAPITAL",
    'Capital to add today for a chance of breach of "max_breach"; negative for a dividend.',
    (*_DECIDING, MAX_BREACH),
    *_FEW,
    *_FEW_PATHS,
    table=False,
)
def company_capital(assets: Source, basis: Basis) -> float:
    projection = plans.read_forecast(assets, basis).projection
    found = decisions.capital_needed(projection, plans.decision_paths(basis), basis.number("max_breach"))
    if found.amount is None:
        raise InputError(
            f"{basis.describe('max_breach')}, and no amount of capital gives that chance. "
            'If dividends pay it out again, raise "target_coverage".'
        )
    return found.amount


@_declare(
    "COMPANY_FRONTIER",
    "Expected own funds against the chance of breach, by the share of equity and property.",
    _DECIDING,
    *_FEW,
    *_FEW_PATHS,
)
def company_frontier(assets: Source, basis: Basis) -> Rows:
    mixes = decisions.frontier(plans.read_forecast(assets, basis).projection, plans.decision_paths(basis))
    header = ("growth_share", "own_funds", "breach_by_prob", "breach_by_prob_error", "is_todays")
    return study.table_of(
        header, ([mix.growth_share, mix.own_funds, *mix.breach, float(mix.is_todays)] for mix in mixes)
    )
