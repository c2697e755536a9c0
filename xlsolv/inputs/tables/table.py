"""Checked columns that remember their rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from xlsolv.core.arrays import Bools, Floats, Ints
from xlsolv.inputs.values import report
from xlsolv.spreadsheet.cells import shown


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    rows: Ints
    """Each record's row number, as its user sees it."""
    values: Mapping[str, Floats]
    """By column; an option is held as its index, and a default fills a column that isn't there."""
    texts: Mapping[str, Sequence[str]] = field(default_factory=dict)
    letters: Mapping[str, str] = field(default_factory=dict)
    """The sheet's column, for those whose cells hold the very numbers in `values`."""
    left_out: int = 0
    """Rows under the header that are totals, notes or the header again."""

    def __len__(self) -> int:
        return int(self.rows.size)

    def has(self, column: str) -> bool:
        return column in self.values or column in self.texts

    def numbers(self, column: str) -> Floats:
        return self.values[column]

    def choices(self, column: str) -> Ints:
        """Each row's index into the label's options; -1 for an empty cell that has no default."""
        return np.nan_to_num(self.values[column], nan=-1.0).astype(np.int64)

    def place(self, index: int) -> str:
        return f"{self.name} row {self.rows[index]}"

    def refuse(self, bad: Bools, column: str, remedy: str) -> None:
        """Raise for the first twenty rows marked `bad`, each as: row 7: "term" is 5. `remedy`"""

        def line(index: int) -> str:
            value = self.values[column][index]
            return f'{self.place(index)}: "{column}" is {shown(None if np.isnan(value) else value)}. {remedy}'

        if (indices := np.flatnonzero(bad)).size:
            raise report(map(line, indices.tolist()), indices.size)

    def reference(self, index: int, column: str) -> str:
        """For a spreadsheet formula: the cell that holds this value or, failing one, the value."""
        if column in self.letters:
            sheet = self.name.replace("'", "''")
            return f"'{sheet}'!${self.letters[column]}${self.rows[index]}"
        return repr(float(self.values[column][index]))
