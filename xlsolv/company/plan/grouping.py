"""Sorting rows into a few groups of like ones."""

import heapq

import numpy as np

from xlsolv.core.arrays import Floats, Ints


def refined(groups: Ints, features: Floats, weights: Floats, most: int) -> Ints:
    """Split the groups, the most scattered first, until there are `most` or each is of one kind.

    Groups are numbered from 0 without a gap. Features are by row, each in units that matter about equally.
    """
    groups, count = groups.copy(), int(groups.max()) + 1
    waiting: list[tuple[float, int, Ints]] = []

    def consider(group: int, rows: Ints) -> None:
        gaps = features[rows] - np.average(features[rows], axis=0, weights=weights[rows])
        scatter = weights[rows] @ gaps**2
        # Rounding keeps ties from falling one way on one processor, and the other way on another.
        scatter = np.round(scatter / weights.sum(), 13)
        beyond = rows[gaps[:, np.argmax(scatter)] > 1e-9]
        if 0 < beyond.size < rows.size:
            heapq.heappush(waiting, (-float(np.round(scatter.sum(), 12)), group, beyond))

    members = {group: np.flatnonzero(groups == group) for group in range(count)}
    for group, rows in members.items():
        consider(group, rows)
    while waiting and count < most:
        _, group, beyond = heapq.heappop(waiting)
        groups[beyond] = count
        members[count], members[group] = beyond, np.setdiff1d(members[group], beyond, assume_unique=True)
        consider(group, members[group])
        consider(count, beyond)
        count += 1
    return groups
