"""What formulas and workbook both say of a result."""

from xlsolv.models import allocation as model


def no_share_within(curve: model.RuinCurve, limit: float) -> str:
    safest = curve.safest()
    return (
        f"No risky share meets the ruin limit of {100 * limit:.4g}%: the lowest probability of ruin is "
        f'{100 * curve.at(safest).value:.3g}%, at a share of {safest:.1%}. Raise "margin" or "max_ruin".'
    )
