"""What the law takes from an asset: equity, spread, concentration and default."""

import numpy as np

from xlsolv.core.arrays import Floats, Ints, Real, floats
from xlsolv.models.standard_formula import law
from xlsolv.models.standard_formula.capital import stacked
from xlsolv.models.standard_formula.law import Rules

TYPE_1_EQUITY = ("equity", "strategic-equity", "long-term-equity")


def equity_fall(kind: str, rules: Rules) -> tuple[float, float]:
    """The fall without the symmetric adjustment, and the share of that adjustment which is added."""
    return {
        "equity": (rules["equity_type_1"], 1.0),
        "other-equity": (rules["equity_type_2"], 1.0),
        "infrastructure-equity": (rules["equity_infrastructure"], rules["equity_infrastructure_adjustment"]),
        "infrastructure-corporate-equity": (rules["equity_corporate"], rules["equity_corporate_adjustment"]),
    }.get(kind, (rules["equity_strategic"], 0.0))


def symmetric_adjustment(index_over_mean: Real, rules: Rules) -> Floats:
    limit = rules["symmetric_limit"]
    return np.clip((floats(index_over_mean) - 1 - rules["symmetric_offset"]) / 2, -limit, limit)


def spread_bands(kind: str, rules: Rules) -> Floats:
    """By step and band of duration, as `law.SPREAD_FACTORS`. Deposits and loans are bonds."""
    if kind == "regional-government":
        return law.SPREAD_FACTORS["other-government"][[int(rules["regional_step"])] * 8]
    return law.SPREAD_FACTORS.get(kind, law.SPREAD_FACTORS["bond"])


def spread_factor(bands: Floats, duration: Floats) -> Floats:
    """`bands` holds one step's bands for each element of the last axis of `duration`."""
    duration = np.maximum(duration, 1.0)
    band = np.minimum(np.ceil(duration / law.SPREAD_BAND) - 1, 4).astype(np.int64)
    start, slope = np.moveaxis(bands[np.arange(len(bands)), band], -1, 0)
    return np.minimum(start + slope * (duration - law.SPREAD_BAND * band), 1.0)


def name_step(exposure: Floats, weighted_steps: Floats) -> Ints:
    """The mean of a name's steps, rounded up."""
    mean = np.divide(weighted_steps, exposure, out=np.zeros_like(exposure), where=exposure > 0)
    return np.clip(np.ceil(mean - 1e-9), 0, 6).astype(np.int64)


def concentration_limits(rules: Rules) -> tuple[Floats, Floats]:
    """Thresholds and factors by step, for an ordinary name, a government, covered bonds and a building."""
    usual, factors = law.CONCENTRATION_THRESHOLDS, law.CONCENTRATION_FACTORS
    return (
        stacked([usual, usual, rules["covered_threshold"], rules["building_threshold"]]),
        stacked([factors, law.GOVERNMENT_CONCENTRATION_FACTORS, factors, rules["building_factor"]]),
    )


def type_1_default(losses: Floats, probabilities: Floats) -> float:
    """Articles 200 and 201, from each name's loss given default and chance of default."""
    chances, name_of = np.unique(probabilities, return_inverse=True)
    totals, spread = np.bincount(name_of, losses, chances.size), chances * (1 - chances)
    either = 1.25 * np.add.outer(chances, chances) - np.outer(chances, chances)
    shared = np.divide(np.outer(spread, spread), either, out=np.zeros_like(either), where=either > 0)
    own = (1.5 * spread / (2.5 - chances))[name_of] @ losses**2
    deviation, total = float(np.sqrt(totals @ shared @ totals + own)), float(losses.sum())
    return (
        3 * deviation if deviation <= 0.07 * total else 5 * deviation if deviation <= 0.2 * total else total
    )
