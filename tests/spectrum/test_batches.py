import numpy as np
import pandas as pd
import pytest
import reference
from numpy.testing import assert_allclose, assert_array_equal
from reference import assert_rate, assert_same_test
from scipy import stats

import tsextend as ts


def mixed_batch(rng, rows, length):
    x = rng.standard_normal((rows, length))
    x[::4] += 5 * np.sin(np.arange(length)) / np.sqrt(length)
    x[::3][rng.random(x[::3].shape) < 0.1] = np.nan
    x[1, 5:] = np.nan
    return x


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"stop_after": 7},
        {"band": (0.1, 0.3)},
        {"ar": 0.3, "ma": 0.2},
        {"fit_ar": 1, "stop_after": 40},
    ],
    ids=str,
)
@pytest.mark.parametrize("length", [18, 100, 260])
def test_each_row_equals_the_call_on_it_alone(options, length, rng, core):
    x = mixed_batch(rng, 40, length)
    batches = [ts.spectrum_test(x, 3000, rng=3, workers=n, **options) for n in (1, 2, 5)]
    for i, row in enumerate(x):
        alone = ts.spectrum_test(row, 3000, rng=3, **options)
        for batch in batches:
            assert_same_test(batch, alone, i, skip=["qvalue"])


def test_a_batch_of_many_rounds_equals_its_parts(rng):
    x = rng.standard_normal((40_000, 16)).astype(np.float32)
    whole = ts.spectrum_test(x, 200, stop_after=2, rng=1)
    part = ts.spectrum_test(x[-500:], 200, stop_after=2, rng=1)
    assert_same_test(whole, part, slice(-500, None), skip=["qvalue"])


def test_time_may_run_along_any_axis(rng):
    x = rng.standard_normal((3, 20, 4)) + 1j * rng.standard_normal((3, 20, 4))
    result = ts.spectrum_test(x, 500, axis=1, rng=1)
    assert result.pvalue.shape == (3, 4)
    assert_same_test(result, ts.spectrum_test(x[2, :, 1], 500, rng=1), (2, 1), skip=["qvalue"])
    assert result.to_frame().loc[(2, 1), "pvalue"] == result.pvalue[2, 1]


@pytest.mark.parametrize(
    ("gaps", "options"),
    [
        ("random", {}),
        ("periodic", {}),
        ("none", {"band": (0.1, 0.2)}),
        ("periodic", {"stop_after": 10}),
    ],
)
def test_p_values_are_valid(gaps, options, rng):
    x = rng.standard_exponential((100, 60, 36)) + 10
    x[..., np.arange(36) % 6 >= (4 if gaps == "periodic" else 6)] = np.nan
    x[rng.random(x.shape) < (0.2 if gaps == "random" else 0)] = np.nan
    pvalues = np.array([ts.spectrum_test(part, 199, rng=rng, **options).pvalue for part in x])
    for alpha in (0.01, 0.05, 0.25, 0.5):
        assert_rate(pvalues <= alpha, alpha)


def test_untestable_rows_warn_once_and_stay_out_of_the_q_values(rng):
    x = mixed_batch(rng, 200, 30)
    x[[7, 50]], x[90] = np.nan, 4
    with pytest.warns(RuntimeWarning, match=r"3 of 200 series \(at 7, 50, 90\)") as caught:
        result = ts.spectrum_test(x, 999, stop_after=20, rng=1)
    assert len(caught) == 1
    tested = ~np.isnan(result.pvalue)
    assert_array_equal(np.flatnonzero(np.isnan(result.qvalue)), [7, 50, 90])
    assert_allclose(
        result.qvalue[tested], stats.false_discovery_control(result.pvalue[tested]), 1e-15
    )
    assert "tested: 197, untestable: 3" in str(result)


def test_a_band_includes_its_ends_despite_rounding(rng):
    x = rng.standard_normal(18)
    for j in range(1, 10):
        period = 18 * 7 / j
        result = ts.spectrum_test(x, 9, fs=1 / 7, band=(1 / period, 1 / period))
        assert result.period == pytest.approx(period)
        assert result.statistic == pytest.approx(reference.intensity(x)[j])
    assert_same_test(
        ts.spectrum_test(x, 99, band=(0, np.inf), rng=1), ts.spectrum_test(x, 99, rng=1)
    )


@pytest.mark.parametrize(
    ("band", "message"),
    [
        ((0.11, 0.19), r"from 0\.1 to 0\.5 in steps of 0\.1 \(nearest: 0\.1, 0\.2\)"),
        ((40, 130), "nearest: 0.5"),
        ((0, 0), "no Fourier frequency"),
        ((0.3, 0.2), "low <= high"),
        ((np.nan, 0.2), "low <= high"),
        (0.2, "two frequencies"),
    ],
)
def test_a_bad_band_is_refused(band, message):
    with pytest.raises(ValueError, match=message):
        ts.spectrum_test(np.arange(10), band=band)


def test_a_matrix_the_wrong_way_round_gets_a_hint(rng):
    tall = rng.standard_normal((200, 4))
    for x, options in [(tall[:, :1], {}), (tall, {"band": (0.01, 0.05)}), (tall, {"fit_ar": 1})]:
        with pytest.raises(ValueError, match="axis=0"):
            ts.spectrum_test(x, **options)
    with pytest.warns(UserWarning, match="axis=0"):
        ts.spectrum_test(tall)


def test_the_table_and_the_report_keep_the_labels(rng):
    frame = pd.DataFrame(rng.standard_normal((3, 24)), index=pd.Index(list("abc"), name="gene"))
    frame.loc["b"] += 3 * np.sin(np.arange(24) * np.pi / 3)
    result = ts.spectrum_test(frame, 999, rng=1)
    table = result.to_frame()
    pd.testing.assert_index_equal(table.index, frame.index)
    pd.testing.assert_frame_equal(table, ts.spectrum_test(frame.T, 999, axis=0, rng=1).to_frame())
    assert table.loc["b", "period"] == 6
    assert "period\nb " in str(result)
    assert list(ts.spectrum_test(frame.loc["b"], 9).to_frame().index) == ["b"]
    with pytest.raises(ValueError, match="batch does not keep"):
        result.critical_value(0.05)


def test_the_report_points_to_band_when_peaks_sit_at_nyquist(rng):
    x = rng.standard_normal((20, 18)) + 3 * (-1) ** np.arange(18)
    assert "band=" in str(ts.spectrum_test(x, 9999, rng=1))
    assert "band=" not in str(ts.spectrum_test(x, 9999, band=(0.1, 0.4), rng=1))
