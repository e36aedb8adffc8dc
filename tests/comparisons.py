"""The comparison of cycles by its definition, with dense matrices."""

import numpy as np
from least_squares import baseline_columns, cycle_columns, jacobian, wave_shape

PERIOD = 24


class Regression:
    """Each cell has its own baseline and cycle. `maps` gives its coefficients and mean baseline."""

    def __init__(self, times, cells, harmonics=1, trend=0, exog=None):
        self.masks = np.array([cells == cell for cell in dict.fromkeys(cells)], float)
        waves = cycle_columns(times, 1 / PERIOD, harmonics)
        base = baseline_columns(times, trend, cells, exog)
        columns = np.hstack([*(waves * mask[:, None] for mask in self.masks), base])
        inverse, count = np.linalg.pinv(columns), len(self.masks) * 2 * harmonics
        cycles = inverse[:count].reshape(len(self.masks), 2 * harmonics, -1)
        baselines = self.masks @ base @ inverse[count:] / self.masks.sum(1, keepdims=True)
        self.maps = np.concatenate([cycles, baselines[:, None]], axis=1)
        self.hat = columns @ inverse
        self.degrees = self.masks @ (1 - np.diag(self.hat))
        self.differences = (cycles[1:] - cycles[0]).reshape(-1, len(times))

    def variances(self, x):
        """The variance of each value's condition. `x` may hold a series in each row."""
        return (x - x @ self.hat) ** 2 @ self.masks.T / self.degrees @ self.masks

    def statistic(self, x):
        d = (x @ self.differences.T)[..., None]
        covariance = self.differences * self.variances(x)[..., None, :] @ self.differences.T
        wald = np.sum(d * np.linalg.solve(covariance, d), axis=(-1, -2))
        return wald / (wald + self.degrees.sum())

    def shared_residuals(self, x):
        own, variances = x - self.hat @ x, np.ones(len(x))
        for _ in range(6):
            weighted = self.differences * variances
            left = (
                self.hat
                @ weighted.T
                @ np.linalg.solve(weighted @ self.differences.T, self.differences @ x)
            )
            freed = len(self.differences) / len(self.masks)
            variances = self.masks @ (own**2 + left**2) / (self.degrees + freed) @ self.masks
        return own + left


def derived(estimates, count):
    """Each condition's baseline, amplitude and peak time, and the differences of the last two."""
    own = np.array(
        [[each[-1], *wave_shape(each[:-1], PERIOD)] for each in estimates.reshape(count, -1)]
    )
    changes = own[:, 1:] - own[0, 1:]
    changes[:, 1] = (changes[:, 1] + PERIOD / 2) % PERIOD - PERIOD / 2
    return np.c_[own, changes].T.ravel()


def assert_estimates(result, estimates, covariance):
    count = len(result.conditions)
    gradient = jacobian(lambda each: derived(each, count), estimates.ravel())
    values = derived(estimates, count).reshape(5, count)
    errors = np.sqrt(np.diag(gradient @ covariance @ gradient.T)).reshape(5, count)
    fields = ("baseline", "amplitude", "peak_time", "amplitude_change", "peak_shift")
    for field, value, error in zip(fields, values, errors, strict=True):
        np.testing.assert_allclose(getattr(result, field), value, atol=1e-7, err_msg=field)
        np.testing.assert_allclose(
            getattr(result, f"{field}_se"), error, rtol=1e-4, atol=1e-9, err_msg=field
        )


def subject_influences(values, conditions, subjects):
    """The conditions' means of the cells' values, and what each subject adds to their errors."""
    labels = np.unique(conditions)
    means = np.array([values[conditions == c].mean(axis=0) for c in labels])
    parts = np.zeros((subjects.max() + 1, *means.shape))
    sizes = np.bincount(conditions)[conditions, None]
    parts[subjects, conditions] = (values - means[conditions]) / np.sqrt(sizes * (sizes - 1))
    return means, parts


def subject_statistic(cycles, conditions, subjects):
    means, parts = subject_influences(cycles, conditions, subjects)
    d, u = (means[1:] - means[0]).ravel(), (parts[:, 1:] - parts[:, :1]).reshape(len(parts), -1)
    inverse, q, sizes = np.linalg.inv(u.T @ u), len(d), np.bincount(conditions)
    patterns = [tuple(sorted(conditions[subjects == s])) for s in range(len(u))]
    total = terms = 0
    for pattern in set(patterns):
        own = u[[each == pattern for each in patterns]]
        degrees, part = len(own) * np.mean(1 - 1 / sizes[list(pattern)]), own.T @ own @ inverse
        total, terms = (
            total + degrees,
            terms + (np.trace(part @ part) + np.trace(part) ** 2) / degrees,
        )
    welch = min((q + q * q) / terms, total)
    return 1 - (1 + d @ inverse @ d / welch) ** (-max(welch - q / 2, 0.5) / (total - q / 2))
