"""What every population search shares: its problem, its budget and its record."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from qw_core.types import Floats, Ints, Progress

StopReason = Literal["evaluations", "cycles", "stalled", "tolerance"]
STOP_WORDING: dict[StopReason, str] = {
    "evaluations": "used all its evaluations",
    "cycles": "ran all its cycles",
    "stalled": "stopped finding better points",
    "tolerance": "improved by less than its tolerance",
}
DRAWS_AT_ONCE = 32
DRAWS_BEFORE_GIVING_UP = 20_000


class NoFeasiblePointError(ValueError):
    """Random points in the start box were all infeasible."""


@dataclass(frozen=True)
class Problem:
    """Minimise `cost`, which maps points (k, d) to k values; NaN or inf means infeasible.

    The box from `low` to `high` bounds the random starts only.
    """

    cost: Callable[[Floats], Floats]
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Trace:
    """The best value so far, at each evaluation count where it improved."""

    evaluations: Ints
    best: Floats

    def at(self, evaluations: Ints) -> Floats:
        """NaN before the first feasible point; the final value after the end."""
        steps = np.searchsorted(self.evaluations, evaluations, side="right")
        return np.concatenate([[np.nan], self.best])[steps]


@dataclass(frozen=True)
class Search:
    """The best point a search found, and how it got there."""

    point: Floats
    value: float
    evaluations: int
    cycles: int
    stop_reason: StopReason
    trace: Trace = field(repr=False)

    @property
    def summary(self) -> str:
        return f"{STOP_WORDING[self.stop_reason]} ({self.evaluations:,} evaluations)"


class Ledger:
    """Evaluates points, counts them against the budget and remembers the best."""

    def __init__(
        self,
        problem: Problem,
        rng: np.random.Generator,
        *,
        budget: float = math.inf,
        progress: Progress = None,
    ) -> None:
        self.problem, self.rng, self.budget = problem, rng, budget
        self.evaluations, self.cycles = 0, 0
        self.best_cost, self.best_point = math.inf, problem.low
        self._improvements: list[tuple[int, float]] = []
        self._spare_points, self._spare_costs = np.empty((0, problem.low.size)), np.empty(0)
        self._progress, self._reported = progress, 0.0

    @property
    def spent(self) -> bool:
        return self.evaluations >= self.budget

    def evaluate(self, points: Floats) -> Floats:
        """Points beyond the budget are not evaluated, and cost infinity like infeasible ones."""
        left = self.budget - self.evaluations
        if len(points) > left:
            paid = self.evaluate(points[: int(left)]) if left else np.empty(0)
            return np.concatenate([paid, np.full(len(points) - len(paid), np.inf)])
        costs = self.problem.cost(points)
        costs = np.where(np.isfinite(costs), costs, np.inf)
        best = costs.argmin()
        if costs[best] < self.best_cost:
            self.best_cost, self.best_point = float(costs[best]), points[best].copy()
            self._improvements.append((self.evaluations + int(best) + 1, self.best_cost))
        self.evaluations += len(points)
        return costs

    def random_points(self, count: int) -> tuple[Floats, Floats]:
        """Feasible points of the start box and their costs; fewer if the budget runs out."""
        low, high = self.problem.low, self.problem.high
        fruitless = 0
        while len(self._spare_costs) < count and not self.spent:
            points = self.rng.uniform(low, high, (max(count, DRAWS_AT_ONCE), low.size))
            costs = self.evaluate(points)
            feasible = costs < np.inf
            self._spare_points = np.vstack([self._spare_points, points[feasible]])
            self._spare_costs = np.concatenate([self._spare_costs, costs[feasible]])
            fruitless = 0 if feasible.any() else fruitless + len(points)
            if fruitless > DRAWS_BEFORE_GIVING_UP:
                raise NoFeasiblePointError(f"{fruitless:,} random points were all infeasible.")
        if self.best_cost == math.inf:
            raise NoFeasiblePointError(f"{self.evaluations:,} random points were all infeasible.")
        points, self._spare_points = np.split(self._spare_points, [count])
        costs, self._spare_costs = np.split(self._spare_costs, [count])
        return points, costs

    def report(self, share: float) -> None:
        if self._progress is not None and self._reported + 0.01 <= share < 1:
            self._reported = share
            self._progress(share)

    def close(self, reason: StopReason) -> Search:
        if self._progress is not None:
            self._progress(1.0)
        counts, costs = zip(*self._improvements, strict=True)
        trace = Trace(np.array(counts), np.array(costs))
        return Search(self.best_point, self.best_cost, self.evaluations, self.cycles, reason, trace)
