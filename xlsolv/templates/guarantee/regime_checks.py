"""The audit copy's check of the two-regime model."""

import numpy as np

from xlsolv.books.declaring.check_sheet import CheckSheet, Schedule, Series, Step, Steps
from xlsolv.models.guarantee import switching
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
    years = max(min(int(study.years[-1]), _REGIME_STEPS // regimes.steps_per_year), 1)
    horizon, steps = np.array([float(years)]), years * regimes.steps_per_year

    def ours(tail: bool, in_cash: bool) -> float:
        return study.capital(horizon, study.measured(tail, in_cash), regimes).item()

    def below(x: str) -> str:
        return f"SUMPRODUCT({{weight.all}},NORMSDIST(({x}-{{mean.all}})/{{sd.all}}))"

    partial = "EXP({mean.all}+{sd.all}^2/2),NORMSDIST(({log_quantile}-{mean.all})/{sd.all}-{sd.all})"
    answers = Steps(
        "Default probability and capital",
        [
            Step("steps", "Steps in the schedule below, n", "ROWS({count.all})-1"),
            Step("horizon", "N, in years", "{steps}/{steps_per_year}"),
            Step(
                "first",
                "Chance that the first step is in regime 1",
                'IF({start}&""="1",1,IF({start}&""="2",0,{p21}/({p12}+{p21})))',
            ),
            Step("stay_1", "Chance of staying in regime 1, kept above 0", "MAX(1-{p12},1E-30)"),
            Step("stay_2", "Chance of staying in regime 2, kept above 0", "MAX(1-{p21},1E-30)"),
            Step(
                "log_odds",
                "ln of the odds on a further pair of switches",
                "LN(MAX({p12}*{p21},1E-90)/{stay_1}/{stay_2})",
            ),
            Step("log_owed", "ln L", "{guaranteed_rate}*{horizon}"),
            Step(
                "default",
                "Default probability",
                below("{log_owed}-1E-14"),
                switching.default_probability(horizon, regimes, study.guaranteed_rate).item(),
            ),
            *safety_steps(study),
            Step("log_quantile", "ln of the assets' quantile q", f"INDEX({{low.all}},{HALVINGS})"),
            Step("quantile", "q", "EXP({log_quantile})"),
            Step(
                "tail_mean",
                "Mean of the assets' worst p",
                f"(SUMPRODUCT({{weight.all}},{partial})+{{quantile}}*({{chance}}-{below('{log_quantile}')}))/{{chance}}",
            ),
            Step(
                "var_capital",
                "VaR capital held in the fund",
                "EXP({log_owed})/{quantile}-1",
                ours(False, False),
            ),
            Step(
                "tvar_capital",
                "TVaR capital held in the fund",
                "EXP({log_owed})/{tail_mean}-1",
                ours(True, False),
            ),
            Step(
                "var_cash",
                "VaR capital held in cash",
                "(EXP({log_owed})-{quantile})*EXP(-{cash_rate}*{horizon})",
                ours(False, True),
            ),
            Step(
                "tvar_cash",
                "TVaR capital held in cash",
                "(EXP({log_owed})-{tail_mean})*EXP(-{cash_rate}*{horizon})",
                ours(True, True),
            ),
        ],
        "The schedule has a row for each step, so this check takes a short horizon. The Simulation sheet "
        "checks the whole term.",
    )
    mixture = Schedule(
        "The time spent in regime 1",
        steps + 1,
        [
            Series("count", "Steps in regime 1, k", "{row}-1"),
            Series("other", "Steps in regime 2, m", "{steps}-{count}"),
            Series("level", "Sum for as many spells in each regime", _over_spells("")),
            Series(
                "more_1", "For one more in regime 1", _over_spells("*({count}-1-{count.all})/({count.all}+1)")
            ),
            Series(
                "more_2", "For one more in regime 2", _over_spells("*({other}-1-{count.all})/({count.all}+1)")
            ),
            Series(
                "weight",
                "The chance of k",
                "IF({other}=0,{first}*EXP(({steps}-1)*LN({stay_1})),"
                "IF({count}=0,(1-{first})*EXP(({steps}-1)*LN({stay_2})),"
                "{first}*{p12}*({level}+{more_1}*{p21}/{stay_1})"
                "+(1-{first})*{p21}*({level}+{more_2}*{p12}/{stay_2})))",
            ),
            Series(
                "mean",
                "Mean of ln A, given k",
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
        "regimes", "Default probability and capital of equity with two regimes", [answers, mixture, search]
    )
