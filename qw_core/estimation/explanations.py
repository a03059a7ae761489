"""What a fit means, or why there is none, in plain words."""

import numpy as np

from qw_core.data.life_data import LifeData
from qw_core.estimation.estimates import Estimates, Form, Outcome
from qw_core.estimation.procedure import Procedure
from qw_core.models.distribution import Distribution
from qw_core.models.limits import ParetoLimit, PowerLimit
from qw_core.models.q_weibull import QWeibull
from qw_core.wording import count_of, duration, number

FIX_THE_SHAPE = "Fit a Weibull with a fixed β, known from similar parts"
NO_FAILURES = (
    "No unit has failed, so the data set no upper limit on life and η has no estimate. With the "
    "shape known they still give a lower confidence bound on life (Weibayes)."
)
# A limit this close to the best fit, in ln L, fits the data about as well.
CLOSE_RIVAL = 0.5


def no_maximum(data: LifeData, procedure: Procedure) -> str:
    if not data.n_failures:
        return (
            f"There are no failures, so the {procedure.model.label} likelihood has no maximum. "
            f"{FIX_THE_SHAPE}, to get a lower bound on life."
        )
    if not data.lower.any():
        return (
            "Every unit had already failed when it was first inspected, so the likelihood has no "
            "maximum. Add the units that were still working, or earlier inspections."
        )
    when = duration(float(data.upper.min()), data.unit)
    if data.has_inspections:
        cause = f"All the failures could have happened at one age, by {when}"
    elif data.n_failures == 1:
        cause = f"The only failure is at {when}"
    else:
        cause = f"All {data.n_failures:,} failures are at the same time, {when}"
    return (
        f"{cause}, and no unit is known to have run longer. The likelihood has no maximum: a "
        f"narrower distribution always fits better. {FIX_THE_SHAPE}, or add data."
    )


def too_few_inspections(known_points: int, procedure: Procedure) -> str:
    return (
        f"The data give the share failed at only {count_of(known_points, 'inspection time')}, so "
        f"the {len(procedure.free_parameters)} parameters of the {procedure.model.label} have no "
        f"single maximum. {FIX_THE_SHAPE}, or use a model with fewer parameters."
    )


def failed_search(best: Estimates, procedure: Procedure, data: LifeData) -> str:
    label = procedure.model.label
    remedy = "Use a model with fewer parameters, or hold a shape parameter at a known value."
    if best.outcome[0] == Outcome.IMPOSSIBLE:
        return (
            f"No {label} with the fixed values can explain these data: some of the times would "
            "be impossible. Change the fixed values, or free one of them."
        )
    if best.outcome[0] == Outcome.NOT_CONVERGED:
        return (
            f"The search for the best {label} found no maximum: the likelihood "
            f"was still rising as the parameters ran off. {remedy}"
        )
    return (
        f"The {label} likelihood has no maximum for these data: it levels off near ln L = "
        f"{number(best.log_likelihood[0], 6)} while the parameters run off without bound. {remedy}"
    )


def distribution_notes(distribution: Distribution, data: LifeData) -> list[str]:
    notes = []
    if isinstance(distribution, PowerLimit):
        end = duration(distribution.support()[1], data.unit)
        notes.append(
            "The best fit lies at the edge of the family, q → −∞, where it becomes the power "
            f"distribution F = (t/t_max)^β. It implies that no unit outlives {end}, which these "
            "data cannot establish: do not rely on it beyond the oldest failure."
        )
    if isinstance(distribution, ParetoLimit):
        start = duration(distribution.support()[0], data.unit)
        notes.append(
            "The best fit lies at the edge of the family, q → 2 and β → ∞, where it becomes a "
            f"Pareto distribution with exponent {number(distribution.alpha)}. It implies that no "
            f"unit fails before {start}, which these data cannot establish: do not rely on it "
            "before the first failure."
        )
    if isinstance(distribution, QWeibull) and distribution.q < 1:
        end = duration(distribution.support()[1], data.unit)
        notes.append(
            f"With q below 1 the model has a hard end of life, at {end}. That is an extrapolation; "
            f"the data stop at {duration(data.time_range[1], data.unit)}."
        )
    is_light_tailed = isinstance(distribution, QWeibull) and distribution.q <= 1
    if not is_light_tailed and np.isinf(distribution.mean()):
        notes.append(
            "The tail is so heavy that the mean life is infinite. Use the median or a B-life."
        )
    return notes


def rival_notes(best: Estimates, rivals: list[Estimates]) -> list[str]:
    """Mentions a lower finite peak behind a limit, and a limit close behind a finite peak."""
    notes: dict[Form, str] = {}
    for rival in sorted(rivals, key=lambda rival: rival.log_likelihood[0]):
        form, shortfall = Form(rival.form[0]), best.log_likelihood[0] - rival.log_likelihood[0]
        if form == Form.OWN and shortfall > 1e-5:
            q, beta, eta = map(number, rival.values[0])
            notes[form] = (
                f"There is also a peak at q = {q}, β = {beta}, η = {eta}, lower by "
                f"{number(shortfall, 2)} in ln L."
            )
        elif form != Form.OWN and shortfall < CLOSE_RIVAL:
            edge = "q → −∞" if form == Form.POWER_LIMIT else "q → 2"
            notes[form] = (
                f"The edge of the family at {edge} fits almost as well (lower by "
                f"{number(shortfall, 2)} in ln L), so q is poorly determined."
            )
    return list(notes.values())
