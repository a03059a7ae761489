"""Words and numbers as the user sees them, and users' own text made safe to show."""

import html
import math
import re
import sys
from collections.abc import Mapping

from qw_core import LifeData
from qw_core.wording import count_of as count_of
from qw_core.wording import times_ten_to

MISSING = "—"
_SYMBOLS = {"alpha": "α", "beta": "β", "eta": "η", "lambda": "λ", "mu": "μ", "sigma": "σ"}
# Links, :shortcodes: and arrows are found after backslashes are read; only code stops them.
_NEEDS_CODE = re.compile(r"@|www\.|:\S|^[-<>=~]{2,3}$", re.IGNORECASE)
_NAME_IN_BACKTICKS = re.compile(r"\(?`[\w=.-]+`[.,;:)]*")
_MARKUP = re.compile(r"[\\`*_\[\]<>#$~|&]")
_LIST_MARKER = re.compile(r"^(\d*)((?<=\d)[.)](?= |$)|(?<!\d)[-+=])")


def markdown_code(text: object) -> str:
    """A user's name for something (a file, a column, a group) as a Markdown code span."""
    line = " ".join(str(text).split())
    fence = "`" * (max(map(len, re.findall("`+", line)), default=0) + 1)
    padding = " " if "`" in line or not line else ""
    return f"{fence}{padding}{line}{padding}{fence}"


def markdown_safe(text: object) -> str:
    """Prose that may hold users' text, as Markdown that shows it and does nothing else."""
    lines = (" ".join(map(_safe_word, line.split())) for line in str(text).splitlines())
    return "  \n".join(_LIST_MARKER.sub(r"\1\\\2", line) for line in lines if line)


def _safe_word(word: str) -> str:
    if _NEEDS_CODE.search(word):
        return markdown_code(word)
    if _NAME_IN_BACKTICKS.fullmatch(word):
        return word
    return _MARKUP.sub(r"\\\g<0>", word)


def plotly_safe(text: object) -> str:
    """Text for a Plotly title, legend or hover template, with its tags and fields disarmed."""
    escaped = html.escape(" ".join(str(text).split()), quote=False)
    return escaped.replace("%{", "%&#123;").replace("$", "&#36;")


def format_number(value: float | None, *, digits: int | None = None) -> str:
    """`digits` significant digits; by default four below 1 and five above: 0.4318, 6.6087.

    Only an explicit `digits` rounds whole numbers. Infinity is ∞ and a missing value is a dash.
    """
    if value is None or math.isnan(value):
        return MISSING
    sign, size = "−" if value < 0 else "", abs(float(value))
    if math.isinf(size):
        return f"{sign}∞"
    if size == 0:
        return "0"
    if digits:
        size = min(float(f"{size:.{digits}g}"), sys.float_info.max)
    digits = digits or (4 if size < 1 else 5)
    mantissa, exponent = f"{size:.{digits - 1}e}".split("e")
    power = int(exponent)
    if -5 <= power < 9:
        return sign + _trim(f"{size:,.{max(digits - 1 - power, 0)}f}")
    return f"{sign}{_trim(mantissa)}{times_ten_to(power)}"


def _trim(decimal: str) -> str:
    return decimal.rstrip("0").rstrip(".") if "." in decimal else decimal


def format_percent(share: float | None, *, digits: int = 3) -> str:
    """A share as a percentage that reads 100% only when it is exactly that."""
    if share is None or math.isnan(share):
        return MISSING
    for shown in range(digits, digits + 4):
        percent = format_number(100 * share, digits=shown)
        if percent != "100" or share >= 1:
            return f"{percent}%"
    return f">99.{'9' * (digits + 1)}%"


def format_time(value: float | None, unit: str | None, *, digits: int = 4) -> str:
    """A time with its unit. The unit is the user's text: pass the result through an escape."""
    number = format_number(value, digits=digits)
    return f"{number} {unit}" if unit and value is not None and math.isfinite(value) else number


def parameter_symbol(name: str) -> str:
    return _SYMBOLS.get(name, name)


def format_parameters(params: Mapping[str, float]) -> str:
    """Such as "q 0.4318, β 0.6697, η 6.6087"."""
    return ", ".join(f"{parameter_symbol(name)} {format_number(params[name])}" for name in params)


def time_label(unit: str | None, quantity: str = "Time") -> str:
    """Such as "Time (hours)". The unit is the user's text: pass the result through an escape."""
    return f"{quantity} ({unit})" if unit else quantity


def rate_label(unit: str | None, quantity: str = "Hazard") -> str:
    """Such as "Hazard (1/hours)", which needs no singular of a unit that the user named."""
    if not unit:
        return f"{quantity} (per unit of time)"
    return f"{quantity} (1/{unit})" if " " not in unit else f"{quantity} (1 / {unit})"


def describe_counts(data: LifeData) -> str:
    """Such as "30 units: 20 failures, 10 suspensions"."""
    return (
        f"{count_of(data.n_units, 'unit')}: {count_of(data.n_failures, 'failure')}, "
        f"{count_of(data.n_suspensions, 'suspension')}"
    )
