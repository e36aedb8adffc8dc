"""Runs one function on one simulated batch, for the study of conclusions.

Each function here makes either a batch in which its null hypothesis is true, or one with an effect
to find, and says what the call concluded.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scenarios import NOISES, PERIOD, Design, Sample, Simulation

import tsextend as ts

SIMS, STOP_AFTER = 999, 10

# How much later the second condition peaks, in hours.
SHIFT = 4.0


class Batch(NamedTuple):
    design: Design
    noise: str
    options: tuple[str, ...]
    rows: int
    rng: Generator
    has_effect: bool

    def simulation(self, *, has_cycle: bool) -> Simulation:
        return Simulation(self.design, self.rng, self.rows, self.options + ("cycle",) * has_cycle)

    def running(self, sims_for_effect: int) -> dict[str, Any]:
        sims = sims_for_effect if self.has_effect else SIMS
        return {"sims": sims, "rng": self.rng, "workers": 1, "progress": False}


class Trial(NamedTuple):
    result: Any
    pvalues: Any  # of the true null hypothesis
    is_found: Any  # whether each series' effect was found
    is_covered: Any = None  # by two standard errors, for each estimate and series


def model_keywords(batch: Batch, simulation: Simulation, sample: Sample) -> dict[str, Any]:
    design = batch.design
    keywords = {
        "periods": {"periods": PERIOD},
        "harmonics": {"harmonics": 3 if len(design.times) > 20 else 2},
        "trend": {"trend": 2},
        "errors": {"errors": sample.errors},
        "groups": {"groups": design.subjects},
        "exog": {"exog": getattr(simulation, "exog", None)},
        "ranks": {"ranks": True},
        "red": {"noise": "red"},
    }
    return {key: value for option in batch.options for key, value in keywords[option].items()}


def is_in_main_lobe(frequency: Any, design: Design) -> Any:
    return np.abs(frequency - 1 / PERIOD) * np.ptp(design.times) < 0.5


def within_half_a_period(times: Any) -> Any:
    return (times + PERIOD / 2) % PERIOD - PERIOD / 2


def covers_cycle(result: Any, sample: Sample, cycle: Any = ...) -> Any:
    def field(name: str) -> Any:
        return getattr(result, name)[cycle]

    shift = within_half_a_period(field("peak_time") - sample.peak_time)
    errors = np.abs([field("period") - PERIOD, field("amplitude") - sample.amplitude, shift])
    stated = np.array([field("period_se"), field("amplitude_se"), field("peak_time_se")])
    return ~(errors > 2 * stated)


def cycle_test(batch: Batch) -> Trial:
    simulation = batch.simulation(has_cycle=batch.has_effect)
    sample = NOISES[batch.noise](simulation)
    keywords = model_keywords(batch, simulation, sample) | batch.running(0)
    result = ts.cycle_test(sample.x, batch.design.times, stop_after=STOP_AFTER, **keywords)
    is_found = is_in_main_lobe(result.frequency, batch.design)
    return Trial(result, result.pvalue, is_found, covers_cycle(result, sample))


def find_cycles(batch: Batch) -> Trial:
    """Search series that have one cycle. The true null hypothesis is that of the second step."""
    simulation = batch.simulation(has_cycle=True)
    sample = NOISES[batch.noise](simulation)
    keywords = model_keywords(batch, simulation, sample) | batch.running(99)
    keywords["sims"] = min(keywords["sims"], 199)  # The first step never stops early.
    result = ts.find_cycles(sample.x, batch.design.times, max_cycles=2, alpha=0.05, **keywords)
    second = np.where(result.count == 1, result.next_pvalue, result.pvalue[:, 1])
    is_found = is_in_main_lobe(result.frequency, batch.design).any(axis=1)
    return Trial(result, second, is_found, covers_cycle(result, sample, np.s_[:, 0]))


def compare_cycles(batch: Batch) -> Trial:
    """Compare the design with a copy that has half the noise, and lacks every fifth value."""
    design, options = batch.design, batch.options
    first, second = (batch.simulation(has_cycle=True) for _ in range(2))
    second.amplitude *= 2
    second.trend = 2 * second.trend
    x = np.hstack([NOISES[batch.noise](first).x, NOISES[batch.noise](second).x / 2])
    length, shift = len(design.times), SHIFT * batch.has_effect
    x[:, length + 2 :: 5] = np.nan
    keywords = {
        "harmonics": {"harmonics": 2},
        "trend": {"trend": 2},
        "exog": {"exog": np.r_[getattr(first, "exog", 0), getattr(second, "exog", 0)]},
        "nested": {"subjects": np.r_[design.subjects, design.subjects + length]},
        "paired": {"subjects": np.tile(design.subjects, 2)},
    }
    result = ts.compare_cycles(
        x,
        np.r_[design.times, design.times + shift],
        conditions=np.repeat([0, 1], length),
        period=PERIOD,
        stop_after=STOP_AFTER,
        **{key: value for option in options for key, value in keywords[option].items()},
        **batch.running(199),
    )
    errors = [result.amplitude_change[:, 1], within_half_a_period(result.peak_shift[:, 1] - shift)]
    stated = np.array([result.amplitude_change_se[:, 1], result.peak_shift_se[:, 1]])
    return Trial(result, result.pvalue, result.pvalue <= 0.05, ~(np.abs(errors) > 2 * stated))


def spectrum_test(batch: Batch) -> Trial:
    design, step = batch.design, batch.design.step or 1
    sample = NOISES[batch.noise](batch.simulation(has_cycle=batch.has_effect))
    places = np.round(design.times / step).astype(int)
    x = np.full(
        (len(sample.x), round(PERIOD / step) * (int(design.times[-1] / PERIOD) + 1)), np.nan
    )
    x[:, places] = sample.x
    keywords = {
        "band": {"band": (1 / 48, 1 / 12)},
        "fit_ar": {"fit_ar": 1},
        "ar": {"ar": np.exp(-step / 6)},  # which is the true model of "autocorrelation" alone
    }
    chosen = {key: value for option in batch.options for key, value in keywords[option].items()}
    result = ts.spectrum_test(x, fs=1 / step, stop_after=STOP_AFTER, **chosen, **batch.running(99))
    return Trial(result, result.pvalue, is_in_main_lobe(result.frequency, design))
