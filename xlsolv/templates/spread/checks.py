"""The audit copy's checks: one bond's variance, chance of a call and options, in plain formulas."""

from dataclasses import replace

from xlsolv.books.declaring.check_sheet import CheckSheet, Schedule, Series, Step, Steps
from xlsolv.books.declaring.ou_terms import loading, mean_decay, mean_square
from xlsolv.books.declaring.template import Inputs
from xlsolv.core.curves import ShortRate
from xlsolv.formulas.families.spread import PAYMENT_COLUMNS, read_contract, read_issuers
from xlsolv.inputs.tables import read_table
from xlsolv.models.spread import (
    Payments,
    Pool,
    bond_price,
    buffer_cost,
    call_probability,
    flow_mean,
    hedge_cost,
    option_price,
    variance_parts,
)

_SPARE_YEARS = 5  # so that the schedule can follow a slightly longer maturity
_CREDIT = (
    ("p", "Chance of default in a year", "default_prob"),
    ("s0", "Spread today", "spread"),
    ("sigma0", "Volatility of a long bond's spread", "spread_vol_long"),
    ("sigma1", "Further volatility of a short bond's spread", "spread_vol_short"),
)


def _black_put(log_forward: str, log_strike: str, variance: str) -> str:
    forward, strike = f"EXP({log_forward})", f"EXP({log_strike})"
    middle = f"({log_strike}-{log_forward})/SQRT({variance})"
    return (
        f"IF({variance}>0,{strike}*NORM.S.DIST({middle}+SQRT({variance})/2,TRUE)"
        f"-{forward}*NORM.S.DIST({middle}-SQRT({variance})/2,TRUE),MAX({strike}-{forward},0))"
    )


def _bond(inputs: Inputs) -> Steps:
    payments = read_table(inputs.tables["Payments"], PAYMENT_COLUMNS, inputs.basis)
    last = int((payments.numbers("maturity") * (payments.numbers("payment") > 0)).argmax())
    issuers = read_issuers(inputs.basis)
    steps = [Step("m", "Maturity of the last payment", payments.reference(last, "maturity"))]
    for name, meaning, label in _CREDIT:
        listed = issuers is not None and issuers.has(label)
        steps.append(
            Step(name, meaning, issuers.reference(0, label) if issuers and listed else f"{{{label}}}")
        )
    steps += [
        Step("carry", "Yield over the default-free bond", "{s0}-LN(1-{p})"),
        Step("v", "Variance of the first year's log price", "IF({m}>1,(({m}-1)*{sigma0})^2+{sigma1}^2,0)"),
    ]
    issuer = "" if issuers is None else ", backed by the first issuer alone"
    return Steps(
        "The bond",
        steps,
        f"These checks are for a payment of 1 at the last maturity{issuer}. The results add up such bonds, "
        "with their covariances for the variance.",
    )


def _vasicek_price(name: str, term: str, ours: float) -> list[Step]:
    z, factor, square = f"{{z_{name}}}", f"{{B_{name}}}", f"{{square_{name}}}"
    return [
        Step(f"z_{name}", f"Speed times {name}", f"{{rate_speed}}*{term}"),
        Step(f"B_{name}", f"Loading B({name})", f"{term}*{mean_decay(z)}"),
        Step(f"square_{name}", "Variance of the integrated rate, over σ² t³", mean_square(z)),
        Step(
            f"P_0{name}",
            f"Default-free price P(0, {name})",
            f"EXP(-{{rate_mean}}*{term}-({{short_rate}}-{{rate_mean}})*{factor}"
            f"+{{rate_vol}}^2*{term}^3*{square}/2)",
            ours,
        ),
    ]


def _discount(rates: ShortRate, terms: dict[str, tuple[str, float]]) -> Steps:
    """P(0, t) for each name of a term, given as its formula and its value."""
    prices = {name: float(rates.discount(years)) for name, (_, years) in terms.items()}
    if rates.curve is None:
        steps = [step for name in terms for step in _vasicek_price(name, terms[name][0], prices[name])]
        return Steps("Vasicek's default-free prices", steps)
    return Steps(
        "Default-free prices",
        [Step(f"P_0{name}", f"Default-free price P(0, {name})", price) for name, price in prices.items()],
        "Read from the curve, so they don't follow a change to it or to the maturity: type over them.",
    )


def _variance(payment: Payments, issuer: Pool, rates: ShortRate) -> Steps:
    parts = variance_parts(payment, issuer, rates)
    steps = (
        Step(
            "bond",
            "Bond price B(0, m) (2.32)",
            "(1-{p})^{m}*EXP(-{m}*{s0})*{P_0m}",
            bond_price(payment, issuer, rates).item(),
        ),
        Step("B_rest", "Loading B(m - 1)", loading("{rate_speed}", "({m}-1)")),
        Step("var_r", "Variance of r(1)", "{rate_vol}^2*" + mean_decay("2*{rate_speed}")),
        Step(
            "cov_r",
            "Covariance of r(1) with its integral",
            f"({{rate_vol}}*{mean_decay('{rate_speed}')})^2/2",
        ),
        Step("mean_P", "E P(1, m)", "{P_0m}/{P_01}*EXP(-{B_rest}*{cov_r})"),
        Step("var_P", "Var P(1, m)", "{mean_P}^2*(EXP({B_rest}^2*{var_r})-1)"),
        Step("mean_X", "E exp(-(m - 1)(s1 - s0)) (3.8)", "EXP({v}/2)"),
        Step("var_X", "Its variance (3.7)", "(EXP({v})-1)*EXP({v})"),
        Step(
            "mean",
            "Mean of the flow (3.2)",
            "(EXP({s0})*{mean_X}-1)*{mean_P}",
            flow_mean(payment, issuer, rates).item(),
        ),
        Step(
            "spread_part",
            "Variance from spreads (3.5)",
            "EXP(2*{s0})*({var_P}+{mean_P}^2)/(1-{p})*{var_X}",
            parts.spread.item(),
        ),
        Step(
            "default_part",
            "Variance from default",
            "EXP(2*{s0})*{mean_P}^2*{mean_X}^2*{p}/(1-{p})",
            parts.default.item(),
        ),
        Step(
            "rate_part",
            "Variance from rates",
            "(1-2*EXP({s0})*{mean_X}+EXP(2*{s0})*{mean_X}^2/(1-{p}))*{var_P}",
            parts.rate.item(),
        ),
        Step(
            "variance", "Variance of the flow", "{spread_part}+{default_part}+{rate_part}", parts.total.item()
        ),
        Step(
            "call_prob",
            "Chance of a capital call (5.1, corrected)",
            "{p}+(1-{p})*IF({v}>0,NORM.S.DIST(-{carry}/SQRT({v}),TRUE),0)",
            call_probability(payment, issuer).item(),
        ),
    )
    return Steps("The first year's capital flow", steps)


def _protection(inputs: Inputs, payment: Payments, issuer: Pool, rates: ShortRate) -> Steps:
    confidence, charge = map(inputs.basis.number, ("confidence", "cost_of_capital"))
    held = replace(issuer, sale_spread=None)
    steps = (
        Step("put", "Black's put: forward 1, strike (1 - p) exp(-s0)", _black_put("0", "-{carry}", "{v}")),
        Step("option", "The first year's option", "{P_0m}*{put}", option_price(payment, held, rates).item()),
        Step(
            "hedge_cost",
            "All years' options, over the premium",
            "IF({m}>ROWS({puts.all}),NA(),SUM({puts.all}))",
            hedge_cost(payment, held, rates).item(),
        ),
        Step("shock", "The buffer's shock, in standard deviations", "NORM.S.INV({confidence})"),
        Step(
            "buffer_cost",
            "The buffer's cost, over the premium",
            "IF({m}>ROWS({buffers.all}),NA(),{cost_of_capital}*SUM({buffers.all}))",
            buffer_cost(payment, held, rates, confidence, charge).item(),
        ),
    )
    return Steps(
        "Options and buffer",
        steps,
        'For a bond held to maturity: a "sale_spread" lowers both costs, by a numerical integration that is '
        "not rebuilt here. The schedule below needs a row for each year of the maturity.",
    )


def _years(rows: int) -> Schedule:
    def while_running(formula: str) -> str:
        return f"IF({{left}}>0,{formula},0)"

    columns = (
        Series("left", "Years left at the year's end", "MAX({m}-{row},0)"),
        Series("v_year", "Variance of the year's log price", while_running("({left}*{sigma0})^2+{sigma1}^2")),
        Series("step", "Variance of the year's spread move", while_running("{v_year}/{left}^2")),
        Series("var_s", "Variance of the opening spread", "{var_s.before}+{step.before}", "0"),
        Series(
            "drift",
            "Its drift under the pricing measure",
            "{drift.before}+{left.before}*{step.before}/2",
            "0",
        ),
        Series("ln_strike", "Log of the strike's mean", "{var_s}/2-{carry}-{drift}"),
        Series("v_total", "Variance of price over strike", "{v_year}+{var_s}"),
        Series("puts", "The year's option", while_running(_black_put("0", "{ln_strike}", "{v_total}"))),
        Series("ln_shocked", "Log of the shocked bond's mean", "{carry}-{shock}*SQRT({v_year})+{var_s}/2"),
        Series(
            "buffers", "The year's mean buffer", while_running(_black_put("{ln_shocked}", "0", "{var_s}"))
        ),
    )
    return Schedule("Year by year, as shares of the premium", rows, columns)


def checks(inputs: Inputs) -> list[CheckSheet]:
    contract = read_contract(inputs.tables["Payments"], inputs.basis)
    maturity, rates = contract.payments.horizon, contract.rates
    payment, issuer, bond = Payments.single(maturity), contract.pool.issuer(0), _bond(inputs)
    last = {"m": ("{m}", float(maturity))}
    variance = bond, _discount(rates, {"1": ("1", 1.0), **last}), _variance(payment, issuer, rates)
    options = bond, _discount(rates, last), _protection(inputs, payment, issuer, rates)
    return [
        CheckSheet("variance", "The first year's capital flow and its variance", variance),
        CheckSheet(
            "option", "The protecting options, and the buffer", (*options, _years(maturity + _SPARE_YEARS))
        ),
    ]
