"""Fits and tests of many short series at shared times, by matrix products in NumPy."""

import numpy as np
from peers import Floats


def cosinor(x: Floats, times: Floats, period: float) -> tuple[Floats, Floats, Floats, Floats]:
    """Return each row's amplitude and peak time, and then their standard errors."""
    phases = times * (2 * np.pi / period)
    columns = np.stack([np.ones_like(phases), np.cos(phases), np.sin(phases)])
    covariance = np.linalg.inv(columns @ columns.T)
    fitted = x @ (covariance @ columns).T
    residuals = x - fitted @ columns
    variance = np.vecdot(residuals, residuals) / (len(times) - 3)
    a, b = fitted[:, 1], fitted[:, 2]
    amplitude = np.hypot(a, b)
    (aa, ab), (_, bb) = covariance[1:, 1:]
    along = np.sqrt(variance * (a * a * aa + 2 * a * b * ab + b * b * bb)) / amplitude
    across = np.sqrt(variance * (b * b * aa - 2 * a * b * ab + a * a * bb)) / amplitude**2
    per_radian = period / (2 * np.pi)
    return amplitude, np.arctan2(b, a) * per_radian % period, along, across * per_radian


def least_squares_waves(times: Floats, frequencies: Floats) -> Floats:
    """Return a centred cosine and sine at each frequency, made orthonormal, as (2, F, times)."""
    phases = np.multiply.outer(2 * np.pi * frequencies, times)
    waves = np.stack([np.cos(phases), np.sin(phases)])
    waves -= waves.mean(axis=-1, keepdims=True)
    cosines, sines = waves
    cosines /= np.sqrt(np.vecdot(cosines, cosines))[:, None]
    sines -= np.vecdot(sines, cosines)[:, None] * cosines
    sines /= np.sqrt(np.vecdot(sines, sines)).clip(1e-6)[:, None]
    return waves


def fourier_waves(length: int) -> Floats:
    """Return the cosines and sines of the Fourier frequencies, in the same shape."""
    phases = np.multiply.outer(
        np.arange(1, length // 2 + 1), np.arange(length) * 2 * np.pi / length
    )
    return np.stack([np.cos(phases), np.sin(phases)])


def largest_power(x: Floats, waves: Floats) -> Floats:
    """Return each row's largest explained sum of squares, for each set of waves in a stack."""
    sums = waves.reshape(-1, x.shape[1]) @ x.T
    np.square(sums, out=sums)
    by_part = sums.reshape(-1, 2, waves.shape[-2], len(x))
    return np.add(by_part[:, 0], by_part[:, 1]).max(axis=1)


def table_pvalues(x: Floats, waves: Floats, sims: int) -> Floats:
    """Return the rows' p-values. The waves are permuted, so many draws are one float32 product."""
    rng = np.random.default_rng(0)
    rows, waves = (x - x.mean(axis=1, keepdims=True)).astype("f4"), waves.astype("f4")
    observed, reached = largest_power(rows, waves)[0], np.ones(len(x))
    together = max(1, 512 // waves.shape[1])
    for done in range(0, sims, together):
        orders = np.tile(np.arange(x.shape[1]), (min(together, sims - done), 1))
        stack = waves[:, :, rng.permuted(orders, axis=1)].transpose(2, 0, 1, 3).copy()
        for first in range(0, len(x), 128):
            part = slice(first, first + 128)
            reached[part] += (largest_power(rows[part], stack) >= observed[part]).sum(axis=0)
    return reached / (sims + 1)


def one_pvalue(x: Floats, waves: Floats, sims: int, rng: np.random.Generator) -> float:
    """Return the p-value of one series, from float32 products with blocks of permutations."""
    rows = np.tile((x - x.mean()).astype("f4"), (min(1 + sims, 1000), 1))
    waves, powers = waves.astype("f4"), []
    for done in range(0, 1 + sims, len(rows)):
        block = rows[: 1 + sims - done]
        rng.permuted(block[done == 0 :], axis=1, out=block[done == 0 :])
        powers.append(largest_power(block, waves)[0])
    return float(np.mean(np.concatenate(powers) >= powers[0][0]))


def difference_pvalues(x: Floats, times: Floats, period: float, sims: int) -> Floats:
    """Return the p-values for a difference between the cycles in the two halves of each row.

    The halves must share balanced times, which reduces the Wald statistic to a ratio of sums.
    """
    rng, length = np.random.default_rng(0), len(times)
    waves = least_squares_waves(times, np.array([1 / period]))[:, 0]
    halves = x.reshape(-1, 2, length)
    halves = halves - halves.mean(axis=2, keepdims=True)
    residuals = (halves - (halves.mean(axis=1) @ waves.T @ waves)[:, None]).astype("f4")
    squares, waves = (residuals**2).sum(axis=(1, 2)), waves.astype("f4")
    columns = np.ascontiguousarray(residuals.transpose(1, 2, 0))

    def statistics(stacks: list[Floats], rows: slice) -> Floats:
        a, b = (
            (stack @ own[:, rows]).reshape(2, len(stack) // 2, -1)
            for stack, own in zip(stacks, columns, strict=True)
        )
        difference = a - b
        for each in (a, b, difference):
            each *= each
        a += b
        return (difference[0] + difference[1]) / (squares[rows] - a[0] - a[1])

    observed, reached = statistics([waves, waves], slice(None))[0], np.ones(len(x))
    for done in range(0, sims, 256):
        orders = np.tile(np.arange(length), (min(256, sims - done), 1))
        stacks = [waves[:, rng.permuted(orders, axis=1)].reshape(-1, length) for _ in range(2)]
        for first in range(0, len(x), 128):
            rows = slice(first, first + 128)
            reached[rows] += (statistics(stacks, rows) >= observed[rows]).sum(axis=0)
    return reached / (sims + 1)
