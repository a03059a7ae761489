"""Checks on what a decision is asked, and the caution that all decisions share."""

import math

from qw_core.errors import FitError
from qw_core.estimation.result import Fit
from qw_core.models.distribution import Distribution
from qw_core.wording import duration

# A hard end of life matters to an answer that comes at least this close to it.
NEAR_THE_END = 0.8


def distribution_of(given: Distribution | Fit) -> Distribution:
    distribution = given.distribution if isinstance(given, Fit) else given
    if not isinstance(distribution, Distribution):
        raise TypeError(f"Give a fit or a distribution, not {type(given).__name__}.")
    return distribution


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise FitError(f"{name} must be a finite number above 0, not {value}.")


def require_not_negative(**values: float) -> None:
    for name, value in values.items():
        if not 0 <= value < math.inf:
            raise FitError(f"{name} must be a finite number, 0 or more, not {value}.")


def require_share(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < 1:
            raise FitError(f"{name} must be between 0 and 1, such as 0.9, not {value}.")


def cautions(fit: Fit, age: float) -> list[str]:
    """Why an answer that rests on the fitted curve up to this age may be fragile."""
    data, (start, end) = fit.data, map(float, fit.distribution.support())
    oldest = data.time_range[1]
    if not data.n_failures or math.isinf(age):
        return []
    if age >= NEAR_THE_END * end:
        return [
            f"The {fit.label} fit has a hard end of life at {duration(end, data.unit)}, and the "
            f"oldest unit reached {duration(oldest, data.unit)}. This answer leans on that end, "
            "which one older unit would move: go by the bounds, and compare other models."
        ]
    if fit.status == "pareto-limit" and age <= start / NEAR_THE_END:
        return [
            f"The {fit.label} fit allows no failure before {duration(start, data.unit)}. This "
            "answer leans on that, which one earlier failure would overturn: go by the bounds, "
            "and compare other models."
        ]
    if age > 1.25 * oldest:
        return [
            f"This looks as far as the age of {duration(age, data.unit, 3)}, but the data stop at "
            f"{duration(oldest, data.unit)}. Beyond that the answer rests on the model alone."
        ]
    return []
