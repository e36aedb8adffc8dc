"""The comparison of cycles between conditions in which subjects are measured repeatedly."""

import itertools

import numpy as np
import pytest
from comparisons import Regression, assert_estimates, subject_influences, subject_statistic
from least_squares import assert_same_fields
from numpy.testing import assert_allclose
from reference import assert_rate

import tsextend as ts

# Each key names the conditions that some subjects have.
NESTED, PAIRED, MIXED = {"A": 6, "B": 12}, {"AB": 10}, {"AB": 6, "A": 3, "B": 8}
THREE, APART = {"ABC": 4, "AB": 3, "A": 3, "C": 5}, {"AB": 8, "C": 8}


class Study:
    def __init__(self, subjects):
        patterns = [pattern for pattern, count in subjects.items() for _ in range(count)]
        cells = [(s, "ABC".index(c)) for s, own in enumerate(patterns) for c in own]
        self.cell_subjects, self.cell_conditions = np.transpose(cells)
        self.cells = np.repeat(np.arange(len(cells)), 8)
        self.subjects, self.conditions = np.repeat(cells, 8, axis=0).T
        self.hours = np.tile(np.arange(0, 24, 3), len(cells))

    def simulate(self, rng, rows=(), shift=0, amplitude=2):
        level, phase = rng.normal(0, 2, (2, *rows, self.subjects.max() + 1))[..., self.subjects]
        peak = 9 + phase + shift * (self.conditions == self.conditions.max())
        cycle = amplitude * np.cos(2 * np.pi * (self.hours - peak) / 24)
        return rng.normal(level + cycle, np.where(self.conditions == 0, 1, 0.5))

    def compare(self, x, **options):
        design = {"conditions": self.conditions, "subjects": self.subjects, "period": 24}
        return ts.compare_cycles(x, self.hours, **(design | {"sims": 499, "rng": 1} | options))


@pytest.mark.parametrize("subjects", [NESTED, PAIRED, MIXED, THREE], ids=str)
@pytest.mark.parametrize("names", ["", "harmonics trend", "exog"])
def test_estimates_and_the_statistic_follow_the_definition(subjects, names, rng, core):
    study = Study(subjects)
    study.hours = study.hours + rng.normal(0, 0.5, len(study.hours))
    every = {"harmonics": 2, "trend": 1, "exog": rng.standard_normal((len(study.hours), 2))}
    options = {name: every[name] for name in names.split()}
    x = study.simulate(rng, shift=1, amplitude=30)
    result = study.compare(x, **options)
    own = Regression(study.hours, study.cells, **options).maps @ x
    cells = study.cell_conditions, study.cell_subjects
    assert result.statistic == pytest.approx(subject_statistic(own[:, :-1], *cells), rel=1e-4)
    means, parts = subject_influences(own, *cells)
    parts = parts.reshape(len(parts), -1)
    assert_estimates(result, means, parts.T @ parts)


def test_paired_subjects_give_hotellings_statistic(rng):
    study = Study(PAIRED)
    x = study.simulate(rng, shift=1)
    own = (Regression(study.hours, study.cells).maps @ x)[:, :2]
    differences = own[1::2] - own[::2]
    mean = differences.mean(axis=0)
    squared = 10 * mean @ np.linalg.solve(np.cov(differences.T), mean)
    assert study.compare(x).statistic == pytest.approx(squared / (squared + 9), rel=1e-7)


def test_every_arrangement_of_a_mixed_design_is_tried(rng, core):
    study = Study({"AB": 3, "A": 2, "B": 3})
    x = study.simulate(rng, shift=1)
    own = (Regression(study.hours, study.cells).maps @ x)[:, :2]
    draws = []
    for swaps in itertools.product((0, 1), repeat=3):
        for first in itertools.combinations(range(6, 11), 2):
            paired = [2 * s + (c ^ swap) for s, swap in enumerate(swaps) for c in (0, 1)]
            order = [*paired, *first, *(i for i in range(6, 11) if i not in first)]
            draws.append(subject_statistic(own[order], study.cell_conditions, study.cell_subjects))
    result = study.compare(x)
    assert (result.exact, result.sims) == (True, 80)
    assert result.pvalue == np.mean(np.array(draws) >= draws[0] - 1e-12)


def test_random_draws_agree_with_the_enumeration(rng):
    study = Study({"AB": 6, "A": 3, "B": 5})
    x = study.simulate(rng, (30,), shift=0.5)
    exact, random = study.compare(x, sims=3584), study.compare(x, sims=3000, stop_after=None)
    assert exact.exact.all()
    assert not random.exact.any()
    assert np.all(np.abs(random.pvalue - exact.pvalue) < 4 * random.pvalue_se + 1e-3)


@pytest.mark.parametrize("subjects", [NESTED, PAIRED, MIXED, THREE, APART], ids=str)
def test_the_size_holds_for_subjects_that_differ_in_phase_and_a_shift_is_found(subjects, rng):
    study = Study(subjects)
    x = study.simulate(rng, (2000,))
    x[rng.random(x.shape) < 0.1] = np.nan
    assert_rate(study.compare(x, stop_after=40).pvalue <= 0.05, 0.05)
    assert np.mean(study.compare(study.simulate(rng, (200,), shift=8)).pvalue <= 0.05) > 0.9


def test_only_a_design_that_permutations_cannot_mix_flips_signs(rng):
    for subjects in (APART, {"AB": 3, "A": 30}, THREE):
        study = Study(subjects)
        result = study.compare(study.simulate(rng))
        assert ("flips signs" in str(result)) == (subjects is APART)
        assert not (subjects is APART and result.exact)


def test_too_few_subjects_get_a_note(rng):
    study = Study({"A": 2, "B": 2})
    result = study.compare(study.simulate(rng, shift=12, amplitude=30))
    assert result.pvalue == pytest.approx(1 / 3)
    assert "no p-value under 1/3, so no series can be significant" in str(result)
    assert "only more subjects" in str(result)


def test_a_subject_with_too_few_phases_is_left_out_with_a_note(rng):
    study = Study(NESTED)
    study.hours = np.where(study.subjects == 1, study.hours / 20, study.hours)
    x = study.simulate(rng)
    x[2:8] = np.nan
    result, without = study.compare(x), study.compare(np.where(study.subjects < 2, np.nan, x))
    assert_allclose(result.amplitude, without.amplitude)
    assert result.pvalue == without.pvalue
    assert "the cycle of 2 subjects cannot be fitted" in str(result)
    assert result.plot().axes


@pytest.mark.parametrize("subjects", [MIXED, APART], ids=str)
def test_a_row_equals_a_call_alone(subjects, rng):
    study = Study(subjects)
    x = study.simulate(rng, (70,))
    x[1, :8] = x[5, ::5] = np.nan
    result = study.compare(x, sims=5000, workers=2)
    for row in (0, 1, 2, 5, 69):
        assert_same_fields(result, study.compare(x[row], sims=5000), row)
