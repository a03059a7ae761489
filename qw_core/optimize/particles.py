"""Particle swarms, as in Wang (2014): the bare-bones form and the velocity form."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from qw_core.optimize.search import Ledger, Problem, Search
from qw_core.optimize.settings import Settings, setting
from qw_core.types import Floats, Progress


@dataclass(frozen=True, kw_only=True)
class BbpsoSettings(Settings):
    particles: int = setting(20, "Particles", "How many candidate solutions move.", 2, 10_000)
    iterations: int = setting(100, "Iterations", "How often each particle moves.", 1)


@dataclass(frozen=True, kw_only=True)
class PsoSettings(BbpsoSettings):
    own_pull: float = setting(
        2.05, "Own pull (c₁)", "The pull of a particle's own best point.", 0, 10
    )
    swarm_pull: float = setting(
        2.05, "Swarm pull (c₂)", "The pull of the swarm's best point; c₁ + c₂ must exceed 4.", 0, 10
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.own_pull + self.swarm_pull <= 4:
            raise ValueError(
                "The settings own_pull and swarm_pull must add up to more than 4, or the swarm "
                "has no constriction factor. Raise one of them."
            )

    @property
    def constriction(self) -> float:
        pull = self.own_pull + self.swarm_pull
        return 2 / abs(2 - pull - math.sqrt(pull * pull - 4 * pull))


class BareBonesSwarm:
    """Draws each particle from a normal between its own best point and the swarm's."""

    def __init__(
        self,
        problem: Problem,
        settings: BbpsoSettings,
        rng: np.random.Generator,
        progress: Progress = None,
    ) -> None:
        self.settings, self.rng = settings, rng
        self.ledger = Ledger(problem, rng, progress=progress)
        self.own_best, self.own_costs = self.ledger.random_points(settings.particles)
        self.positions = self.own_best.copy()
        self.velocities = np.zeros_like(self.positions)

    def run(self) -> Search:
        ledger = self.ledger
        while ledger.cycles < self.settings.iterations:
            self.positions = self.moved(self.own_best[self.own_costs.argmin()])
            costs = ledger.evaluate(self.positions)
            better = costs < self.own_costs
            self.own_best[better], self.own_costs[better] = self.positions[better], costs[better]
            ledger.cycles += 1
            ledger.report(ledger.cycles / self.settings.iterations)
        return ledger.close("cycles")

    def moved(self, best: Floats) -> Floats:
        noise = self.rng.standard_normal(self.own_best.shape)
        return (best + self.own_best) / 2 + np.abs(best - self.own_best) * noise


class VelocitySwarm(BareBonesSwarm):
    """Clerc and Kennedy's constriction damps the whole velocity, pulls included."""

    settings: PsoSettings

    def moved(self, best: Floats) -> Floats:
        settings = self.settings
        own, shared = self.rng.random((2, *self.positions.shape))
        pull = settings.own_pull * own * (self.own_best - self.positions)
        pull += settings.swarm_pull * shared * (best - self.positions)
        self.velocities = settings.constriction * (self.velocities + pull)
        positions: Floats = self.positions + self.velocities
        return positions
