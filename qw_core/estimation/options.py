"""One set of choices, applied across the models as the dashboard and the command line offer it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from qw_core.data.life_data import LifeData
from qw_core.errors import FitError
from qw_core.estimation.fitting import fit
from qw_core.estimation.result import Fit
from qw_core.models import MODELS, model_named
from qw_core.models.q_weibull import QWeibull
from qw_core.types import Values

# Each model's fit, or the reason it has none.
Fits = dict[str, Fit | str]


@dataclass(frozen=True)
class FitOptions:
    """The optimiser serves the main `model`; Newton's method gives the others at once.

    Fixed values serve the main model and its relatives, for which they mean the same thing.
    """

    model: str = "q-weibull"
    method: str = "mle"
    optimizer: str = "newton"
    location: bool = False
    fixed: Mapping[str, float] = field(default_factory=dict)
    settings: Mapping[str, float] = field(default_factory=dict)

    @property
    def is_plain(self) -> bool:
        """Whether every model gets its free maximum-likelihood fit, as the verdict assumes."""
        return self.method == "mle" and not self.fixed

    def arguments(self, model: str, seed: int) -> dict[str, Values]:
        """The keywords of `fit` for one model, leaving out whatever does not affect it."""
        main, other = model_named(self.model), model_named(model)
        fixed = {
            name: value
            for name, value in self.fixed.items()
            if other is main
            or (other.family is main.family is QWeibull and name in other.parameter_names)
        }
        chosen: dict[str, Values] = {"method": self.method, "location": self.location}
        chosen["fixed"] = fixed or None
        if other is main and self.optimizer != "newton":
            chosen |= {"optimizer": self.optimizer, "settings": dict(self.settings), "rng": seed}
        return chosen


def fit_each(
    data: LifeData,
    options: FitOptions | None = None,
    *,
    models: Iterable[str] = MODELS,
    seed: int = 1,
    fitter: Callable[..., Fit] = fit,
) -> Fits:
    """A model that cannot be fitted gives its reason, and never stops the others."""
    fits: Fits = {}
    for model in models:
        arguments = (options or FitOptions()).arguments(model, seed)
        try:
            fits[model] = fitter(data, model, **arguments)
        except FitError as error:
            fits[model] = str(error)
    return fits


def fitted(fits: Fits) -> dict[str, Fit]:
    return {model: found for model, found in fits.items() if isinstance(found, Fit)}


def main_fit(fits: Fits, options: FitOptions) -> Fit:
    """The model asked for; or the Weibull, where the data are too few for the q-Weibull."""
    found = fits[options.model]
    is_weibull_too = options.model == "q-weibull" and options.fixed.keys() <= {"beta", "eta"}
    if isinstance(found, str) and is_weibull_too and options.optimizer == "newton":
        found = fits.get("weibull", found)
    if isinstance(found, str):
        raise FitError(found)
    return found
