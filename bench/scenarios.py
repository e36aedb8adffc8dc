"""The sampling designs and the kinds of noise that the study of conclusions crosses.

Times are in hours, and the true cycle, where there is one, has a period of 24.
"""

from collections.abc import Callable, Container
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Floats = NDArray[np.float64]

PERIOD, AMPLITUDE, PEAK_TIME = 24.0, 3.0, 9.0

# The standard deviation of the peak time between subjects, in hours.
SUBJECT_SHIFT = 2.0


def ornstein_uhlenbeck(shocks: Floats, times: Floats, timescale: float, lag: int = 1) -> Floats:
    """Turn shocks of variance 1 into red noise, in place, as `lag` paths that take turns."""
    for i in range(lag, len(times)):
        memory = np.exp((times[i - lag] - times[i]) / timescale)
        shocks[:, i] = memory * shocks[:, i - lag] + np.sqrt(1 - memory**2) * shocks[:, i]
    return shocks


class Design(NamedTuple):
    """The times in order, with the subject or batch of each value."""

    times: Floats
    subjects: NDArray[np.int64]
    step: float | None = None  # of the regular grid that the times lie on, one to a point


def in_batches(times: Any, count: int, step: float | None = None) -> Design:
    """Return a design whose subjects follow one another, as instruments or batches do."""
    return Design(np.asarray(times, float), np.arange(len(times)) * count // len(times), step)


def in_parallel(visits: Any, offsets: Any) -> Design:
    """Return a design in which every subject gives a value at every visit."""
    times = np.add.outer(visits, offsets).ravel().astype(float)
    return Design(times, np.tile(np.arange(len(offsets)), len(visits)))


def daytime_with_losses(rng: Generator) -> Design:
    hours = np.arange(8 * 24)
    return in_batches(
        hours[(hours % 24 >= 6) & (hours % 24 < 22) & (rng.random(len(hours)) < 0.6)], 4, 1
    )


DESIGNS: dict[str, Callable[[Generator], Design]] = {
    "even": lambda rng: in_batches(np.arange(0, 144, 2), 3, 2),
    "random": lambda rng: in_batches(np.sort(rng.uniform(0, 240, 72)), 3),
    "clustered": lambda rng: in_parallel(np.arange(0, 96, 4), np.arange(3) / 12),
    "replicated": lambda rng: in_parallel(np.arange(0, 48, 4), np.zeros(6)),
    "gappy": daytime_with_losses,
    "short": lambda rng: in_batches(np.arange(0, 48, 4), 2, 4),
}


class Sample(NamedTuple):
    """A batch of series, with what their owner could know about them."""

    x: Floats
    errors: Floats
    amplitude: Any  # of the mean cycle, for all series or for each
    peak_time: Any = PEAK_TIME


class Simulation:
    """Makes a batch on a design, with the "cycle", "trend", "errors" or "exog" of the options."""

    def __init__(self, design: Design, rng: Generator, rows: int, options: Container[str]) -> None:
        self.design, self.rng, self.shape = design, rng, (rows, len(design.times))
        self.amplitude = AMPLITUDE * ("cycle" in options)
        self.names_subjects = "groups" in options
        elapsed = design.times / design.times[-1]
        self.trend = ("trend" in options) * (elapsed + 2 * elapsed**2)
        if "exog" in options:  # The regressor follows the period, and adds to the trend.
            self.exog = np.cos(2 * np.pi * design.times / PERIOD) + rng.normal(size=len(elapsed))
            self.trend = self.trend + self.exog - self.exog.min()
        self.errors = np.exp(0.4 * ("errors" in options) * rng.standard_normal(self.shape))

    def cycle(self, shifts: Any = 0) -> Floats:
        return self.amplitude * np.cos(
            2 * np.pi * (self.design.times - PEAK_TIME - shifts) / PERIOD
        )

    def normal(self) -> Floats:
        return self.rng.standard_normal(self.shape)

    def added(self, noise: Floats, spread: Any = 1) -> Sample:
        errors = self.errors * spread
        return Sample(self.cycle() + self.trend + errors * noise, errors, self.amplitude)

    def red(self, timescale: float) -> Floats:
        """Return an Ornstein-Uhlenbeck process of variance 1. Replicates get their own paths."""
        times = self.design.times
        return ornstein_uhlenbeck(self.normal(), times, timescale, int(np.sum(times == times[0])))

    def red_and_measured(self) -> Sample:
        """Return one path of red noise, to which the measurements add their own errors."""
        sample = self.added(self.normal() / 2)
        path = ornstein_uhlenbeck(self.normal(), self.design.times, 6)
        return sample._replace(x=sample.x + path)

    def counts(self) -> Sample:
        """Return counts that are mostly 0, with the errors that are customary for counts."""
        rate = 0.15 + 0.1 * self.trend + 2 * (self.cycle() + self.amplitude)
        x = self.rng.poisson(np.broadcast_to(rate, self.shape))
        return Sample(
            x.astype(float), np.sqrt(np.broadcast_to(rate, self.shape)), 2 * self.amplitude
        )

    def rounded(self) -> Sample:
        """Return readings in steps of twice the noise's deviation, about a level between two."""
        sample = self.added(self.normal())
        return sample._replace(x=2 * np.round(sample.x / 2 + self.rng.random((self.shape[0], 1))))

    def noisier_at_night(self) -> Sample:
        return self.added(self.normal(), np.where(self.design.times % 24 >= 18, 1.8, 0.6))

    def shared_by_a_visit(self) -> Sample:
        """Return noise of which half is common to the values within a quarter of an hour."""
        visits = np.cumsum(np.diff(self.design.times, prepend=-1) > 0.25) - 1
        return self.added((self.normal() + self.normal()[:, visits]) / np.sqrt(2))

    def with_subject_effects(self) -> Sample:
        """Give each subject its own level, spread and peak time."""
        level, spread, shift = (self.normal()[:, self.design.subjects] for _ in range(3))
        errors = self.errors * np.exp(0.3 * spread)
        x = self.cycle(SUBJECT_SHIFT * shift) + self.trend + level + errors * self.normal()
        if self.names_subjects:
            damping = np.exp(-((2 * np.pi * SUBJECT_SHIFT / PERIOD) ** 2) / 2)
            return Sample(x, errors, self.amplitude * damping)
        # A test that is not told of the subjects can only describe the mean of those it has seen.
        mean = np.exp(2j * np.pi * SUBJECT_SHIFT * shift / PERIOD).mean(axis=1)
        return Sample(
            x, errors, self.amplitude * abs(mean), PEAK_TIME + np.angle(mean) * PERIOD / (2 * np.pi)
        )


NOISES: dict[str, Callable[[Simulation], Sample]] = {
    "normal": lambda each: each.added(each.normal()),
    "heavy tails": lambda each: each.added(each.rng.standard_t(2.5, each.shape) / 2),
    "sparse counts": Simulation.counts,
    "rounding": Simulation.rounded,
    "unequal spread": Simulation.noisier_at_night,
    "autocorrelation": lambda each: each.added(each.red(6)),
    "red and measurement noise": Simulation.red_and_measured,
    "dependent replicates": Simulation.shared_by_a_visit,
    "subject effects": Simulation.with_subject_effects,
}
