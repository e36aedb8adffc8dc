import importlib
import sys

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

from tsextend import _core, _simd

matplotlib.use("agg")

BUILT_LEVELS = [
    level
    for level in _core.supported_levels()
    if importlib.util.find_spec(_simd.MODULES[level], "tsextend")
]


@pytest.fixture
def rng():
    return np.random.default_rng(2021)


@pytest.fixture(params=BUILT_LEVELS)
def core(request, monkeypatch):
    """Runs a test at every SIMD level that the machine has."""
    module = importlib.import_module(_simd.MODULES[request.param], "tsextend")
    for name, user in list(sys.modules.items()):
        if name.startswith("tsextend.") and user is not _simd and hasattr(user, "core"):
            monkeypatch.setattr(user, "core", module)
    return module


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")
