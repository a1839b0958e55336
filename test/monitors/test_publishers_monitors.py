"""Samples that alternate, come twice or change their frame."""

from itertools import count, cycle
import math

import pytest

from quat_euler_node.problems import Code, State
from timeline import Timeline, running


def alternating(degrees, publishers, seconds=2, rate=50):
    headings = cycle([0, degrees])
    return Timeline(publishers=publishers).stream(
        seconds, rate, lambda: {'heading': next(headings)})


@pytest.mark.parametrize(('publishers', 'degrees', 'is_doubtful'), [
    (2, 2.9, False), (2, 3.1, True), (2, 179, True), (1, 9.9, False), (1, 10.1, True),
    (1, 134, True), (1, 175, True), (None, 9.9, False), (None, 40, True),
])
def test_the_size_of_a_jump_that_counts(publishers, degrees, is_doubtful):
    texts = alternating(degrees, publishers).texts(Code.ALTERNATING)
    assert bool(texts) == is_doubtful and all(f'{degrees:.0f}° apart' in text for text in texts)


@pytest.mark.parametrize(('publishers', 'flips', 'advice'), [
    (1, True, 'has one publisher'), (3, False, 'has 3 publishers'), (None, True, 'second source'),
])
def test_flips_of_one_publisher_are_not_blamed_on_two(publishers, flips, advice):
    text = alternating(40, publishers).status.describe()
    assert advice in text and ('flips' in text) == flips and ('Stop' in text) != flips


@pytest.mark.parametrize('length', [0.991, 1.009, 1e-9, 0.51])
def test_the_length_of_the_quaternions_hides_no_jump(length):
    half = math.radians(10.1) / 2
    both = cycle([(0, 0, 0, length), (0, 0, length * math.sin(half), length * math.cos(half))])
    assert Timeline().stream(2, 50, lambda: {'q': next(both)}).times(Code.ALTERNATING)


def test_jumps_are_found_across_batches_and_the_doubt_ends():
    timeline = alternating(40, 1, seconds=6, rate=2)
    assert timeline.status.state is State.DOUBTFUL
    assert timeline.stream(6, 2).status.state is State.OK


@pytest.mark.parametrize('step', [20, 170])
def test_a_fast_turn_and_a_change_of_sign_do_not_alternate(step):
    headings, signs = count(0, step), cycle([1, -1])
    assert running().stream(3, 100, lambda: {'heading': next(headings)}).stayed_ok()
    assert running().stream(3, 100, lambda: {'q': (0, 0, 0, next(signs))}).stayed_ok()


def send_twice(timeline, seconds, turn=0.1, lag=0.0, share=1.0):
    for n in range(round(seconds * 100)):
        timeline.wait(0.01).send(heading=n * turn)
        if n % 20 < 20 * share:
            timeline.send(heading=n * turn, age=-lag)
    return timeline


@pytest.mark.parametrize(('publishers', 'options', 'is_doubtful'), [
    (2, {}, True), (2, {'turn': 0}, True), (2, {'lag': 0.001}, True), (3, {}, True),
    (2, {'share': 0.8}, True), (2, {'share': 0.6}, False), (1, {}, False), (None, {}, False),
    (2, {'turn': 0, 'lag': 0.001}, False),
])
def test_the_same_samples_from_two_publishers(publishers, options, is_doubtful):
    problems = send_twice(Timeline(publishers=publishers), 2, **options).status.problems
    assert [(p.code, p.state) for p in problems] == [
        (Code.DUPLICATED, State.DOUBTFUL)] * is_doubtful


def test_a_coarse_sensor_beside_a_silent_publisher_has_no_duplicates():
    numbers = count()
    timeline = running(publishers=2).stream(6, 100, lambda: {'heading': next(numbers) // 3 / 9})
    assert timeline.stayed_ok()


def test_duplicates_end_with_the_second_publisher_or_its_samples():
    timeline = send_twice(Timeline(publishers=2), 1)
    timeline.publishers = 1
    timeline.wait(0.2).forget().publishers = 2
    assert timeline.wait(0.2).stream(1, 100, heading=10).stayed_ok()
    assert send_twice(timeline, 3).status.state is State.DOUBTFUL
    assert timeline.stream(4, 100, heading=30).status.state is State.OK
    slow = send_twice(Timeline(publishers=2, max_age='none'), 1)
    assert slow.stream(9, 1).status.state is State.DOUBTFUL
    assert slow.stream(3, 1).status.state is State.OK


def test_a_change_of_frame_is_doubtful_for_five_seconds():
    timeline = running().stream(1, 100, frame='/imu')
    assert timeline.stayed_ok()
    times = timeline.send(frame='').stream(8, 100).times(Code.FRAME_CHANGED)
    assert times[-1] - times[0] == pytest.approx(4.9, abs=0.11)
    assert 'from (none) to imu' in timeline.texts(Code.FRAME_CHANGED)[0]
