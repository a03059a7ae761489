"""What the tools share: answers with bounds, set side by side for two models and reported."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import qw_core as qw
from qw_app import analysis, state
from qw_app.text import format_number, format_percent, format_time, markdown_safe
from qw_app.widgets import show_chart
from qw_core import report
from qw_core.inference.uncertainty import Uncertainty
from qw_core.models import MODELS
from qw_core.models.distribution import Distribution
from qw_core.types import Values

Kind = Literal["number", "share", "count"]


@dataclass(frozen=True)
class Answer:
    label: str
    kind: Kind
    estimate: float
    lower: float = math.nan
    upper: float = math.nan
    # What an infinite value means.
    endless: str = "∞"

    def shown(self, value: float) -> str:
        if math.isinf(value):
            return self.endless if value > 0 else "−∞"
        if self.kind == "share":
            return format_percent(value)
        if self.kind == "count" and (value % 1 == 0 or value >= 100):
            return f"{value:,.0f}"
        return format_number(value, digits=3)

    @property
    def value(self) -> str:
        return self.shown(self.estimate)

    @property
    def range(self) -> str:
        """Empty if there are no bounds, or they say no more than the estimate."""
        ends = self.shown(self.lower), self.shown(self.upper)
        return "" if math.isnan(self.lower) or {*ends} == {self.value} else " to ".join(ends)

    @property
    def cell(self) -> str:
        return f"**{self.value}**  \n:gray[{self.range}]" if self.range else f"**{self.value}**"

    def __str__(self) -> str:
        return f"{self.value} ({self.range})" if self.range else self.value


# By the quantity's name in the report.
Answers = dict[str, Answer]


def bounded(
    fit: qw.Fit, spread: Uncertainty, values: Callable[[Distribution], Sequence[Values]]
) -> list[tuple[float, float, float]]:
    """The estimate and bounds of each of several values, from one pass over the region."""

    def columns(batch: Distribution) -> Values:
        return np.hstack(np.broadcast_arrays(*values(batch)))

    rows = np.column_stack([values(fit.distribution), *spread.bounds(columns)])
    return [(estimate, lower, upper) for estimate, lower, upper in rows.tolist()]


def round_number(value: float) -> float:
    """A default that a person might have typed."""
    return float(f"{value:.1g}")


def number_input(
    data: qw.LifeData,
    label: str,
    default: float,
    *,
    key: str,
    help: str,
    low: float | None = None,
    high: float | None = None,
) -> float:
    """A number that is kept while the data are, and starts afresh with others.

    Without `low` it must be above 0.
    """
    value = st.number_input(
        markdown_safe(label),
        min_value=0.0 if low is None else low if math.isfinite(low) else None,
        max_value=high,
        value=float(default),
        step=10.0 ** math.floor(math.log10(abs(default) or 1)) if high is None else 1.0,
        format="%g",
        key=f"{key}-{data.fingerprint[:12]}",
        help=help,
        width=215,
        persist_state="session",
    )
    if low is None and value == 0:
        raise qw.FitError(f"{label} must be above 0.")
    return float(value)


def b_life_input(data: qw.LifeData, *, key: str) -> float:
    meaning = "B10 is the age by which 10% have failed; B50 is the median."
    return number_input(
        data, "B-life (% failed)", 10, key=key, help=meaning, low=1e-4, high=99.9999
    )


def models_input(key: str) -> list[str]:
    """The model that answers, then the one beside it unless they are the same."""
    names = list(MODELS)
    chosen = [
        st.selectbox(
            label,
            names,
            index=names.index(default),
            format_func={name: words + MODELS[name].label for name in names}.__getitem__,
            key=f"{key}-{part}",
            label_visibility="collapsed",
            width=200,
            persist_state="session",
        )
        for part, label, words, default in (
            ("model", "Model", "Model: ", "q-weibull"),
            ("beside", "Model to set beside it", "Beside: ", "weibull"),
        )
    ]
    with st.container(width=170):
        analysis.level_input(compact=True)
    return list(dict.fromkeys(chosen))


def advise(place: DeltaGenerator, sentence: str) -> None:
    place.info(markdown_safe(sentence), icon=":material/lightbulb:")


def warn(notes: Sequence[str]) -> None:
    for note in dict.fromkeys(notes):
        st.warning(markdown_safe(note), icon=":material/warning:")


@dataclass(frozen=True)
class Tool:
    """One tool's tab. The first fit gives the advice; a second is set beside it."""

    title: str
    fits: Sequence[qw.Fit]

    @property
    def data(self) -> qw.LifeData:
        return self.fits[0].data

    def time(self, value: float) -> str:
        return format_time(value, self.data.unit or "time units", digits=3)

    def typed(self, value: float) -> str:
        """A time that the user typed, with all its digits."""
        return format_time(value, self.data.unit or "time units", digits=8)

    def typical_life(self, share: float) -> float:
        """A round age by which about this share has failed, or one well within the data."""
        life, oldest = float(self.fits[0].distribution.ppf(share)), self.data.time_range[1]
        return round_number(min(life, 1.5 * share * oldest) if life > 0 else share * oldest)

    def show(
        self,
        answers: Mapping[str, Answers],
        chart: go.Figure,
        *,
        advice: str,
        given: Mapping[str, float | str],
        method: str,
        bounds: str = "confidence bounds",
        notes: Sequence[str] = (),
        more_rows: Sequence[pd.DataFrame] = (),
    ) -> None:
        """The chart and each model's answers, which also go into the report."""
        level, section = analysis.level(), self.title.lower().replace(" ", "-")
        first = {
            name: answer
            for name, answer in next(iter(answers.values())).items()
            if not all(math.isnan(found[name].estimate) for found in answers.values())
        }
        table = pd.DataFrame(
            {
                MODELS[model].label if model in MODELS else "Result": [
                    found[name].cell for name in first
                ]
                for model, found in answers.items()
            },
            index=[markdown_safe(answer.label) for answer in first.values()],
        )
        left, right = st.columns([11, 9], gap="medium")
        with left:
            show_chart(chart, key=f"{section}-chart", alt=f"{self.title}. {advice}")
        with right:
            st.table(table, border="horizontal")
            if any(answer.range for found in answers.values() for answer in found.values()):
                st.caption(f"In grey: {level:.0%} {bounds}.")
        warn(notes)
        said = [{"quantity": "advice", "note": advice}]
        said += [{"quantity": "note", "note": note} for note in dict.fromkeys(notes)]
        inputs = (
            {"quantity": name, "note" if isinstance(value, str) else "estimate": value}
            for name, value in given.items()
        )
        results = (
            {
                "model": model,
                "quantity": name,
                "estimate": answer.estimate,
                "note": answer.label,
                **(
                    {"method": method, "lower": answer.lower, "upper": answer.upper, "level": level}
                    if not math.isnan(answer.lower)
                    else {}
                ),
            }
            for model, found in answers.items()
            for name, answer in found.items()
            if name in first
        )
        rows = report.rows(section, [*said, *inputs, *results])
        state.record_result(self.title, pd.concat([rows, *more_rows], ignore_index=True))
        state.record_chart(self.title, chart)
