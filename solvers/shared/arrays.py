"""Array types shared by the built-in solvers."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Places = NDArray[np.int32]  # of columns or rows, as HiGHS takes them
Bools = NDArray[np.bool_]
