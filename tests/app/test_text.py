import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qw_app import text


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (0.431812, "0.4318"),
        (0.669704, "0.6697"),
        (6.608731, "6.6087"),
        (26296.85, "26,297"),
        (1234567.8, "1,234,568"),
        (720.0, "720"),
        (0.99996, "1"),
        (-3.38481, "−3.3848"),
        (-0.0, "0"),
        (0.0000312, "0.0000312"),
        (3.12e-7, "3.12×10⁻⁷"),
        (1e23, "1×10²³"),
        (math.inf, "∞"),
        (-math.inf, "−∞"),
        (math.nan, "—"),
        (None, "—"),
    ],
)
def test_numbers(value, shown):
    assert text.format_number(value) == shown


@settings(derandomize=True, deadline=None)
@given(st.floats(min_value=-1e300, max_value=1e300, allow_subnormal=False))
def test_a_shown_number_reads_back_to_four_digits(value):
    plain = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789", ",")
    shown = text.format_number(value).replace("×10", "e").translate(plain)
    assert float(shown) == pytest.approx(value, rel=5.01e-4, abs=0)


@pytest.mark.parametrize(
    ("share", "shown"),
    [(0.9, "90%"), (0.49424, "49.4%"), (0.99996, "99.996%"), (1 - 1e-12, ">99.9999%"), (1, "100%")],
)
def test_only_certainty_reads_as_100_percent(share, shown):
    assert text.format_percent(share) == shown


@pytest.mark.parametrize(
    ("given_text", "markdown"),
    [
        ("Line 3: the time -5 is negative.", "Line 3: the time -5 is negative."),
        ("Pass `failed`, not *this*", r"Pass `failed`, not \*this\*"),
        ("see www.example.test", "see `www.example.test`"),
        ("![x](http://example.test/x)", "`![x](http://example.test/x)`"),
        ("the cell -- is no time", "the cell `--` is no time"),
        (":red[hot] $5$", r"`:red[hot]` \$5\$"),
        ("1. one\n- two\n====\n1.5 hours", "1\\. one  \n\\- two  \n\\====  \n1.5 hours"),
    ],
)
def test_prose_is_escaped(given_text, markdown):
    assert text.markdown_safe(given_text) == markdown


def test_a_name_cannot_close_its_code_span():
    assert text.markdown_code("a``b\n\nc`") == "``` a``b c` ```"


def test_plotly_tags_and_fields_are_disarmed():
    assert text.plotly_safe("<b>R&D</b> %{x}") == "&lt;b&gt;R&amp;D&lt;/b&gt; %&#123;x}"


def test_a_unit_follows_only_a_finite_time():
    assert text.format_time(2.57210, "hours") == "2.572 hours"
    assert text.format_time(142841.3, None) == "142,800"
    assert text.format_time(math.inf, "hours") == "∞"
    assert text.time_label(None) == "Time"
