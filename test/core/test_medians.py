"""The medians agree with the standard library's."""

import statistics

from hypothesis import given
from hypothesis import strategies as st

from quat_euler_node.core.medians import median, median_low


@given(st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=6))
def test_both_medians(values):
    assert median(values) == statistics.median(values)
    assert median_low(values) == statistics.median_low(values)
