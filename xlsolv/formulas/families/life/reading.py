"""The rate or curve at which a life's payments are discounted."""

from xlsolv.inputs.basis import Basis
from xlsolv.inputs.curves import read_curve
from xlsolv.inputs.unused import warn_of_unused_pairs
from xlsolv.models import life


def read_interest(basis: Basis) -> life.Interest:
    """A curve wins, unless it is in the basis and a pair gives "interest"."""
    paired = basis.is_override("interest") and not basis.is_override("curve")
    if paired or not basis.has("curve"):
        return life.Interest(basis.number("interest"))
    warn_of_unused_pairs(basis, ["interest"], 'the "curve" replaces it')
    return life.Interest(curve=read_curve(basis))
