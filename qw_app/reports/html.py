"""The report as one HTML file that opens offline and prints cleanly."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.resources import files
from string import Template

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from qw_app.charts.intervals import METHOD_LABELS
from qw_app.charts.style import PLOTLY_CONFIG
from qw_app.text import MISSING, format_number, format_parameters, parameter_symbol
from qw_core.models import MODELS
from qw_core.report import NUMBERS

LAID_OUT_APART = ("about", "data", "verdict", "fit", "goodness-of-fit")
SECTION_TITLES = {"interval": "Confidence intervals", "weibull-test": "Test of the Weibull (q = 1)"}
FIT_COLUMNS = {
    "B10": "B10",
    "median": "Median",
    "mean": "Mean",
    "log_likelihood": "ln L",
    "aicc": "AICc",
    "r_squared": "R²",
}


def html_report(table: pd.DataFrame, figures: Mapping[str, go.Figure]) -> str:
    """`table` is the assembled report, so this file and the CSV hold the same numbers."""
    sections = {str(name): rows for name, rows in table.groupby("section", sort=False)}
    facts = pd.concat([sections["about"], sections["data"]]).set_index("quantity")
    described = facts.drop(["name", "version", "report_format", "seed", "sha256", "rows"])
    others = (
        f"<h2>{escape(SECTION_TITLES.get(name) or _words(name))}</h2>{_tidy_table(rows)}"
        for name, rows in sections.items()
        if name not in LAID_OUT_APART
    )
    page = Template(files(__package__).joinpath("report.html").read_text(encoding="utf-8"))
    return page.substitute(
        name=escape(facts.note["name"]),
        verdict=escape(sections["verdict"].note.iloc[0]),
        data=_table(
            map(_words, described.index),
            [[row.note or format_number(row.estimate) for row in described.itertuples()]],
        ),
        models=_models(sections["fit"], sections.get("goodness-of-fit", table[:0])),
        charts="\n".join(map(_chart, figures, figures.values(), range(len(figures)))),
        sections="\n".join(others),
        method=escape(
            ", ".join(sorted(set(sections["fit"].method) - {""})).replace(
                "mle", "maximum likelihood"
            )
        ),
        version=escape(facts.note["version"]),
        seed=f"{facts.estimate['seed']:.0f}",
        sha256=escape(facts.note["sha256"]),
        plotly=get_plotlyjs(),
    )


def _models(fits: pd.DataFrame, tests: pd.DataFrame) -> str:
    shown = {key: title for key, title in FIT_COLUMNS.items() if key in set(fits.quantity)}
    p_values = tests[tests.quantity == "p_value"]
    kinds = list(dict.fromkeys(p_values.method))
    body, notes = [], []
    for model, rows in fits.groupby("model", sort=False):
        label = MODELS[str(model)].label
        values, words = (
            dict(zip(rows.quantity, rows[c], strict=True)) for c in ("estimate", "note")
        )
        names = [*MODELS[str(model)].parameter_names, "location"]
        tested = p_values[p_values.model == model].set_index("method").estimate
        body.append(
            [
                label,
                format_parameters({n: values[n] for n in names if n in values}) or "no fit",
                words.get("hazard_shape", MISSING),
                *(
                    format_number(
                        values.get(key), digits=4 if key in ("B10", "median", "mean") else 5
                    )
                    for key in shown
                ),
                *(format_number(tested.get(kind), digits=2) for kind in kinds),
            ]
        )
        said = [*rows.note[rows.quantity == "note"], words["status"].partition("no-fit: ")[2]]
        if any(said):
            notes.append(f"<li><b>{escape(label)}.</b> {escape(' '.join(said))}</li>")
    header = [
        "Model",
        "Parameters",
        "Hazard",
        *shown.values(),
        *(f"p ({k.upper()})" for k in kinds),
    ]
    return f"{_table(header, body)}<ul class='notes'>{''.join(notes)}</ul>"


def _tidy_table(rows: pd.DataFrame) -> str:
    def cell(column: str, value: str | float) -> str:
        if isinstance(value, str):
            named = {
                "model": {name: model.label for name, model in MODELS.items()},
                "method": METHOD_LABELS,
            }
            text = named.get(column, {}).get(value, value)
            return parameter_symbol(text).replace("_", " ") if column == "quantity" else text
        if np.isnan(value):
            return ""
        return f"{100 * value:g}%" if column == "level" else format_number(value)

    columns = [
        column
        for column in rows.columns.drop("section")
        if (rows[column].notna() if column in NUMBERS else rows[column] != "").any()
    ]
    body = [list(map(cell, columns, row)) for row in rows[columns].itertuples(index=False)]
    return _table(map(_words, columns), body)


def _table(header: Iterable[str], body: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Iterable[str]) -> str:
        short = (f"<{tag}{' class=short' * (len(c) < 18)}>{escape(c)}</{tag}>" for c in cells)
        return f"<tr>{''.join(short)}</tr>"

    rows = "\n".join(line("td", cells) for cells in body)
    return f"<table><thead>{line('th', header)}</thead><tbody>{rows}</tbody></table>"


def _words(name: str) -> str:
    return name.replace("_", " ").replace("-", " ").capitalize()


def _chart(title: str, figure: go.Figure, index: int) -> str:
    # As wide as a printed page, so that printing needs no redrawing.
    printed = go.Figure(figure).update_layout(template="plotly_white", width=700)
    drawing = printed.to_html(
        full_html=False, include_plotlyjs=False, config=PLOTLY_CONFIG, div_id=f"chart-{index}"
    )
    return f"<figure><h3>{escape(title)}</h3>{drawing}</figure>"
