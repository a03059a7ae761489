"""Maximum likelihood over the closed q-Weibull family: its finite points and both limits."""

from functools import partial

import numpy as np

from qw_core.estimation import weibull
from qw_core.estimation.climb import SKETCH_MARGIN
from qw_core.estimation.estimates import Constraint, Estimates, Form, Outcome
from qw_core.estimation.q_family import concentrated, interior, limit
from qw_core.estimation.samples import Samples
from qw_core.models.q_weibull import QWeibull


def candidates(
    samples: Samples, constraint: Constraint, size: int, *, thorough: bool
) -> list[Estimates]:
    """The best finite point first, then the limits that the constraint allows."""
    fixed = constraint.fixed
    has_closed_form = not (samples.inspected.width or "eta" in fixed or constraint.through)
    if has_closed_form and "q" in fixed and np.all(fixed["q"] == 1) and np.size(fixed["q"]) == 1:
        return [_weibull(samples, constraint)]
    is_concentrated = has_closed_form and "q" not in fixed
    if is_concentrated:
        found = [concentrated.search(samples, fixed.get("beta"), size, thorough=thorough)]
    else:
        found = [interior.search(samples, constraint, size, thorough=thorough)]
    for form in (Form.POWER_LIMIT, Form.PARETO_LIMIT):
        search = partial(
            limit.search, form, constraint=constraint, size=size, corner_only=is_concentrated
        )
        if size == 1 and samples.is_large:
            best = found[0].log_likelihood[0]
            if all(
                rough.log_likelihood[0] < best - SKETCH_MARGIN for rough in search(samples.sketch)
            ):
                continue
        found += search(samples)
    return found


def _weibull(samples: Samples, constraint: Constraint) -> Estimates:
    found = weibull.newton_raphson(samples, constraint.fixed.get("beta"))
    return Estimates.of(
        QWeibull,
        (1.0, found.beta, samples.scale * np.exp(-found.log_level / found.beta)),
        samples.in_data_units(found.log_likelihood),
        outcome=np.where(found.converged, Outcome.FOUND, Outcome.RAN_OFF),
        evaluations=found.evaluations,
    )
