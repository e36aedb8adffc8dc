"""The check of the layers passes the project, and fails each kind of wrong dependency."""

import shutil
import subprocess
import sys

import pytest
from reference import ROOT


def complaints(root):
    command = [sys.executable, ROOT / "tools" / "check_layers.py", root]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (result.returncode != 0) == bool(result.stderr)
    return result.stderr


def test_the_project_keeps_its_layers():
    assert complaints(ROOT) == ""


@pytest.mark.parametrize(
    ("file", "line", "complaint"),
    [
        ("cpp/engine/run/counter.cpp", '#include "fft/dft.hpp"', "may not use fft/dft.hpp"),
        ("cpp/arma/model/process.cpp", '#include "arma/kalman/gains.hpp"', "may not use"),
        ("cpp/arma/density.cpp", "#include <pybind11/numpy.h>", "may not use bindings"),
        ("cpp/base/simd/lanes.hpp", '#include "base/simd/tile.hpp"', "a circle"),
        ("cpp/extra/new.cpp", "", "in no layer"),
        ("python/tsextend/_dask/lazy.py", "from .._spectrum import test", "may not use _spectrum"),
        ("python/tsextend/_results/base.py", "def f():\n from .._display import plot", "may not"),
        ("python/tsextend/_base/bar.py", "import tsextend._input.values", "may not use _input"),
        ("python/tsextend/_input/values/arrays.py", "from .units import in_unit", "a circle"),
        ("python/tsextend/_input/containers/axes.py", "from ..values import groups", "may not"),
        ("python/tsextend/_input/values/groups.py", "from ..times import text", "may not"),
        ("python/tsextend/_input/times/step.py", "from ..arguments import models", "may not"),
    ],
)
def test_a_wrong_dependency_is_found(file, line, complaint, tmp_path):
    for folder in ("cpp", "python"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.so"))
    (tmp_path / file).parent.mkdir(exist_ok=True)
    with (tmp_path / file).open("a") as source:
        source.write(f"{line}\n")
    assert complaint in complaints(tmp_path)
