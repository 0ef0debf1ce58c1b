"""Array types, and arrays that nobody can write to."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

Array = TypeVar("Array", bound=NDArray[Any])


def frozen(array: Array) -> Array:
    """A copy backed by `bytes`, so that even `setflags(write=True)` cannot unlock it."""
    if array.flags.c_contiguous and isinstance(getattr(array.base, "base", None), bytes):
        return array  # it is one already, so a case and its scenarios share it
    return np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)  # type: ignore[return-value]
