"""The q-Weibull distribution and the three models nested in it."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from qw_core.models.distribution import Distribution, HazardShape, shape_from_ends
from qw_core.models.model import Model
from qw_core.models.parameter import BELOW_TWO, Parameter
from qw_core.numerics import log1mexp, log_exprel, quietly, softplus
from qw_core.types import Values


@dataclass(frozen=True)
class QWeibull(Distribution):
    """R(t) = [1 − (1−q)z]^((2−q)/(1−q)) with z = ((t − location)/eta)^beta; Weibull at q = 1."""

    q: Values
    beta: Values
    eta: Values

    parameters = (
        Parameter("q", "q", "late-life shape", range=BELOW_TWO),
        Parameter("beta", "β", "early-life shape"),
        Parameter("eta", "η", "scale", time_power=1),
    )

    def _log_z(self, x: Values) -> Values:
        return self.beta * (x - np.log(self.eta))

    def _log_base(self, log_z: Values) -> Values:
        """ln[1 − (1−q)z]."""
        log_size = log_z + np.log(np.abs(1 - self.q))
        if np.all(self.q > 1):
            return softplus(log_size)
        if np.all(self.q <= 1):
            return log1mexp(log_size)
        return np.where(self.q > 1, softplus(log_size), log1mexp(log_size))

    def _log_survival(self, log_z: Values, log_base: Values) -> Values:
        general = np.divide(2 - self.q, 1 - self.q) * log_base
        return np.where(self.q == 1, -np.exp(log_z), general) if np.any(self.q == 1) else general

    def _log_rate(self, x: Values, log_base: Values) -> Values:
        log_eta = np.log(self.eta)
        front = np.log((2 - self.q) * self.beta) - self.beta * log_eta
        return front + (self.beta - 1) * x - log_base

    def log_survival(self, x: Values) -> Values:
        log_z = self._log_z(x)
        return self._log_survival(log_z, self._log_base(log_z))

    def log_rate(self, x: Values) -> Values:
        return self._log_rate(x, self._log_base(self._log_z(x)))

    def log_density(self, x: Values) -> Values:
        log_z = self._log_z(x)
        log_base = self._log_base(log_z)
        log_survival = self._log_survival(log_z, log_base)
        total = self._log_rate(x, log_base) + log_survival
        return np.where(log_survival == -np.inf, -np.inf, total)

    def log_time(self, cumulative_hazard: Values) -> Values:
        k = (1 - self.q) / (2 - self.q)
        log_z = np.log(cumulative_hazard / (2 - self.q)) + log_exprel(-k * cumulative_hazard)
        at_the_end = -np.log(np.maximum(1 - self.q, 0))
        log_z = np.where(cumulative_hazard == np.inf, at_the_end, log_z)
        return np.log(self.eta) + log_z / self.beta

    def hazard_shape(self) -> HazardShape:
        return shape_from_ends(self.beta - 1, (1 - self.q) or (self.beta - 1))

    @quietly
    def turning_point(self) -> float | None:
        if self.hazard_shape() not in ("bathtub", "unimodal"):
            return None
        ratio = (1 - self.beta) / (1 - self.q)
        return float(self.location + self.eta * np.power(ratio, 1 / self.beta))

    @quietly
    def mean(self) -> Values:
        """Infinite when q > 1 and β(2−q)/(q−1) ≤ 1."""
        order, distance = 1 / self.beta, np.abs(1 - self.q)
        exponent = np.divide(2 - self.q, distance)
        tail = np.where(self.q > 1, exponent - order, exponent)
        general = np.log(exponent) + special.betaln(1 + order, tail) - order * np.log(distance)
        log_ratio = np.where(self.q == 1, special.gammaln(1 + order), general)
        return np.where(tail > 0, self.location + self.eta * np.exp(log_ratio), np.inf)[()]


Q_WEIBULL = Model("q-weibull", "q-Weibull", QWeibull)
WEIBULL = Model("weibull", "Weibull", QWeibull, held={"q": 1.0})
Q_EXPONENTIAL = Model("q-exponential", "q-exponential", QWeibull, held={"beta": 1.0})
EXPONENTIAL = Model("exponential", "Exponential", QWeibull, held={"q": 1.0, "beta": 1.0})
