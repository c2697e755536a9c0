"""What a history's numbers are: decimals or per cent, and returns, rates or levels."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from xlsolv.core.arrays import Floats
from xlsolv.core.errors import InputError
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.files.sheets import Cells
from xlsolv.inputs.labels import Label, rate
from xlsolv.inputs.spelling import as_text, phrases, saying
from xlsolv.inputs.units import unit_doubt, unit_label, unit_name, unit_of, unit_said
from xlsolv.inputs.values import Context, require
from xlsolv.spreadsheet.cells import shown

HISTORY_UNIT = unit_label("history_unit", "a history of rates or returns")
RETURN = rate("return", "Simple total return over one step", high=3)
_LOGARITHMIC = phrases(r"log ?(returns?|ret\b|rendite)|logarithmi|continuously compounded|stetige renditen?")
_OF_CHANGES = phrases(
    r"rates? of change|inflation rate|growth rate|taux d inflation|glissement|\w*(inflations|anderungs)rate"
)
_HIGH_RATE, _LOW_RATE, _RATE_VOL, _RETURN_VOL = 0.12, -0.02, 0.04, 0.7
"""Beyond these, a year, a history is likelier to be in per cent than in decimals."""
_MANY = 12


def _are_levels(values: Floats) -> bool:
    """Prices stay well above 0 and near their last value, as returns don't."""
    return values.size > 3 and values.min() > 0.3 and np.median(np.abs(np.diff(np.log(values)))) < 0.25


def _seem_per_cent(values: Floats, label: Label, steps: float) -> bool:
    if values.size < 3:
        return False
    if label is RETURN:
        return bool(values.std() * np.sqrt(steps) > _RETURN_VOL or values.mean() * steps > _RETURN_VOL)
    is_coarse = values.size >= _MANY and np.allclose(values, values.round(2), rtol=0, atol=1e-12)
    is_far = np.median(values) > _HIGH_RATE or values.max() > 2 * _HIGH_RATE or values.min() < _LOW_RATE
    return bool(is_coarse or is_far or np.diff(values).std() * np.sqrt(steps) > _RATE_VOL)


@dataclass(frozen=True)
class Quoted:
    name: str
    header: str
    titles: Sequence[str]
    cells: Cells
    place: Callable[[int], str]
    steps_per_year: float | None

    def _finding(self, values: Floats) -> str:
        at = int(np.abs(values).argmax())
        return f'{self.place(at)}: "{self.header}" is {shown(self.cells.at(at))}'

    def _check_unit(self, values: Floats, basis: Basis, label: Label) -> None:
        """Where nothing gives the unit."""
        doubt = unit_doubt(
            f"{self._finding(values)}, which would be {values[np.abs(values).argmax()]:,.0%}. If the "
            f'history is in per cent, head it "{self.header} (%)".',
            HISTORY_UNIT,
        )
        if (
            not label.allows(values).all()
            and label.allows(values / 100).all()
            and np.median(np.abs(values)) > 0.1
        ):
            raise doubt.question()
        stated = basis.number("steps_per_year") if "steps_per_year" in basis.entries else 1.0
        if label.allows(values).all() and _seem_per_cent(values, label, self.steps_per_year or stated):
            doubt.assume("It was read as decimals.")

    def read(self, context: Context, basis: Basis, label: Label) -> tuple[Floats, str]:
        """The checked values, and words on their unit to follow the history's name."""
        said, readings = [self.header, *self.titles], context.numbers(self.cells)
        if not label.percent:
            if text := saying(_OF_CHANGES, said) or (unit_said(self.header, ()) == 100 and self.header):
                raise InputError(f"{self.name} says {shown(text)}. Give the index itself, not its changes.")
            return require(context.settle_numbers(readings, label), self._describe), ""
        per = unit_of(basis, HISTORY_UNIT, self.header, self.titles)
        is_signed = any("%" in as_text(cell) for cell in self.cells.distinct()[0])
        parsed = context.settle_numbers(readings, label, per or 1.0)
        if np.isfinite(values := parsed.values).all():
            if label is RETURN and _are_levels(values):
                raise InputError(
                    f"{self._finding(values)}, and the values look like prices or growth factors. Give "
                    "returns: each price over the one before, less 1. If they are returns in per cent, head "
                    'them "(%)".'
                )
            if per is None and not is_signed:
                self._check_unit(values, basis, label)
            elif per == 100 and not is_signed and HISTORY_UNIT.name not in basis.entries:
                self._check_small(values, label)
        values = require(parsed, self._describe)
        if label is RETURN and saying(_LOGARITHMIC, said):
            return np.expm1(values), f", logarithmic returns {unit_name(per)}"
        return values, f", {unit_name(per)}"

    def _check_small(self, values: Floats, label: Label) -> None:
        if values.size >= _MANY and 0 < np.abs(values).max() < (0.003 if label is RETURN else 0.001):
            finding = (
                f'{self.name}: "{self.header}" is said to be in per cent, but its values look like decimals.'
            )
            unit_doubt(finding, HISTORY_UNIT).assume("It was read as per cent.")

    def _describe(self, at: int) -> str:
        return f'{self.place(at)}: "{self.header}"'
