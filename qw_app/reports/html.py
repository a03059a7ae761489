"""The report as one HTML file that opens offline and prints cleanly."""

from collections.abc import Mapping
from html import escape
from importlib.resources import files
from string import Template

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from qw_app.reports import markup
from qw_app.reports.sections import intervals, p_value, section, words
from qw_app.text import MISSING, format_number, format_parameters, parameter_symbol
from qw_core.models import MODELS

# These have their own places in the template. Any other section follows them.
OPENING = ("about", "data", "reading", "verdict", "fit", "goodness-of-fit", "weibull-test")
# The first is as wide as the page, and the others share a line.
MAIN_CHARTS = ("Probability plot", "Reliability", "Hazard")
TITLES = {
    "interval": "Confidence intervals",
    "burn-in": "Burn-in",
    "stress-strength": "Stress-strength",
}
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
    waiting = {title: (figure, index) for index, (title, figure) in enumerate(figures.items())}

    def charts(titles: list[str], *, half: bool = False, under: str = "") -> str:
        """A caption does not repeat the heading that it is under."""
        found = [title for title in titles if title in waiting]
        return "".join(
            markup.chart(_caption(title, under, half), *waiting.pop(title), half=half)
            for title in found
        )

    main = charts([MAIN_CHARTS[0]]) + charts([*MAIN_CHARTS[1:]], half=True)
    others = []
    for name in sorted(sections, key=lambda name: name != "interval"):
        if name not in OPENING:
            # A section's charts are those titled like it, such as "Groups: ranking".
            title = TITLES.get(name, words(name))
            own = [chart for chart in waiting if chart.partition(":")[0] == title]
            body = (intervals if name == "interval" else section)(sections[name])
            others.append(_headed(title, body + charts(own, half=len(own) > 1, under=title)))
    departure = section(sections.get("weibull-test", table[:0]))
    page = Template(files(__package__).joinpath("report.html").read_text(encoding="utf-8"))
    return page.substitute(
        name=escape(facts.note["name"]),
        verdict=escape(sections["verdict"].note.iloc[0]),
        data=markup.table(
            map(words, described.index),
            [[str(row.note) or f"{row.estimate:,.0f}" for row in described.itertuples()]],
        ),
        reading=section(sections.get("reading", table[:0])),
        plots=main,
        models=_models(sections["fit"], sections.get("goodness-of-fit", table[:0])),
        departure=departure and f"<h3>Do the data rule out the Weibull (q = 1)?</h3>{departure}",
        sections="\n".join(others),
        appendix=_headed("Further charts", charts(list(waiting), half=True)),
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


def _caption(title: str, heading: str, half: bool) -> str:
    if title == heading:
        return title * half
    own = title.removeprefix(f"{heading}: ")
    return own[0].upper() + own[1:] if own != title else title


def _headed(title: str, body: str) -> str:
    return f"<section>{markup.element('h2', title)}{body}</section>" if body else ""


def _models(fits: pd.DataFrame, tests: pd.DataFrame) -> str:
    shown = {key: title for key, title in FIT_COLUMNS.items() if key in set(fits.quantity)}
    p_values = tests[tests.quantity == "p_value"]
    kinds = list(dict.fromkeys(p_values.method))
    body, notes = [], []
    for model, rows in fits.groupby("model", sort=False):
        label = MODELS[str(model)].label
        values, words_of = (
            dict(zip(rows.quantity, rows[c], strict=True)) for c in ("estimate", "note")
        )
        names = [*MODELS[str(model)].parameter_names, "location"]
        tested = {
            row.method: p_value(row) for row in p_values[p_values.model == model].itertuples()
        }
        body.append(
            [
                label,
                format_parameters({n: values[n] for n in names if n in values}) or "no fit",
                words_of.get("hazard_shape", MISSING),
                *(
                    format_number(
                        values.get(key), digits=4 if key in ("B10", "median", "mean") else 5
                    )
                    for key in shown
                ),
                *(tested.get(kind, MISSING) for kind in kinds),
            ]
        )
        said = [*rows.note[rows.quantity == "note"], words_of["status"].partition("no-fit: ")[2]]
        if held := [parameter_symbol(n) for n in names if words_of.get(n) == "Fixed."]:
            said.append(f"Held at a given value: {', '.join(held)}.")
        if any(said):
            notes.append(f"{label}. {' '.join(filter(None, said))}")
    header = [
        "Model",
        "Parameters",
        "Hazard",
        *shown.values(),
        *(f"p ({k.upper()})" for k in kinds),
    ]
    return markup.table(header, body) + markup.notes(notes)
