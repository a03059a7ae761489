"""How one swarm's best answer improved."""

import plotly.graph_objects as go

from qw_app.charts.style import base_figure, series_line, thin
from qw_core.optimize.search import Trace


def convergence_chart(trace: Trace, supremum: float) -> go.Figure:
    figure = base_figure("Likelihood evaluations", "Shortfall in ln L")
    kept = thin(trace.best.size)
    figure.add_scatter(
        x=trace.evaluations[kept],
        y=(supremum - trace.best[kept]).clip(1e-13),
        mode="lines",
        line=series_line(0) | {"shape": "hv"},
        name="",
    )
    return figure.update_yaxes(type="log")
