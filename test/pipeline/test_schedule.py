"""Which inputs are judged at each tick."""

from itertools import islice, pairwise

import pytest

from quat_euler_node.pipeline.schedule import schedule


def intervals(inputs, only_thorough=False):
    """Return the numbers of ticks from the start to each input's first visit, and between two."""
    ticks = [[-1] for _ in range(inputs)]
    for tick, visits in enumerate(islice(schedule(inputs), 200)):
        for visit in visits:
            if visit.is_thorough or not only_thorough:
                ticks[visit.number].append(tick)
    first = {own[1] - own[0] for own in ticks}
    return first, {later - earlier for own in ticks for earlier, later in pairwise(own[1:])}


@pytest.mark.parametrize(('inputs', 'ticks', 'thorough_ticks'), [
    (1, 1, 1), (2, 1, 1), (3, 1, 2), (4, 1, 2), (5, 3, 30), (8, 4, 40), (10, 5, 50), (11, 5, 50),
    (51, 5, 50), (100, 5, 50)])
def test_each_input_is_visited_evenly_and_at_least_once_a_second(inputs, ticks, thorough_ticks):
    first, later = intervals(inputs)
    assert max(first) <= ticks and later == {ticks}
    first, later = intervals(inputs, only_thorough=True)
    assert max(first) <= thorough_ticks and later == {thorough_ticks}


@pytest.mark.parametrize(('inputs', 'sizes'), [
    (4, [4, 4, 4, 4, 4]), (5, [5, 0, 0, 5, 0]), (10, [10, 0, 0, 0, 0]), (25, [10, 10, 5, 0, 0]),
    (100, [20, 20, 20, 20, 20])])
def test_many_inputs_are_visited_in_groups(inputs, sizes):
    assert [len(visits) for visits in islice(schedule(inputs), 5)] == sizes
