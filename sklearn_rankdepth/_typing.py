"""Type aliases shared by the package."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.intp]
Booleans: TypeAlias = NDArray[np.bool_]
# Rows of ranks: an `Array`, or a SciPy `csr_array`, for which SciPy ships no types.
Rows: TypeAlias = Any
Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | None
