"""Steps that the checks use more than once."""

from xlsolv.books.declaring.check_sheet import CHANCE, Schedule, Series, Step
from xlsolv.books.declaring.ou_terms import mean_decay, mean_square
from xlsolv.templates.guarantee.study import Study

HALVINGS = 44


def shape_steps(name: str, speed: str, what: str) -> list[Step]:
    """For one process: z = speed × N, and the three functions of z that its moments need."""
    z, mean = f"{{{name}_z}}", f"{{{name}_decay}}"
    ramp = f"1/2-{z}/6+{z}^2/24-{z}^3/120+{z}^4/720"
    return [
        Step(f"{name}_z", f"Speed at which {what} reverts, times the term", f"{speed}*{{horizon}}"),
        Step(
            f"{name}_decay",
            f"Share of a shock to {what} that remains, on average over the term",
            mean_decay(z),
        ),
        Step(
            f"{name}_ramp",
            f"Weight of {what} in a covariance with returns",
            f"IF(ABS({z})<0.02,{ramp},(1-{mean})/{z})",
        ),
        Step(f"{name}_square", f"Weight of {what} in the variance", mean_square(z)),
    ]


def product_steps() -> list[Step]:
    x, y = "{rate_z}", "{life_z}"
    series = f"1/3-({x}+{y})/8+({x}^2+{y}^2)/30+{x}*{y}/20-({x}^3+{y}^3)/144-{x}*{y}*({x}+{y})/72"
    by_rate = f"({{life_ramp}}-({{joint_decay}}-EXP(-{x})*{{life_decay}})/{x})/{x}"
    by_life = f"({{rate_ramp}}-({{joint_decay}}-EXP(-{y})*{{rate_decay}})/{y})/{y}"
    return [
        Step("joint_z", "The two speeds together, times the term", f"{x}+{y}"),
        Step("joint_decay", "Share of a joint shock that remains, on average", mean_decay("{joint_z}")),
        Step(
            "joint_square",
            "Weight of the covariance of the short rate with mortality",
            f"IF(MAX(ABS({x}),ABS({y}))<0.01,{series},IF(ABS({x})>ABS({y}),{by_rate},{by_life}))",
        ),
    ]


def safety_steps(study: Study) -> list[Step]:
    level = "{annual_confidence}^{horizon}" if study.safety.annual else "{confidence}"
    return [
        Step("chance", "Chance of falling short that is accepted", f"1-{level}", unit=CHANCE),
        Step(
            "score",
            "That chance as a point of the normal distribution",
            "NORMSINV({chance})",
            unit="standard deviations",
        ),
    ]


def bisection(title: str, low: str, high: str, chance: str, too_low: str) -> Schedule:
    """`chance` is the chance of default at {trial}, and `too_low` says from it that the root is higher."""
    return Schedule(
        title,
        HALVINGS,
        [
            Series(
                "low", "Lower bound", f"IF({{found.before}}{too_low},{{trial.before}},{{low.before}})", low
            ),
            Series(
                "high", "Upper bound", f"IF({{found.before}}{too_low},{{high.before}},{{trial.before}})", high
            ),
            Series("trial", "Their midpoint", "({low}+{high})/2"),
            Series("found", "Chance of falling short", chance, unit=CHANCE),
        ],
    )
