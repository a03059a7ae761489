"""Optimiser races and simulation studies."""

from qw_core.studies.outcomes import Outcomes
from qw_core.studies.races import Entrant, Race, optimizers, race, values_of_c
from qw_core.studies.scenarios import XU_SETTINGS, Censoring, draw
from qw_core.studies.simulation import Study

__all__ = [
    "XU_SETTINGS",
    "Censoring",
    "Entrant",
    "Outcomes",
    "Race",
    "Study",
    "draw",
    "optimizers",
    "race",
    "values_of_c",
]
