"""Fail on an include or an import that points the wrong way, or that closes a circle."""

import ast
import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parent.parent

# From the bottom up. A layer may use itself and those before it.
CPP_LAYERS = """
    base base/simd base/system base/runtime base/random base/series base/regression
    base/optimiser
    fft fft/power
    engine/permute engine/rare engine/run
    arma/model arma/kalman arma/toeplitz arma/lanes arma/conditional arma
    fit/likelihood fit/starts fit/choice fit/forecast fit
    mvn/normal mvn/box mvn/guide mvn/quadrature mvn/sampler mvn
    spectrum/noise spectrum/fourier spectrum
    cycle/model cycle/noise cycle/periodogram cycle/prefilter
    cycle/series cycle/draws cycle/fit cycle/checks cycle/several cycle/compare cycle
    bindings
""".split()  # noqa: SIM905
PYTHON_LAYERS = """
    _errors _core _simd _base
    _input _input/containers _input/values _input/times _input/arguments
    _engine _dask _results _garma _fit _spectrum _cycle
    _display datasets distributed __init__ __main__
""".split()  # noqa: SIM905

# What a top folder may not use, although it comes earlier.
CPP_APART = {
    "engine": {"fft"},
    "arma": {"fft", "engine"},
    "fit": {"engine"},
    "mvn": {"fft", "engine", "fit"},
    "spectrum": {"fit", "mvn"},
    "cycle": {"arma", "fit", "mvn", "spectrum"},
}
PYTHON_APART = {
    "_results": {"_dask"},
    "_garma": {"_engine", "_dask"},
    "_fit": {"_engine", "_dask", "_garma"},
    "_spectrum": {"_dask", "_garma", "_fit"},
    "_cycle": {"_dask", "_garma", "_fit", "_spectrum"},
    "_display": {"_dask", "_garma", "_fit", "_spectrum", "_cycle"},
}

Graph = dict[str, set[str]]


def includes(folder: Path) -> Graph:
    graph = {}
    for path in folder.rglob("*.[ch]pp"):
        text = path.read_text("utf-8")
        used = set(re.findall(r'^#include "(.*)"', text, re.M))
        if re.search(r"^#include <(pybind11/|Python\.h)", text, re.M):
            used.add("bindings/Python.h")
        graph[path.relative_to(folder).as_posix()] = used
    return graph


def imports(package: Path) -> Graph:
    def module(parts: list[str]) -> str | None:
        for candidate in ("/".join(parts), "/".join([*parts, "__init__"])):
            if any((package / f"{candidate}{suffix}").is_file() for suffix in (".py", ".pyi")):
                return candidate
        return None

    def used_by(path: Path) -> Iterator[str | None]:
        folders = list(path.relative_to(package).parts[:-1])
        # Those inside functions count too, and those for annotations.
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                named = node.module.split(".") if node.module else []
                if node.level:
                    parts = folders[: len(folders) + 1 - node.level] + named
                elif named[0] == package.name:
                    parts = named[1:]
                else:
                    continue
                yield from (module([*parts, each.name]) or module(parts) for each in node.names)
            elif isinstance(node, ast.Import):
                names = (each.name.split(".") for each in node.names)
                yield from (module(name[1:]) for name in names if name[0] == package.name)

    return {
        path.relative_to(package).with_suffix("").as_posix(): set(filter(None, used_by(path)))
        for path in package.rglob("*.py")
    }


def faults(graph: Graph, layers: list[str], apart: dict[str, set[str]]) -> Iterator[str]:
    def rank(file: str) -> int | None:
        layer = file.rpartition("/")[0] or file
        return layers.index(layer) if layer in layers else None

    for file, used in sorted(graph.items()):
        if (own := rank(file)) is None:
            yield f"{file} is in no layer; add its folder to {Path(__file__).name}"
            continue
        for other in sorted(used):
            is_apart = other.split("/")[0] in apart.get(file.split("/")[0], ())
            if is_apart or (theirs := rank(other)) is None or theirs > own:
                yield f"{file} may not use {other}"
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        yield f"a circle: {' <- '.join(error.args[1])}"


if __name__ == "__main__":
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT
    found = [
        *faults(includes(root / "cpp"), CPP_LAYERS, CPP_APART),
        *faults(imports(root / "python" / "tsextend"), PYTHON_LAYERS, PYTHON_APART),
    ]
    sys.exit("\n".join(found) or None)
