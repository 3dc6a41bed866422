"""The loops that numba compiles. None recurses or allocates: callers hand them their arrays and stacks.

numba's cache notices a change only in a kernel's own file. After editing `table.py`, delete `__pycache__` here.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Slots = NDArray[np.uint32]
Floats = NDArray[np.float64]
widened: Any = np.int64  # so that a kernel is compiled for one width of integer


def kernel(function: Function) -> Function:
    # Without numba's runtime, passing an array to a helper costs no atomic reference count.
    options: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    try:
        return numba.njit(cache=True, **options)(function)  # type: ignore[no-any-return]
    except RuntimeError:  # no folder can be written, so each start compiles
        return numba.njit(**options)(function)  # type: ignore[no-any-return]
