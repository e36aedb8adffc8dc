"""Gives a function on Dask the parameters and defaults of the local function that it mirrors."""

import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from .._base.types import Arguments

P = ParamSpec("P")
R = TypeVar("R")


def signature_of(local: Callable[P, R]) -> Callable[[Callable[[Arguments], R]], Callable[P, R]]:
    """Return a decorator, whose function is called like `local` and receives all the arguments."""
    signature = inspect.signature(local)

    def decorate(function: Callable[[Arguments], R]) -> Callable[P, R]:
        @functools.wraps(function)
        def call(*args: P.args, **kwargs: P.kwargs) -> R:
            bound = signature.bind(*args, **kwargs)
            bound.apply_defaults()
            return function(Arguments(**bound.arguments))

        vars(call)["__signature__"] = signature
        return call

    return decorate
