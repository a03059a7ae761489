"""The result of a test whose null distribution is simulated."""

from dataclasses import dataclass

import numpy as np

from qw_core.errors import FitError
from qw_core.types import Floats


@dataclass(frozen=True)
class SimulatedTest:
    statistic: float
    pvalue: float
    # How many simulated samples the p-value rests on.
    replicates: int
    note: str = ""

    @classmethod
    def of(cls, statistic: float, simulated: Floats) -> "SimulatedTest":
        """NaN marks a sample that could not be fitted; the observed one could, so those differ."""
        usable = simulated[~np.isnan(simulated)]
        if not usable.size:
            raise FitError("No simulated sample could be fitted, so there is no p-value. Add data.")
        as_extreme = np.count_nonzero(usable >= statistic - 1e-7)
        unfit = simulated.size - usable.size
        note = f"{unfit} of {simulated.size} simulated samples had no fit and are not compared."
        pvalue = (1 + as_extreme) / (usable.size + 1)
        return cls(float(statistic), float(pvalue), usable.size, note if unfit else "")
