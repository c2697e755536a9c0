"""The labels of the NORBERG_ formulas, and the technical bases that they make."""

from dataclasses import replace
from math import inf, log1p

from xlsolv.core.notes import warn
from xlsolv.formulas.registry import Family
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.curves import CURVE_LABELS, read_curve
from xlsolv.inputs.labels import (
    SIMULATION_LABELS,
    Label,
    amount,
    confidence,
    names,
    option,
    rate,
    share,
    speed,
    years,
)
from xlsolv.inputs.mortality import has_mortality, mortality_labels, read_mortality
from xlsolv.inputs.mortality.labels import LAW
from xlsolv.inputs.tables import TABLE_LABELS
from xlsolv.inputs.unused import warn_of_unused_pairs
from xlsolv.models.portfolio import Costs, Interest, TechnicalBasis

TARIFF = "tariff_"

INTEREST = rate("interest", "Annual effective rate to which interest reverts")
INTEREST_LABELS = (
    INTEREST,
    rate("initial_interest", 'Annual effective rate today; "interest" if left out', optional=True),
    Label("interest_variance", "Variance λ of the shocks to interest", "a year", default=0, low=0, high=1),
    speed(
        "interest_speed", "Speed κ at which interest reverts; needed when it is random or starts elsewhere"
    ),
    *CURVE_LABELS,
)
COST_LABELS = (
    share("acquisition_cost", "Cost α at entry, for each unit of sum insured", default=0),
    share("collection_cost", "Cost β for each unit of premium", default=0, ends="[)"),
    share("admin_cost", "Cost γ a year in force, for each unit of sum insured", default=0),
)
TARIFF_LABELS = (
    *mortality_labels(TARIFF),
    *(
        replace(
            label,
            name=TARIFF + label.name,
            meaning=f'The tariff\'s "{label.name}"; the same if left out',
            default=None,
            optional=True,
        )
        for label in (INTEREST, *COST_LABELS)
    ),
)
FREQUENCY = Label(
    "frequency",
    "Payments a year, for policies that have none of their own",
    "a year",
    default="continuous",
    low=1,
    high=365,
    whole=True,
    words={"continuous": inf, "annual": 1, "quarterly": 4, "monthly": 12},
)
RETENTION = amount(
    "retention",
    "Largest sum kept on a death, under surplus reinsurance",
    default="none",
    ends="(]",
    words={"none": inf},
)
MULTIPLE = Label(
    "multiple", "Standard deviations in the fluctuation reserve", "factor", default=2, low=0, high=100
)
CONFIDENCE = confidence("confidence", "Level of the quantile", default=0.995)
SHARES_BY = option("shares_by", "What the fluctuation reserve is shared among", "policy", "group", "product")
OTHER_TIME = years("other_time", "The second of two times; the subject if left out", optional=True)

PREMIUM_LABELS = (*mortality_labels(), INTEREST, *COST_LABELS, *TARIFF_LABELS, FREQUENCY, *TABLE_LABELS)
VALUATION_LABELS = (*mortality_labels(), *INTEREST_LABELS, *PREMIUM_LABELS, RETENTION)

PORTFOLIO = Family(
    "Portfolio moments",
    tuple(
        {
            label.name: label
            for label in (*VALUATION_LABELS, MULTIPLE, CONFIDENCE, SHARES_BY, OTHER_TIME, *SIMULATION_LABELS)
        }.values()
    ),
    {
        "makeham_a": 0.0009,
        "makeham_b": 0.000044,
        "makeham_c": 10**0.042,
        "interest": 0.04,
        "acquisition_cost": 0.03,
        "collection_cost": 0.05,
        "admin_cost": 0.00275,
    },
)


def read_interest(basis: Basis) -> Interest:
    curve, variance = read_curve(basis), basis.number("interest_variance")
    mean = start = 0.0 if curve else log1p(basis.number("interest"))
    if curve:
        warn_of_unused_pairs(basis, ["initial_interest"], 'the "curve" replaces it')
    elif basis.has("initial_interest"):
        start = log1p(basis.number("initial_interest"))
    reversion = basis.number("interest_speed") if variance or start != mean else 0.0
    return Interest(start, mean, reversion, variance, curve)


def tariff_label(basis: Basis, name: str) -> str:
    """The label that holds the tariff's value of `name`."""
    return TARIFF + name if basis.has(TARIFF + name) else name


def read_tariff(basis: Basis) -> TechnicalBasis:
    """The first-order basis, whose interest is always one fixed rate."""
    interest, *costs = (basis.number(tariff_label(basis, label.name)) for label in (INTEREST, *COST_LABELS))
    return TechnicalBasis(read_mortality(basis, TARIFF), Interest.fixed(interest), Costs(*costs))


def _has_table(basis: Basis, prefix: str = "") -> bool:
    return has_mortality(basis.without(*(prefix + name for name in LAW)), prefix)


def warn_of_tariff_law(basis: Basis) -> None:
    """Whoever puts in a table of their own may not expect premiums to stay on the law."""
    if _has_table(basis) and has_mortality(basis, TARIFF) and not _has_table(basis, TARIFF):
        warn(
            "The policies are valued on a mortality table, but their premiums come from the tariff's law "
            '("tariff_makeham_a", b and c). If that is not how they were priced, give the tariff a table '
            'too, or add a column "premium".'
        )


def warn_of_repricing(basis: Basis) -> None:
    """A pair that is meant as a stress would be largely undone by premiums that move with it."""
    law = () if _has_table(basis, TARIFF) else LAW
    for name in ("interest", "mortality_scale", *law, *names(*COST_LABELS)):
        if basis.is_override(name) and tariff_label(basis, name) == name:
            warn(
                f"{basis.describe(name)}, and the tariff's premiums change with it. To hold them still, give "
                f'"{TARIFF}{name}" or a column "premium".'
            )


def read_realistic(basis: Basis) -> TechnicalBasis:
    """The second-order basis."""
    costs = Costs(*(basis.number(label.name) for label in COST_LABELS))
    return TechnicalBasis(read_mortality(basis), read_interest(basis), costs)
