"""Interrupts, threads, forks, memory and the choice of SIMD level."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np
import pytest
import watching
from numpy.testing import assert_array_equal
from reference import MODEL, run_python

import tsextend as ts

SHORT_CALLS = {
    "spectrum_test": lambda x: ts.spectrum_test(x, 9, progress=False),
    "cycle_test": lambda x: ts.cycle_test(x, periods=7, sims=9, progress=False),
    "find_cycles": lambda x: ts.find_cycles(x[:20_000], sims=99, progress=False),
    "compare_cycles": lambda x: ts.compare_cycles(x, conditions=x > 0, period=7, sims=9),
    "ARMA_fit": lambda x: ts.ARMA_fit(x, 1, starts=1, progress=False),
    "ARIMA_fit": lambda x: ts.ARIMA_fit(x, (0, 1, 1), starts=1, progress=False).forecast(2),
    "intensity": ts.intensity,
    "dGARMA": lambda x: ts.dGARMA(x, **MODEL),
    "pGARMA": lambda x: ts.pGARMA(x[:20], **MODEL, progress=False),
    "rGARMA": lambda x: ts.rGARMA(1, len(x), **MODEL),
    "ARMA_predict": lambda x: ts.ARMA_predict(np.append(x, np.nan), **MODEL),
    "ARMA_residuals": lambda x: ts.ARMA_residuals(x, **MODEL),
    "ARMA_acf": lambda x: ts.ARMA_acf(len(x), **MODEL),
    "ARMA_var": lambda x: ts.ARMA_var(1000, **MODEL),
}

needs_plain_memory = pytest.mark.skipif(
    "LD_PRELOAD" in os.environ or not os.path.exists("/proc/self/status"),
    reason="needs Linux, and a sanitizer reserves terabytes of address space",
)


def some_of_everything(seed):
    x = ts.rGARMA(300, 200, {5: 1}, **MODEL, rng=seed, workers=2)
    return np.r_[
        ts.dGARMA(np.tile(x, (20, 1)), **MODEL, log=True, workers=2),
        ts.spectrum_test(x, 500, fit_ar=1, stop_after=20, rng=seed, workers=2).pvalue,
        ts.cycle_test(x[:8], noise="red", sims=200, rng=seed, workers=2).pvalue,
        ts.find_cycles(x[:8], sims=200, rng=seed, workers=2).count,
        ts.compare_cycles(x, conditions=np.arange(200) % 2, period=7, sims=500, rng=seed).pvalue,
        ts.pGARMA(x[0, :20], **MODEL, workers=2),
        ts.dGARMA(x, **ts.ARMA_fit(x, 1, 1, workers=2).model, workers=2),
    ]


@pytest.mark.parametrize("name", watching.ENDLESS_CALLS)
def test_an_interrupt_stops_a_long_call_and_the_next_one_works(name):
    # Python would raise the interrupt even after a call that ignored it, so it must come out of the
    # core. How soon it does is measured in bench/.
    code = f"""
import tsextend as ts, watching
print(watching.interrupt({name!r}))
print(ts.spectrum_test([1, 7, 3, 9, 2, 8]).pvalue)
print(np.float64(1e-308) / 1e5 > 0)  # subnormal numbers are no longer flushed
"""
    assert run_python(code, timeout=60).split() == ["c_exception", "0.1", "True"]


def test_calls_from_several_threads_do_not_meet():
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(some_of_everything, range(8)))
    assert_array_equal(results, [some_of_everything(seed) for seed in range(8)])


def cycles(x, **options):
    result = ts.cycle_test(x, **options, rng=1, progress=False)
    return result.pvalue, result.pvalue_se, result.period, result.amplitude


# Each is large enough to be shared between threads.
SHARED_CALLS = {
    "one cycle": lambda x: cycles(x[0], sims=20_000),
    "one cycle with errors": lambda x: cycles(x[0], errors=1 + np.arange(60) % 3, sims=5000),
    "one cycle in red noise": lambda x: cycles(x[0], noise="red", sims=5000),
    "cycles without draws": lambda x: cycles(x[:200], harmonics=2, sims=0),
    "a refined cycle": lambda x: cycles(x[0] + 2 * np.sin(np.arange(60)), sims=99, refine=True),
    "intensity": ts.intensity,
    "ARMA_predict": lambda x: ts.ARMA_predict(x, **MODEL),
    "ARMA_var": lambda x: ts.ARMA_var(1200, {5: 1, 600: 0}, corr=True, **MODEL),
}


@pytest.mark.parametrize("call", SHARED_CALLS.values(), ids=SHARED_CALLS)
def test_threads_do_not_change_a_bit(call, rng, monkeypatch):
    x = np.where(rng.random((20_000, 60)) < 0.3, np.nan, rng.standard_normal((20_000, 60)))
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    alone = call(x)
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    assert_array_equal(call(x), alone)


def test_joblib_gives_the_same_results():
    x = ts.rGARMA(4, 100, rng=1)
    with joblib.Parallel(2) as parallel:
        results = parallel(joblib.delayed(ts.spectrum_test)(row, 50_000, rng=1) for row in x)
    assert_array_equal([each.pvalue for each in results], ts.spectrum_test(x, 50_000, rng=1).pvalue)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_pool_forked_after_threaded_use_works():
    code = """
import multiprocessing, tsextend as ts
def work(seed):
    return ts.spectrum_test(ts.rGARMA(1, 60, rng=1)[0], 100_000, rng=seed, workers=2).pvalue
expected = [work(seed) for seed in range(4)]
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map(work, range(4)) == expected)
"""
    assert run_python(code) == "True"


@pytest.mark.parametrize("call", SHORT_CALLS.values(), ids=SHORT_CALLS)
def test_other_python_threads_run_during_a_call(call, rng):
    x, turns = rng.standard_normal(500_000), []

    def listen(event):
        if event == "c_call":
            asked.append(pool.submit(int))
        else:
            turns.append(asked[-1].done())

    # With so long an interval, the other thread gets a turn only if the core gives up the GIL.
    asked, interval = [], sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        with ThreadPoolExecutor(1) as pool:
            pool.submit(int).result()
            for _ in range(50):  # a busy machine may be slow to wake it
                with watching.core_events(listen):
                    call(x)
                asked[-1].result()
                if turns[-1]:
                    break
    finally:
        sys.setswitchinterval(interval)
    assert turns[-1]


@pytest.mark.parametrize(
    "call",
    [
        lambda: ts.rGARMA(10**9, 10**9),
        lambda: ts.rGARMA(10**15, 2**31 - 1, ar=0.5),
        lambda: ts.rGARMA(2**64, 2),
        lambda: ts.ARMA_var(10**7),
        lambda: ts.ARMA_acf(10**12),
        lambda: ts.dGARMA(np.broadcast_to(0.0, 2**31)),
        lambda: ts.ARMA_predict(np.broadcast_to(0.0, (10**7, 10**7))),
        lambda: ts.ARMA_fit(np.broadcast_to(0.0, (10**14, 10)), 1),
        lambda: ts.dGARMA(np.zeros((10**6, 1, 2)), mean=np.zeros((10**6, 1, 10))),
        lambda: ts.intensity(np.broadcast_to(0.0, (10**7, 10**7))),
        lambda: ts.spectrum_test(np.broadcast_to(0.0, (10**14, 10))),
    ],
)
def test_what_cannot_fit_is_refused(call):
    with pytest.raises(ValueError, match=r"too (large|long)"):
        call()


@needs_plain_memory
def test_a_cap_on_memory_gives_an_error_and_not_a_crash():
    code = """
import resource, tsextend as ts
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
long = np.broadcast_to(0.0, 10**8)
for call in (lambda: ts.rGARMA(10**5, 10**4), lambda: ts.ARMA_var(20_000), lambda: ts.pGARMA(long),
             lambda: ts.spectrum_test(long), lambda: ts.rGARMA(1, 10**8, {0: 1}, ar=0.5),
             lambda: ts.rGARMA(1, 13 * 10**7)):
    try:
        call()
    except MemoryError as error:
        print("too large" in str(error) or "Unable to allocate" in str(error))
print(ts.spectrum_test([1, 7, 3, 9, 2, 8]).pvalue)
"""
    assert run_python(code, OPENBLAS_NUM_THREADS="1").split() == ["True"] * 6 + ["0.1"]


@needs_plain_memory
def test_memory_grows_with_neither_sims_nor_the_input(tmp_path):
    np.save(tmp_path / "x.npy", ts.rGARMA(20_000, 1000, rng=1).astype("f4"))
    code = f"""
import tsextend as ts
def peak():
    return int(next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1])
x = np.load({str(tmp_path / "x.npy")!r}, mmap_mode="r")
x.sum()
before = peak()
ts.spectrum_test(x, 3, workers=2)
ts.dGARMA(x, ar=0.5)
ts.dGARMA(x, **ts.ARMA_fit(x, 1, starts=1, progress=False, workers=2).model)
ts.spectrum_test(x[:1, :16], 3e7, progress=False, workers=2)
print(peak() - before)
"""
    assert int(run_python(code)) < 50_000  # in kB; a copy as doubles would take 160,000


def test_the_environment_caps_the_simd_level():
    code = "import tsextend; print(tsextend._simd.level)"
    assert run_python(code, TSEXTEND_SIMD="baseline") == "baseline"
    with pytest.raises(AssertionError, match="TSEXTEND_SIMD is 'sse9'"):
        run_python(code, TSEXTEND_SIMD="sse9")
