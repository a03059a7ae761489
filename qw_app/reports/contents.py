"""What a report holds: the fits, the verdict, and whatever else has been computed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property

import pandas as pd
import plotly.graph_objects as go

from qw_app.charts import curves as charts
from qw_app.charts.papers import weibull_paper
from qw_core import FitError, LifeData, report
from qw_core.estimation.options import FitOptions, Fits, fit_each, fitted, main_fit
from qw_core.inference import curves
from qw_core.inference.comparison import table_test
from qw_core.inference.uncertainty import uncertainty
from qw_core.inference.verdict import judge


@dataclass(frozen=True)
class Contents:
    """The fits, the verdict and the main charts are worked out here if they were not given."""

    data: LifeData
    name: str
    options: FitOptions
    seed: int
    level: float
    results: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    charts: Mapping[str, go.Figure] = field(default_factory=dict)

    @cached_property
    def fits(self) -> Fits:
        return fit_each(self.data, self.options, seed=self.seed)

    def table(self) -> pd.DataFrame:
        results = dict(self.results)
        verdict, fits = results.pop("verdict", None), results.pop("fit", None)
        return report.assemble(
            [
                report.about_rows(self.data, self.name, self.seed),
                self._verdict() if verdict is None else verdict,
                report.fit_rows(self.fits) if fits is None else fits,
                *results.values(),
            ]
        )

    def figures(self) -> dict[str, go.Figure]:
        try:
            fit = main_fit(self.fits, self.options)
        except FitError:
            return dict(self.charts)
        rivals = [
            other
            for model, other in fitted(self.fits).items()
            if model in ("q-weibull", "weibull") and other is not fit
        ]
        band = uncertainty(fit, level=self.level, rng=self.seed)
        scene = charts.Scene([fit, *rivals], band, charts.spans_decades(self.data))
        main = {
            "Probability plot": weibull_paper(scene),
            "Reliability": charts.probability_chart(scene, curves.RELIABILITY),
            "Hazard": charts.rate_chart(scene, curves.HAZARD),
        }
        return main | {name: chart for name, chart in self.charts.items() if name not in main}

    def _verdict(self) -> pd.DataFrame:
        fit_test = cache(lambda fit: table_test(fit, "ks", None, self.seed))
        return report.verdict_rows(judge(self.data, fit_each(self.data), self.seed, fit_test))
