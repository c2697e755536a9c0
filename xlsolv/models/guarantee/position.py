"""What is owed and what is held, in units of the savings account: two logs that are jointly normal."""

from typing import NamedTuple

import numpy as np

from xlsolv.core.arrays import Floats, Ints


class Position(NamedTuple):
    """Flat arrays of one length."""

    owed_mean: Floats
    owed_deviation: Floats
    held_mean: Floats
    held_deviation: Floats
    covariance: Floats

    def part(self, which: Ints) -> "Position":
        return Position(*(field[which] for field in self))

    def owing(self, log_factor: Floats) -> "Position":
        """With what is owed multiplied by a factor."""
        return self._replace(owed_mean=self.owed_mean + log_factor)

    @property
    def funding_deviation(self) -> Floats:
        """Of held - owed."""
        return np.sqrt(np.maximum(self.owed_deviation**2 + self.held_deviation**2 - 2 * self.covariance, 0.0))
