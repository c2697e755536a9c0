"""The audit copy's checks: default probability and capital, rebuilt in ordinary formulas."""

from collections.abc import Iterator

import numpy as np

from xlsolv.books.declaring.check_sheet import (
    CHANCE,
    OF_PREMIUM,
    RATE,
    YEARS,
    CheckSheet,
    Reported,
    Schedule,
    Series,
    Step,
    Steps,
)
from xlsolv.books.declaring.ou_terms import mean_decay
from xlsolv.books.declaring.template import Inputs
from xlsolv.models.guarantee import model, variance_parts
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


def _at_term(title: str) -> Reported:
    return Reported("Key_figures", title, "Whole term")


def _capital(study: Study, tail: bool, in_cash: bool) -> Reported:
    """The key figure if it is measured and held that way, and else its line on the Simulation sheet."""
    if (study.safety.tail, study.safety.in_cash) == (tail, in_cash):
        return _at_term("Capital needed, as a share of the premium")
    title = f"Mixed fund: {'TVaR' if tail else 'VaR'} capital in {'cash' if in_cash else 'the fund'}"
    return Reported("Simulated_at_term", title, "Exact")


def _interest_steps(study: Study) -> list[Step]:
    curve = study.guarantee.fund.short_rate.curve
    variance = Step(
        "interest_var",
        "Variance of the interest earned until maturity",
        "{rate_vol}^2*{horizon}^3*{rate_square}",
    )
    if curve is None:
        mean = "({rate_mean}+({short_rate}-{rate_mean})*{rate_decay})*{horizon}"
        return [
            variance,
            Step(
                "interest",
                "Interest that cash is expected to earn until maturity, continuously compounded",
                mean,
            ),
        ]
    typed = Step(
        "log_discount",
        "Minus the log of the curve's discount factor; retype it if the curve or the term changes",
        curve.accumulated(study.term).item(),
    )
    return [
        variance,
        typed,
        Step(
            "interest",
            "Interest that cash is expected to earn until maturity, continuously compounded",
            "{log_discount}+{interest_var}/2",
        ),
    ]


def _moment_blocks(study: Study) -> Iterator[Steps]:
    term, fund, cohort = study.term, study.guarantee.fund, study.guarantee.cohort
    parts = variance_parts(term, fund, cohort)
    yield Steps(
        "The liability",
        [
            Step("horizon", "Term of the guarantee", "{term}", unit=YEARS),
            Step(
                "tariff_z",
                "Growth of the tariff's mortality over the term, negated",
                "-{tariff_mortality_growth}*{horizon}",
            ),
            Step(
                "credit",
                "Mortality credit that the tariff promises each survivor",
                "{tariff_mortality}*{horizon}*" + mean_decay("{tariff_z}"),
            ),
            Step(
                "log_owed",
                "Log of what each survivor is owed: the guaranteed interest and that credit",
                "{guaranteed_rate}*{horizon}+{credit}",
                model.log_liability(term, study.guarantee.tariff).item(),
            ),
        ],
    )
    yield Steps(
        "How shocks to the short rate and to mortality fade or grow",
        [
            *shape_steps("rate", "{rate_speed}", "the short rate"),
            *shape_steps("life", "-{mortality_growth}", "mortality"),
            *product_steps(),
        ],
    )
    yield Steps(
        "The fund",
        [
            *_interest_steps(study),
            Step(
                "bond_z", "The short rate's speed times the bonds' maturity", "{rate_speed}*{bond_maturity}"
            ),
            Step(
                "bonds",
                "Volatility that the bonds give the fund",
                "{bond_share}*{rate_vol}*{bond_maturity}*" + mean_decay("{bond_z}"),
                unit=RATE,
            ),
            Step("equity", "Volatility that equity gives the fund", "{equity_share}*{equity_vol}", unit=RATE),
            Step(
                "sigma_1",
                "The part of the fund's volatility that moves with bonds",
                "{bonds}+{equity}*{corr_equity_bond}",
                unit=RATE,
            ),
            Step(
                "excess_var",
                "Variance of the fund's log return over cash",
                "({sigma_1}^2+{equity}^2*(1-{corr_equity_bond}^2))*{horizon}",
            ),
            Step(
                "excess",
                "Mean of the fund's log return over cash",
                "({bonds}*{bond_risk_price}+{equity}*{equity_risk_price})*{horizon}-{excess_var}/2",
            ),
            Step(
                "hedge",
                "Covariance of that return with the interest earned",
                "-{sigma_1}*{rate_vol}*{horizon}^2*{rate_ramp}",
            ),
            Step(
                "financial",
                "Financial part of the variance of log assets",
                "{interest_var}+{excess_var}+2*{hedge}",
                parts.financial.item(),
            ),
        ],
    )
    yield Steps(
        "Mortality, and the assets for each survivor",
        [
            Step(
                "deaths",
                "Expected force of mortality, summed over the term",
                "{mortality}*{horizon}*{life_decay}",
            ),
            Step(
                "longevity",
                "Longevity part of the variance of log assets",
                "{mortality_vol}^2*{horizon}^3*{life_square}",
                parts.longevity.item(),
            ),
            Step(
                "with_interest",
                "Covariance of mortality with the interest earned",
                "{corr_mortality_rate}*{mortality_vol}*{rate_vol}*{horizon}^3*{joint_square}",
            ),
            Step(
                "with_excess",
                "Covariance of mortality with the return over cash",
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
                "Mean of the log of the assets for each survivor",
                "{interest}+{excess}+{deaths}",
                model.log_assets_mean(term, fund, cohort).item(),
            ),
            Step(
                "deviation",
                "Standard deviation of the log of those assets",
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
    yield Steps(
        "VaR capital held in cash",
        [
            Step(
                "owed",
                "Mean of the log of what is owed, in units of cash",
                "{log_owed}-{interest}-{deaths}",
            ),
            Step("owed_sd", "Its standard deviation", "SQRT({interest_var}+{longevity}+2*{with_interest})"),
            Step(
                "held_sd",
                "Standard deviation of the log of what is held, in units of cash",
                "SQRT({excess_var})",
            ),
            Step(
                "side",
                "1 if capital is needed: x is then the log owed and y the log held. Else -1, and the reverse",
                "IF({default}>{chance},1,-1)",
            ),
            Step("y_sd", "Standard deviation of y", "IF({side}>0,{held_sd},{owed_sd})"),
            Step(
                "x_slope",
                "How far x moves for one standard deviation of y",
                "-({hedge}+{with_excess})/{y_sd}",
            ),
            Step(
                "x_noise",
                "Standard deviation of x, once y is known",
                "SQRT({owed_sd}^2+{held_sd}^2-{y_sd}^2-{x_slope}^2)",
            ),
            Step(
                "cash_capital",
                "VaR capital held in cash",
                f"{{side}}*INDEX({{trial.all}},{HALVINGS})",
                unit=OF_PREMIUM,
                reported=_capital(study, tail=False, in_cash=True),
            ),
        ],
        "Default is holding less, with the capital, than is owed. The even nodes below lose digits if the "
        "inputs are changed so that x is nearly certain given y.",
    )
    yield Schedule(
        "The integral over y",
        _NODES,
        [
            Series("node", "Standard deviations of y", f"({{row}}-{(_NODES + 1) // 2})/4"),
            Series("weight", "Weight", "EXP(-{node}*{node}/2)/SQRT(2*PI())/4"),
            Series("y_value", "Its amount, exp(y)", "EXP(IF({side}>0,{excess},{owed})+{y_sd}*{node})"),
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
    smooth = _is_smooth(study)
    answers = Steps(
        "Default probability, and capital held in the fund",
        [
            Step(
                "liability",
                "Owed to each survivor",
                "EXP({log_owed})",
                unit="for a premium of 1",
                reported=_at_term("Owed to each survivor, for a premium of 1"),
            ),
            Step(
                "gap",
                "How far the log of what is owed lies above the mean of log assets",
                "{log_owed}-{log_mean}",
            ),
            Step(
                "default",
                "Default probability with no capital",
                "IF({deviation}>0,NORMSDIST({gap}/{deviation}),IF({gap}>1E-14,1,0))",
                unit=CHANCE,
                reported=_at_term("Default probability with no capital"),
            ),
            *safety_steps(study),
            Step("safety", "Safety level", "1-{chance}", unit=CHANCE, reported=_at_term("Safety level")),
            Step(
                "var_capital",
                "VaR capital held in the fund",
                "EXP({gap}-{deviation}*{score})-1",
                unit=OF_PREMIUM,
                reported=_capital(study, tail=False, in_cash=False),
            ),
            Step(
                "tvar_capital",
                "TVaR capital held in the fund",
                "EXP({gap}-{deviation}^2/2)*{chance}/NORMSDIST({score}-{deviation})-1",
                unit=OF_PREMIUM,
                reported=_capital(study, tail=True, in_cash=False),
            ),
        ],
    )
    blocks = [*_moment_blocks(study), answers, *(_cash_blocks(study) if smooth else ())]
    not_covered = ""
    if study.safety.in_cash and (study.safety.tail or not smooth):
        not_covered = (
            f"the capital needed. {'TVaR' if study.safety.tail else 'On these inputs, VaR'} capital held "
            "in cash needs an integral with adaptive nodes. The Simulation sheet checks it."
        )
    return CheckSheet(
        "fund", "Default probability and capital of the mixed fund, at the term", blocks, not_covered
    )


def checks(inputs: Inputs) -> list[CheckSheet]:
    study = read_study(inputs.basis)
    return [_fund_sheet(study), regime_sheet(study)]
