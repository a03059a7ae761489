"""Charts of optimiser races and simulation studies."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from qw_app.charts.style import DATA_COLOR, base_figure, series_line, translucent
from qw_app.text import plotly_safe

# A gap in ln L below this is rounding, and may be 0 or negative.
ROUNDING = 1e-12
# The first random points can be absurdly bad; they would squeeze the part worth seeing.
WORST_SHOWN = 1e3
GUIDE = {"color": DATA_COLOR, "width": 1, "dash": "dot"}


def convergence(curves: pd.DataFrame, *, arrived: float) -> go.Figure:
    figure = base_figure("Evaluations of the likelihood", "Short of the best ln L", height=360)
    for position, (label, rows) in enumerate(curves.groupby("optimizer", sort=False)):
        line, x = series_line(position), rows["evaluations"].to_numpy()
        low, middle, high = (
            rows[f"shortfall_{name}"].clip(ROUNDING, 1e30).to_numpy()
            for name in ("min", "median", "max")
        )
        figure.add_scatter(
            x=np.concatenate([x, x[::-1]]),
            y=np.concatenate([low, high[::-1]]),
            fill="toself",
            fillcolor=translucent(line["color"], 0.12),
            mode="none",
            hoverinfo="skip",
            legendgroup=label,
            showlegend=False,
        )
        figure.add_scatter(
            x=x, y=middle, mode="lines", line=line, name=plotly_safe(label), legendgroup=label
        )
    top = min(curves["shortfall_max"].max(), WORST_SHOWN) if len(curves) else 1.0
    figure.add_hline(arrived, line=GUIDE)
    figure.add_annotation(
        text="counts as reached",
        x=0,
        xref="paper",
        y=np.log10(arrived),
        yanchor="bottom",
        showarrow=False,
    )
    figure.update_xaxes(type="log", dtick=1, tickformat=",d")
    figure.update_yaxes(
        type="log",
        range=[np.log10(ROUNDING) - 0.4, np.log10(max(top, 1)) + 0.3],
        dtick=3,
        minexponent=0,
        hoverformat=".2~g",
    )
    return figure


def margins(
    sizes: pd.Series, errors: pd.Series, wanted: float, title: str, *, relative: bool
) -> go.Figure:
    """An infinite error has no point; it is marked at the top of the chart."""
    figure, finite = _by_size(sizes, title), np.isfinite(errors)
    figure.add_scatter(
        x=sizes[finite], y=errors[finite], mode="lines+markers", line=series_line(0), name="Error"
    )
    _add_guide(figure, sizes, wanted, "Wanted")
    for size in sizes[~finite]:
        figure.add_annotation(text="∞", x=np.log10(size), y=1, yref="paper", showarrow=False)
    shown = [wanted, *errors[finite]]
    style = ",.0%" if relative else ".3~g"
    figure.update_yaxes(tickformat=style, hoverformat=style, tickprefix="±", rangemode="tozero")
    if max(shown) > 20 * min(shown):
        figure.update_yaxes(type="log", dtick=1)
    return figure


def coverage(rows: pd.DataFrame, labels: Mapping[str, str], level: float, symbol: str) -> go.Figure:
    """Bars reach two Monte Carlo standard errors."""
    figure = _by_size(rows["size"], "Share of tests")
    for position, (method, label) in enumerate(labels.items(), start=1):
        figure.add_scatter(
            x=rows["size"],
            y=rows[f"{method}_coverage"],
            error_y={"array": 2 * rows[f"{method}_coverage_se"], "thickness": 1},
            mode="lines+markers",
            line=series_line(position),
            name=f"{label} covers {symbol}",
        )
    if labels:
        _add_guide(figure, rows["size"], level, f"Promised {level:.0%}")
    figure.add_scatter(
        x=rows["size"],
        y=rows["share_at_limit"],
        mode="lines+markers",
        line={"color": DATA_COLOR, "width": 2},
        marker={"symbol": "square"},
        name="Fit at a limit",
    )
    figure.update_yaxes(range=[-0.03, 1.03], tickformat=".0%", hoverformat=".1%")
    return figure


def _by_size(sizes: pd.Series, y_title: str) -> go.Figure:
    figure = base_figure("Units on test", y_title, height=340)
    reach = [np.log10(sizes.min()) - 0.08, np.log10(sizes.max()) + 0.08]
    figure.update_xaxes(type="log", tickvals=sizes.tolist(), tickformat=",d", range=reach)
    figure.update_layout(showlegend=True)
    return figure


def _add_guide(figure: go.Figure, sizes: pd.Series, height: float, name: str) -> None:
    across = [sizes.min() / 2, sizes.max() * 2]
    figure.add_scatter(x=across, y=[height] * 2, mode="lines", line=GUIDE, name=name)
