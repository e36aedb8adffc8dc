"""The bar shows when it is due, never fails a job, and leaves nothing behind."""

import io
import itertools
import os
import signal
import sys
import time
import types

import numpy as np
import pytest
from reference import run_python, sampled

import tsextend as ts
from tsextend._base import bar as _bar
from tsextend._base import progress as _progress

JOB = """
import os, sys, tsextend as ts
ts._base.progress._DELAY_SECONDS = 0
def job(progress=True):
    return ts.spectrum_test(np.arange(100) ** 2 % 17, 5e6, progress, rng=1, workers=1).pvalue
"""
BROKEN_STDERR = {
    "none": "sys.stderr = None",
    "closed": "sys.stderr.close()",
    "closed descriptor": "os.close(2)",
    "closed pipe": "ends = os.pipe(); os.dup2(ends[1], 2); os.close(ends[0])",
    "full disk": "os.dup2(os.open('/dev/full', os.O_WRONLY), 2)",
    "full disk, buffered": "sys.stderr = open('/dev/full', 'w')",
    "full pipe": "ends = os.pipe(); os.dup2(ends[1], 2); os.set_blocking(2, False); "
    "os.write(2, bytes(2**24)); os.set_blocking(2, True)",
    "bytes only": "import io; sys.stderr = io.BytesIO()",
    "no tqdm": "sys.modules['tqdm'] = None",
}


@pytest.mark.parametrize(
    "call",
    [
        lambda **options: ts.spectrum_test(ts.rGARMA(1, 100, rng=1)[0], 6e6, **options),
        lambda **options: ts.pGARMA(np.zeros(300), ar=[0.8, 0, 0.01], rtol=3e-3, **options),
        lambda **options: ts.pGARMA(
            np.full(10000, 9), ar=[0.8, 0, 0.01], complement=True, **options
        ),
        lambda **options: ts.pGARMA(np.sin(np.arange(5000)), ar=[0.8, -0.2], ma=0.5, **options),
        lambda **options: ts.pGARMA(np.ones(99), ar=[0.8, 0, 0.01], cumulative=True, **options),
        lambda **options: ts.spectrum_test(
            [ts.datasets.sunspots()] * 20, 99, refine=True, **options
        ),
        lambda **options: ts.ARMA_fit(ts.rGARMA(1000, 100, rng=1), 2, 2, **options),
    ],
    ids=["spectrum_test", "pGARMA", "complement", "quadrature", "curve", "refine", "ARMA_fit"],
)
def test_a_bar_appears_on_stderr_only_when_it_is_due(call, monkeypatch, capsys):
    monkeypatch.setattr(_progress, "_DELAY_SECONDS", 1e6)
    call()
    monkeypatch.setattr(_progress, "_DELAY_SECONDS", 0)
    call(progress=False)
    assert capsys.readouterr() == ("", "")
    call(workers=1)
    printed = capsys.readouterr()
    assert printed.out == ""
    assert "100%" in printed.err


@pytest.mark.parametrize("damage", BROKEN_STDERR.values(), ids=BROKEN_STDERR)
def test_a_bar_that_cannot_be_drawn_costs_neither_the_work_nor_the_exit_status(damage):
    if "/dev/full" in damage and not os.path.exists("/dev/full"):
        pytest.skip("needs /dev/full")
    if "set_blocking" in damage and os.name != "posix":
        pytest.skip("needs pipes that take part of a write")
    assert run_python(f"{JOB}{damage}\nprint(job() == job(False))") == "True"


def test_a_bar_leaves_no_thread_and_no_start_method():
    code = """
import io, multiprocessing, threading
sys.stderr = io.StringIO()
job()
print("100%" in sys.stderr.getvalue(), threading.active_count())
print(multiprocessing.get_start_method(allow_none=True))
import tqdm
print(tqdm.tqdm.monitor_interval > 0, len(tqdm.tqdm._instances))
"""
    assert run_python(JOB + code).split() == ["True", "1", "None", "True", "0"]


def test_an_alarm_that_rings_while_the_bar_is_drawn_still_stops_the_work(monkeypatch):
    class Stream:
        def write(self, text):
            signal.raise_signal(signal.SIGTERM)

    def time_is_up(*details):
        raise TimeoutError("time is up")

    monkeypatch.setattr(_progress, "_DELAY_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", Stream())
    handler = signal.signal(signal.SIGTERM, time_is_up)
    try:
        with pytest.raises(TimeoutError, match="time is up"):
            ts.spectrum_test(np.arange(100) ** 2 % 17, 1e7)
    finally:
        signal.signal(signal.SIGTERM, handler)


@pytest.mark.parametrize("is_terminal", [False, True])
def test_a_log_gets_the_bar_seldom(is_terminal, monkeypatch):
    stream, clock = type("Stream", (io.StringIO,), {})(), itertools.count(time.monotonic(), 0.25)
    monkeypatch.setattr(sys, "stderr", stream)
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(_bar, "time", types.SimpleNamespace(monotonic=lambda: next(clock)))
    bar = _bar.Bar("job", 0)
    for step in range(400):  # for at least 100 seconds of that clock
        bar.move_to(step / 400)
    bar.close()
    drawn = stream.getvalue().count("job:")
    assert drawn > 400 if is_terminal else 3 <= drawn <= 5


def shares_reported(call, monkeypatch):
    """Return the progress of a call at even steps of its processor time, whatever else runs."""
    polls = []

    def record(self, share):
        polls.append((time.thread_time(), share))

    monkeypatch.setattr(_progress.Progress, "__call__", record)
    call(workers=1, rng=1)
    times, shares = np.transpose(polls)
    return np.interp(np.linspace(times[0], times[-1], len(times)), times, shares)


def uneven_errors(**options):
    rng = np.random.default_rng(1)
    times, errors = np.sort(rng.uniform(0, 50, 50)), 10 ** rng.uniform(-1, 1, 50)
    x = np.sin(times) + errors * rng.normal(size=50)
    return ts.cycle_test(x, times, errors=errors, trend=1, sims=9999, refine=True, **options)


@pytest.mark.parametrize(
    "call",
    [
        lambda **options: ts.pGARMA(
            ts.datasets.garma_series()[1],
            ar=sampled([0.8, -0.2]),
            ma=[0.6, 0.3],
            rtol=2e-5,
            **options,
        ),
        uneven_errors,
    ],
    ids=["pGARMA", "refine"],
)
@pytest.mark.skipif("LD_PRELOAD" in os.environ, reason="a sanitizer slows the stages unequally")
def test_the_bar_is_neither_far_behind_nor_far_ahead(call, monkeypatch):
    shares = shares_reported(call, monkeypatch)
    assert 0.15 < np.median(shares) < 0.8
