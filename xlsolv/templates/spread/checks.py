"""The audit copy's checks: the premium, the first year's risk and the cost of protection, bond by bond."""

from dataclasses import dataclass

import numpy as np

from xlsolv.books.declaring.check_sheet import (
    AMOUNT,
    CHANCE,
    FACTOR,
    OF_PREMIUM,
    RATE,
    SHARE,
    SQUARED,
    YEARS,
    CheckSheet,
    Reported,
    Schedule,
    Series,
    Step,
    Steps,
)
from xlsolv.books.declaring.ou_terms import integral_variance, loading, mean_decay
from xlsolv.books.declaring.template import Inputs
from xlsolv.core.curves import ShortRate
from xlsolv.formulas.families.spread import PAYMENT_COLUMNS, Contract, read_contract, read_issuers
from xlsolv.inputs.tables import Table, read_table
from xlsolv.models.spread import variance_parts

_MOST_BONDS, _MOST_BOND_YEARS = 200, 1000
_CREDIT = (
    ("p", "Chance of default in a year", "default_prob", CHANCE),
    ("s0", "Spread today", "spread", RATE),
    ("sigma0", "Volatility of a long bond's spread", "spread_vol_long", RATE),
    ("sigma1", "Further volatility of a short one's", "spread_vol_short", RATE),
)


def _key(name: str, title: str, formula: str, unit: str) -> Step:
    return Step(name, title, formula, unit=unit, reported=Reported("KeyFigures", title))


def _black_put(log_forward: str, log_strike: str, variance: str) -> str:
    forward, strike = f"EXP({log_forward})", f"EXP({log_strike})"
    middle = f"({log_strike}-{log_forward})/SQRT({variance})"
    return (
        f"IF({variance}>0,{strike}*NORM.S.DIST({middle}+SQRT({variance})/2,TRUE)"
        f"-{forward}*NORM.S.DIST({middle}-SQRT({variance})/2,TRUE),MAX({strike}-{forward},0))"
    )


def _price(term: str) -> str:
    """Vasicek's."""
    variance = integral_variance("{rate_vol}^2", "{rate_speed}", term)
    gap = f"({{short_rate}}-{{rate_mean}})*{loading('{rate_speed}', term)}"
    return f"EXP(-{{rate_mean}}*{term}-{gap}+{variance}/2)"


@dataclass(frozen=True)
class _Bonds:
    """One for each payment and each issuer."""

    payments: Table
    issuers: Table | None
    rates: ShortRate

    @property
    def pairs(self) -> list[tuple[int, int]]:
        owed = np.flatnonzero(self.payments.numbers("payment") > 0).tolist()
        backing = [0] if self.issuers is None else np.flatnonzero(self.issuers.numbers("weight") > 0).tolist()
        return [(payment, issuer) for payment in owed for issuer in backing]

    @property
    def maturities(self) -> list[int]:
        return [round(self.payments.numbers("maturity")[payment]) for payment, _ in self.pairs]

    def _owed(self, payment: int, issuer: int) -> str:
        amount = self.payments.reference(payment, "payment")
        if self.issuers is None:
            return amount
        weights = [self.issuers.reference(index, "weight") for index in range(len(self.issuers))]
        return f"{amount}*{weights[issuer]}/SUM({','.join(weights)})"

    def _credit(self, label: str) -> list[str]:
        issuers = self.issuers if self.issuers is not None and self.issuers.has(label) else None
        return [f"{{{label}}}" if issuers is None else issuers.reference(i, label) for _, i in self.pairs]

    def schedule(self) -> Schedule:
        pairs, note = self.pairs, "Each payment is backed by a zero-coupon bond of each issuer."
        prices: str | list[float] = _price("{m}")
        if self.rates.curve is not None:
            prices = [float(self.rates.discount(float(maturity))) for maturity in self.maturities]
            note += " Default-free prices are as xlsolv reads the curve, and don't follow a change to it."
        columns = [
            Series("m", "Maturity", [self.payments.reference(p, "maturity") for p, _ in pairs], unit=YEARS),
            Series("issuer", "Issuer", [float(issuer + 1) for _, issuer in pairs]),
            Series("owed", "Payment that it backs", [self._owed(*pair) for pair in pairs], unit=AMOUNT),
            *(
                Series(name, meaning, self._credit(label), unit=unit)
                for name, meaning, label, unit in _CREDIT
            ),
            Series("carry", "Yield over the default-free bond", "{s0}-LN(1-{p})", unit=RATE),
            Series("price", "Default-free price of 1", prices, unit=FACTOR),
            Series("value", "Default-free value", "{owed}*{price}", unit=AMOUNT),
        ]
        return Schedule("The bonds", len(pairs), columns, note)


def _first_year(rows: int) -> Schedule:
    same = "({issuer.all}={issuer})"
    together = f"({same}+(1-{same})*{{corr_spreads}})"
    defaults, rates = f"{same}*{{p}}/(1-{{p}})", "EXP({rate_risk}*{rate_risk.all})"
    columns = [
        Series(
            "spread_risk",
            "Deviation of its log price, from spreads",
            "IF({m}>1,SQRT((({m}-1)*{sigma0})^2+{sigma1}^2),0)",
        ),
        Series("reach", "Reach of a move in the short rate", loading("{rate_speed}", "({m}-1)"), unit=YEARS),
        Series("rate_risk", "Deviation of its log price, from rates", "{reach}*SQRT({rate_var})"),
        Series(
            "due", "Liability expected in a year", "{value}/{one_year}*EXP(-{reach}*{rate_cov})", unit=AMOUNT
        ),
        Series("held", "Bond's value expected in a year", "{due}*EXP({s0}+{spread_risk}^2/2)", unit=AMOUNT),
        Series(
            "from_spreads",
            "Covariance with all bonds, from spreads",
            f"{{held}}*SUMPRODUCT({{held.all}}*(EXP({together}*{{spread_risk}}*{{spread_risk.all}})-1)*(1+{defaults})*{rates})",
        ),
        Series("from_default", "From default", f"{{held}}*SUMPRODUCT({{held.all}}*{defaults})"),
        Series(
            "from_rates",
            "From rates",
            f"SUMPRODUCT(({rates}-1)*({{held}}*{{held.all}}*{defaults}+({{held}}-{{due}})*({{held.all}}-{{due.all}})))",
        ),
    ]
    return Schedule("The same bonds, a year from now", rows, columns)


def _premium() -> Step:
    return _key("premium", "Premium: the payments' default-free value", "SUM({value.all})", AMOUNT)


def _variance(contract: Contract, bonds: _Bonds) -> CheckSheet:
    parts, rates = variance_parts(contract.payments, contract.pool, contract.rates), contract.rates
    one_year = _price("1") if rates.curve is None else float(rates.discount(1.0))
    steps = [
        _premium(),
        Step("one_year", "Default-free price of 1 due in a year", one_year, unit=FACTOR),
        Step(
            "rate_var", "Variance of the short rate in a year", "{rate_vol}^2*" + mean_decay("2*{rate_speed}")
        ),
        Step(
            "rate_cov",
            "Its covariance with the year's interest",
            f"({{rate_vol}}*{mean_decay('{rate_speed}')})^2/2",
        ),
        Step(
            "spreads",
            "Variance of the first year's flow from spreads (3.5)",
            "SUM({from_spreads.all})",
            parts.spread.item(),
            SQUARED,
        ),
        Step("defaults", "Variance from default", "SUM({from_default.all})", parts.default.item(), SQUARED),
        Step("interest", "Variance from rates", "SUM({from_rates.all})", parts.rate.item(), SQUARED),
        _key(
            "deviation",
            "First year's flow: standard deviation",
            "SQRT({spreads}+{defaults}+{interest})",
            AMOUNT,
        ),
    ]
    if parts.total.item():
        steps.append(_key("share", "Spreads' share of its variance", "{spreads}/{deviation}^2", SHARE))
    note = "The chance of a call is simulated for several bonds, and so is not rebuilt."
    if len(contract.payments) * len(contract.pool) == 1:
        p, carry, risk = (f"INDEX({{{name}.all}},1)" for name in ("p", "carry", "spread_risk"))
        call = f"{p}+(1-{p})*IF({risk}>0,NORM.S.DIST(-{carry}/{risk},TRUE),0)"
        steps, note = [*steps, _key("call", "Chance of a call in the first year", call, CHANCE)], ""
    blocks = (
        Steps("The first year's capital flow", steps, note),
        bonds.schedule(),
        _first_year(len(bonds.pairs)),
    )
    return CheckSheet("variance", "The premium, and the risk of the first year's capital flow", blocks)


def _bond_years(maturities: list[int]) -> list[Schedule]:
    listed = [
        (bond, year) for bond, last in enumerate(maturities, start=1) for year in range(1, max(last, 2))
    ]
    bond, year = ([float(number) for number in column] for column in zip(*listed, strict=True))

    def its(name: str) -> str:
        return f"INDEX({{{name}.all}},{{bond}})"

    def while_running(formula: str) -> str:
        return f"IF({{left}}>0,{formula},0)"

    spreads = [
        Series("bond", "Bond, by its row above", bond),
        Series("year", "Year", year),
        Series("left", "Left at the year's end", f"MAX({its('m')}-{{year}},0)", unit=YEARS),
        Series(
            "v_year",
            "Variance of the year's log price",
            while_running(f"({{left}}*{its('sigma0')})^2+{its('sigma1')}^2"),
        ),
        Series("step", "Variance of the year's move in the spread", while_running("{v_year}/{left}^2")),
        Series("var_s", "Variance of the opening spread", "IF({year}=1,0,{var_s.before}+{step.before})", "0"),
        Series(
            "drift",
            "Its drift under the pricing measure",
            "IF({year}=1,0,{drift.before}+{left.before}*{step.before}/2)",
            "0",
        ),
    ]
    costs = [
        Series("weight", "The bond's part of the premium", f"{its('value')}/{{premium}}", unit=SHARE),
        Series("ln_strike", "Log of the strike's mean", f"{{var_s}}/2-{its('carry')}-{{drift}}"),
        Series("v_total", "Variance of price over strike", "{v_year}+{var_s}"),
        Series(
            "puts",
            "Price of the year's option, by Black",
            while_running(_black_put("0", "{ln_strike}", "{v_total}")),
            unit=SHARE,
        ),
        Series(
            "ln_shocked",
            "Log of the shocked bond's mean",
            f"{its('carry')}-{{shock}}*SQRT({{v_year}})+{{var_s}}/2",
        ),
        Series(
            "buffers",
            "The year's mean buffer",
            while_running(_black_put("{ln_shocked}", "0", "{var_s}")),
            unit=SHARE,
        ),
    ]
    return [
        Schedule("Each bond's spread, year by year", len(listed), spreads, "The years are those of the run."),
        Schedule("The same years' options and buffers, for a bond worth 1", len(listed), costs),
    ]


def _protection(contract: Contract, bonds: _Bonds) -> CheckSheet:
    title, why = "The protecting options, and the buffer", ""
    if contract.pool.sale_spread is not None:
        why = 'With a "sale_spread" they need a numerical integration.'
    elif sum(bonds.maturities) > _MOST_BOND_YEARS:
        why = f"They would take more than {_MOST_BOND_YEARS:,} rows."
    if why:
        return CheckSheet("option", title, [], f"the price of the options and the cost of the buffer. {why}")
    steps = [
        _premium(),
        _key(
            "options",
            "Price of the options, over the premium",
            "SUMPRODUCT({weight.all},{puts.all})",
            OF_PREMIUM,
        ),
        Step(
            "shock",
            "The shock that the buffer withstands",
            "NORM.S.INV({confidence})",
            unit="standard deviations",
        ),
        _key(
            "buffer",
            "Cost of a buffer instead, over the premium",
            "{cost_of_capital}*SUMPRODUCT({weight.all},{buffers.all})",
            OF_PREMIUM,
        ),
    ]
    return CheckSheet(
        "option",
        title,
        [Steps("Options and buffer", steps), bonds.schedule(), *_bond_years(bonds.maturities)],
    )


def checks(inputs: Inputs) -> list[CheckSheet]:
    source, basis = inputs.tables["Payments"], inputs.basis
    contract = read_contract(source, basis)
    bonds = _Bonds(read_table(source, PAYMENT_COLUMNS, basis), read_issuers(basis), contract.rates)
    if len(bonds.pairs) > _MOST_BONDS:
        why = f"any figure, since the payments times the issuers make more than {_MOST_BONDS} bonds."
        return [CheckSheet("variance", "The premium and its risk", [], why)]
    return [_variance(contract, bonds), _protection(contract, bonds)]
