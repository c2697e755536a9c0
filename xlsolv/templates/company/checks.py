"""The audit copy's Check sheets for the totals: the SCR, the MCR with own funds, and the risk margin."""

from collections.abc import Sequence

import numpy as np

from xlsolv.books.declaring.check_sheet import (
    AMOUNT,
    FACTOR,
    RATE,
    SHARE,
    CheckSheet,
    Reported,
    Schedule,
    Series,
    Step,
    Steps,
    literal,
)
from xlsolv.books.declaring.template import Inputs
from xlsolv.company.today import Valuation
from xlsolv.core.arrays import Floats
from xlsolv.models.standard_formula import capital, law
from xlsolv.models.standard_formula.law import PARAMETERS, Rules
from xlsolv.templates.company.balance import BALANCE, BALANCE_ITEMS, MODULES
from xlsolv.templates.company.items import TITLES
from xlsolv.templates.company.official import LINEAR, MINIMUM
from xlsolv.templates.company.reading import valuation_of
from xlsolv.templates.company.row_checks import bond_check, contract_check
from xlsolv.templates.company.workings import CURVE_YEARS, on_curves

_SIDES = ("gross", "net")


def _charge(item: str, side: str = "gross") -> Reported:
    return Reported(MODULES.name, TITLES[item], side.capitalize())


def _balance(item: str) -> Reported:
    return Reported(BALANCE.name, BALANCE_ITEMS[item].title, BALANCE.columns[0])


def _taken(item: str) -> Step:
    return Step(f"{item}_today", BALANCE_ITEMS[item].title, _balance(item), unit=AMOUNT)


def _rebuilt(name: str, meaning: str, formula: str, reported: Reported | None = None) -> Step:
    return Step(name, meaning, formula, unit=AMOUNT, reported=reported)


def _parameters(rules: Rules, names: str) -> Steps:
    steps = [
        Step(
            name, f"{PARAMETERS[name].meaning} (Article {PARAMETERS[name].article})", rules[name], unit=SHARE
        )
        for name in names.split()
    ]
    return Steps(f"The law, under the rules of {rules.year}", steps)


def _matrix(module: str, items: Sequence[str], correlations: Floats, note: str) -> Schedule:
    columns = [
        Series(f"{module}_risk", "Risk", [literal(TITLES[item]) for item in items]),
        *(
            Series(
                f"{module}_charges_{side}", side.capitalize(), [f"{{{i}_{side}}}" for i in items], unit=AMOUNT
            )
            for side in _SIDES
        ),
        *(
            Series(f"with_{item}", f"Correlation with {TITLES[item].lower()}", column.tolist())
            for item, column in zip(items, correlations, strict=True)
        ),
    ]
    return Schedule(f"{TITLES[module]}: charges and correlations", len(items), columns, note)


def _combined(module: str, items: Sequence[str], added: str = "") -> list[Step]:
    def root(side: str) -> str:
        weighted = "+".join(f"{{with_{item}.all}}*{{{item}_{side}}}" for item in items)
        return f"SQRT(SUMPRODUCT({{{module}_charges_{side}.all}},{weighted})){added}"

    return [
        _rebuilt(f"{module}_{side}", f"{TITLES[module]}, {side}", root(side), _charge(module, side))
        for side in _SIDES
    ]


def _scr(valuation: Valuation) -> CheckSheet:
    rules, is_down = valuation.company.rules, bool(valuation.position.is_down[0])
    linked_expenses = float(valuation.underwriting.values["unit_linked_expenses"][0])
    totals = [
        *_combined("market", law.MARKET, "+{scr_derivatives}"),
        *_combined("life", law.LIFE),
        *_combined("basic_scr", law.MODULES, "+{intangibles_gross}"),
        _rebuilt(
            "on_premiums",
            "Operational risk on premiums, with their growth",
            "{operational_premiums}*({earned_premium}"
            "+MAX({earned_premium}-{operational_growth}*{previous_earned_premium},0))",
        ),
        _rebuilt(
            "on_provisions",
            "Operational risk on provisions, without unit-linked",
            "{operational_provisions}*MAX({best_estimate_today}-{unit_linked_today},0)",
        ),
        _rebuilt(
            "operational",
            "Operational risk: the larger, up to its limit",
            "MIN(MAX({on_premiums},{on_provisions}),{operational_cap}*{basic_scr_gross})"
            "+{operational_unit_linked}*{linked_expenses}",
            _charge("operational"),
        ),
        _rebuilt(
            "by_savers",
            "Absorbed by savers: gross less net, up to their discretionary part",
            "-MAX(MIN({basic_scr_gross}-{basic_scr_net},{savings_discretionary_today}),0)",
            _charge("adjustment_provisions"),
        ),
        _rebuilt("loss", "The loss before tax", "{basic_scr_gross}+{operational}+{by_savers}"),
        _rebuilt(
            "by_tax",
            "Absorbed by tax, as far as there is tax to set it against",
            "-MAX(MIN({tax_rate}*{loss},{deferred_tax}+{tax_rate}*{future_profits}),0)",
            _charge("adjustment_tax"),
        ),
        _rebuilt("scr", "SCR", "{loss}+{by_tax}+{capital_add_on}", _charge("scr")),
    ]
    taken = [
        *(
            Step(f"{item}_{side}", f"{TITLES[item]}, {side}", _charge(item, side), unit=AMOUNT)
            for item in (*law.MARKET, *law.LIFE, "default", "health", "non_life")
            for side in _SIDES
        ),
        Step("intangibles_gross", TITLES["intangibles"], _charge("intangibles"), unit=AMOUNT),
        *map(_taken, ("best_estimate", "unit_linked", "savings_discretionary")),
        Step("linked_expenses", "A year's expenses of unit-linked business", linked_expenses, unit=AMOUNT),
    ]
    direction = f"Article 164, for a {'fall' if is_down else 'rise'} in rates."
    blocks: list[Steps | Schedule] = [
        Steps(
            "From the sub-modules to the SCR", totals, "Charges combine as the root of Σ C(i, j) x(i) x(j)."
        ),
        _matrix("market", law.MARKET, capital.market_correlations(is_down, rules), direction),
        _matrix("life", law.LIFE, law.LIFE_CORRELATIONS, "Article 136."),
        _matrix("basic_scr", law.MODULES, law.MODULE_CORRELATIONS, "Annex IV of the Directive."),
        _parameters(rules, " ".join(name for name in PARAMETERS if name.startswith("operational"))),
        Steps("Taken from the results", taken),
    ]
    return CheckSheet("SCR", "The SCR, from its sub-modules", blocks)


def _mcr(valuation: Valuation) -> CheckSheet:
    provisions = {
        "guaranteed": "{savings_guaranteed_today}",
        "discretionary": "{savings_discretionary_today}",
        "unit_linked": "{unit_linked_today}",
        "other": "{pensions_today}+{policies_today}+{overheads_today}",
        "capital_at_risk": "{at_risk}",
    }
    minimum = [
        _rebuilt(
            "linear",
            "Linear MCR: a factor on each kind of provision, and on the capital at risk",
            "+".join(f"{{mcr_{name}}}*MAX({amount},0)" for name, amount in provisions.items())
            + "+{linear_non_life}",
            Reported(MINIMUM.name, "Linear MCR"),
        ),
        _rebuilt(
            "combined",
            "Kept between its least and largest share of the SCR",
            "MIN(MAX({linear},{mcr_least}*{scr_today}),{mcr_most}*{scr_today})",
            Reported(MINIMUM.name, "Combined MCR"),
        ),
        _rebuilt("mcr", "MCR: at least the absolute floor", "MAX({combined},{mcr_floor})", _balance("mcr")),
    ]
    funds = [
        _rebuilt(
            "own_funds",
            "Own funds: the assets, less all that is owed",
            "{assets_today}-{best_estimate_today}-{risk_margin_today}-{other_liabilities}-{deferred_tax}"
            "-{foreseeable_dividends}",
            _balance("own_funds"),
        ),
        _rebuilt("third", "Tier 3, with any deferred tax asset", "{tier3}+MAX(-{deferred_tax},0)"),
        _rebuilt("first", "Unrestricted tier 1", "{own_funds}-{tier1_restricted}-{tier2}-{third}"),
        _rebuilt(
            "restricted",
            "Restricted tier 1 that counts",
            "MIN({tier1_restricted},MAX({first},0)*{restricted_limit}/(1-{restricted_limit}))",
        ),
        _rebuilt(
            "second",
            "Tier 2 that counts, with the rest of restricted tier 1",
            "MIN({tier2}+{restricted_excess}*({tier1_restricted}-{restricted}),"
            "{lower_tiers_limit}*{scr_today})",
        ),
        _rebuilt(
            "eligible",
            "Eligible for the SCR",
            "{first}+{restricted}+{second}"
            "+MIN({third},{tier3_limit}*{scr_today},{lower_tiers_limit}*{scr_today}-{second})",
            _balance("eligible_own_funds"),
        ),
        Step(
            "coverage",
            "Coverage of the SCR, shown up to 10,000%",
            "{eligible}/MAX({scr_today},ABS({eligible})/100)",
            unit=SHARE,
            reported=_balance("coverage"),
        ),
    ]
    items = "assets savings_guaranteed savings_discretionary pensions policies unit_linked overheads"
    at_risk = Reported(LINEAR.name, LINEAR.fields[-1].title, LINEAR.columns[-1])
    taken = [
        *map(_taken, (*items.split(), "best_estimate", "risk_margin", "scr")),
        Step("at_risk", "Capital at risk", at_risk, unit=AMOUNT),
    ]
    used = " ".join(f"mcr_{name}" for name in (*provisions, "least", "most"))
    blocks = [
        Steps("The MCR", minimum),
        Steps("Own funds and coverage", funds),
        _parameters(
            valuation.company.rules,
            f"{used} restricted_limit restricted_excess lower_tiers_limit tier3_limit",
        ),
        Steps("Taken from the results", taken),
    ]
    return CheckSheet("MCR", "The MCR, own funds and coverage", blocks)


def _risk_margin(valuation: Valuation) -> CheckSheet:
    years = min(int(np.flatnonzero(valuation.underwriting.run_off[:, 0]).max(initial=0)) + 1, CURVE_YEARS)
    columns = [
        Series("year", "Year", "{row}-1"),
        Series("held", "SCR held in that year", on_curves("SCR in run-off", "{year}"), unit=AMOUNT),
        Series("taper", "Taper", "MAX({margin_taper}^{year},{margin_taper_floor})", unit=FACTOR),
        Series("spot", "Spot rate to the year's end", on_curves("Spot rate", "{year}+1"), unit=RATE),
        Series("cost", "Cost of holding it", "{cost_of_capital}*{taper}*{held}", unit=AMOUNT),
        Series("present", "That cost today", "{cost}/(1+{spot})^({year}+1)", unit=AMOUNT),
    ]
    total = _rebuilt("margin", "Risk margin: all years' costs", "SUM({present.all})", _balance("risk_margin"))
    blocks: list[Steps | Schedule] = [
        Steps("The risk margin", [total]),
        _parameters(valuation.company.rules, "cost_of_capital margin_taper margin_taper_floor"),
        Schedule("By year", years, columns, "The SCRs and spot rates are those on the sheet Details."),
    ]
    return CheckSheet("risk margin", "The risk margin, from the SCRs of the run-off", blocks)


def checks(inputs: Inputs) -> list[CheckSheet]:
    valuation = valuation_of(inputs)
    totals = [_scr(valuation), _mcr(valuation), _risk_margin(valuation)]
    return [*totals, *filter(None, (bond_check(valuation), contract_check(valuation, inputs.basis)))]
