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
    answers: Sequence[str] | Mapping[str, str]
    """The label's values that settle it, perhaps each with its meaning."""

    @property
    def _answers(self) -> str:
        first = list(self.answers)[:_MOST_LISTED]
        more = ["..."] * (len(self.answers) > len(first))
        if isinstance(self.answers, Mapping):
            lines = [f"{answer}: {self.answers[answer]}" for answer in first]
            return "one of these:" + "".join(f"\n  {line}" for line in lines + more)
        *others, last = first + more
        return (f"{', '.join(others)} or {last}" if others else last).removesuffix(".") + "."

    def question(self) -> InputError:
        return InputError(f'{self.finding} Add the label "{self.label}" with {self._answers}')

    def assume(self, reading: str) -> None:
        """`reading` is a sentence that says which was taken."""
        answers = " ".join(self._answers.replace("\n  ", "; ").replace(":;", ":").split())
        warn(f'{self.finding} {reading} To settle it, add the label "{self.label}" with {answers}')
