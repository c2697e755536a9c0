"""The spread workbook's run."""

from collections.abc import Callable, Iterable
from math import sqrt

from xlsolv.books.declaring.template import Inputs, Results
from xlsolv.core.arrays import Floats
from xlsolv.core.estimates import Estimate, proportion
from xlsolv.core.streams import Progress, part_of
from xlsolv.formulas.families.spread import UNDEFINED, Contract, cells, read_contract, rule_figures
from xlsolv.models.spread import buffer_cost, call_probability, hedge_cost, variance_parts
from xlsolv.models.spread.first_year import simulated_call_probability
from xlsolv.models.spread.simulation import Comparison, Yearly
from xlsolv.spreadsheet.cells import Cell, Rows
from xlsolv.templates.spread.layout import LEVELS
from xlsolv.templates.spread.summary import Today, summary


def cost_of_options(inputs: Inputs) -> float:
    contract = read_contract(inputs.tables["Payments"], inputs.basis)
    return hedge_cost(contract.payments, contract.pool, contract.rates).item()


def _first_call(contract: Contract) -> tuple[float, float | None]:
    """As SPREAD_CALL_PROB gives it, so that the sheets agree."""
    payments, pool = contract.payments, contract.pool
    if len(payments) * len(pool) == 1:
        return call_probability(payments, pool).item(), None
    simulation = contract.simulation
    chance = simulated_call_probability(payments, pool, contract.rates, simulation).item()
    return chance, proportion(chance * simulation.paths, simulation.paths).error


def _today(contract: Contract, confidence: float, cost_of_capital: float) -> Today:
    model = contract.payments, contract.pool, contract.rates
    parts = variance_parts(*model)
    variance = parts.total.item()
    return Today(
        sqrt(variance),
        parts.spread.item() / variance if variance else None,
        *_first_call(contract),
        hedge_cost(*model).item(),
        buffer_cost(*model, confidence, cost_of_capital).item(),
    )


def _side_by_side(estimates: Iterable[Estimate | None]) -> list[Cell]:
    return [cell for estimate in estimates for cell in cells(estimate)]


def _by_year(comparison: Comparison, pick: Callable[[Yearly], tuple[Floats, ...]]) -> Rows:
    columns = [column for flows in comparison.rules.values() for column in pick(flows.yearly)]
    return [[float(year), *row] for year, row in enumerate(zip(*columns, strict=True), start=1)]


def run(inputs: Inputs, progress: Progress) -> Results:
    contract = read_contract(inputs.tables["Payments"], inputs.basis)
    contract.limit_work()
    confidence = inputs.basis.number("confidence")
    today = _today(contract, confidence, inputs.basis.number("cost_of_capital"))
    comparison = contract.compare(part_of(progress, 0.0, 0.5))
    values = contract.price(part_of(progress, 0.5, 1.0))
    rules = comparison.rules.values()
    figures = zip(*(rule_figures(flows, confidence).values() for flows in rules), strict=True)
    return {
        "Summary": [[sentence] for sentence in summary(contract, today, comparison, confidence)],
        "KeyFigures": [
            [comparison.premium],
            [today.deviation],
            [UNDEFINED if today.spread_share is None else today.spread_share],
            [today.call_prob, today.call_prob_error],
            [today.hedge_cost],
            [today.buffer_cost],
            comparison.default_prob,
            [0.0] if contract.pool.sale_spread is None else comparison.sale_prob,
            comparison.negative_spread_prob,
        ],
        "Rules": [*map(_side_by_side, figures), _side_by_side(values.values())],
        "Injections": [
            [level, *_side_by_side(flows.largest_injection(level) for flows in rules)] for level in LEVELS
        ],
        "Liabilities": [
            [0.0, *[comparison.premium, None] * len(rules)],
            *_by_year(comparison, lambda yearly: (yearly.liability, yearly.liability_error)),
        ],
        "MeanFlows": _by_year(comparison, lambda yearly: (yearly.mean_flow, yearly.mean_flow_error)),
        "FlowDeviations": _by_year(
            comparison, lambda yearly: (yearly.flow_deviation, yearly.flow_deviation_error)
        ),
        "CallChances": _by_year(comparison, lambda yearly: (yearly.call_prob, yearly.call_prob_error)),
    }
