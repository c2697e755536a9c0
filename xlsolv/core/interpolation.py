"""Weights that interpolate between nodes. They run along a new last axis."""

import numpy as np

from xlsolv.core.arrays import Floats, floats


def chebyshev_nodes(low: float, high: float, count: int) -> Floats:
    """Rising, with both ends; the middle alone for a count of 1."""
    angles = np.linspace(np.pi, 0.0, count) if count > 1 else floats([np.pi / 2])
    return (low + high) / 2 + (high - low) / 2 * np.cos(angles)


def lagrange(points: Floats, nodes: Floats) -> Floats:
    """For the polynomial through all the nodes."""
    scales = (np.subtract.outer(nodes, nodes) + np.eye(nodes.size)).prod(axis=1)
    gaps = [points - node for node in nodes]
    weights = np.empty((nodes.size, *points.shape))
    running = np.ones(points.shape)
    for index, gap in enumerate(gaps):
        weights[index] = running
        running = running * gap
    running = np.ones(points.shape)
    for index in reversed(range(nodes.size)):
        weights[index] *= running / scales[index]
        running = running * gaps[index]
    return np.moveaxis(weights, 0, -1)


def stencils(points: Floats, nodes: Floats) -> Floats:
    """For the cubic through the four nearest of evenly spaced nodes."""
    if nodes.size <= 4:
        return lagrange(points, nodes)
    place = (points - nodes[0]) / (nodes[1] - nodes[0])
    first = np.clip(np.floor(place).astype(np.int64) - 1, 0, nodes.size - 4)
    weights = np.zeros((*points.shape, nodes.size))
    np.put_along_axis(weights, first[..., None] + np.arange(4), lagrange(place - first, np.arange(4.0)), -1)
    return weights
