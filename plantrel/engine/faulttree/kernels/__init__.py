"""The loops that numba compiles.

numba's cache notices a change only in a kernel's own file. After editing `table.py`, delete `__pycache__` here.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Slots = NDArray[np.uint32]
Floats = NDArray[np.float64]
widened: Any = np.int64  # so that a kernel is compiled for one width of integer
