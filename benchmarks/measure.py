"""What every benchmark uses. A benchmark is a module here with `run() -> Iterator[Finding]`."""

import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from xlsolv.formulas import recent


@dataclass(frozen=True)
class Finding:
    what: str
    value: float
    unit: str = "times"
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""
    """The two timings behind a ratio."""

    @property
    def met(self) -> bool:
        return (self.at_most is None or self.value <= self.at_most) and (
            self.at_least is None or self.value >= self.at_least
        )


def seconds(
    work: Callable[[], object], repeats: int = 3, clock: Callable[[], float] = time.perf_counter
) -> float:
    """The best of a few timings, each with no recent work kept."""
    timings = []
    for _ in range(repeats):
        recent.forget()
        start = clock()
        work()
        timings.append(clock() - start)
    return min(timings)


def processor_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """Summed over threads, so that a thread pool wins nothing against a baseline that has none."""
    return seconds(work, repeats, time.process_time)


def in_turn(*works: Callable[[], object], repeats: int) -> list[float]:
    """The best timing of each. They take turns, so that a machine's slow spell falls on them alike."""
    rounds = [[seconds(work, 1) for work in works] for _ in range(repeats)]
    return [min(timings) for timings in zip(*rounds, strict=True)]


def ratio(what: str, top: float, bottom: float, **target: float) -> Finding:
    """One time over another, both in seconds."""
    return Finding(what, top / bottom, "times", detail=f"{top:.3g} s / {bottom:.3g} s", **target)


def peak_megabytes(code: str) -> float:
    """The peak resident memory of a fresh Python that runs `code`. Needs Linux."""
    report = "\nprint([line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line][0])"
    root = Path(__file__).parent.parent
    done = subprocess.run([sys.executable, "-c", code + report], cwd=root, capture_output=True, check=True)
    return int(done.stdout.split()[-1]) / 1024
