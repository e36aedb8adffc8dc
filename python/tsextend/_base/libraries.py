"""Recognises the objects of optional libraries without importing them."""

import functools
import importlib
from types import ModuleType
from typing import Any, TypeGuard


def is_a(value: object, *classes: str) -> TypeGuard[Any]:
    """Say whether `value` is of one of these classes, each written as in ``pandas.Series``.

    The libraries are optional, so a type checker is told only that such a value may have any
    attribute.
    """
    return not _ancestry(type(value)).isdisjoint(classes)  # type: ignore[arg-type]


def required(library: str, purpose: str) -> ModuleType:
    """Import a library that the caller has asked for, or say how to get it."""
    try:
        return importlib.import_module(library)
    except ImportError as error:
        raise ImportError(f"{purpose} needs {library}; run `pip install {library}`") from error


@functools.lru_cache(maxsize=256)
def _ancestry(kind: type) -> frozenset[str]:
    # Classes move between a library's modules, so only the top package counts. Dask's frames were
    # once a package of their own.
    packages = (str(base.__module__).partition(".")[0] for base in kind.__mro__)
    return frozenset(
        f"{package.removesuffix('_expr')}.{base.__name__}"
        for package, base in zip(packages, kind.__mro__, strict=True)
    )
