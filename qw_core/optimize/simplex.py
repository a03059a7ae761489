"""The Nelder–Mead phase of AHABC (Xu et al., 2017, Fig. 3)."""

import numpy as np

from qw_core.optimize.search import Ledger
from qw_core.types import Floats

# Vertices this close, relative to their size, no longer span anything.
COLLAPSED = 1e-10


def descend(
    ledger: Ledger, points: Floats, costs: Floats, evaluations: float, moves: Floats, shrink: float
) -> tuple[Floats, Floats]:
    """Improves a simplex for about `evaluations`, or until it has collapsed.

    Each step tries every multiple in `moves` of the way from the worst vertex to the others'
    centre, measured from that centre.
    """
    end = min(ledger.evaluations + evaluations, ledger.budget)
    others = len(points) - 1
    while ledger.evaluations < end:
        order = costs.argsort(kind="stable")
        points, costs = points[order], costs[order]
        best = points[0]
        if costs[0] == costs[-1] or (np.abs(points - best) <= COLLAPSED * np.abs(best)).all():
            break
        centre = points[:-1].sum(axis=0) / others
        trials = centre + moves[:, None] * (centre - points[-1])
        trial_costs = ledger.evaluate(trials)
        winner = trial_costs.argmin()
        if trial_costs[winner] < costs[-1]:
            points[-1], costs[-1] = trials[winner], trial_costs[winner]
            continue
        shrunk = best + shrink * (points[1:] - best)
        shrunk_costs = ledger.evaluate(shrunk)
        feasible = shrunk_costs < np.inf
        if not feasible.any():
            break
        points[1:][feasible], costs[1:][feasible] = shrunk[feasible], shrunk_costs[feasible]
    return points, costs
