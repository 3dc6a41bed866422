"""How loops are compiled by numba."""

import gc
from collections.abc import Callable
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """It neither recurses nor allocates: its caller hands it its arrays."""
    # Without numba's runtime, passing an array to a helper costs no atomic reference count.
    return _compile(function, _nrt=False)


def compiled(function: Function) -> Function:
    """It may make arrays and return them."""
    return _compile(function, _nrt=True)


def _compile(function: Function, **options: Any) -> Function:
    options |= {"error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return numba.njit(cache=True, **options)(function)  # type: ignore[no-any-return]
    except RuntimeError:  # no folder can be written, so each start compiles
        return numba.njit(**options)(function)  # type: ignore[no-any-return]


def set_leftovers_aside() -> None:
    """numba leaves very many objects behind. Otherwise a fork's collector walks and copies them all."""
    gc.freeze()
