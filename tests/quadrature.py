"""Box probabilities of AR(1) and AR(2) series, by carrying a density along Gauss nodes."""

import numpy as np
from reference import autocovariance, conditional
from scipy import special, stats


def log_probability(ar, lower, upper, given=None, nodes=70, reach=7):
    """Positions that `given` marks are conditioned on at `upper`, and NaN in `upper` is a gap."""
    lower, upper = np.broadcast_arrays(lower, upper)
    given = np.zeros(len(upper), bool) if given is None else given
    value = _log_integral(ar, lower, upper, given, nodes, reach)
    if given.any():
        free = np.full(len(upper), -np.inf)
        value -= _log_integral(ar, free, np.where(given, upper, np.nan), given, nodes, reach)
    return value


def _log_integral(ar, lower, upper, given, nodes, reach):
    variance, lagged = autocovariance(2, ar)
    reach *= np.sqrt(variance)  # infinite limits are cut off this far out
    unit, unit_weights = np.polynomial.legendre.leggauss(nodes)

    def grid(t):
        if given[t]:
            return upper[t : t + 1], np.ones(1)
        low, high = (-np.inf, np.inf) if np.isnan(upper[t]) else (lower[t], upper[t])
        low, high = max(low, min(high, 0) - reach), min(high, max(low, 0) + reach)
        return low + (high - low) * (unit + 1) / 2, unit_weights * (high - low) / 2

    (older, older_weights), (old, old_weights) = grid(0), grid(1)
    slope = lagged / variance
    mass = stats.norm.pdf(old, slope * older[:, None], np.sqrt(variance - slope * lagged))
    mass *= np.outer(older_weights * stats.norm.pdf(older, 0, np.sqrt(variance)), old_weights)
    total = 0.0
    for t in range(2, len(upper)):
        new, weights = grid(t)
        error = new - ar[0] * old[:, None]
        if len(ar) == 1:
            mass = mass.sum(axis=0)[:, None] * np.exp(-(error**2) / 2)
        else:
            kernel = np.exp(-((error - ar[1] * older[:, None, None]) ** 2) / 2)
            mass = np.einsum("ij,ijk->jk", mass, kernel)
        mass *= weights / np.sqrt(2 * np.pi)
        total += np.log(mass.sum())
        mass /= mass.sum()
        older, old = old, new
    return total + np.log(mass.sum())


def log_first_exit(phi, lower, upper, given=None, nodes=200):
    """The log probability that an AR(1) series leaves its limits, summed over when it first does.

    It carries the chance of having stayed inside, given the present value, which is of order 1 in
    any tail. Positions that `given` marks hold a value in `upper`, and NaN there is a gap.
    """
    lower, upper = np.broadcast_arrays(lower, upper)
    given = np.zeros(len(upper), bool) if given is None else given
    matrix = phi ** np.abs(np.subtract.outer(*[np.arange(len(upper))] * 2)) / (1 - phi**2)
    means, matrix = conditional(matrix, upper, given)
    unit, unit_weights = np.polynomial.legendre.leggauss(nodes)
    times = np.flatnonzero(~given & ~np.isnan(upper))
    deviations = np.sqrt(matrix[times, times])
    lows, highs = ((limit - means)[times] / deviations for limit in (lower, upper))
    reach = max(min(-lows.max(), highs.min()), 0) + 8

    def grid(low, high, dense_at_start=False):
        share = (unit + 1) / 2
        if dense_at_start:
            return low + (high - low) * share**2, unit_weights * share * abs(high - low)
        return low + (high - low) * share, unit_weights * (high - low) / 2

    def stayed_given(values, i):
        if i == 0:
            return np.ones(len(values))
        link = matrix[times[i - 1], times[i]] / deviations[i - 1] / deviations[i]
        spread = np.sqrt(1 - link**2)
        scores = (inside - link * values[:, None]) / spread
        return np.exp(-(scores**2) / 2) @ weighted / (spread * np.sqrt(2 * np.pi))

    parts, inside, weighted = [], None, None
    for i, (low, high) in enumerate(zip(lows, highs, strict=True)):
        for limit, side in ((low, -1), (high, 1)):
            if np.isfinite(limit):
                depth = side * limit
                values, weights = grid(limit, side * np.sqrt(max(depth, 0) ** 2 + 70), True)
                chance = weights * stayed_given(values, i)
                parts.append(special.logsumexp(stats.norm.logpdf(values), b=chance))
        values, weights = grid(max(low, -reach), min(high, reach))
        inside, weighted = values, weights * stayed_given(values, i)
    return special.logsumexp(parts)
