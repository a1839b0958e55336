"""A stamp that stands still, and a driver that repeats its last message."""

from itertools import count, cycle
import math

import numpy as np
import pytest

from quat_euler_node.problems import Code, State
from timeline import Timeline, running


@pytest.mark.parametrize('rate', [2, 100])
def test_a_stamp_that_stands_still_is_doubtful_after_two_seconds(rate):
    timeline = Timeline()
    assert 2 < timeline.stream(4, rate, stamp=7.0).times(Code.STAMP_STUCK)[0] < 3.3
    stamps = count(8)
    timeline.stream(1, rate, lambda: {'stamp': next(stamps)}).wait(0.2)
    assert timeline.status.state is State.OK


@pytest.mark.parametrize(('repeats', 'is_stuck'), [(3, False), (4, True)])
def test_a_stamp_must_be_repeated_several_times(repeats, is_stuck):
    timeline = Timeline(max_age='none').stream(repeats * 2, 0.5, stamp=7.0).wait(1)
    assert bool(timeline.times(Code.STAMP_STUCK)) == is_stuck


@pytest.mark.parametrize(('options', 'stamp'), [
    ({}, 0.0), ({'latched': True}, 7.0), ({'simulated': True}, 7.0), ({'check': False}, 7.0)])
def test_a_stamp_may_stand_still(options, stamp):
    timeline = Timeline(**options)
    timeline.speed = float('simulated' not in options)
    assert timeline.stream(6, 5, stamp=stamp).states() == [State.WAITING, State.OK]


def test_a_latched_stream_may_not_keep_its_stamp():
    assert Timeline(latched=True).stream(6, 50, stamp=7.0).times(Code.STAMP_STUCK)


def noisy(seed=0, gyro=0.003, force=0.03, bias=0.0, step=0.0):
    """Return what gives the fields of an IMU at rest, with its gyro rounded to `step`."""
    rng = np.random.default_rng(seed)

    def fields():
        rates = rng.normal(bias, gyro, 3)
        if step:
            rates = np.round(rates / step) * step
        return {
            'heading': rng.normal(0, 0.01), 'gyro': tuple(rates),
            'force': tuple(rng.normal((0, 0, 9.8), force))}

    return fields


def is_stuck_after(before, last, rate=100, **options):
    timeline = Timeline(**options).stream(max(1, 20 / rate), rate, before)
    return bool(timeline.stream(max(3, 15 / rate), rate, **last).times(Code.VALUES_STUCK))


@pytest.mark.parametrize('rate', [4, 30, 400])
def test_noise_that_ends_is_a_stuck_driver_until_it_returns(rate):
    fields = noisy()
    timeline = Timeline().stream(5, rate, fields).forget()
    start = timeline.time
    times = timeline.stream(6, rate, **fields()).times(Code.VALUES_STUCK)
    assert 2 < times[0] - start < 3.1 and timeline.time - times[-1] < 0.21
    assert timeline.status.state is State.DOUBTFUL
    assert timeline.stream(1, rate, fields).status.state is State.OK


def test_it_is_found_for_any_seed_and_with_each_sample_sent_twice():
    assert all(is_stuck_after(noisy(seed), noisy(seed + 99)()) for seed in range(20))
    fields = noisy()
    twice = (each for _ in count() for each in [fields()] * 2)
    assert is_stuck_after(lambda: next(twice), fields())


def test_a_few_repeats_of_a_slow_topic_are_no_proof():
    fields = noisy()
    timeline = Timeline().stream(20, 1, fields)
    last = fields()
    assert not timeline.stream(10, 1, **last).wait(0.3).times(Code.VALUES_STUCK)
    assert timeline.send(**last).wait(0.3).times(Code.VALUES_STUCK)


def test_a_simulator_at_rest_is_ok():
    rest = {'gyro': (0, 0, 1e-9), 'force': (0, 0, 9.8)}
    assert not is_stuck_after(lambda: rest, rest)
    assert not is_stuck_after(noisy(gyro=1e-7, force=1e-6), {**rest, 'gyro': (5e-7, 0, 0)})
    assert not is_stuck_after(noisy(), rest)  # it shook while it drove


def test_smooth_motion_that_ends_beside_a_bias_is_ok():
    times = count(0, 0.01)

    def smooth():
        wave = math.sin(5 * next(times))
        return {'gyro': (0.01, 0, 0.02 * wave), 'force': (wave, 0, 9.8)}

    assert not is_stuck_after(smooth, {'gyro': (0.01, 0, 0), 'force': (0, 0, 9.8)})


@pytest.mark.parametrize(('steps', 'is_stuck'), [(0, False), (2, False), (3, True)])
def test_a_quantized_sensor_that_comes_to_rest_is_ok(steps, is_stuck):
    last = {'gyro': (steps * 0.001, 0, 0), 'force': (0, 0, 9.8)}
    assert is_stuck_after(noisy(step=0.001), last) == is_stuck


def test_a_quantized_sensor_that_flickers_at_rest_is_ok():
    rng = np.random.default_rng(0)

    def flickering():
        values = np.round(rng.normal((9, 9, 9, 0, 0, 980), 0.25))
        return {'gyro': tuple(values[:3] / 1000), 'force': tuple(values[3:] / 100)}

    assert not is_stuck_after(flickering, {'gyro': (0.009,) * 3, 'force': (0, 0, 9.8)})


def test_noise_in_only_one_of_the_sensors_is_no_proof():
    last = {'gyro': (0.01, 0, 0), 'force': (0, 0, 9.8)}
    assert not is_stuck_after(noisy(force=0), last)
    assert not is_stuck_after(noisy(gyro=0, bias=0.01), last)


def test_a_steady_quaternion_beside_noise_is_ok():
    fields = noisy()
    assert running().stream(5, 100, lambda: fields() | {'heading': 0}).stayed_ok()


@pytest.mark.parametrize('keeps_its_stamp', [False, True])
def test_nothing_is_learnt_from_a_stuck_driver_and_no_false_alarm_follows(keeps_its_stamp):
    timeline, noise = Timeline(), noisy(bias=0)

    def turning():
        fields = noise()
        fields['heading'] += math.degrees(0.75 * math.sin(0.4 * timeline.time))
        fields['gyro'] = tuple(np.add(fields['gyro'], (0, 0, 0.3 * math.cos(0.4 * timeline.time))))
        return fields

    last = timeline.stream(16, 30, turning) and turning()
    if keeps_its_stamp:
        last['stamp'] = timeline.ros
    assert timeline.stream(10, 30, **last).times(Code.VALUES_STUCK)
    assert not any(problem.code.is_finding for problem in timeline.status.problems)
    assert timeline.stream(3, 30, turning).forget().stream(70, 30, turning).stayed_ok()


def test_two_publishers_are_not_also_called_a_jump():
    timeline, noise, headings = Timeline(publishers=2), noisy(), cycle([0, 40])
    timeline.stream(12, 50, lambda: noise() | {'heading': next(headings)})
    codes = {problem.code for _, status in timeline.statuses[3:] for problem in status.problems}
    assert codes == {Code.ALTERNATING}
