import os
import signal
import threading
import time
from concurrent.futures import CancelledError
from functools import partial

import dask
import dask.array as da
import distributed
import numpy as np
import pandas as pd
import pytest
import watching
from dask.callbacks import Callback
from dask.diagnostics import Profiler
from distributed import Client, LocalCluster
from least_squares import assert_same_cycles, assert_same_fields
from likelihood import assert_same_fit
from numpy.testing import assert_array_equal
from reference import MODEL, assert_same_test, run_python

import tsextend as ts
from tsextend._base import progress as _progress
from tsextend._dask import blocks, permutations

STRONG = np.tile([0, 1.0], (2, 50))  # no permutation ever reaches it


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(
        n_workers=2, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options
    ) as started:
        yield started


@pytest.fixture
def client(cluster):
    with Client(cluster) as connected:
        connected.wait_for_workers(2)
        yield connected


@pytest.fixture(params=["default scheduler", "cluster"])
def anywhere(request, monkeypatch):
    """Runs a test with and without a client, in tasks small enough to be many."""
    for module in (blocks, permutations):
        monkeypatch.setattr(module, "LEAST_WORK", 1e5)
    if request.param == "cluster":
        request.getfixturevalue("client")


@pytest.mark.parametrize("chunks", [(7, 40), (100, 9), ((1, 0, 59), 40)], ids=str)
@pytest.mark.parametrize(
    "options", [{}, {"stop_after": 5, "fit_ar": 1, "band": (0.1, 0.4)}], ids=str
)
def test_a_batch_equals_the_local_result(chunks, options, anywhere, rng):
    x = np.where(rng.random((60, 40)) < 0.05, np.nan, rng.standard_normal((60, 40)))
    lazy = da.from_array(x, chunks)
    expected = ts.spectrum_test(x, 2000, rng=1, **options)
    assert_same_test(ts.distributed.spectrum_test(lazy, 2000, rng=1, **options), expected)
    assert_same_test(ts.distributed.spectrum_test(lazy.T, 2000, rng=1, axis=0, **options), expected)


@pytest.mark.parametrize("rows", [3, slice(None)], ids=["one", "many"])
def test_searches_and_comparisons_equal_the_local_results(rows, anywhere, rng):
    hours, halves = np.tile(np.arange(0, 48, 2), 2), np.arange(48) // 24
    x = rng.normal(2 * rng.random((300, 1)) * np.cos(2 * np.pi * hours / 24) + 3 * np.sin(hours))
    x[7, ::5] = np.nan
    x, exog = x[rows], rng.standard_normal((300, 48, 2))[rows]
    for name, options in [
        ("find_cycles", {"exog": exog, "sims": 199}),
        ("compare_cycles", {"conditions": halves, "period": 24, "exog": exog, "sims": 2000}),
        (
            "compare_cycles",
            {
                "conditions": halves,
                "period": 24,
                "subjects": np.arange(48) // 4 % 6,
                "sims": 50,
                "stop_after": None,
            },
        ),
    ]:
        expected = getattr(ts, name)(x, hours, **options, rng=1)
        spread = getattr(ts.distributed, name)(da.from_array(x, 17), hours, **options, rng=1)
        assert_same_fields(spread, expected)
        assert str(spread) == str(expected)


def test_models_by_row_and_fits_equal_the_local_results(anywhere, rng):
    ar, mean = rng.uniform(-0.9, 0.9, (30, 1)), rng.standard_normal(30)
    ar[4] = mean[4] = np.nan
    known = np.where(rng.random((30, 20)) < 0.2, 1.0, np.nan)
    for n, condvals, model in [
        (30, None, {"ar": ar, "ma": 0.4, "mean": mean}),
        (30, known, {"ar": ar}),
        (1, known[0], {"ma": ar}),
        (3, None, {"ar": ar[:, None], "errorvar": 2}),
    ]:
        lazy = ts.distributed.rGARMA(n, 20, condvals, **model, rng=1, chunks=7)
        assert_array_equal(lazy.compute(), ts.rGARMA(n, 20, condvals, **model, rng=1))

    ar[4] = 0
    lazy = ts.distributed.rGARMA(30, 20, ar=ar, rng=1, chunks=7)
    x = lazy.compute()
    assert_same_fit(ts.distributed.ARMA_fit(lazy, range(3), 1), ts.ARMA_fit(x, range(3), 1))
    for given, local in ((lazy, x), (lazy[0], x[0])):
        expected = ts.spectrum_test(local, 2000, ar=ar, rng=1)
        assert_same_test(ts.distributed.spectrum_test(given, 2000, ar=ar, rng=1), expected)
    ar[22] = 1
    for call in (
        partial(ts.distributed.rGARMA, 30, 20),
        partial(ts.distributed.spectrum_test, lazy),
    ):
        with pytest.raises(ValueError, match="in model 22, "):
            call(ar=ar)


def test_every_kind_of_batch_equals_the_local_result(anywhere, rng):
    cube = rng.standard_normal((2, 20, 3)) + 1j * rng.standard_normal((2, 20, 3))
    for x, lazy, axis in [
        (cube, da.from_array(cube, 2), 1),
        (cube.real[0, :, :2], cube.real[0, :, :2], 0),
        (np.ma.masked_greater(cube.real, 1), da.ma.masked_greater(da.from_array(cube.real), 1), 1),
        (cube[0].T[[0, 2]], da.from_array(cube[0].T)[da.arange(3) != 1], -1),
    ]:
        expected = ts.spectrum_test(x, 20_000, axis=axis, rng=1)
        assert_same_test(ts.distributed.spectrum_test(lazy, 20_000, axis=axis, rng=1), expected)
    frame = pd.DataFrame(cube.real[0].T, index=list("abc"))
    assert list(ts.distributed.spectrum_test(frame, 9).to_frame().index) == list("abc")


@pytest.mark.parametrize(
    ("length", "sims", "stop_after"),
    [
        (30, 10, None),
        (30, 200_001, None),
        (30, 10**10, 2),
        (30, 10**10, 9000),
        (30, 9000, 8000),
        (9, 10**6, 5),
    ],
)
def test_one_series_split_by_permutations_equals_the_local_result(
    length, sims, stop_after, anywhere
):
    x = ts.datasets.garma_series()[0, :length]
    options = {"stop_after": stop_after, "rng": 1}
    actual = ts.distributed.spectrum_test(da.from_array(x, 4), sims, **options)
    expected = ts.spectrum_test(x, sims, **options)
    assert_same_test(actual, expected)
    assert str(actual) == str(expected)


@pytest.mark.parametrize("stop_after", [None, 30])
def test_refined_pvalues_equal_the_local_ones(stop_after, anywhere, rng):
    # With 50,000 draws in several ranges, the first has few exceedances where the whole has many.
    x = np.array([[0], [1.3], [1.5], [4]]) * np.cos(np.arange(25)) + rng.standard_normal(25)
    options = {"sims": 50_000, "stop_after": stop_after, "refine": True, "rng": 1}
    expected = ts.spectrum_test(x, **options)
    assert list(expected.refined) == [False, False, False, True]
    assert_same_test(ts.distributed.spectrum_test(da.from_array(x, 3), **options), expected)
    for row in x[2:]:
        alone = ts.spectrum_test(row, **options)
        assert_same_test(ts.distributed.spectrum_test(row, **options), alone)
    cycles = ts.cycle_test(x, **options)
    assert cycles.refined[3]
    assert_same_cycles(ts.distributed.cycle_test(da.from_array(x, 3), **options), cycles)


@pytest.mark.parametrize("chunks", [1, 7, "auto", (3, 0, 17)], ids=str)
def test_draws_equal_the_local_ones(chunks, anywhere, rng):
    own = np.where(rng.random((20, 12)) < 0.3, 1.0, np.nan)
    for condvals, lazy in [
        (None, None),
        ({3: 2}, {3: 2}),
        (own, own),
        (own, da.from_array(own, 5)),
    ]:
        draws = ts.distributed.rGARMA(20, 12, lazy, **MODEL, rng=1, chunks=chunks)
        assert_array_equal(draws.compute(), ts.rGARMA(20, 12, condvals, **MODEL, rng=1))


def test_a_sample_is_lazy_and_its_seed_is_resolved_once():
    huge = ts.distributed.rGARMA(10**10, 100, ar=0.5, chunks=10**6)
    assert (huge.shape, huge.chunksize) == ((10**10, 100), (10**6, 100))
    draws = ts.distributed.rGARMA(10, 5, chunks=3)
    assert_array_equal(draws.compute(), draws.compute())
    assert not np.any((draws == ts.distributed.rGARMA(10, 5, chunks=3)).compute())
    same_rows = da.from_array(np.tile(ts.datasets.garma_series()[0], (40, 1)), (1, 30))
    assert np.ptp(ts.distributed.spectrum_test(same_rows, 10**5).pvalue) == 0


def test_warnings_come_once_and_errors_say_where(anywhere, rng):
    x = rng.standard_normal((50, 20))
    x[[3, 44]] = 1
    with pytest.warns(RuntimeWarning, match=r"2 of 50 series \(at 3, 44\)") as caught:
        ts.distributed.spectrum_test(da.from_array(x, 5), 5000)
    assert len(caught) == 1
    x[49, 2] = np.inf
    with pytest.raises(ValueError, match=r"infinite .* position 2.*series 49"):
        ts.distributed.spectrum_test(x, 10_000)


def test_bad_arguments_fail_on_the_client():
    with pytest.raises(ValueError, match="not stationary"):
        ts.distributed.rGARMA(10, 5, ar=1.5)
    with pytest.raises(ValueError, match="rows only"):
        ts.distributed.rGARMA(10, 5, chunks=(4, 5))
    with pytest.raises(ValueError, match="larger chunks"):
        ts.distributed.rGARMA(10**12, 5, chunks=10)


def test_progress_shows(anywhere, monkeypatch, capsys):
    monkeypatch.setattr(_progress, "_DELAY_SECONDS", 0)
    ts.distributed.spectrum_test(ts.datasets.garma_series(), 5000)
    assert "100%" in capsys.readouterr().err


def test_a_profiler_sees_the_tasks(rng):
    with Profiler() as profiler:
        ts.distributed.spectrum_test(rng.standard_normal((4, 20)), 99)
    assert any(str(task.key[0]).startswith("spectrum_test") for task in profiler.results)


def test_the_graph_is_prepared_once_however_many_the_blocks(anywhere, monkeypatch, rng):
    x, optimised = da.from_array(rng.standard_normal((40, 20)), (1, 20)), []
    monkeypatch.setattr(blocks, "_MOST_BLOCK_VALUES", 20)
    with dask.config.set(
        array_optimize=lambda graph, keys: optimised.append("array") or graph,
        delayed_optimize=lambda graph, keys: optimised.append("delayed") or graph,
    ):
        ts.distributed.spectrum_test(x, 99)
    assert optimised == ["array"]


@pytest.mark.parametrize("lazy", [False, True])
def test_the_default_scheduler_gets_no_plain_data_to_copy_for_each_task(lazy, monkeypatch, rng):
    x, held = rng.standard_normal((40, 20)), []
    monkeypatch.setattr(blocks, "_MOST_BLOCK_VALUES", 20)
    with Callback(start_state=lambda graph, state: held.append(len(state["cache"]))):
        ts.distributed.spectrum_test(da.from_array(x, (1, 20)) if lazy else x, 99)
    assert held == [0]


@pytest.mark.parametrize(
    "choose",
    [Client.as_current, lambda own: dask.config.set(scheduler=own)],
    ids=["current", "set"],
)
def test_a_client_that_is_not_the_default_serves_once_it_is_chosen(choose, cluster):
    x = ts.datasets.garma_series()
    with Client(cluster, set_as_default=False) as own, choose(own):
        with distributed.get_task_stream(own) as stream:
            assert_same_test(ts.distributed.spectrum_test(x, rng=1), ts.spectrum_test(x, rng=1))
        assert stream.data


def test_a_call_inside_a_task_does_not_wait_for_its_own_thread(client):
    x = ts.datasets.garma_series()
    futures = [client.submit(ts.distributed.spectrum_test, x, 999, rng=seed) for seed in range(3)]
    for seed, future in enumerate(futures):
        assert_same_test(future.result(timeout=60), ts.spectrum_test(x, 999, rng=seed))


@pytest.mark.parametrize("stop_after", [None, 10])
@pytest.mark.parametrize("error", [KeyboardInterrupt, CancelledError])
def test_a_call_that_is_stopped_frees_the_workers(error, stop_after, client, monkeypatch):
    monkeypatch.setattr(permutations, "task_count", lambda work: 2)  # so that no task ever ends

    def stop_once_work_is_under_way():
        while not any(client.run(lambda dask_worker: len(dask_worker.active_threads)).values()):
            time.sleep(0.01)
        time.sleep(0.3)
        if error is KeyboardInterrupt:
            watching.press_ctrl_c()
        else:
            keys = [key for key in list(client.futures) if str(key[0]).startswith("spectrum_test")]
            client.cancel([distributed.Future(key, client) for key in keys])

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=stop_once_work_is_under_way, daemon=True).start()
    try:
        with pytest.raises(error):
            ts.distributed.spectrum_test(STRONG, 1e14, False, stop_after=stop_after)
    finally:
        signal.signal(signal.SIGINT, handler)
    for worker in client.nthreads():
        assert client.submit(int, workers=worker, pure=False).result(timeout=60) == 0


def test_an_interrupt_ends_the_tasks_of_the_default_scheduler():
    # The interpreter waits for Dask's threads before it exits.
    code = """
import signal, threading, watching, tsextend.distributed as spread
signal.signal(signal.SIGINT, signal.default_int_handler)
timer = threading.Timer(0.3, watching.press_ctrl_c)
from tsextend._spectrum.statistic import FourierMaximum
begun, count = [], FourierMaximum.run
def count_and_interrupt(*arguments):
    if threading.current_thread() is not threading.main_thread():
        begun.append(threading.get_ident())
        if begun[0] == threading.get_ident():
            timer.start()
    return count(*arguments)
FourierMaximum.run = count_and_interrupt
try:
    spread.spectrum_test(np.tile([0, 1.0], (2, 50)), 1e14, stop_after=10)
except KeyboardInterrupt:
    print("stopped")
"""
    assert run_python(code, timeout=60) == "stopped"


def test_killing_a_worker_changes_nothing(client):
    x = ts.datasets.sunspots()[:40] + 30 * ts.rGARMA(1, 40, rng=1)[0]
    victim = min(client.run(os.getpid).values())
    killed = threading.Event()

    def kill_once_work_is_under_way():
        while not all(client.processing().values()):
            time.sleep(0.005)
        os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
        killed.set()

    threading.Thread(target=kill_once_work_is_under_way, daemon=True).start()
    actual = ts.distributed.spectrum_test(x, 6e7, progress=False, rng=1)
    assert killed.is_set()
    assert_same_test(actual, ts.spectrum_test(x, 6e7, progress=False, rng=1))
