"""Sees calls enter and leave the compiled core, and interrupts them there."""

import contextlib
import os
import signal
import sys
import threading
import time

import numpy as np

import tsextend as ts

DENSE = {"ar": np.full(1000, 1e-4), "ma": np.full(1000, 0.01)}
GAPPY = np.where(np.arange(10**6) % 7, 0.5, np.nan)
LONG_AR = np.full(3000, 3.33e-4)
LONG_WAVE = np.cos(np.arange(5000)) / 4 + np.random.default_rng(1).standard_normal(5000)
ENDLESS_CALLS = {
    "test": lambda: ts.spectrum_test(ts.datasets.sunspots(), 1e14, progress=False),
    "long test": lambda: ts.spectrum_test(np.arange(3_000_017) % 7, progress=False),
    "batch": lambda: ts.spectrum_test(np.eye(48, 500).T + np.arange(48) % 7, 1e12, fit_ar=2),
    "cycle": lambda: ts.cycle_test(ts.datasets.sunspots(), sims=1e14, noise="red"),
    "search": lambda: ts.find_cycles(ts.datasets.sunspots(), sims=1e14),
    "comparison": lambda: ts.compare_cycles(
        LONG_WAVE * (np.arange(5000) % 2 - 0.5),
        conditions=np.arange(5000) % 2,
        period=2 * np.pi,
        sims=1e14,
    ),
    "fine grid": lambda: ts.cycle_test(GAPPY[:20_000] * np.arange(20_000), oversample=2000, sims=0),
    "refine": lambda: ts.cycle_test(LONG_WAVE, noise="red", sims=1, refine=True),
    "fit": lambda: ts.ARMA_fit(LONG_WAVE, 20, 20, progress=False),
    "ARIMA search": lambda: ts.ARIMA_fit(GAPPY * np.resize(LONG_WAVE, 10**6), season=12),
    "long fit": lambda: ts.ARMA_fit(GAPPY * np.resize(LONG_WAVE, 10**6), 20, 20, starts=1),
    "many models": lambda: ts.dGARMA(GAPPY, mean=np.arange(10**5), ar=0.5),
    "pGARMA": lambda: ts.pGARMA(np.zeros((9, 5000)), ar=[0.9, 0, 0.01], rtol=1e-9),
    "complement": lambda: ts.pGARMA(
        np.full((9, 5000), 15), ar=[0.9, 0, 0.01], rtol=1e-9, complement=True
    ),
    "quadrature": lambda: ts.pGARMA(np.sin(np.arange(10**5)), ar=[0.9, -0.2], ma=0.5),
    "curve": lambda: ts.pGARMA(np.ones(5000), ar=[0.9, 0, 0.01], rtol=1e-9, cumulative=True),
    "table": lambda: ts.spectrum_test(np.sin(np.arange(6000.0) ** 2).reshape(-1, 20), 10**9),
    "Toeplitz": lambda: ts.dGARMA(np.ones(10**7), **DENSE),
    "dGARMA": lambda: ts.dGARMA(GAPPY, **DENSE),
    "rGARMA": lambda: ts.rGARMA(1, 10**8, ar=LONG_AR),
    "ARMA_predict": lambda: ts.ARMA_predict(GAPPY[:100_000], **DENSE),
    "ARMA_var": lambda: ts.ARMA_var(10**5, np.r_[np.nan, np.ones(10**5 - 1)], **DENSE),
    "ARMA_acf": lambda: ts.ARMA_acf(10**8, ar=LONG_AR),
}


@contextlib.contextmanager
def core_events(listen):
    """Calls listen with "c_call", and then "c_return" or "c_exception"."""

    def profile(frame, event, function):
        in_core = event.startswith("c_") and str(function.__module__).startswith("tsextend._core")
        if in_core and function.__name__ != "find_fill_values":  # which follows the work
            listen(event)

    sys.setprofile(profile)
    try:
        yield
    finally:
        sys.setprofile(None)


def press_ctrl_c():
    # On Windows, os.kill would end the process.
    if sys.platform == "win32":
        signal.raise_signal(signal.SIGINT)
    else:
        os.kill(os.getpid(), signal.SIGINT)


def interrupt(name):
    """Sends one Ctrl-C to a call that has stayed in the core a while, and says how the core ended.

    A call may enter the core briefly before its main work. Those entries must not send their own
    Ctrl-C, since a second one would interrupt the code that records the events.
    """
    events = []
    caller = threading.get_ident()

    def press_when_in_the_core():
        seen = None
        while True:
            time.sleep(0.15)
            is_listening = sys._current_frames()[caller].f_code.co_filename == __file__
            entry = len(events) if events[-1:] == ["c_call"] and not is_listening else None
            if entry is not None and entry == seen:
                return press_ctrl_c()
            seen = entry

    threading.Thread(target=press_when_in_the_core, daemon=True).start()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with core_events(events.append):
            ENDLESS_CALLS[name]()
    except KeyboardInterrupt:
        return events[-1]
    return "not interrupted"
