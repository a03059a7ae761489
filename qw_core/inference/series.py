"""A unit that fails when the first of its independent failure modes does."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from qw_core.models.distribution import Distribution
from qw_core.numerics import quietly
from qw_core.types import Floats, Values

# A cumulative hazard past this leaves no survivor, and stands in for an infinite one.
CERTAIN = 1e4


@dataclass(frozen=True)
class Series:
    modes: Mapping[str, Distribution]

    def without(self, mode: str) -> Series:
        return Series({name: life for name, life in self.modes.items() if name != mode})

    def cumulative_hazard(self, t: ArrayLike) -> Values:
        return sum(
            (life.cumulative_hazard(t) for life in self.modes.values()), np.zeros(np.shape(t))
        )

    def hazard(self, t: ArrayLike) -> Values:
        return sum((life.hazard(t) for life in self.modes.values()), np.zeros(np.shape(t)))

    def sf(self, t: ArrayLike) -> Values:
        return np.exp(-self.cumulative_hazard(t))

    @quietly
    def ppf(self, p: float) -> float:
        """The age by which this share has failed; infinite with no modes left."""
        if not self.modes:
            return np.inf
        level = -np.log1p(-p)
        # One mode alone gets there late; an equal part of it comes early.
        low, high = (
            min(float(life.inverse_cumulative_hazard(part)) for life in self.modes.values())
            for part in (level / len(self.modes), level)
        )
        low, high = np.log(np.clip([low, high], 1e-300, 1e300))
        for _ in range(8):
            trials = np.linspace(low, high, 65)
            first = np.clip(np.searchsorted(self.cumulative_hazard(np.exp(trials)), level), 1, 64)
            low, high = trials[first - 1], trials[first]
        return float(np.exp(high))

    @quietly
    def incidence(self, t: float) -> dict[str, float]:
        """The share of all units that each mode takes by age t. These add up to 1 − R(t)."""
        lives, levels = self.modes.values(), np.geomspace(1e-12, 40, 1500)
        ages = np.concatenate([[0, t], *(life.inverse_cumulative_hazard(levels) for life in lives)])
        ages = np.unique(ages[(ages >= 0) & (ages <= t)])
        hazards = np.minimum([life.cumulative_hazard(ages) for life in lives], CERTAIN)
        steps, total = np.diff(hazards, axis=1), hazards.sum(axis=0)
        failing = np.exp(-total[:-1]) * -np.expm1(-np.diff(total))
        taken: Floats = np.nan_to_num(steps / steps.sum(axis=0)) @ failing
        return dict(zip(self.modes, taken.tolist(), strict=True))
