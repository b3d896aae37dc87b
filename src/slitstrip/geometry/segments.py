"""Distances and Joukowski coordinates of straight segments. All arguments broadcast."""

import numpy as np

from .._base.checks import Array


def nearest_point(z: Array, start: Array, stop: Array) -> Array:
    """The point of the segment that is closest to z."""
    step = stop - start
    return start + step * np.minimum(np.maximum(((z - start) / step).real, 0.0), 1.0)


def crossing(first: Array, second: Array) -> Array:
    """Whether the segments, each of shape (k, 2), pass through each other."""

    def straddles(ends: Array, line: Array) -> Array:
        height = ((ends - line[:, :1]) / (line[:, 1:] - line[:, :1])).imag
        return np.sign(height[:, 0]) * np.sign(height[:, 1]) < 0

    # Collinear segments straddle by rounding alone, so their boxes must meet as well.
    apart = abs(first.sum(1) - second.sum(1)) > (
        abs(first[:, 1] - first[:, 0]) + abs(second[:, 1] - second[:, 0])
    )
    return straddles(first, second) & straddles(second, first) & ~apart


def end_distance(first: Array, second: Array) -> Array:
    """The distance between segments of shape (k, 2) that do not cross."""
    one = abs(first - nearest_point(first, second[:, :1], second[:, 1:]))
    two = abs(second - nearest_point(second, first[:, :1], first[:, 1:]))
    return np.minimum(one, two).min(axis=1)


def log_radius(z: Array, start: Array | float, stop: Array | float) -> Array:
    """log|v| for the Joukowski coordinate v of z: series on the segment converge at this rate."""
    return np.arccosh(np.maximum((abs(z - start) + abs(z - stop)) / np.abs(stop - start), 1.0))


def mirrored(z: Array, wall: Array | float) -> Array:
    return z.conj() + 2j * wall
