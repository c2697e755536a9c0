"""The audit copy's checks: default probability and capital, rebuilt in ordinary formulas."""

from collections.abc import Iterator

import numpy as np

from xlsolv.books.declaring.check_sheet import CheckSheet, Schedule, Series, Step, Steps
from xlsolv.books.declaring.ou_terms import mean_decay
from xlsolv.books.declaring.template import Inputs
from xlsolv.models.guarantee import default_probability, model, variance_parts
from xlsolv.models.guarantee.capital import in_cash_units
from xlsolv.templates.guarantee.check_steps import (
    HALVINGS,
    bisection,
    product_steps,
    safety_steps,
    shape_steps,
)
from xlsolv.templates.guarantee.regime_checks import regime_sheet
from xlsolv.templates.guarantee.study import Study, read_study

_NODES = 65  # a quarter of a standard deviation apart
_SERIES_NOTE = (
    "Near a speed of 0 the closed forms divide by almost nothing, so their Taylor series take over."
)


def _interest_steps(study: Study) -> list[Step]:
    curve = study.guarantee.fund.short_rate.curve
    variance = Step("interest_var", "Var ∫r = σr² N³ Q", "{rate_vol}^2*{horizon}^3*{rate_square}")
    if curve is None:
        mean = "({rate_mean}+({short_rate}-{rate_mean})*{rate_decay})*{horizon}"
        return [variance, Step("interest", "E ∫r = (b + (r(0) - b) D) N", mean)]
    typed = Step(
        "log_discount",
        "-ln P(0, N) on the curve; retype it if either changes",
        curve.accumulated(study.term).item(),
    )
    return [
        variance,
        typed,
        Step("interest", "E ∫r = -ln P(0, N) + Var ∫r / 2", "{log_discount}+{interest_var}/2"),
    ]


def _moment_blocks(study: Study) -> Iterator[Steps]:
    term, fund, cohort = study.term, study.guarantee.fund, study.guarantee.cohort
    parts = variance_parts(term, fund, cohort)
    yield Steps(
        "The liability",
        [
            Step("horizon", "N, in years", "{term}"),
            Step("tariff_z", "-β N", "-{tariff_mortality_growth}*{horizon}"),
            Step(
                "credit",
                "Mortality credit, μ (exp(βN) - 1) / β",
                "{tariff_mortality}*{horizon}*" + mean_decay("{tariff_z}"),
            ),
            Step(
                "log_owed",
                "ln L = rG N + the credit",
                "{guaranteed_rate}*{horizon}+{credit}",
                model.log_liability(term, study.guarantee.tariff).item(),
            ),
        ],
    )
    yield Steps(
        "Functions of the two speeds",
        [
            *shape_steps("rate", "{rate_speed}", "a N, for the short rate"),
            *shape_steps("life", "-{mortality_growth}", "-γ N, for mortality"),
            *product_steps(),
        ],
        _SERIES_NOTE,
    )
    yield Steps(
        "The fund",
        [
            *_interest_steps(study),
            Step("bond_z", "a K", "{rate_speed}*{bond_maturity}"),
            Step(
                "bonds",
                "xB σK, with σK = σr (1 - exp(-aK)) / a",
                "{bond_share}*{rate_vol}*{bond_maturity}*" + mean_decay("{bond_z}"),
            ),
            Step("equity", "xS σS", "{equity_share}*{equity_vol}"),
            Step("sigma_1", "σ1 = xB σK + xS σS ρ", "{bonds}+{equity}*{corr_equity_bond}"),
            Step(
                "excess_var", "(σ1² + σ2²) N", "({sigma_1}^2+{equity}^2*(1-{corr_equity_bond}^2))*{horizon}"
            ),
            Step(
                "excess",
                "Mean log return over cash",
                "({bonds}*{bond_risk_price}+{equity}*{equity_risk_price})*{horizon}-{excess_var}/2",
            ),
            Step(
                "hedge",
                "Its covariance with ∫r, -σ1 σr N² R",
                "-{sigma_1}*{rate_vol}*{horizon}^2*{rate_ramp}",
            ),
            Step(
                "financial",
                "Financial variance, η²",
                "{interest_var}+{excess_var}+2*{hedge}",
                parts.financial.item(),
            ),
        ],
    )
    yield Steps(
        "Mortality, and the assets for each survivor",
        [
            Step("deaths", "E ∫λ = λ(0) (exp(γN) - 1) / γ", "{mortality}*{horizon}*{life_decay}"),
            Step(
                "longevity",
                "Longevity variance, θ² = ν² N³ Q",
                "{mortality_vol}^2*{horizon}^3*{life_square}",
                parts.longevity.item(),
            ),
            Step(
                "with_interest",
                "Covariance of ∫λ with ∫r",
                "{corr_mortality_rate}*{mortality_vol}*{rate_vol}*{horizon}^3*{joint_square}",
            ),
            Step(
                "with_excess",
                "Covariance of ∫λ with the return over cash",
                "({equity}*{corr_mortality_equity}-{bonds}*{corr_mortality_rate})*{mortality_vol}*{horizon}^2*{life_ramp}",
            ),
            Step(
                "covariance",
                "Covariance part of the variance",
                "2*({with_interest}+{with_excess})",
                parts.covariance.item(),
            ),
            Step(
                "log_mean",
                "E ln A",
                "{interest}+{excess}+{deaths}",
                model.log_assets_mean(term, fund, cohort).item(),
            ),
            Step(
                "deviation",
                "Standard deviation of ln A, σ",
                "SQRT(MAX({financial}+{longevity}+{covariance},0))",
            ),
        ],
    )


def _is_smooth(study: Study) -> bool:
    """Whether evenly spaced nodes can integrate the chance of default with capital in cash."""
    position = in_cash_units(study.term, study.guarantee)
    owed, held, covariance = (
        position.owed_deviation.item(),
        position.held_deviation.item(),
        position.covariance.item(),
    )
    if not (0 < min(owed, held) <= max(owed, held) < 2 and abs(study.safety.score(study.term).item()) < 4):
        return False
    return 3 * np.sqrt(max((owed * held) ** 2 - covariance**2, 0.0)) > max(owed, held) ** 2 + abs(covariance)


def _cash_blocks(study: Study) -> Iterator[Steps | Schedule]:
    ours = study.capital(study.term, study.measured(tail=False, in_cash=True)).item()
    yield Steps(
        "VaR capital held in cash",
        [
            Step(
                "owed",
                "Mean of a = ln(L S / Z), what is owed in units of cash",
                "{log_owed}-{interest}-{deaths}",
            ),
            Step("owed_sd", "Its standard deviation", "SQRT({interest_var}+{longevity}+2*{with_interest})"),
            Step("held_sd", "Standard deviation of w = ln(Y / Z), what is held", "SQRT({excess_var})"),
            Step(
                "side",
                "1 if capital is needed: then x = a and y = w. If not, the reverse",
                "IF({default}>{chance},1,-1)",
            ),
            Step("y_sd", "Standard deviation of y", "IF({side}>0,{held_sd},{owed_sd})"),
            Step("x_slope", "Slope of x on y's normal score", "-({hedge}+{with_excess})/{y_sd}"),
            Step(
                "x_noise",
                "Standard deviation of x, given y",
                "SQRT({owed_sd}^2+{held_sd}^2-{y_sd}^2-{x_slope}^2)",
            ),
            Step(
                "cash_capital", "VaR capital held in cash", f"{{side}}*INDEX({{trial.all}},{HALVINGS})", ours
            ),
        ],
        "Default is exp(w) + capital < exp(a). The even nodes below lose digits if the inputs are changed so "
        "that x is nearly certain given y.",
    )
    yield Schedule(
        "The integral over y",
        _NODES,
        [
            Series("node", "Normal score of y", f"({{row}}-{(_NODES + 1) // 2})/4"),
            Series("weight", "Weight", "EXP(-{node}*{node}/2)/SQRT(2*PI())/4"),
            Series("y_value", "exp(y)", "EXP(IF({side}>0,{excess},{owed})+{y_sd}*{node})"),
            Series("x_mean", "Mean of x, given y", "IF({side}>0,{owed},{excess})+{x_slope}*{node}"),
        ],
    )
    yield bisection(
        "Halving towards the size of that capital",
        "0",
        "EXP(IF({side}>0,{owed}-{score}*{owed_sd},{excess}+{score}*{held_sd}))",
        "SUMPRODUCT({weight.all},NORMSDIST({side}*({x_mean.all}-LN({y_value.all}+{trial}))/{x_noise}))",
        "*{side}>{chance}*{side}",
    )


def _fund_sheet(study: Study) -> CheckSheet:
    var, tvar = (
        study.capital(study.term, study.measured(tail, in_cash=False)).item() for tail in (False, True)
    )
    smooth = _is_smooth(study)
    answers = Steps(
        "Default probability, and capital held in the fund",
        [
            Step("gap", "ln L - E ln A", "{log_owed}-{log_mean}"),
            Step(
                "default",
                "Default probability, Φ(gap / σ)",
                "IF({deviation}>0,NORMSDIST({gap}/{deviation}),IF({gap}>1E-14,1,0))",
                default_probability(study.term, study.guarantee).item(),
            ),
            *safety_steps(study),
            Step("var_capital", "VaR capital, exp(gap - σz) - 1", "EXP({gap}-{deviation}*{score})-1", var),
            Step(
                "tvar_capital",
                "TVaR capital, L / E[A | the worst p] - 1",
                "EXP({gap}-{deviation}^2/2)*{chance}/NORMSDIST({score}-{deviation})-1",
                tvar,
            ),
        ],
        "TVaR capital held in cash is not rebuilt here; the Simulation sheet checks it."
        if smooth
        else "Capital held in cash is not rebuilt here, since on these inputs its integral needs adaptive "
        "nodes. The Simulation sheet checks it.",
    )
    blocks = [*_moment_blocks(study), answers, *(_cash_blocks(study) if smooth else ())]
    return CheckSheet("fund", "Default probability and capital of the mixed fund, at the term", blocks)


def checks(inputs: Inputs) -> list[CheckSheet]:
    study = read_study(inputs.basis)
    return [_fund_sheet(study), regime_sheet(study)]
