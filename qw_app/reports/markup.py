"""The pieces of the HTML report. Each escapes the text that it is given."""

from collections.abc import Iterable, Sequence
from html import escape

import plotly.graph_objects as go

from qw_app.charts.style import PLOTLY_CONFIG

# As wide as a printed page, so that printing needs no redrawing.
PAGE_WIDTH = 700
# Text, or a value and the bounds that go under it.
Cell = str | tuple[str, str]


def element(tag: str, text: str, kind: str = "") -> str:
    return f"<{tag}{f' class={kind}' * bool(kind)}>{escape(text)}</{tag}>" if text else ""


def notes(lines: Iterable[str]) -> str:
    items = "".join(element("li", line) for line in dict.fromkeys(lines))
    return f"<ul class=notes>{items}</ul>" if items else ""


def table(header: Iterable[str], body: Iterable[Sequence[Cell]], *, caption: str = "") -> str:
    head = "".join(f"<th>{escape(title)}</th>" for title in header)
    rows = "\n".join(f"<tr>{''.join(map(_cell, cells))}</tr>" for cells in body)
    inside = f"{element('caption', caption)}<thead><tr>{head}</tr></thead><tbody>{rows}</tbody>"
    return f"<div class=wide><table>{inside}</table></div>"


def _cell(cell: Cell) -> str:
    text, bounds = (cell, "") if isinstance(cell, str) else cell
    grey = f" {element('span', bounds, 'bounds')}" * bool(bounds)
    return f"<td{' class=short' * (len(text) < 16)}>{escape(text)}{grey}</td>"


def chart(title: str, figure: go.Figure, index: int, *, half: bool = False) -> str:
    height = max(round(0.75 * (figure.layout.height or 400)), 270)
    printed = go.Figure(figure).update_layout(
        template="plotly_white", width=PAGE_WIDTH // (1 + half), height=height, font_size=10
    )
    drawing = printed.to_html(
        full_html=False, include_plotlyjs=False, config=PLOTLY_CONFIG, div_id=f"chart-{index}"
    )
    return f"<figure{' class=half' * half}>{element('figcaption', title)}{drawing}</figure>"
