"""The audit copy's check of the two-regime model."""

from dataclasses import replace

import numpy as np

from xlsolv.books.declaring.check_sheet import (
    CHANCE,
    OF_PREMIUM,
    YEARS,
    CheckSheet,
    Reported,
    Schedule,
    Series,
    Step,
    Steps,
)
from xlsolv.templates.guarantee.check_steps import (
    HALVINGS,
    bisection,
    safety_steps,
)
from xlsolv.templates.guarantee.study import Study

_REGIME_STEPS = 60


def _over_spells(factor: str) -> str:
    """A sum over i of the ways to cut each regime's steps into i + 1 spells, times their chance."""
    k, m = "{count}", "{other}"
    fits = f"({{count.all}}<{k})*({{count.all}}<{m})"
    i = f"{{count.all}}*{fits}"
    chance = f"EXP({i}*{{log_odds}}+({k}-1)*LN({{stay_1}})+({m}-1)*LN({{stay_2}}))"
    return f"IF({k}*{m}=0,0,SUMPRODUCT({fits}*COMBIN({k}-1,{i})*COMBIN({m}-1,{i})*{chance}{factor}))"


def regime_sheet(study: Study) -> CheckSheet:
    regimes = study.regimes
    years = max(
        (year for year in study.years.tolist() if year * regimes.steps_per_year <= _REGIME_STEPS), default=1
    )
    horizon, steps = np.array([float(years)]), years * regimes.steps_per_year

    def reported(column: str) -> Reported:
        return Reported("Regimes_by_horizon", float(years), column)

    def capital(name: str, formula: str, tail: bool, in_cash: bool) -> Step:
        """The pages show capital held where Inputs says."""
        measure = "TVaR" if tail else "VaR"
        step = Step(
            name, f"{measure} capital held in {'cash' if in_cash else 'the fund'}", formula, unit=OF_PREMIUM
        )
        if in_cash == study.safety.in_cash:
            return replace(step, reported=reported(f"{measure} with switching"))
        return replace(step, ours=study.capital(horizon, study.measured(tail, in_cash), regimes).item())

    def below(x: str) -> str:
        return f"SUMPRODUCT({{weight.all}},NORMSDIST(({x}-{{mean.all}})/{{sd.all}}))"

    partial = "EXP({mean.all}+{sd.all}^2/2),NORMSDIST(({log_quantile}-{mean.all})/{sd.all}-{sd.all})"
    answers = Steps(
        "Default probability and capital",
        [
            Step("steps", "Steps in the schedule below", "ROWS({count.all})-1", unit="steps"),
            Step("horizon", "Horizon", "{steps}/{steps_per_year}", unit=YEARS),
            Step(
                "first",
                "Chance that the first step is in regime 1",
                'IF({start}&""="1",1,IF({start}&""="2",0,{p21}/({p12}+{p21})))',
                unit=CHANCE,
            ),
            Step("stay_1", "Chance of staying in regime 1, kept above 0", "MAX(1-{p12},1E-30)", unit=CHANCE),
            Step("stay_2", "Chance of staying in regime 2, kept above 0", "MAX(1-{p21},1E-30)", unit=CHANCE),
            Step(
                "log_odds",
                "Log of the odds on a further pair of switches",
                "LN(MAX({p12}*{p21},1E-90)/{stay_1}/{stay_2})",
            ),
            Step("log_owed", "Log of what is owed at the horizon", "{guaranteed_rate}*{horizon}"),
            Step(
                "default",
                "Default probability",
                below("{log_owed}-1E-14"),
                unit=CHANCE,
                reported=reported("Default, with switching"),
            ),
            *safety_steps(study),
            Step(
                "log_quantile",
                "Log of the assets that are reached with the safety level's chance",
                f"INDEX({{low.all}},{HALVINGS})",
            ),
            Step("quantile", "Those assets", "EXP({log_quantile})", unit="for a premium of 1"),
            Step(
                "tail_mean",
                "Mean of the assets when they are lower still",
                f"(SUMPRODUCT({{weight.all}},{partial})+{{quantile}}*({{chance}}-{below('{log_quantile}')}))/{{chance}}",
                unit="for a premium of 1",
            ),
            capital("var_capital", "EXP({log_owed})/{quantile}-1", False, False),
            capital("tvar_capital", "EXP({log_owed})/{tail_mean}-1", True, False),
            capital("var_cash", "(EXP({log_owed})-{quantile})*EXP(-{cash_rate}*{horizon})", False, True),
            capital("tvar_cash", "(EXP({log_owed})-{tail_mean})*EXP(-{cash_rate}*{horizon})", True, True),
        ],
        "The schedule has a row for each step, so this check takes a short horizon. The Simulation sheet "
        "checks the whole term.",
    )
    mixture = Schedule(
        "The time spent in regime 1",
        steps + 1,
        [
            Series("count", "Steps in regime 1", "{row}-1"),
            Series("other", "Steps in regime 2", "{steps}-{count}"),
            Series("level", "Sum for as many spells in each regime", _over_spells("")),
            Series(
                "more_1", "For one more in regime 1", _over_spells("*({count}-1-{count.all})/({count.all}+1)")
            ),
            Series(
                "more_2", "For one more in regime 2", _over_spells("*({other}-1-{count.all})/({count.all}+1)")
            ),
            Series(
                "weight",
                "Chance of that many",
                "IF({other}=0,{first}*EXP(({steps}-1)*LN({stay_1})),"
                "IF({count}=0,(1-{first})*EXP(({steps}-1)*LN({stay_2})),"
                "{first}*{p12}*({level}+{more_1}*{p21}/{stay_1})"
                "+(1-{first})*{p21}*({level}+{more_2}*{p12}/{stay_2})))",
                unit=CHANCE,
            ),
            Series(
                "mean",
                "Mean of log assets then",
                "({count}*({drift_1}-{vol_1}^2/2)+{other}*({drift_2}-{vol_2}^2/2))/{steps_per_year}",
            ),
            Series(
                "sd",
                "Its standard deviation",
                "MAX(SQRT(({count}*{vol_1}^2+{other}*{vol_2}^2)/{steps_per_year}),1E-30)",
            ),
        ],
        "The product uses a recursion. This counts sequences of regimes instead, by their number of spells.",
    )
    reach = "(ABS({score})+1)*MAX({sd.all})"
    search = bisection(
        "Halving towards the log of the quantile",
        f"MIN({{mean.all}})-{reach}-1",
        f"MAX({{mean.all}})+{reach}",
        below("{trial}"),
        "<={chance}",
    )
    return CheckSheet(
        "regimes",
        f"Default probability and capital of equity with two regimes, over {years} years",
        [answers, mixture, search],
    )
