"""The one rule for input that has two plausible readings: a reader never settles the doubt by itself.

It asks, and names the label that answers. Only where the manual documents one of the readings does it
take that one, and then it says so.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn

_MOST_LISTED = 20


@dataclass(frozen=True)
class Doubt:
    finding: str
    """A sentence with the place, what stands there, and what it could mean."""
    label: str
    answers: Sequence[str] | Mapping[str, str] = ()
    """The label's values that settle it, perhaps each with its meaning. None if the finding lists them."""

    def _remedy(self, between: str) -> str:
        first = list(self.answers)[:_MOST_LISTED]
        more = ["..."] * (len(self.answers) > len(first))
        if not first:
            return f'Choose one with the label "{self.label}".'
        if isinstance(self.answers, Mapping):
            lines = [f"{answer}: {self.answers[answer]}" for answer in first] + more
            return (
                f'Add the label "{self.label}" with one of these:{between.lstrip(";")}{between.join(lines)}'
            )
        *others, last = first + more
        listed = f"{', '.join(others)} or {last}" if others else last
        return f'Add the label "{self.label}" with {listed.removesuffix(".")}.'

    def question(self) -> InputError:
        return InputError(f"{self.finding} " + self._remedy("\n  "))

    def assume(self, reading: str) -> None:
        """`reading` is a sentence that says which was taken."""
        warn(f"{self.finding} {reading} {self._remedy('; ')}")
