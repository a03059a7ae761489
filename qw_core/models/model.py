"""A model: a family of distributions, perhaps with some parameters held."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from qw_core.models.distribution import Distribution
from qw_core.models.parameter import Parameter
from qw_core.types import Floats, Values

Starts = Callable[[Floats], Sequence[Sequence[Values]]]


@dataclass(frozen=True, eq=False)
class Model:
    name: str
    label: str
    family: type[Distribution]
    held: Mapping[str, float] = field(default_factory=dict)
    # Given the data's Weibull shape, parameter values to search from, with the scale set to 1.
    # Bootstrap refits use only the first three.
    starts: Starts | None = None

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        return tuple(p for p in self.family.parameters if p.name not in self.held)

    @cached_property
    def parameter_names(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.parameters)
