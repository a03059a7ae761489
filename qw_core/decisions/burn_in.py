"""Burn-in: run new units for a while, and ship only those that survive."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from qw_core.decisions.calculus import first_rise, life_after, plain, shape_of
from qw_core.decisions.inputs import distribution_of, require_positive, require_share
from qw_core.decisions.life import mean_residual_life
from qw_core.estimation.result import Fit
from qw_core.models.distribution import Distribution
from qw_core.numerics import quietly
from qw_core.types import Values

# Trial burn-ins, as ln of their share of the cumulative hazard that may be spent.
LOG_SHARES = np.concatenate([[-30, -20, -14, -10, -7, -5], np.linspace(-4, 0, 9)])
LEAST_GAIN = 1e-7


@dataclass(frozen=True)
class BurnIn:
    """Floats for one distribution, arrays for a batch."""

    # 0 where burn-in does not help.
    length: Values
    share_lost: Values
    # The mission reliability, or the mean residual life, without burn-in and with it.
    before: Values
    after: Values
    # Whether a longer burn-in would do better still, but is not allowed.
    capped: Values


@quietly
def optimal_burn_in(
    distribution: Distribution | Fit,
    *,
    mission: float | None = None,
    most_lost: float = 0.5,
    longest: float | None = None,
) -> BurnIn:
    """The burn-in that gives survivors the best chance of lasting `mission`.

    Without a mission it gives them the longest mean residual life. Where the hazard falls for ever
    more burn-in is always better, so it is held to `most_lost` of the units and to `longest`.
    """
    life = distribution_of(distribution)
    require_share(most_lost=most_lost)
    if mission is not None:
        require_positive(mission=mission)
    if longest is not None:
        require_positive(longest=longest)
    start, limit = life.cumulative_hazard(0), longest or np.inf
    budget = np.maximum(np.fmin(-np.log1p(-most_lost), life.cumulative_hazard(limit)) - start, 0)

    def length_at(log_share: Values) -> Values:
        return np.clip(life.inverse_cumulative_hazard(start + budget * np.exp(log_share)), 0, limit)

    def worsening(log_share: Values) -> Values:
        hazard, length = start + budget * np.exp(log_share), length_at(log_share)
        rate = np.exp(life.log_rate(life.log_time(hazard)))
        if mission is None:
            return 1 - rate * life_after(life, length, hazard)
        return life.hazard(length + mission) - rate

    before = benefit(life, 0.0, mission=mission)
    length, after = np.zeros(shape_of(life)), before
    peak, utmost = length_at(first_rise(worsening, LOG_SHARES, shape_of(life))), length_at(0.0)
    for trial in (peak, utmost):
        value = benefit(life, trial, mission=mission)
        # A reliability close to 1 is judged by what it lacks.
        size = after if mission is None else np.minimum(after, 1 - after + 1e-7)
        better = np.isfinite(trial) & (value - after > LEAST_GAIN * size)
        length, after = np.where(better, trial, length), np.where(better, value, after)
    return BurnIn(
        length=plain(length),
        share_lost=plain(np.where(length > 0, life.cdf(length), 0.0)),
        before=plain(before),
        after=plain(after),
        capped=plain((length > 0) & (length == utmost)),
    )


def benefit(distribution: Distribution, length: ArrayLike, *, mission: float | None) -> Values:
    """The survivors' mission reliability or, without a mission, their mean residual life."""
    if mission is None:
        return np.asarray(mean_residual_life(distribution, length))
    return distribution.conditional_reliability(mission, length)


@quietly
def useful_life(
    distribution: Distribution | Fit, *, tolerance: float = 0.25
) -> tuple[float, float] | None:
    """The ages between which a bathtub's hazard is within `tolerance` of its lowest value.

    None if the hazard is not a bathtub.
    """
    life = distribution_of(distribution)
    require_positive(tolerance=tolerance)
    lowest = life.turning_point() if life.hazard_shape() == "bathtub" else None
    if lowest is None or not np.isfinite(lowest):
        return None
    centre = np.log(lowest - life.location)
    ceiling = life.log_rate(centre) + np.log1p(tolerance)

    def end(direction: int) -> float:
        def excess(log_distance: Values) -> Values:
            return life.log_rate(centre + direction * np.exp(log_distance)) - ceiling

        distance = np.exp(first_rise(excess, np.arange(-20.0, 8), ()))
        x = centre + direction * np.nan_to_num(distance, nan=np.inf)
        return max(float(life.location + np.exp(x)), 0.0)

    return end(-1), end(1)
