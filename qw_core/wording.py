"""Numbers as they read in a sentence."""

import math

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float, digits: int = 4) -> str:
    """Rounded to significant digits, in plain notation wherever that is short."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    rounded = float(f"{value:.{digits}g}")
    text = f"{rounded:,.0f}" if 1000 <= abs(rounded) < 1e9 else f"{rounded:.{max(digits, 4)}g}"
    mantissa, _, power = text.partition("e")
    return mantissa.replace("-", "−") + (times_ten_to(int(power)) if power else "")


def times_ten_to(power: int) -> str:
    return f"×10{str(power).translate(_SUPERSCRIPTS)}"


def duration(value: float, unit: str | None, digits: int = 4) -> str:
    return f"{number(value, digits)} {unit}" if unit else number(value, digits)


def count_of(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def p_value(value: float) -> str:
    return f"p = {value:.2f}" if value >= 0.095 else f"p = {number(value, 2)}"
