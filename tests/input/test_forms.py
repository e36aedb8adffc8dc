"""Every public function, crossed with every form of input."""

import copy
import datetime
import decimal

import numpy as np
import pandas as pd
import pytest
from calls import FUNCTIONS, GAPPY, VALUES, every_function, predicted
from numpy.testing import assert_allclose, assert_array_equal

import tsextend as ts


def read_only(values):
    array = np.array(values, float)
    array.flags.writeable = False
    return array


def unaligned(values):
    record = np.zeros(len(values), "i1,f8")
    record["f1"] = values
    return record["f1"]


DTYPES = ["u1", "i1", ">i2", "u4", "i8", ">u8", "f2", "f4", ">f4", ">f8", "g", object]
COMPLETE_FORMS = {
    **{str(dtype): np.array(VALUES, dtype) for dtype in DTYPES},
    "list": VALUES,
    "tuple": tuple(VALUES),
    "NumPy scalars": list(np.array(VALUES, "f4")),
    "decimals": [decimal.Decimal(value) for value in VALUES],
    "strided": np.repeat(np.array(VALUES, float), 2)[::2],
    "reversed": np.array(VALUES[::-1], float)[::-1],
    "read-only": read_only(VALUES),
    "unaligned": unaligned(VALUES),
    "unmasked": np.ma.array(VALUES),
    "Series": pd.Series(VALUES, index=list("fedcba")),
    "Int64": pd.Series(VALUES, dtype="Int64"),
    "Index": pd.Index(VALUES),
    "category": pd.Series(VALUES, dtype="category"),
}
GAPPY_FORMS = {
    "None": [1, 7, None, 9, 2, 8],
    "pd.NA": [1, 7, pd.NA, 9, 2, 8],
    "masked item": [1, 7, np.ma.masked, 9, 2, 8],
    "float16": np.array(GAPPY, "f2"),
    "object": np.array([1, 7.0, None, 9, 2, 8]),
    "masked 1e30": np.ma.masked_greater([1, 7, 1e30, 9, 2, 8], 10),
    "masked inf": np.ma.masked_invalid([1, 7, np.inf, 9, 2, 8]),
    "masked integers": np.ma.masked_equal(VALUES, 3),
    "masked text": np.ma.array([1, 7, "?", 9, 2, 8], object, mask=np.isnan(GAPPY)),
    "Int64": pd.Series(GAPPY, dtype="Int64"),
    "Float32 array": pd.array(GAPPY, dtype="Float32"),
}
BAD_FORMS = {
    "text": (list("173928"), "text"),
    "a string": ("173928", "text"),
    "text among numbers": ([1, 7, "3", 9, 2, 8], "text"),
    "pandas text": (pd.Series(list("173928")), "text"),
    "dates": (np.arange(6).astype("M8[D]"), "dates"),
    "durations": (np.arange(6).astype("m8[s]"), "dates or times"),
    "date objects": ([datetime.date(2020, 1, day) for day in VALUES], "dates"),
    "pandas dates": (pd.Series(pd.date_range("2020", periods=6, tz="UTC")), "dates"),
    "periods": (pd.period_range("2020", periods=6, freq="M"), "dates"),
    "ragged": ([VALUES, VALUES[1:]], "ragged"),
    "ragged objects": (np.array([VALUES, VALUES[1:]], object), "ragged"),
    "a set": (set(VALUES), "set"),
    "records": (np.zeros(6, "i4,f8"), "not numeric"),
    "a huge integer": ([10**400] * 6, "too large"),
}


@every_function
def test_every_form_gives_the_result_of_clean_floats(function, tmp_path):
    np.save(tmp_path / "x.npy", np.array(VALUES, "f4"))
    mapped = {"memory map": np.load(tmp_path / "x.npy", mmap_mode="r")}
    for clean, forms in [(VALUES, COMPLETE_FORMS | mapped), (GAPPY, GAPPY_FORMS)]:
        expected = function(np.array(clean, float))
        for name, form in forms.items():
            before = copy.deepcopy(form)
            actual = function(form)
            assert type(actual) in (float, np.ndarray), name
            assert_array_equal(actual, expected, err_msg=name)
            assert str(form) == str(before), name


@every_function
def test_booleans_are_zeros_and_ones(function):
    flags = np.array(VALUES) > 2
    for form in (flags, flags.tolist(), pd.Series(flags, dtype="boolean")):
        assert_array_equal(function(form), function(flags.astype(float)))


@every_function
def test_what_is_not_numbers_is_refused_by_its_cause(function):
    for form, cause in BAD_FORMS.values():
        if cause == "ragged" and function in (
            FUNCTIONS["cycle_test"],
            FUNCTIONS["distributed.cycle_test"],
            FUNCTIONS["find_cycles"],
            FUNCTIONS["ARIMA_fit"],
        ):
            continue
        with pytest.raises((TypeError, ValueError), match=cause):
            function(form)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_infinite_and_complex_data_are_refused_where_they_mean_nothing(name):
    if "pGARMA" not in name:
        for x in ([1, 7, 3, -np.inf, 2, 8], [np.nan] * 5 + [np.inf]):
            with pytest.raises(ValueError, match="infinite"):
                FUNCTIONS[name](x)
    if name != "intensity" and "spectrum_test" not in name:
        with pytest.raises(TypeError, match="complex"):
            FUNCTIONS[name](np.array(VALUES) + 0j)


@pytest.mark.parametrize(
    "x",
    [
        *COMPLETE_FORMS.values(),
        *(np.multiply(VALUES, scale) for scale in (1e200, 1e-200, 1e307, 5e-324, -0.1)),
        np.add(VALUES, 1e9),
        np.divide(VALUES, 10) + 1e9,
    ],
)
def test_the_p_value_survives_every_form_and_scale(x):
    assert ts.spectrum_test(x).pvalue == 0.1


@pytest.mark.parametrize(
    "name", ["dGARMA", "pGARMA", "ARMA_predict", "ARMA_residuals", "intensity"]
)
def test_every_form_of_a_batch(name):
    clean = np.array([VALUES, GAPPY, VALUES[::-1]])
    mixed = pd.DataFrame(clean).astype({0: "u1", 2: "Int64", 3: object})
    forms = [
        np.asfortranarray(clean),
        clean.view(np.matrix),
        [VALUES, GAPPY_FORMS["masked 1e30"], pd.Series(VALUES[::-1])],
        pd.DataFrame(clean),
        mixed,
    ]
    for form in forms:
        assert type(FUNCTIONS[name](form)) is np.ndarray
        assert_array_equal(FUNCTIONS[name](form), FUNCTIONS[name](clean))
    with pytest.raises(TypeError, match="column 'id' of x holds text"):
        FUNCTIONS[name](mixed.assign(id=list("abc")))


@pytest.mark.filterwarnings("ignore:x has no missing values")
def test_time_may_run_along_any_axis(rng):
    x = rng.standard_normal((2, 5, 3))
    cond = rng.random(x.shape) < 0.2
    cond[:, 0] = False
    for function in (ts.dGARMA, ts.pGARMA):
        expected = function(x[1, :, 2], cond[1, :, 2], ar=0.5)
        assert_allclose(function(x, cond, ar=0.5, axis=1)[1, 2], expected, rtol=1e-14)
    assert_allclose(
        ts.ARMA_residuals(x, ar=0.5, axis=-2)[1, :, 2], ts.ARMA_residuals(x[1, :, 2], ar=0.5)
    )
    assert ts.ARMA_predict(x, axis=1)[1].shape == x.shape


@pytest.mark.parametrize(
    "function",
    [
        ts.dGARMA,
        ts.pGARMA,
        predicted,
        lambda x, **axis: ts.cycle_test(x, periods="3d" if axis else 3, sims=0, **axis),
        ts.ARMA_residuals,
        ts.intensity,
        ts.spectrum_test,
        ts.plot,
    ],
)
def test_a_frame_with_times_down_its_rows_points_to_axis_0(function, rng):
    frame = pd.DataFrame(rng.standard_normal((6, 4)), index=pd.date_range("2020", periods=6))
    with pytest.warns(UserWarning, match="axis=0"):
        function(frame)
    function(frame, axis=0)


def test_no_series_give_no_results():
    none = ts.rGARMA(0, 5, {1: 2.0})
    assert none.shape == ts.ARMA_residuals(none).shape == ts.ARMA_predict(none)[0].shape == (0, 5)
    assert ts.dGARMA(none).shape == ts.pGARMA(none).shape == (0,)


def test_the_forms_of_numbers_and_coefficients():
    expected = ts.rGARMA(2, 3, ar=[0.5], ma=[2.0], rng=1)
    for ar, ma in [(0.5, 2), (np.float32(0.5), np.array([2], ">i2")), (pd.Series([0.5]), (2,))]:
        assert_array_equal(
            ts.rGARMA(2.0, np.uint8(3), ar=ar, ma=ma, rng=np.random.SeedSequence(1)), expected
        )


@pytest.mark.parametrize(
    ("function", "options"),
    [
        *((ts.dGARMA, {"errorvar": value}) for value in (0, -1, np.nan, np.inf, "1", None)),
        *((ts.dGARMA, {"mean": value}) for value in (np.nan, [1, 1j], 1j, 10**400)),
        *(
            (ts.dGARMA, {"ar": value})
            for value in ([np.nan], [[0.1], [1j]], "0.5", 0.5j, [0] * 5001)
        ),
        *((ts.dGARMA, {"workers": value}) for value in (0, -2, 1.5, "2")),
        *((ts.dGARMA, {"axis": value}) for value in (1, -2, None, 0.5)),
        *((ts.pGARMA, {"rtol": value}) for value in (0, -1, np.nan)),
        *((ts.pGARMA, {"rng": value}) for value in (-1, 0.5, "seed")),
        *((ts.spectrum_test, {"fs": value}) for value in (0, -1, np.inf, 1e-320)),
        *((ts.spectrum_test, {"stop_after": value}) for value in (0, 2.5, True)),
        (ts.dGARMA, {"ma": [np.inf]}),
        (ts.dGARMA, {"log": "False"}),
        (ts.spectrum_test, {"fit_ar": -1}),
        (ts.intensity, {"scaled": None}),
    ],
    ids=lambda value: getattr(value, "__name__", str(value)[:30]),
)
def test_a_bad_argument_is_named(function, options):
    with pytest.raises((TypeError, ValueError), match=f"^{next(iter(options))}"):
        function(VALUES, **options)
