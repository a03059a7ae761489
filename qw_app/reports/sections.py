"""Any section of the tidy table, laid out for a reader: advice, inputs, tables and notes."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from qw_app.charts.intervals import METHOD_LABELS
from qw_app.reports import markup
from qw_app.reports.labels import Label
from qw_app.reports.markup import Cell
from qw_app.text import MISSING, format_number, format_percent, parameter_symbol
from qw_core.models import MODELS

# A row of the tidy table, from `itertuples`.
Row = Any
SAID_IN_WORDS = ("advice", "note", "bounds", "fitted", "statistic", "p_value", "line_left_out")
# What a note says for the CSV's sake, and a cell here shows by itself.
_SHOWN_BY_THE_CELL = re.compile(
    r"(The estimate is (minus )?infinity|Unbounded (below|above)( and above)?"
    r"|One-sided (lower|upper) bound)\. ?"
)
_STATUS = re.compile(r"^[a-z-]+\. ?")


def section(rows: pd.DataFrame) -> str:
    said: dict[str, list[Row]] = defaultdict(list)
    inputs, parts = [], []
    labelled: list[Row] = []
    others: list[Row] = []
    # Inputs belong to no model; but neither do results, if nothing was fitted.
    has_models = (rows.model != "").any()
    records: list[Row] = list(rows.itertuples())
    for row in records:
        if row.quantity in SAID_IN_WORDS:
            said[row.quantity].append(row)
        elif row.quantity.endswith("]"):
            parts.append(row)
        elif not row.model and (has_models or pd.isna(row.estimate)):
            inputs.append(row)
        else:
            (labelled if _note(row) else others).append(row)
    given = [f"{_label(row).text}: {_value(row, digits=8)}" for row in inputs]
    given += [row.note for row in said["fitted"]]
    meanings = [row.note for row in said["bounds"]] or _bounds_of(rows)
    notes = [_of_model(row) for row in said["note"]]
    notes += [f"Line {row.estimate:.0f} is left out. {row.note}" for row in said["line_left_out"]]
    return "".join(
        [
            *(markup.element("p", row.note, "advice") for row in said["advice"]),
            markup.element("p", " · ".join(given), "given"),
            *(markup.element("p", _test(row)) for row in said["p_value"]),
            _by_model(labelled),
            _by_model(others),
            *_by_part(parts),
            *(markup.element("p", f"In grey: {meaning}.", "notes") for meaning in meanings),
            markup.notes(notes),
        ]
    )


def intervals(rows: pd.DataFrame) -> str:
    """A table for each model and level, with the methods side by side."""
    shown = []
    for (model, _), found in rows.groupby(["model", "level"], sort=False):
        # Parameters first, then B-lives, then reliabilities.
        records: list[Row] = sorted(
            found.itertuples(), key=lambda row: re.sub(r"^[^BR].*", "", str(row.quantity))
        )
        estimates = {_name(row.quantity): {"Estimate": _value(row, digits=4)} for row in records}
        remarks: dict[tuple[str, str], list[str]] = defaultdict(list)
        for row in records:
            name, method = _name(row.quantity), METHOD_LABELS.get(row.method, row.method)
            side = re.search("One-sided (lower|upper)", row.note)
            method += f", {side[1]} bound" if side else ""
            estimates[name][method] = "fixed" if _note(row) == "Fixed." else _range(row) or MISSING
            if _note(row) not in ("", "Fixed."):
                remarks[method, _note(row)].append(name)
        caption = f"{_model(str(model))}, {format_percent(records[0].level)} confidence"
        shown.append(_grid(estimates, caption))
        asked = Counter(method for cells in estimates.values() for method in cells)
        lines = []
        for (method, note), names in remarks.items():
            some = f" ({', '.join(names)})" * (len(names) < asked[method])
            lines.append(f"{method}{some}. {note}")
        shown.append(markup.notes(lines))
    return "".join(shown)


def p_value(row: Row) -> str:
    """With "≤" if no simulated sample was as extreme as the data."""
    return "≤ " * ("smallest p-value" in row.note) + format_number(row.estimate, digits=2)


def words(name: str) -> str:
    return name.replace("_", " ").replace("-", " ").capitalize()


def _by_model(rows: list[Row]) -> str:
    return _grid(_cells(rows, lambda row: (_label(row).text, _model(row.model))))


def _by_part(rows: list[Row]) -> Iterable[str]:
    """Quantities such as "B10 [supplier = A]": a line a part, and a table for those alike."""

    def place(row: Row) -> tuple[str, str]:
        name, _, part = row.quantity[:-1].partition(" [")
        return part, "Note" if name == "status" else _name(name)

    for model in dict.fromkeys(row.model for row in rows):
        alike: dict[frozenset[str], dict[str, dict[str, Cell]]] = defaultdict(dict)
        for part, cells in _cells([row for row in rows if row.model == model], place).items():
            note = _STATUS.sub("", str(cells.pop("Note", "")))
            alike[frozenset(cells)][part] = cells | ({"Note": note} if note else {})
        for position, grid in enumerate(alike.values()):
            yield _grid(grid, "" if position else _model(model))


def _cells(rows: list[Row], place: Callable[[Row], tuple[str, str]]) -> dict[str, dict[str, Cell]]:
    grid: dict[str, dict[str, Cell]] = defaultdict(dict)
    for row in rows:
        line, column = place(row)
        is_text = row.quantity.startswith("status ")
        has_range = not row.lower == row.upper == row.estimate
        grid[line][column] = row.note if is_text else (_value(row), _range(row) * has_range)
    return grid


def _grid(grid: dict[str, dict[str, Any]], caption: str = "") -> str:
    columns = list(dict.fromkeys(column for cells in grid.values() for column in cells))
    body = ([line, *(cells.get(column, "") for column in columns)] for line, cells in grid.items())
    return markup.table(["", *columns], body, caption=caption) if grid else ""


def _bounds_of(rows: pd.DataFrame) -> list[str]:
    found = rows[rows.level.notna()].drop_duplicates(["level", "method"])
    return [
        f"{format_percent(level)} bounds ({METHOD_LABELS.get(method, method).lower()})"
        for level, method in zip(found.level, found.method, strict=True)
    ]


def _test(row: Row) -> str:
    shown = p_value(row)
    chance = f"p {shown}" if shown.startswith("≤") else f"p = {shown}"
    return f"{words(row.method)} test: {chance}. {row.note}".strip()


def _of_model(row: Row) -> str:
    return f"{_model(row.model)}: {row.note}" if row.model else str(row.note)


def _model(name: str) -> str:
    return MODELS[name].label if name in MODELS else "Result"


def _note(row: Row) -> str:
    return _SHOWN_BY_THE_CELL.sub("", row.note).strip()


def _name(quantity: str) -> str:
    if len(symbol := parameter_symbol(quantity)) == 1:
        return symbol
    return quantity[0].upper() + quantity[1:].replace("_", " ")


def _label(row: Row) -> Label:
    """A row without a label of its own is named by its quantity."""
    if _note(row) and row.section != "interval":
        return Label.of(_note(row))
    return Label(_name(row.quantity), row.quantity.startswith(("R(", "share ")))


def _number(row: Row, value: float, digits: int) -> str:
    if _label(row).is_share and math.isfinite(value):
        return format_percent(value, digits=digits)
    # Counts keep every digit.
    is_whole = math.isfinite(value) and value % 1 == 0 and abs(value) < 1e9
    return format_number(value, digits=None if is_whole else digits)


def _value(row: Row, *, digits: int = 3) -> str:
    return _label(row).said or _number(row, row.estimate, digits)


def _range(row: Row) -> str:
    lower, upper = (_number(row, bound, 3) for bound in (row.lower, row.upper))
    if math.isnan(row.lower):
        return "" if math.isnan(row.upper) else f"≤ {upper}"
    if row.lower == row.upper and math.isinf(row.lower):
        return "at the limit"
    return f"≥ {lower}" if math.isnan(row.upper) else f"{lower} to {upper}"
