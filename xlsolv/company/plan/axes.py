"""Tables over the state of the markets, and looking many paths up in them at once."""

from dataclasses import dataclass
from math import ceil, floor
from typing import Any

import numpy as np

from xlsolv.core.arrays import Floats, floats


@dataclass(frozen=True, eq=False)
class Stencil:
    """For each path: a few rows of a table, and their weights. Both are by entry, then path."""

    rows: Any
    weights: Floats
    size: int

    def times(self, inner: "Stencil") -> "Stencil":
        """For a table over both axes, with this one the outer."""
        paths = self.weights.shape[1]
        rows = (self.rows * np.int32(inner.size))[:, None] + inner.rows
        weights = self.weights[:, None] * inner.weights
        return Stencil(rows.reshape(-1, paths), weights.reshape(-1, paths), self.size * inner.size)

    def of(self, table: Floats) -> Floats:
        """`table` is by row and column, and the result by column and path."""
        return np.ascontiguousarray(self.by_path(table).T)

    def by_path(self, table: Floats) -> Floats:
        """The same, by path and column. A sparse product gathers and sums in one pass."""
        from scipy.sparse import csr_array

        entries, paths = self.weights.shape
        starts = np.arange(0, entries * paths + 1, entries, dtype=np.int32)
        matrix = csr_array((self.weights.T.ravel(), self.rows.T.ravel(), starts), shape=(paths, self.size))
        return floats(matrix @ table)


@dataclass(frozen=True)
class Axis:
    """Evenly spaced nodes, one of them at 0. Values run on in a straight line past the ends."""

    first: int
    size: int
    spacing: float

    @classmethod
    def over(cls, low: float, high: float, spacing: float) -> "Axis":
        if low == high == 0:
            return cls(0, 1, 1.0)
        first = floor(low / spacing)
        return cls(first, max(ceil(high / spacing) - first, 1) + 1, spacing)

    @classmethod
    def around(cls, reach: float, either_side: int) -> "Axis":
        return cls(-either_side, 2 * either_side + 1, reach / either_side) if reach else cls(0, 1, 1.0)

    @property
    def nodes(self) -> Floats:
        return floats(self.spacing * np.arange(self.first, self.first + self.size))

    def at(self, points: Floats) -> Stencil:
        if self.size == 1:
            return Stencil(np.zeros((1, points.size), dtype=np.int32), np.ones((1, points.size)), 1)
        rows, weights = np.empty((2, points.size), dtype=np.int32), np.empty((2, points.size))
        place = points / self.spacing - self.first
        # The sparse product doesn't check its rows, and these two, unlike `clip`, let no NaN through.
        rows[0] = np.fmin(np.fmax(place, 0), self.size - 2)
        np.add(rows[0], 1, out=rows[1])
        np.subtract(place, rows[0], out=weights[1])
        np.subtract(1, weights[1], out=weights[0])
        return Stencil(rows, weights, self.size)
