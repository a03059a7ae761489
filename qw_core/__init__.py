"""Life-data analysis around the q-Weibull distribution."""

from qw_core.data.life_data import LifeData
from qw_core.errors import DataError, FitError
from qw_core.estimation.fitting import fit
from qw_core.estimation.result import Fit
from qw_core.inference.goodness import goodness_of_fit
from qw_core.inference.intervals import intervals
from qw_core.inference.weibull_test import weibull_test
from qw_core.models.q_weibull import QWeibull
from qw_core.version import __version__

__all__ = [
    "DataError",
    "Fit",
    "FitError",
    "LifeData",
    "QWeibull",
    "__version__",
    "fit",
    "goodness_of_fit",
    "intervals",
    "weibull_test",
]
