"""Artificial bee colonies: ABC, and the AHABC and SAHABC of Xu et al. (2017).

The bees of a phase fly together, from the sources as they were when it began, so that one call
evaluates them all.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from qw_core.optimize import simplex
from qw_core.optimize.search import Ledger, Problem, Search, StopReason
from qw_core.optimize.settings import Settings, setting
from qw_core.types import Bools, Floats, Ints, Progress


@dataclass(frozen=True, kw_only=True)
class ColonySettings(Settings):
    food_sources: int = setting(
        50, "Food sources (SN)", "How many candidate solutions the colony keeps.", 4, 10_000
    )
    limit: int = setting(
        150, "Trials before scouting (limit)", "Failed moves after which a source is given up.", 1
    )
    stall_cycles: int = setting(
        1000, "Cycles without progress", "Stop when the best is unchanged for this many cycles.", 1
    )
    tolerance: float = setting(
        1e-16, "Tolerance (ε)", "Stop when a cycle improves the best by less than this.", 0, 1
    )


@dataclass(frozen=True, kw_only=True)
class AbcSettings(ColonySettings):
    max_evaluations: int = setting(
        200_000, "Most evaluations (MFE)", "Stop after evaluating this many points.", 100
    )


@dataclass(frozen=True, kw_only=True)
class AhabcSettings(AbcSettings):
    local_search: float = setting(
        1.0,
        "Local search (C)",
        "Each cycle's simplex search gets C × limit × scouts so far evaluations; 0 is plain ABC.",
        0,
        10_000,
    )
    reflection: float = setting(
        1.0, "Reflection (α)", "How far the simplex mirrors its worst point.", 0.01, 10
    )
    expansion: float = setting(2.0, "Expansion (γ)", "The longer step it also tries.", 1, 10)
    contraction: float = setting(
        -0.5, "Contraction (ρ)", "The step back towards the worst point.", -0.99, -0.01
    )
    shrinkage: float = setting(
        0.5, "Shrinkage (δ)", "The share of its size it keeps when no step helps.", 0.01, 0.99
    )


@dataclass(frozen=True, kw_only=True)
class SahabcSettings(ColonySettings):
    max_cycles: int = setting(2000, "Most cycles (MCN)", "Stop after this many cycles.", 1)
    attraction: float = setting(
        1.5, "Pull of the best (ψ)", "The largest pull of the best point on an onlooker.", 0, 10
    )
    adaptation: float = setting(
        0.1, "Adaptation", "How quickly the mutation rate follows the rates that worked.", 0, 1
    )


class Colony:
    """Plain ABC. The hybrids replace a move or add a phase."""

    def __init__(
        self,
        problem: Problem,
        settings: ColonySettings,
        rng: np.random.Generator,
        progress: Progress = None,
    ) -> None:
        self.settings, self.rng = settings, rng
        budget = getattr(settings, "max_evaluations", math.inf)
        self.ledger = Ledger(problem, rng, budget=budget, progress=progress)
        self.points, self.costs = self.ledger.random_points(settings.food_sources)
        self.size, self.dimensions = self.points.shape
        self.everyone = np.arange(self.size)
        self.trials = np.zeros(self.size, dtype=np.intp)
        self.scouts = 0

    def run(self) -> Search:
        ledger, settings, unchanged = self.ledger, self.settings, 0
        max_cycles = getattr(settings, "max_cycles", math.inf)
        reason: StopReason | None = "evaluations" if ledger.spent else None
        while reason is None:
            before = ledger.best_cost
            self.employ()
            sources = self._sources_by_fitness()
            self.keep_better(sources, self.onlooker_moves(sources))
            self._scout()
            self.search_locally()
            ledger.cycles += 1
            gain = before - ledger.best_cost
            unchanged = 0 if gain else unchanged + 1
            ends: dict[StopReason, float] = {
                "evaluations": ledger.evaluations / ledger.budget,
                "cycles": ledger.cycles / max_cycles,
                "stalled": unchanged / settings.stall_cycles,
                "tolerance": 0 < gain < settings.tolerance,
            }
            reason = next((name for name, share in ends.items() if share >= 1), None)
            ledger.report(max(ends["evaluations"], ends["cycles"]))
        return ledger.close(reason)

    def employ(self) -> None:
        self.keep_better(self.everyone, self.neighbours(self.everyone)[0])

    def onlooker_moves(self, sources: Ints) -> Floats:
        return self.neighbours(sources)[0]

    def search_locally(self) -> None:
        """Plain ABC has no such phase."""

    def neighbours(self, sources: Ints) -> tuple[Floats, Ints]:
        """Each source with one coordinate moved relative to another source, and which it was."""
        draws = self.rng.random((3, self.size))
        axes = (draws[0] * self.dimensions).astype(np.intp)
        partners = self.others(sources, draws[1])
        moved, own = self.points[sources], self.points[sources, axes]
        moved[self.everyone, axes] = own + (2 * draws[2] - 1) * (own - self.points[partners, axes])
        return moved, axes

    def others(self, sources: Ints, draws: Floats) -> Ints:
        others: Ints = (sources + 1 + (draws * (self.size - 1)).astype(np.intp)) % self.size
        return others

    def keep_better(self, sources: Ints, moved: Floats) -> Bools:
        costs = self.ledger.evaluate(moved)
        better = costs < self.costs[sources]
        self.trials += np.bincount(sources, minlength=self.size)
        if better.any():
            # Of several bees at one source, the best gets it.
            np.minimum.at(self.costs, sources, costs)
            won = better & (costs == self.costs[sources])
            self.points[sources[won]] = moved[won]
            self.trials[sources[won]] = 0
        return better

    def _sources_by_fitness(self) -> Ints:
        size = 1 + np.abs(self.costs)
        cumulative = np.where(self.costs >= 0, 1 / size, size).cumsum()
        sources: Ints = cumulative.searchsorted(self.rng.random(self.size) * cumulative[-1])
        return sources

    def _scout(self) -> None:
        stalest = self.trials.argmax()
        if self.trials[stalest] > self.settings.limit:
            points, costs = self.ledger.random_points(1)
            if costs.size:
                self.points[stalest], self.costs[stalest] = points[0], costs[0]
                self.trials[stalest] = 0
                self.scouts += 1


class AdaptiveHybridColony(Colony):
    """Adds a simplex search on the best sources, which grows with the number of scouts."""

    settings: AhabcSettings

    def search_locally(self) -> None:
        settings = self.settings
        evaluations = settings.local_search * settings.limit * self.scouts
        if not evaluations:
            return
        best = self.costs.argsort(kind="stable")[: self.dimensions + 1]
        moves = np.array([settings.reflection, settings.expansion, settings.contraction])
        points, costs = simplex.descend(
            self.ledger, self.points[best], self.costs[best], evaluations, moves, settings.shrinkage
        )
        order = costs.argsort(kind="stable")
        self.trials[best[costs[order] < self.costs[best]]] = 0
        self.points[best], self.costs[best] = points[order], costs[order]


class SelfAdaptiveColony(Colony):
    """A reconstruction: Xu et al. describe SAHABC only in words."""

    settings: SahabcSettings
    mutation_rate = 0.5

    def employ(self) -> None:
        """Mutates from the best point, as differential evolution does."""
        draws = self.rng.random((4, self.size))
        first = self.others(self.everyone, draws[0])
        second = self.others(first, draws[1])
        steps = (2 * draws[2, :, None] - 1) * (self.points[first] - self.points[second])
        rates = np.clip(self.rng.normal(self.mutation_rate, 0.1, self.size), 0, 1)
        mutated = self.rng.random(self.points.shape) < rates[:, None]
        mutated[self.everyone, (draws[3] * self.dimensions).astype(np.intp)] = True
        moved = np.where(mutated, self.ledger.best_point + steps, self.points)
        better = self.keep_better(self.everyone, moved)
        if better.any():
            change = float(rates[better].mean()) - self.mutation_rate
            self.mutation_rate += self.settings.adaptation * change

    def onlooker_moves(self, sources: Ints) -> Floats:
        moved, axes = self.neighbours(sources)
        pull = self.rng.uniform(0, self.settings.attraction, self.size)
        towards_best = self.ledger.best_point[axes] - self.points[sources, axes]
        moved[self.everyone, axes] += pull * towards_best
        return moved
