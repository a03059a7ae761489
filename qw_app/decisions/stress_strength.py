"""Stress-strength: the chance that a unit is stronger than the stress that it meets."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st
from scipy import special, stats

import qw_core as qw
from qw_app import analysis
from qw_app.cache import cached, cached_fit
from qw_app.charts.decisions import overlap_chart
from qw_app.charts.style import DATA_COLOR, model_line, readable_range
from qw_app.decisions.answers import Answer, Answers, Tool, advise, number_input, round_number
from qw_app.text import format_parameters
from qw_core.decisions.interference import failure_bounds, failure_log_odds
from qw_core.inference.grouping import Grouping
from qw_core.inference.uncertainty import Uncertainty
from qw_core.models import MODELS
from qw_core.numerics import quietly

LOADED, GROUP, PASTED = "Fitted to the data", "Fitted to one group", "Fitted to pasted values"
TYPED = {"Typed: Normal": "normal"} | {f"Typed: {m.label}": name for name, m in MODELS.items()}


@dataclass(frozen=True)
class Normal:
    """Not a life distribution, since it reaches below 0, but the usual one for a stress."""

    mean: float
    deviation: float

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name not in ("cdf", "sf", "ppf", "isf", "pdf"):
            raise AttributeError(name)
        return lambda value: getattr(stats.norm, name)(value, self.mean, self.deviation)


@dataclass(frozen=True)
class Side:
    """The stress or the strength: one typed distribution, or a fit by each model."""

    description: str
    typed: Any = None
    fits: tuple[qw.Fit, ...] = ()

    def by(self, position: int) -> tuple[Any, Uncertainty | None]:
        if not self.fits:
            return self.typed, None
        return self.fits[position].distribution, analysis.uncertainty_of(self.fits[position])


def show(tool: Tool) -> None:
    place, sides = st.empty(), []
    for name, default, size in (("Stress", "Typed: Normal", 0.1), ("Strength", LOADED, 0.5)):
        with st.container(horizontal=True):
            sides.append(_side_input(tool, name, default, tool.typical_life(size)))
    stress, strength = sides
    if stress is None or strength is None:
        advise(place, "Paste the measured values, and they will be fitted.")
        return
    models = [fit.model for fit in stress.fits or strength.fits] or [""]
    answers = {
        model: cached(_answers, *stress.by(position), *strength.by(position))
        for position, model in enumerate(models)
    }
    holds, fails = answers[models[0]].values()
    doubt = f" ({analysis.level():.0%} bounds {holds.range})" * bool(holds.range)
    advice = f"Strength exceeds stress in {holds.value} of cases{doubt}, so {fails.value} fail."
    advise(place, advice)
    spread = stress.by(0)[1] or strength.by(0)[1]
    tool.show(
        answers,
        _chart(stress, strength, tool.data.unit),
        advice=advice,
        given={"stress": stress.description, "strength": strength.description},
        method=spread.method if spread else "",
    )
    st.caption(
        "Stress and strength are taken to be independent and in the same unit. With life data, "
        "the strength is a unit's life and the stress is the use that its owner asks of it."
    )


def _side_input(tool: Tool, name: str, default: str, typical: float) -> Side | None:
    data, key = tool.data, name.lower()
    sources = [LOADED, *[GROUP] * bool(data.labels), PASTED, *TYPED]
    kept: dict[str, Any] = {"width": 215, "persist_state": "session"}
    source = st.selectbox(name, sources, sources.index(default), key=f"{key}-source", **kept)
    if source == LOADED:
        return Side(source, fits=tuple(tool.fits))
    if source in TYPED:
        return _typed_input(data, key, TYPED[source], typical)
    if source == GROUP:
        column = st.selectbox("Column", list(data.labels), key=f"{key}-column", **kept)
        grouping = cached(Grouping.of, data, column)
        group = st.selectbox("Group", grouping.names, key=f"{key}-group-{column}", **kept)
        values, source = grouping.select(grouping.names.index(group)), f"{source}: {group}"
    else:
        text = st.text_input(
            "Values",
            placeholder="412.5 398 430.2 405",
            key=f"{key}-values",
            help="Separated by spaces or semicolons, with a point for decimals.",
            persist_state="session",
        )
        if not text.strip():
            return None
        values = _pasted(text, name)
    try:
        return Side(source, fits=tuple(cached_fit(values, fit.model) for fit in tool.fits))
    except qw.FitError as error:
        raise qw.FitError(f"{name}: {error}") from None


def _pasted(text: str, name: str) -> qw.LifeData:
    # A comma between digits could be a decimal mark, so only one before a space separates.
    words = re.split(r"(?:,?\s|;)+", text.strip(" ,;"))
    for word in words:
        if not re.fullmatch(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", word) or not float(word):
            raise qw.DataError(
                f"{name}: {word!r} is not a number above 0. Separate the values with spaces, and "
                "use a point for decimals."
            )
    return qw.LifeData([float(word) for word in words])


def _typed_input(data: qw.LifeData, key: str, model: str, typical: float) -> Side:
    if model == "normal":
        help = "In the same unit as the other side."
        mean = number_input(data, "Mean", typical, key=f"{key}-mean", help=help, low=-np.inf)
        spread = number_input(
            data, "Standard deviation", round_number(typical / 4), key=f"{key}-spread", help=help
        )
        return Side(f"Normal: mean {mean:g}, standard deviation {spread:g}", Normal(mean, spread))
    chosen, values = MODELS[model], {}
    for p in chosen.parameters:
        start = p.stretched(float(p.range.from_line(0.0)), typical)
        values[p.name] = number_input(
            data,
            p.symbol,
            float(f"{start:.3g}"),
            key=f"{key}-{model}-{p.name}",
            help=f"The {p.meaning}: {p.range.wording}.",
            low=-np.inf,
        )
    given = {**chosen.held, **values}
    try:
        typed = chosen.family(*(given[p.name] for p in chosen.family.parameters))
    except ValueError as error:
        raise qw.FitError(f"The {key}'s {error}") from None
    return Side(f"{chosen.label}: {format_parameters(values)}", typed)


def _answers(
    stress: Any, load: Uncertainty | None, strength: Any, limit: Uncertainty | None
) -> Answers:
    failing = float(special.expit(failure_log_odds(stress, strength)))
    least, most = failure_bounds(
        stress, strength, stress_uncertainty=load, strength_uncertainty=limit
    )
    return {
        "reliability": Answer("Strength exceeds stress", "share", 1 - failing, 1 - most, 1 - least),
        "failure_probability": Answer("Fails", "share", failing, least, most),
    }


@quietly
def _chart(stress: Side, strength: Side, unit: str | None) -> go.Figure:
    load, limit = stress.by(0)[0], strength.by(0)[0]
    ends = np.array([life.ppf([0.001, 0.5, 0.999]) for life in (load, limit)])
    ends = ends[np.isfinite(ends).all(axis=1)] if np.isfinite(ends).all(axis=1).any() else np.eye(3)
    low, high = ends[:, 0].min(), min(ends[:, 2].max(), 2.5 * np.abs(ends[:, 1]).max())
    high = high if high > low and high > 0 else ends[:, 2].max()
    # A narrow distribution beside a wide one needs points of its own.
    own = [np.linspace(start, min(end, high), 100) for start, _, end in ends]
    x = np.unique(np.concatenate([np.linspace(low, high, 200), *own]))
    densities, tops = [], []
    for name, side, color in (("Stress", stress, DATA_COLOR), ("Strength", strength, "#119c78")):
        if not side.fits:
            densities.append((name, {"color": color, "dash": "solid"}, side.typed.pdf(x)))
        for position, fit in enumerate(side.fits):
            line = model_line(fit.model) | {"dash": "dash" if position else "solid"}
            line |= {"color": color} if side is stress else {}
            densities.append((f"{name}, {fit.label}", line, fit.distribution.pdf(x)))
        life = side.by(0)[0]
        tops.append(life.pdf(life.ppf(np.linspace(0.15, 0.95, 60))))
    return overlap_chart(densities, x, unit, 1.1 * readable_range(tops)[1])
