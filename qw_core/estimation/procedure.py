"""How a fit is made, kept so that every bootstrap sample can be refitted the same way."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from qw_core.errors import FitError
from qw_core.estimation.estimates import Constraint, Estimates
from qw_core.estimation.maximum_likelihood import maximise
from qw_core.estimation.samples import Samples
from qw_core.models.model import Model
from qw_core.models.parameter import REAL, Parameter
from qw_core.types import Seed

METHODS = ("mle",)
OPTIMIZERS = ("newton",)
LOCATION = Parameter("location", "t₀", "age at which failures can begin", time_power=1, range=REAL)


@dataclass(frozen=True)
class Procedure:
    model: Model
    method: str = "mle"
    optimizer: str = "newton"
    location: bool = False
    fixed: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for what, given, known in (
            ("method", self.method, METHODS),
            ("optimizer", self.optimizer, OPTIMIZERS),
        ):
            if given not in known:
                raise FitError(f"There is no {what} {given!r}. Choose one of: {', '.join(known)}.")
        if self.location and self.method == "mle":
            raise FitError(
                "Maximum likelihood cannot estimate a location: the likelihood grows without "
                "bound as the location nears the first failure. Use rank regression, or subtract "
                "a known failure-free period from the times."
            )
        parameters = dict(zip(self.model.parameter_names, self.model.parameters, strict=True))
        for name, value in self.fixed.items():
            if name not in parameters:
                raise FitError(
                    f"The {self.model.label} model has no parameter {name!r} to hold. "
                    f"Choose from: {', '.join(parameters)}."
                )
            try:
                parameters[name].check(value)
            except ValueError as error:
                raise FitError(f"The fixed {error}") from None

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        return self.model.parameters + (LOCATION,) * self.location

    @cached_property
    def free_parameters(self) -> tuple[Parameter, ...]:
        return tuple(p for p in self.parameters if p.name not in self.fixed)

    @property
    def constraint(self) -> Constraint:
        return Constraint(self.fixed)

    def refit(self, samples: Samples, rng: Seed = None) -> Estimates:
        return maximise(self.model, samples, self.constraint)
