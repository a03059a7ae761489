"""The two distributions at the ends of the q-Weibull family."""

from dataclasses import dataclass

import numpy as np

from qw_core.models.distribution import Distribution, HazardShape, shape_from_ends
from qw_core.models.parameter import Parameter
from qw_core.numerics import log1mexp, quietly
from qw_core.types import Values


@dataclass(frozen=True)
class PowerLimit(Distribution):
    """F(t) = (t/t_max)^beta up to t_max: the q-Weibull as q → −∞."""

    beta: Values
    t_max: Values

    parameters = (
        Parameter("beta", "β", "early-life shape"),
        Parameter("t_max", "t_max", "end of life", time_power=1),
    )

    def reading(self) -> dict[str, Values]:
        return {"q": -np.inf, "beta": self.beta, "eta": np.inf}

    def log_survival(self, x: Values) -> Values:
        return log1mexp(self.beta * (x - np.log(self.t_max)))

    def _log_power(self, x: Values) -> Values:
        return np.log(self.beta) - self.beta * np.log(self.t_max) + (self.beta - 1) * x

    def log_density(self, x: Values) -> Values:
        return np.where(x > np.log(self.t_max), -np.inf, self._log_power(x))

    def log_rate(self, x: Values) -> Values:
        return self._log_power(x) - self.log_survival(x)

    def log_time(self, cumulative_hazard: Values) -> Values:
        return np.log(self.t_max) + log1mexp(-cumulative_hazard) / self.beta

    def support(self) -> tuple[Values, Values]:
        return self.location, self.location + self.t_max

    def hazard_shape(self) -> HazardShape:
        return shape_from_ends(self.beta - 1, 1)

    def turning_point(self) -> float | None:
        if self.beta >= 1:
            return None
        return float(self.location + self.t_max * (1 - self.beta) ** (1 / self.beta))

    def mean(self) -> Values:
        return self.location + self.t_max * self.beta / (self.beta + 1)


@dataclass(frozen=True)
class ParetoLimit(Distribution):
    """R(t) = (t/t_min)^−alpha from t_min on: the q-Weibull as q → 2 and β → ∞."""

    alpha: Values
    t_min: Values

    parameters = (
        Parameter("alpha", "α", "tail exponent"),
        Parameter("t_min", "t_min", "earliest failure", time_power=1),
    )

    def reading(self) -> dict[str, Values]:
        return {"q": 2.0, "beta": np.inf, "eta": self.t_min}

    def log_survival(self, x: Values) -> Values:
        return -self.alpha * np.maximum(x - np.log(self.t_min), 0)

    def log_rate(self, x: Values) -> Values:
        return np.where(x < np.log(self.t_min), -np.inf, np.log(self.alpha) - x)

    def log_time(self, cumulative_hazard: Values) -> Values:
        return np.log(self.t_min) + cumulative_hazard / self.alpha

    def support(self) -> tuple[Values, Values]:
        return self.location + self.t_min, np.inf

    def hazard_shape(self) -> HazardShape:
        return "unimodal"

    def turning_point(self) -> float:
        return float(self.location + self.t_min)

    @quietly
    def mean(self) -> Values:
        return self.location + np.divide(self.alpha * self.t_min, np.maximum(self.alpha - 1, 0))
