"""Probabilities of an AR(1) series with unit error variance, by Gauss-Legendre rules in NumPy."""

import functools

import numpy as np
from peers import Floats
from scipy.special import ndtr

_rule = functools.cache(np.polynomial.legendre.leggauss)


def _density(z: Floats) -> Floats:
    return np.exp(z * z * -0.5) * (2 * np.pi) ** -0.5


def log_box(lower: Floats, upper: Floats, phi: float, count: int) -> float:
    """Return the log probability of staying within the limits, with `count` nodes at each time."""
    deviation, length = (1 - phi**2) ** -0.5, len(upper)
    low = np.maximum(lower, np.minimum(upper, 0) - 7 * deviation)
    high = np.minimum(upper, np.maximum(lower, 0) + 7 * deviation)
    shares_kernel = (low == low[0]).all() and (high == high[0]).all()
    radius = (high - low)[: 2 if shares_kernel else None, None] / 2
    points, weights = _rule(count)
    nodes, weights = low[: len(radius), None] + radius * (1 + points), radius * weights
    kernels = weights[1:, :, None] * _density(nodes[1:, :, None] - phi * nodes[:-1, None])
    masses, log_scale = weights[0] * _density(nodes[0] / deviation) / deviation, 0.0
    for t, kernel in enumerate([kernels[0]] * (length - 1) if shares_kernel else kernels):
        masses = kernel @ masses
        if t % 16 == 15:
            total = masses.sum()
            masses, log_scale = masses / total, log_scale + np.log(total)
    return float(log_scale + np.log(masses.sum()))


def leaving(length: int, limit: float, phi: float, count: int) -> float:
    """Return the probability of leaving (-limit, limit), as the sum over the first exits."""
    deviation = (1 - phi**2) ** -0.5
    nodes, weights = (limit * each for each in _rule(count))
    kernel = weights[:, None] * _density(nodes[:, None] - phi * nodes)
    exits = ndtr(phi * nodes - limit) + ndtr(-limit - phi * nodes)
    masses, total = weights * _density(nodes / deviation) / deviation, 2 * ndtr(-limit / deviation)
    for _ in range(length - 1):
        total += exits @ masses
        masses = kernel @ masses
    return float(total)
