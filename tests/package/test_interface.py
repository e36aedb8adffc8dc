"""What users' programs rely on."""

import dataclasses
import importlib.metadata
import inspect
import pickle
import typing

import numpy as np
import pytest
from numpy.typing import NDArray
from reference import run_python

import tsextend as ts

MODEL = "mean=0, errorvar=1, ar=(), ma=()"
SAMPLE = f"n, m, condvals=None, {MODEL}, *, rng=None, workers=None"
TEST = (
    "x, sims=1000000, progress=True, *, fs=1.0, band=None, stop_after=None, ar=(), ma=(), "
    "fit_ar=0, refine=False, name=None, axis=-1, rng=None, workers=None"
)
CYCLE = (
    "x, times=None, *, periods=None, period_range=None, oversample=5, harmonics=1, trend=0, "
    "errors=None, groups=None, exog=None, ranks=False, noise='white', sims=100000, "
    "stop_after=1000, refine=False, name=None, axis=-1, rng=None, workers=None, progress=True"
)
RUNNING = "name=None, axis=-1, rng=None, workers=None, progress=True"
FIND = (
    "x, times=None, *, max_cycles=5, alpha=0.01, period_range=None, oversample=5, harmonics=1, "
    f"trend=0, errors=None, groups=None, exog=None, noise='white', sims=9999, {RUNNING}"
)
COMPARE = (
    "x, times=None, *, conditions, period, harmonics=1, trend=0, subjects=None, exog=None, "
    f"sims=100000, stop_after=1000, {RUNNING}"
)
FIT = (
    "x, p, q=0, *, mean=None, starts=None, criterion='aicc', name=None, axis=-1, rng=0, "
    "workers=None, progress=True"
)
SIGNATURES = {
    ts.ARMA_acf: "n, ar=(), ma=(), corr=False",
    ts.ARMA_var: "n, condvals=None, ar=(), ma=(), corr=False",
    ts.dGARMA: f"x, cond=False, {MODEL}, log=False, *, axis=-1, workers=None",
    ts.pGARMA: f"x, cond=False, {MODEL}, log=False, *, lower=None, complement=False, "
    "cumulative=False, rtol=None, return_error=False, axis=-1, rng=0, workers=None, progress=True",
    ts.rGARMA: SAMPLE,
    ts.ARMA_predict: f"x, {MODEL}, *, axis=-1, workers=None",
    ts.ARMA_residuals: f"x, {MODEL}, *, axis=-1, workers=None",
    ts.intensity: "x, centered=True, scaled=True, nyquist=True, *, centred=None, fs=1.0, axis=-1",
    ts.spectrum_test: TEST,
    ts.cycle_test: CYCLE,
    ts.distributed.cycle_test: CYCLE,
    ts.find_cycles: FIND,
    ts.distributed.find_cycles: FIND,
    ts.compare_cycles: COMPARE,
    ts.distributed.compare_cycles: COMPARE,
    ts.ARMA_fit: FIT,
    ts.distributed.ARMA_fit: FIT,
    ts.plot: "obj, **options",
    ts.distributed.spectrum_test: TEST,
    ts.distributed.rGARMA: f"{SAMPLE}, chunks='auto'",
}


@pytest.mark.parametrize("function", SIGNATURES)
def test_signatures_stay_as_released(function):
    parameters = inspect.signature(function).parameters.values()
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
    assert str(bare) == f"({SIGNATURES[function]})"


def test_nothing_else_is_public():
    for module in (ts, ts.datasets, ts.distributed):
        public = {name for name in vars(module) if not name.startswith("_")}
        assert public - {"distributed"} == set(module.__all__)


def test_importing_loads_no_heavy_library():
    code = (
        "import sys, tsextend; print({'matplotlib', 'tqdm', 'pandas', 'dask'} & set(sys.modules))"
    )
    assert run_python(code) == "set()"


def test_the_package_works_without_its_extras():
    code = """
import sys
sys.modules["dask"] = sys.modules["pandas"] = sys.modules["xarray"] = None
import tsextend as ts
result = ts.spectrum_test([1, 7, None, 9, 2, 8])
for call in (result.to_frame, result.to_xarray, lambda: __import__("tsextend.distributed")):
    try:
        call()
    except ImportError as error:
        print(error)
"""
    first, second, third = run_python(code).splitlines()
    assert "needs pandas" in first
    assert "needs xarray" in second
    assert "tsextend[distributed]" in third


def test_the_main_job_prints_the_report_and_saves_the_figure(tmp_path):
    figure = tmp_path / "figure.png"
    code = f"""
import runpy, sys
sys.argv[1:] = [{str(figure)!r}, "--sims", "999"]
runpy.run_module("tsextend", run_name="__main__")
"""
    assert "maximum scaled intensity = 6.4228, p-value = 0.001" in run_python(code)
    assert figure.read_bytes().startswith(b"\x89PNG")


def test_data_sets_are_fresh_copies():
    ts.datasets.sunspots()[:] = 0
    assert ts.datasets.sunspots().shape == (309,)
    assert np.argmax(ts.datasets.sunspots()) == 1957 - 1700


def test_the_notice_of_the_papers_data_is_shipped():
    (notice,) = (f for f in importlib.metadata.files("tsextend") if f.name == "ts.extend.txt")
    assert "Copyright (c) 2020 Ben O'Neill" in notice.read_text("utf-8")


def test_a_function_on_dask_refuses_an_unknown_argument_and_can_be_pickled():
    with pytest.raises(TypeError, match="unexpected keyword argument 'period'"):
        ts.distributed.cycle_test([1, 7, 3, 9, 2, 8], period=3)
    assert pickle.loads(pickle.dumps(ts.distributed.cycle_test)) is ts.distributed.cycle_test


@pytest.mark.parametrize("rows", [0, slice(3)], ids=["one", "many"])
def test_fields_have_their_declared_types(rows):
    x = ts.datasets.garma_series()[rows]
    for result in (
        ts.spectrum_test(x, 9),
        ts.cycle_test(x, sims=9),
        ts.find_cycles(x, sims=99),
        ts.compare_cycles(x, conditions=np.arange(30) % 2, period=5, sims=9),
        ts.ARMA_fit(x, 1),
        ts.intensity(x),
    ):
        for field in dataclasses.fields(result)[:-1]:
            value = getattr(result, field.name)
            actual = NDArray[value.dtype.type] if isinstance(value, np.ndarray) else type(value)
            declared = field.type, typing.get_origin(field.type), *typing.get_args(field.type)
            assert actual in declared, field.name
