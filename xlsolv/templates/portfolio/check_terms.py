"""The assumptions, survival and interest that the checks share, as the text of plain formulas."""

from math import log1p

from xlsolv.books.declaring.check_sheet import NUMBER, RATE, SHARE, Step, Steps
from xlsolv.books.declaring.ou_terms import integral_variance, loading
from xlsolv.core.mortality import Makeham
from xlsolv.formulas.families.portfolio import PORTFOLIO, TARIFF
from xlsolv.inputs.basis import Basis
from xlsolv.models.portfolio import Costs, Interest, TechnicalBasis

_LAW = ("makeham_a", "makeham_b", "makeham_c", "mortality_scale")
_SHORT = dict(zip(_LAW, ("a", "b", "c", "scale"), strict=True)) | {
    "interest": "i",
    "acquisition_cost": "alpha",
    "collection_cost": "beta",
    "admin_cost": "gamma",
}
INTEREST = {"initial_interest": "i0", "interest_variance": "lambda", "interest_speed": "kappa"}


class Assumptions:
    """Each assumption under a short name: as a step that follows its cell on Inputs, and as a number."""

    def __init__(self, basis: Basis) -> None:
        self.steps: dict[str, Step] = {}
        self.values: dict[str, float] = {}
        for label, name in (_SHORT | INTEREST).items():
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
        known = basis.vocabulary.labels[label]
        meaning = f"Tariff: {known.meaning}" if name.endswith("_star") else known.meaning
        unit = (RATE if "year" in known.unit else SHARE) if known.percent else NUMBER
        self.steps[name], self.values[name] = Step(name, meaning, formula, unit=unit), value

    def block(self, *names: str) -> Steps:
        return Steps(
            "Mortality, interest and costs, from Inputs", [self.steps[name] for name in names or self.steps]
        )

    def basis(self, star: str = "") -> TechnicalBasis:
        a, b, c, scale, rate, *costs = (self.values[name + star] for name in _SHORT.values())
        start, variance, speed = (self.values[name] for name in INTEREST.values())
        interest = Interest.fixed(rate) if star else Interest(log1p(start), log1p(rate), speed, variance)
        return TechnicalBasis(Makeham(scale * a, scale * b, c), interest, Costs(*costs))


def loading_of(t: str, speed: str = "{kappa}") -> str:
    """(1 - exp(-κt)) / κ."""
    return loading(speed, t)


def log_variance(t: str) -> str:
    """[3.4]."""
    return integral_variance("{lambda}", "{kappa}", t)


def log_mean(t: str) -> str:
    """[3.3]."""
    return f"LN(1+{{i}})*{t}+LN((1+{{i0}})/(1+{{i}}))*{loading_of(t)}"


def survival(age: str, t: str, star: str = "") -> str:
    a, b, c, scale = (f"{{{name}{star}}}" for name in ("a", "b", "c", "scale"))
    return f"EXP(-{scale}*({a}*{t}+{b}*{c}^{age}*IF({c}=1,{t},({c}^{t}-1)/LN({c}))))"


def force(age: str, star: str = "") -> str:
    return f"{{scale{star}}}*({{a{star}}}+{{b{star}}}*{{c{star}}}^{age})"
