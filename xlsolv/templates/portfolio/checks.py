"""The audit copy's Check sheets: the discount moments and sample policies in plain formulas."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf, log1p

import numpy as np

from xlsolv.books.declaring.check_sheet import CheckSheet, Schedule, Series, Step, Steps
from xlsolv.books.declaring.ou_terms import integral_variance, loading
from xlsolv.books.declaring.template import Inputs
from xlsolv.core.arrays import floats
from xlsolv.core.mortality import Makeham
from xlsolv.core.quadrature import unit_rule
from xlsolv.formulas.families.portfolio import PORTFOLIO, TARIFF
from xlsolv.inputs.basis import Basis
from xlsolv.models.portfolio import (
    Costs,
    Interest,
    Policies,
    Product,
    TechnicalBasis,
    mean,
    moments,
    tariff_premiums,
)

_NOTE = (
    "Both columns use Makeham's law and the rates on Inputs. Mortality tables, curves and reinsurance are "
    "not covered. A value that Inputs lacks is the paper's."
)
_LAW = ("makeham_a", "makeham_b", "makeham_c", "mortality_scale")
_SHORT = dict(zip(_LAW, ("a", "b", "c", "scale"), strict=True)) | {
    "interest": "i",
    "acquisition_cost": "alpha",
    "collection_cost": "beta",
    "admin_cost": "gamma",
}
_INTEREST = {"initial_interest": "i0", "interest_variance": "lambda", "interest_speed": "kappa"}
_NODES, _YEARS = 24, 15


class _Assumptions:
    """Each assumption under a short name: as a step that follows its cell on Inputs, and as a number."""

    def __init__(self, basis: Basis) -> None:
        self.steps: dict[str, Step] = {}
        self.values: dict[str, float] = {}
        for label, name in (_SHORT | _INTEREST).items():
            self._add(basis, label, name, "i" if name == "i0" else None)
        for label, name in _SHORT.items():
            self._add(basis, TARIFF + label, f"{name}_star", name)

    def _add(self, basis: Basis, label: str, name: str, otherwise: str | None) -> None:
        formula: str | float
        if basis.has(label):
            formula, value = f"{{{label}}}", basis.number(label)
        elif otherwise:
            formula, value = f"{{{otherwise}}}", self.values[otherwise]
        else:
            default = basis.vocabulary.labels[label].default
            formula = value = float(PORTFOLIO.example.get(label, 0) if default is None else default)
        self.steps[name], self.values[name] = Step(name, label, formula), value

    def block(self, *names: str) -> Steps:
        return Steps("Assumptions", [self.steps[name] for name in names or self.steps])

    def basis(self, star: str = "") -> TechnicalBasis:
        a, b, c, scale, rate, *costs = (self.values[name + star] for name in _SHORT.values())
        start, variance, speed = (self.values[name] for name in _INTEREST.values())
        interest = Interest.fixed(rate) if star else Interest(log1p(start), log1p(rate), speed, variance)
        return TechnicalBasis(Makeham(scale * a, scale * b, c), interest, Costs(*costs))


def _loading(t: str, speed: str = "{kappa}") -> str:
    """(1 - exp(-κt)) / κ."""
    return loading(speed, t)


def _log_variance(t: str) -> str:
    """[3.4]."""
    return integral_variance("{lambda}", "{kappa}", t)


def _log_mean(t: str) -> str:
    """[3.3]."""
    return f"LN(1+{{i}})*{t}+LN((1+{{i0}})/(1+{{i}}))*{_loading(t)}"


def _survival(age: str, t: str, star: str = "") -> str:
    a, b, c, scale = (f"{{{name}{star}}}" for name in ("a", "b", "c", "scale"))
    return f"EXP(-{scale}*({a}*{t}+{b}*{c}^{age}*IF({c}=1,{t},({c}^{t}-1)/LN({c}))))"


def _force(age: str, star: str = "") -> str:
    return f"{{scale{star}}}*({{a{star}}}+{{b{star}}}*{{c{star}}}^{age})"


def _discount(given: _Assumptions) -> CheckSheet:
    interest, s, t = given.basis().interest, 4.0, 10.0
    steps = [Step("s", "The earlier time, in years", s), Step("t", "The later time", t)]
    for name, time in (("s", s), ("t", t)):
        mu, variance = f"{{mu_{name}}}", f"{{var_{name}}}"
        steps += [
            Step(f"mu_{name}", f"Mean of the accumulated rate at {name}, [3.3]", _log_mean(f"{{{name}}}")),
            Step(f"var_{name}", "Its variance, [3.4]", _log_variance(f"{{{name}}}")),
            Step(
                f"phi1_{name}",
                f"φ1({name}) = exp(-mean + variance/2)",
                f"EXP(-{mu}+{variance}/2)",
                float(interest.discount(time)),
            ),
            Step(
                f"phi2_{name}",
                f"φ2({name}) = exp(-2 mean + 2 variance)",
                f"EXP(-2*{mu}+2*{variance})",
                float(interest.discount_product(time, time)),
            ),
        ]
    covariance = f"{{var_s}}+{{lambda}}*({_loading('{s}')})^2/2*{_loading('({t}-{s})')}"
    product = "EXP(-{mu_s}-{mu_t}+({var_s}+{var_t}+2*{cov})/2)"
    steps += [
        Step("cov", "Covariance of the two, as [3.7] implies", covariance),
        Step("phi2_st", "φ2(s, t), the expected product", product, float(interest.discount_product(s, t))),
    ]
    blocks = [given.block("i", *_INTEREST.values()), Steps("At two times", steps, _NOTE)]
    return CheckSheet("discount", "Moments of the discount function", blocks)


def _sample(
    given: _Assumptions, product: Product, frequency: float, terms: Mapping[str, float]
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
    meanings = {"x": "Age at entry", "n": "Term, years", "m": "Years in force", "amount": "Sum insured"}
    return [
        Step(name, meanings[name], f"{value:g}" if name in fixed.split() else value)
        for name, value in terms.items()
    ]


def _term_insurance(given: _Assumptions) -> CheckSheet:
    """The paper's contract. Its integrals are Gauss's sums."""
    terms = {"x": 40.0, "n": 20.0, "m": 6.5, "amount": 1000.0}
    policy, premium = _sample(given, Product.TERM, inf, terms)
    basis = given.basis()
    fixed = moments(policy, replace(basis, interest=Interest.fixed(given.values["i"])))
    nodes, weights = (rule.tolist() for rule in unit_rule(_NODES))
    left, now, force_of_interest = "({n}-{m})", "({x}+{m})", "LN(1+{i})"
    results = [
        Step("annuity", "Annuity on the tariff basis", "{n}*SUMPRODUCT({w.all},{vp_star.all})"),
        Step(
            "cover", "Cover of 1 on the tariff basis", "{n}*SUMPRODUCT({w.all},{vp_star.all},{mu_star.all})"
        ),
        Step(
            "premium",
            "Premium by equivalence",
            "{amount}*({alpha_star}+{cover}+{gamma_star}*{annuity})/((1-{beta_star})*{annuity})",
            premium,
        ),
        Step("net", "Premium less costs, [4.2]", "(1-{beta})*{premium}-{gamma}*{amount}"),
        Step(
            "mean",
            "Mean under random interest, [4.10]",
            f"{left}*SUMPRODUCT({{w.all}},{{phi1.all}},{{amount}}*{{f.all}}-{{net}}*{{p.all}})",
            mean(policy, basis),
        ),
        Step("stay", "Chance of surviving the term", _survival(now, left)),
        Step(
            "kept", "Present value then, at fixed interest", f"-{{net}}*{_loading(left, force_of_interest)}"
        ),
        Step(
            "first",
            "Mean at fixed interest",
            f"{{stay}}*{{kept}}+{left}*SUMPRODUCT({{w.all}},{{f.all}},{{pv.all}})",
            fixed.mean,
        ),
        Step(
            "variance",
            "Variance at fixed interest",
            f"{{stay}}*({{kept}}-{{first}})^2+{left}*SUMPRODUCT({{w.all}},{{f.all}},({{pv.all}}-{{first}})^2)",
            fixed.variance,
        ),
    ]
    columns = [
        Series("u", "Node", [f"{node:.14g}" for node in nodes]),
        Series("w", "Weight", [f"{weight:.14g}" for weight in weights]),
        Series(
            "vp_star",
            "Tariff: discounted survival",
            f"(1+{{i_star}})^(-{{n}}*{{u}})*{_survival('{x}', '({n}*{u})', '_star')}",
        ),
        Series("mu_star", "Tariff: force", _force("({x}+{n}*{u})", "_star")),
        Series("t", "Years from today", f"{left}*{{u}}"),
        Series("p", "Survival", _survival(now, "{t}")),
        Series("f", "Density of death", "{p}*" + _force("({x}+{m}+{t})")),
        Series("phi1", "φ1", f"EXP(-({_log_mean('{t}')})+{_log_variance('{t}')}/2)"),
        Series(
            "pv",
            "Present value on death",
            f"{{amount}}*(1+{{i}})^(-{{t}})-{{net}}*{_loading('{t}', force_of_interest)}",
        ),
    ]
    blocks: list[Steps | Schedule] = [
        given.block(),
        Steps("The policy", _terms(terms)),
        Steps("Premium and moments", results, _NOTE),
        Schedule("Gauss-Legendre nodes, on the term and on what is left of it", _NODES, columns),
    ]
    return CheckSheet("term", "A term insurance with continuous payments", blocks)


def _annual(given: _Assumptions, product: Product, age: float) -> CheckSheet:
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
        Step("annuity", "Annuity in advance on the tariff basis", running),
        Step("premium", "Single premium" if is_annuity else "Annual premium", price, premium),
        Step("claim", "Paid at the end of the year of death", on_death),
        Step("mean", "Mean, [2.8]", "SUMPRODUCT({phi1.all},{paid.all})", known.mean),
        Step(
            "variance", "Variance under random interest, [2.10]", "SUM({second.all})-{mean}^2", known.variance
        ),
    ]
    basics = [
        Series("t", "Year", "{row}-1"),
        Series(
            "vp_star",
            "Tariff: discounted survival",
            f"(1+{{i_star}})^(-{{t}})*{_survival('{x}', '{t}', '_star')}",
        ),
        Series("p", "Survival", _survival("{x}", "{t}")),
        Series("if_alive", "Paid if alive", if_alive),
        Series("paid", "Expected payment", "{claim}*({p.before}-{p})+{if_alive}*{p}", "{if_alive}"),
        Series("var", "Variance of Δ", _log_variance("{t}")),
        Series("pull", "Covariance of δ and Δ", f"{{lambda}}*({_loading('{t}')})^2/2"),
        Series("phi1", "φ1", f"EXP(-({_log_mean('{t}')})+{{var}}/2)"),
        Series("before", "Earlier payments, by φ2", f"{{phi1}}*IF({{kappa}}<0.00001,{series},{closed})"),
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
        Steps("Premium and moments", results, _NOTE),
        Schedule(
            "Year by year", _YEARS + 1, basics, "Whoever is paid in a year was alive in all earlier ones."
        ),
    ]
    name = product.name.lower()
    return CheckSheet(name, f"An {name} with annual payments", blocks)


def checks(inputs: Inputs) -> list[CheckSheet]:
    given = _Assumptions(inputs.basis)
    return [
        _discount(given),
        _term_insurance(given),
        _annual(given, Product.ENDOWMENT, 50.0),
        _annual(given, Product.ANNUITY, 70.0),
    ]
