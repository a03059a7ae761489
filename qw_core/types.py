"""Type names shared across the library."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]
Ints: TypeAlias = NDArray[np.intp]
# A float or an array of them, whichever went in.
Values: TypeAlias = Any
Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None
# Called with the share of the work done, from 0 to 1. Raising from it cancels the work.
Progress: TypeAlias = Callable[[float], object] | None
