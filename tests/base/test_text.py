"""The core's formatter, against Python's own."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cagefind import _core
from cagefind._base.text import format_rows

# Multiples of 0.0005 lie at or next to the ties of rounding.
REALS = st.floats() | st.floats(-2e4, 2e4) | st.integers(-(10**7), 10**7).map(lambda n: n / 2000)
WORDS = st.text("abO_+é", max_size=7).map(str.encode)


@given(st.lists(st.tuples(st.integers(-(2**63), 2**63 - 1), WORDS, REALS), max_size=30))
def test_rows_are_formatted_as_printf_does(rows):
    numbers, words, reals = ([row[i] for row in rows] for i in range(3))
    template = "<%5d %d|%-5s%3s|%8.3f%.2f %.5f>\n"
    assert format_rows(template, numbers, numbers, words, words, reals, reals, reals) == b"".join(
        template.encode() % (n, n, word, word, x, x, x) for n, word, x in rows
    )


@given(st.lists(REALS | st.integers(-(10**11), 10**11).map(float), max_size=30))
def test_general_numbers_leave_nan_blank(reals):
    expected = "".join(f"{x:.10g}," if x == x else "," for x in reals)
    assert format_rows("%.10g,", reals) == expected.encode()


def test_whole_numbers_held_as_doubles():
    assert format_rows("%i,", [0, -3, np.nan, 2.0**53]) == b"0,-3,,9007199254740992,"


def test_tables_and_single_values_are_columns():
    table = np.arange(12).reshape(3, 4)[::-1, ::2]
    assert format_rows("%s %d %d;", "O", table) == b"O 8 10;O 4 6;O 0 2;"
    assert format_rows("%s %d %d;", "O", table[:0]) == b""


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("count", [0, 1, 70_000])
def test_distinct_pairs(count, threads):
    random = np.random.default_rng(count)
    pairs = random.integers(0, 300, (count, 2), dtype=np.uint32)
    assert np.array_equal(
        _core.distinct_pairs(pairs.ravel(), threads), np.unique(np.sort(pairs), axis=0)
    )
