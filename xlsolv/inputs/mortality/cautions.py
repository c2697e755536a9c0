"""What can be read as mortality, but may not be the table for these lives."""

from dataclasses import dataclass, fields

import numpy as np

from xlsolv.core.arrays import Ints
from xlsolv.core.mortality import MALE, SEXES, AnnualTable, Lives, Mortality, Tabulated
from xlsolv.core.mortality.base import LifeTable
from xlsolv.core.notes import warn
from xlsolv.inputs.mortality.entries import Reading

_EARLY_END = 90
_YOUNG, _HIGH_RATE = 60, 0.05
_ADULT, _MANY_AGES, _SUDDEN = 35, 10, 0.15
_REMEDY = "Everyone who reaches that age dies within the year; give a table that runs to the end of life."


def _ends(rates: Reading) -> None:
    """A q of 1 straight after a small one is where survivors were cut off, not where life ends."""
    last = rates.values[-1]
    is_sudden = rates.ages.size >= _MANY_AGES and not (rates.values[-2] >= _SUDDEN).any()
    if rates.ages[-1] < _EARLY_END and (rates.is_cut or is_sudden or not (last == 1).any()):
        warn(f"{rates.name} ends at age {rates.ages[-1]}. {_REMEDY}")
    elif rates.axis == "birth_year" and rates.ages[-1] >= _EARLY_END:
        given = ~np.isnan(rates.values)
        ends = rates.ages[-1] - given[::-1].argmax(axis=0)
        if (short := np.flatnonzero(given.any(axis=0) & (ends < _EARLY_END))).size:
            warn(
                f"In {rates.name}, the generation of {rates.first_key + short[0]} ends at age "
                f"{ends[short[0]]}, and {short.size - 1} more end before {_EARLY_END}. {_REMEDY}"
            )


def warn_of_odd_rates(rates: Reading) -> None:
    _ends(rates)
    young = rates.values[rates.ages < _YOUNG]
    adult = rates.values[rates.ages >= _ADULT, -1]
    adult = adult[(adult > 0) & (adult < 1)]
    third = adult.size // 3
    if adult.size >= 2 * _MANY_AGES and np.median(adult[-third:]) < np.median(adult[:third]):
        warn(f"The rates of {rates.name} fall with age, as mortality doesn't. Check that they are of death.")
    elif (young := young[young < 1]).size and (usual := np.median(young)) > _HIGH_RATE:
        warn(
            f"{rates.name} has about {usual:.0%} die each year before age {_YOUNG}. If its rates are per "
            "cent or per mille, say so in its header."
        )


def _warn_of_the_other_sex(lives: Lives, sex: int, name: str) -> None:
    if lives.sex is not None and (lives.sex == 1 - sex).any():
        warn(
            f"The only table, {name}, is {SEXES[sex]}, but it also values {SEXES[1 - sex]} lives. Unless it "
            f'is meant for both, give theirs as "mortality_table_{SEXES[1 - sex]}".'
        )


@dataclass(frozen=True, eq=False)
class _PlainOfOneSex(AnnualTable):
    sex: int = MALE

    def split(self, lives: Lives) -> list[tuple[LifeTable, Ints]]:
        _warn_of_the_other_sex(lives, self.sex, self.name)
        return super().split(lives)


@dataclass(frozen=True, eq=False)
class _VaryingOfOneSex(Tabulated):
    sex: int = MALE

    def split(self, lives: Lives) -> list[tuple[LifeTable, Ints]]:
        _warn_of_the_other_sex(lives, self.sex, self.rates.name)
        return super().split(lives)


def of_one_sex(mortality: AnnualTable | Tabulated, sex: int) -> Mortality:
    """The same table, which says so when it meets lives of the other sex."""
    kind = _PlainOfOneSex if isinstance(mortality, AnnualTable) else _VaryingOfOneSex
    return kind(**{field.name: getattr(mortality, field.name) for field in fields(mortality)}, sex=sex)
