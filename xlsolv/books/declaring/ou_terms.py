"""The Ornstein-Uhlenbeck process's functions of z = speed × time, as the text of plain formulas.

Each takes a series near 0, where its closed form would cancel.
"""

import re


def _operand(text: str) -> str:
    return text if re.fullmatch(r"\{\w+\}", text) else f"({text})"


def mean_decay(z: str) -> str:
    """(1 - exp(-z)) / z. Times t, it is the loading B(t)."""
    z = _operand(z)
    return f"IF(ABS({z})<0.001,1-{z}/2+{z}^2/6-{z}^3/24,(1-EXP(-{z}))/{z})"


def mean_square(z: str) -> str:
    """The variance of the process's integral, over σ² t³."""
    z = _operand(z)
    series = f"1/3-{z}/4+7*{z}^2/60-{z}^3/24+31*{z}^4/2520"
    return f"IF(ABS({z})<0.02,{series},({z}+(1-(2-EXP(-{z}))^2)/2)/{z}^3)"


def loading(speed: str, t: str) -> str:
    """B(t) = (1 - exp(-speed t)) / speed."""
    return f"{t}*" + mean_decay(f"{speed}*{t}")


def integral_variance(shock_variance: str, speed: str, t: str) -> str:
    """Of the process's integral over t years, given σ²."""
    return f"{shock_variance}*{t}^3*" + mean_square(f"{speed}*{t}")
