"""What the FIT_ formulas return."""

from collections.abc import Mapping

from xlsolv.core.estimates import Estimate
from xlsolv.core.notes import warn
from xlsolv.inputs.basis import Vocabulary
from xlsolv.spreadsheet.cells import Rows


def as_basis(estimates: Mapping[str, Estimate], vocabulary: Vocabulary) -> Rows:
    """Rows of label, value and standard error, for a basis that has that vocabulary."""
    for name, (value, _) in estimates.items():
        if not (label := vocabulary.labels[name]).allows(value):
            warn(f'The fitted "{name}" is {value:.4g}, but a basis takes {label.allowed}. Check the data.')
    rows: Rows = [[name, value, error] for name, (value, error) in estimates.items()]
    return [["label", "value", "standard_error"], *rows]
