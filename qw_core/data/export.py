"""Writing CSV that a spreadsheet opens safely."""

from __future__ import annotations

import math
import re
from numbers import Integral, Real

import numpy as np
import pandas as pd

# Spreadsheets skip leading blanks, and East Asian ones accept the full-width signs.
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
# Semicolons and tabs are quoted too: some spreadsheets split on them, which would start a new cell.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def safe_csv(frame: pd.DataFrame) -> str:
    """The frame as CSV, without its index.

    Text that a spreadsheet would run as a formula gets a leading apostrophe, numbers keep every
    digit, and infinite or missing values become empty cells.
    """
    columns = [[_cell(name), *_cells(column)] for name, column in frame.items()]
    return "".join((",".join(row) or '""') + "\n" for row in zip(*columns, strict=True))


def _cells(column: pd.Series) -> list[str]:
    write = _number if column.dtype == np.float64 else _cell
    return [write(value) for value in column.tolist()]


def _number(value: float) -> str:
    return repr(value).removesuffix(".0") if math.isfinite(value) else ""


def _cell(value: object) -> str:
    if not isinstance(value, str):
        if value is None or value is pd.NA or value is pd.NaT:
            return ""
        if isinstance(value, Integral):
            return str(value)
        if isinstance(value, Real):
            return _number(float(value))
    text = str(value)
    if _FORMULA.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
