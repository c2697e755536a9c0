"""The audit copy's Check sheets: the reserve, then the method on sample policies."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf

import numpy as np

from xlsolv.books.declaring.check_sheet import (
    AMOUNT,
    CHANCE,
    FACTOR,
    RATE,
    SQUARED,
    YEARS,
    CheckSheet,
    Schedule,
    Series,
    Step,
    Steps,
)
from xlsolv.books.declaring.template import Inputs
from xlsolv.core.arrays import floats
from xlsolv.core.quadrature import unit_rule
from xlsolv.models.portfolio import (
    Interest,
    Policies,
    Product,
    mean,
    moments,
    tariff_premiums,
)
from xlsolv.templates.portfolio.check_terms import (
    INTEREST,
    Assumptions,
    force,
    loading_of,
    log_mean,
    log_variance,
    survival,
)
from xlsolv.templates.portfolio.reserve_checks import reserve_sheet

_SAMPLE = (
    "any figure on Results. This sheet shows the method on {}, with Makeham's law and the rates on Inputs, "
    "and without tables, curves or reinsurance. A value that Inputs lacks is the paper's."
).format
_NODES, _YEARS = 24, 15


def _discount(given: Assumptions) -> CheckSheet:
    interest, s, t = given.basis().interest, 4.0, 10.0
    steps = [Step("s", "The earlier time", s, unit=YEARS), Step("t", "The later time", t, unit=YEARS)]
    for name, time in (("s", s), ("t", t)):
        mu, variance = f"{{mu_{name}}}", f"{{var_{name}}}"
        steps += [
            Step(f"mu_{name}", f"Mean of the interest earned until {name}, [3.3]", log_mean(f"{{{name}}}")),
            Step(f"var_{name}", "Its variance, [3.4]", log_variance(f"{{{name}}}")),
            Step(
                f"phi1_{name}",
                f"Expected discount factor at {name} (φ1)",
                f"EXP(-{mu}+{variance}/2)",
                float(interest.discount(time)),
                unit=FACTOR,
            ),
            Step(
                f"phi2_{name}",
                "Expected square of that factor (φ2)",
                f"EXP(-2*{mu}+2*{variance})",
                float(interest.discount_product(time, time)),
                unit=FACTOR,
            ),
        ]
    covariance = f"{{var_s}}+{{lambda}}*({loading_of('{s}')})^2/2*{loading_of('({t}-{s})')}"
    product = "EXP(-{mu_s}-{mu_t}+({var_s}+{var_t}+2*{cov})/2)"
    steps += [
        Step("cov", "Covariance of the interest earned until the two times, as [3.7] implies", covariance),
        Step(
            "phi2_st",
            "Expected product of the two discount factors",
            product,
            float(interest.discount_product(s, t)),
            unit=FACTOR,
        ),
    ]
    blocks = [given.block("i", *INTEREST.values()), Steps("At two times", steps)]
    return CheckSheet("discount", "Moments of the discount function", blocks, _SAMPLE("two dates"))


def _sample(
    given: Assumptions, product: Product, frequency: float, terms: Mapping[str, float]
) -> tuple[Policies, float]:
    """One policy, and its tariff premium."""
    age, elapsed, term, amount = (floats([terms[name]]) for name in ("x", "m", "n", "amount"))
    zero, paying = np.zeros(1), term * (product != Product.ANNUITY)
    policy = Policies(
        np.array([product]), age, elapsed, term, amount, zero, paying, zero, zero + frequency, zero + 1
    )
    premium = tariff_premiums(policy, given.basis("_star"))
    return replace(policy, premium=premium), float(premium[0])


def _terms(terms: Mapping[str, float], fixed: str = "") -> list[Step]:
    """A term that sets the length of a schedule is a formula, so that nobody is invited to type over it."""
    meanings = {"x": "Age at entry", "n": "Term", "m": "Time in force", "amount": "Sum insured"}
    return [
        Step(
            name,
            meanings[name],
            f"{value:g}" if name in fixed.split() else value,
            unit=AMOUNT if name == "amount" else YEARS,
        )
        for name, value in terms.items()
    ]


def _term_insurance(given: Assumptions) -> CheckSheet:
    """The paper's contract. Its integrals are Gauss's sums."""
    terms = {"x": 40.0, "n": 20.0, "m": 6.5, "amount": 1000.0}
    policy, premium = _sample(given, Product.TERM, inf, terms)
    basis = given.basis()
    fixed = moments(policy, replace(basis, interest=Interest.fixed(given.values["i"])))
    nodes, weights = (rule.tolist() for rule in unit_rule(_NODES))
    left, now, force_of_interest = "({n}-{m})", "({x}+{m})", "LN(1+{i})"
    results = [
        Step(
            "annuity",
            "Value of 1 a year to a survivor, on the tariff basis",
            "{n}*SUMPRODUCT({w.all},{vp_star.all})",
            unit=FACTOR,
        ),
        Step(
            "cover",
            "Value of 1 on death, on the tariff basis",
            "{n}*SUMPRODUCT({w.all},{vp_star.all},{mu_star.all})",
            unit=FACTOR,
        ),
        Step(
            "premium",
            "Premium by equivalence",
            "{amount}*({alpha_star}+{cover}+{gamma_star}*{annuity})/((1-{beta_star})*{annuity})",
            premium,
            unit=AMOUNT,
        ),
        Step("net", "Premium less costs, [4.2]", "(1-{beta})*{premium}-{gamma}*{amount}", unit=AMOUNT),
        Step(
            "mean",
            "Expected liability under random interest",
            f"{left}*SUMPRODUCT({{w.all}},{{phi1.all}},{{amount}}*{{f.all}}-{{net}}*{{p.all}})",
            mean(policy, basis),
            unit=AMOUNT,
        ),
        Step("stay", "Chance of surviving the term", survival(now, left), unit=CHANCE),
        Step(
            "kept",
            "Liability if the insured does survive, at fixed interest",
            f"-{{net}}*{loading_of(left, force_of_interest)}",
            unit=AMOUNT,
        ),
        Step(
            "first",
            "Expected liability at fixed interest",
            f"{{stay}}*{{kept}}+{left}*SUMPRODUCT({{w.all}},{{f.all}},{{pv.all}})",
            fixed.mean,
            unit=AMOUNT,
        ),
        Step(
            "variance",
            "Variance at fixed interest",
            f"{{stay}}*({{kept}}-{{first}})^2+{left}*SUMPRODUCT({{w.all}},{{f.all}},({{pv.all}}-{{first}})^2)",
            fixed.variance,
            unit=SQUARED,
        ),
    ]
    columns = [
        Series("u", "Node", [f"{node:.14g}" for node in nodes]),
        Series("w", "Weight", [f"{weight:.14g}" for weight in weights]),
        Series(
            "vp_star",
            "Tariff: discounted survival",
            f"(1+{{i_star}})^(-{{n}}*{{u}})*{survival('{x}', '({n}*{u})', '_star')}",
            unit=FACTOR,
        ),
        Series("mu_star", "Tariff: force of mortality", force("({x}+{n}*{u})", "_star"), unit=RATE),
        Series("t", "Time from today", f"{left}*{{u}}", unit=YEARS),
        Series("p", "Chance of being alive", survival(now, "{t}"), unit=CHANCE),
        Series("f", "Density of death", "{p}*" + force("({x}+{m}+{t})"), unit=RATE),
        Series(
            "phi1",
            "Expected discount factor",
            f"EXP(-({log_mean('{t}')})+{log_variance('{t}')}/2)",
            unit=FACTOR,
        ),
        Series(
            "pv",
            "Present value on death",
            f"{{amount}}*(1+{{i}})^(-{{t}})-{{net}}*{loading_of('{t}', force_of_interest)}",
            unit=AMOUNT,
        ),
    ]
    blocks: list[Steps | Schedule] = [
        given.block(),
        Steps("The policy", _terms(terms)),
        Steps("Premium and moments", results),
        Schedule("Gauss-Legendre nodes, on the term and on what is left of it", _NODES, columns),
    ]
    return CheckSheet("term", "A term insurance with continuous payments", blocks, _SAMPLE("one policy"))


def _annual(given: Assumptions, product: Product, age: float) -> CheckSheet:
    """A new policy with yearly payments, whose variance under random interest is a finite double sum."""
    terms = {"x": age, "n": float(_YEARS), "m": 0.0, "amount": 1000.0}
    policy, premium = _sample(given, product, 1.0, terms)
    known, is_annuity = moments(policy, given.basis()), product == Product.ANNUITY
    running = "SUMPRODUCT({vp_star.all}*({t.all}<{n}))"
    if is_annuity:
        price = "{amount}*({alpha_star}+(1+{gamma_star})*{annuity})/(1-{beta_star})"
        on_death, if_alive = "0", "{amount}*(1+{gamma})*({t}<{n})"
    else:
        cover = "1-{annuity}*{i_star}/(1+{i_star})"
        price = (
            f"{{amount}}*({{alpha_star}}+{cover}+{{gamma_star}}*{{annuity}})/((1-{{beta_star}})*{{annuity}})"
        )
        on_death, if_alive = "{amount}", "IF({t}<{n},{gamma}*{amount}-(1-{beta})*{premium},{amount})"
    gap = "(({t}-{t.all})*({t.all}<{t}))"
    z = f"({{kappa}}*{gap})"
    earlier = (
        "SUMPRODUCT(({{t.all}}<{{t}})*{{if_alive.all}}*{{phi1.all}}*EXP({{var.all}}+{{pull.all}}*{}))".format
    )
    series, closed = earlier(f"{gap}*(1-{z}/2+{z}^2/6)"), earlier(f"(1-EXP(-{z}))/{{kappa}}")
    results = [
        Step("annuity", "Value of 1 a year to a survivor, on the tariff basis", running, unit=FACTOR),
        Step("premium", "Single premium" if is_annuity else "Annual premium", price, premium, unit=AMOUNT),
        Step("claim", "Paid at the end of the year of death", on_death, unit=AMOUNT),
        Step(
            "mean",
            "Expected liability under random interest",
            "SUMPRODUCT({phi1.all},{paid.all})",
            known.mean,
            unit=AMOUNT,
        ),
        Step(
            "variance",
            "Variance under random interest, [2.10]",
            "SUM({second.all})-{mean}^2",
            known.variance,
            unit=SQUARED,
        ),
    ]
    basics = [
        Series("t", "Time from today", "{row}-1", unit=YEARS),
        Series(
            "vp_star",
            "Tariff: discounted survival",
            f"(1+{{i_star}})^(-{{t}})*{survival('{x}', '{t}', '_star')}",
            unit=FACTOR,
        ),
        Series("p", "Chance of being alive", survival("{x}", "{t}"), unit=CHANCE),
        Series("if_alive", "Paid if alive", if_alive, unit=AMOUNT),
        Series(
            "paid", "Expected payment", "{claim}*({p.before}-{p})+{if_alive}*{p}", "{if_alive}", unit=AMOUNT
        ),
        Series("var", "Variance of the interest earned", log_variance("{t}")),
        Series("pull", "Its covariance with the rate", f"{{lambda}}*({loading_of('{t}')})^2/2"),
        Series("phi1", "Expected discount factor", f"EXP(-({log_mean('{t}')})+{{var}}/2)", unit=FACTOR),
        Series(
            "before",
            "Earlier payments, discounted jointly",
            f"{{phi1}}*IF({{kappa}}<0.00001,{series},{closed})",
            unit=AMOUNT,
        ),
        Series(
            "second",
            "Part of the mean square",
            "{phi1}^2*EXP({var})*({claim}^2*({p.before}-{p})+{if_alive}^2*{p})+2*{before}*{paid}",
            "{if_alive}^2",
        ),
    ]
    blocks: list[Steps | Schedule] = [
        given.block(),
        Steps("The policy", _terms(terms, "n m")),
        Steps("Premium and moments", results),
        Schedule(
            "Year by year", _YEARS + 1, basics, "Whoever is paid in a year was alive in all earlier ones."
        ),
    ]
    name = product.name.lower()
    return CheckSheet(name, f"An {name} with annual payments", blocks, _SAMPLE("one policy"))


def checks(inputs: Inputs) -> list[CheckSheet]:
    given = Assumptions(inputs.basis)
    return [
        reserve_sheet(inputs, given),
        _discount(given),
        _term_insurance(given),
        _annual(given, Product.ENDOWMENT, 50.0),
        _annual(given, Product.ANNUITY, 70.0),
    ]
