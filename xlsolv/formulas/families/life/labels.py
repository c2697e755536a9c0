"""The labels of a mortality table or a curve on its own."""

from math import inf

from xlsolv.formulas.registry import Family
from xlsolv.inputs.curves import CURVE_LABELS
from xlsolv.inputs.labels import Label, rate, years
from xlsolv.inputs.mortality import mortality_labels

AGE = years("age", "Age, whole or not")
TERM = years("term", "Years; annuities and insurances are for life without it", optional=True)
INTEREST = rate("interest", "Annual effective rate")
FREQUENCY = Label(
    "frequency", "Payments a year", "count", default=1, low=1, high=365, whole=True, words={"continuous": inf}
)
LIFE = Family(
    "Life tables and curves",
    (*mortality_labels(), TERM, INTEREST, FREQUENCY, *CURVE_LABELS),
    {"makeham_a": 0.00022, "makeham_b": 2.7e-6, "makeham_c": 1.124, "interest": 0.05},
)
