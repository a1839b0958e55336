"""Samples, steps and windows."""

from dataclasses import replace

from exact import part, samples_of, stepped, turning, windows_of
import numpy as np
import pytest

from motions import about, product, simulate, turned
from quat_euler_node.checks.imu import vectors
from quat_euler_node.checks.imu.windows import (
    WindowSample,
    no_windows,
    steps_between,
    window_edges,
)


def test_the_matrices_rotate_as_the_quaternions_do():
    q, vector = simulate('hand', 0, seconds=2).q, np.array([1.0, -2.0, 3.0])
    assert vectors.rotation_matrices(q) @ vector == pytest.approx(turned(q, vector))


def test_a_step_is_a_rotation_vector_in_the_body_and_in_the_world_whatever_the_sign():
    start = about(2, np.pi / 2)
    body, world = vectors.rotation_steps(np.array([start, -product(start, about(0, 2.5))]))
    assert (*body[0], *world[0]) == pytest.approx((2.5, 0, 0, 0, 2.5, 0))


def test_angles_of_vectors_and_matrices():
    matrix = vectors.rotation_matrices(about(2, [-2.0]))
    assert (vectors.yaw(matrix)[0], vectors.rotation_angle(matrix)[0]) == pytest.approx((-2, 2))
    others = np.array([[3.0, 3, 0], [0, 0, 0], [-2, 0, 0]])
    angles = vectors.angle_between(np.array([2.0, 0, 0]), others)
    assert np.degrees(angles) == pytest.approx([45, 90, 180])


@pytest.mark.parametrize('burst', [1, 3, 10])
def test_every_sample_of_a_burst_has_the_same_weight(burst):
    run = turning(lambda times: 0.2 + np.cos(2 * np.pi * times * 100 / max(burst, 2)), 3, rate=100)
    run.times = run.times[-(-np.arange(301) // burst) * burst]
    assert steps_between(samples_of(run)).gyro_turn[:, 2].sum() == pytest.approx(0.6)


def test_windows_last_for_four_tenths_of_a_second():
    assert window_edges(1.7e9 + np.arange(14) / 10).tolist() == [0, 4, 8, 12]


def test_the_sums_of_a_steady_turn():
    window = windows_of(turning(0.5, 0.8, heading=np.pi - 0.3)).select(1)
    assert (window.start, window.end, window.seconds) == pytest.approx((1000.4, 1000.8, 0.4))
    for turn in window.body_turn, window.world_turn, window.gyro_turn:
        assert turn == pytest.approx([0, 0, 0.2])
    assert (window.yaw_change, window.jitter, window.gyro_noise) == pytest.approx((0.2, 0, 0))
    assert window.acceleration == pytest.approx([0, 0, 1])
    assert window.rotation[2] == pytest.approx([0, 0, 1]) and window.is_whole


def test_the_gyro_is_integrated_by_trapezoids_and_its_changes_count_as_noise():
    windows = windows_of(turning(lambda times: times, 0.4))
    assert (windows.gyro_turn[0, 2], windows.gyro_noise[0]) == pytest.approx((0.08, 0.04))


@pytest.mark.parametrize(('spin', 'is_turning'), [(0.099, False), (0.101, True)])
def test_a_turn_within_the_bias_is_none(spin, is_turning):
    assert windows_of(turning(spin, 0.4)).is_turning.tolist() == [is_turning]


def test_no_gyro_is_no_turn_to_compare():
    run = turning(1, 0.4)
    assert not windows_of(replace(run, gyro=0 * run.gyro)).is_turning.any()


@pytest.mark.parametrize(('degrees', 'jitter'), [(5, 5.5), (15, 10)])
def test_an_uneven_step_is_jitter_up_to_a_limit(degrees, jitter):
    windows = windows_of(stepped(turning(0, 1.2), degrees, at=0.6))
    assert np.degrees(windows.jitter) == pytest.approx([0, jitter, 0])


def test_a_gap_counts_for_nothing_but_the_heading():
    windows = windows_of(part(turning(1, 1.2), [0, 1, 2, 3, 4, 5, 9, 10, 11, 12]))
    assert windows.is_whole.tolist() == [True, False, True]
    gap = windows.select(1)
    assert (gap.seconds, gap.body_turn[2], gap.gyro_turn[2]) == pytest.approx((0.1, 0.1, 0.1))
    assert gap.skipped_turn[2] == pytest.approx(0.4) and not windows.is_turning[1]


@pytest.mark.parametrize(('rate', 'is_valid'), [(3.4, True), (3.3, False)])
def test_the_longest_step(rate, is_valid):
    assert steps_between(samples_of(turning(1, 1, rate))).is_valid.all() == is_valid


@pytest.mark.parametrize(('spin', 'reading', 'is_valid'), [
    (0.1, 1.7, True), (0.1, 1.8, False), (1, 4.9, True), (1, 5.1, False), (1, np.nan, False),
    (1, np.inf, False), (1, 1e300, False)])
def test_an_absurd_gyro_sample_makes_its_two_steps_invalid(spin, reading, is_valid):
    run = turning(spin, 0.4)
    run.gyro[2, 2] = reading
    assert steps_between(samples_of(run)).is_valid.tolist() == [True, is_valid, is_valid, True]


def test_an_acceleration_that_is_no_number_is_zero():
    run = turning(0, 0.4)
    run.force[1] = np.nan
    assert windows_of(run).acceleration[0] == pytest.approx([0, 0, 0.75])


def test_the_kept_windows_are_bounded_and_spread_evenly():
    windows, sample = windows_of(turning(1, 1000)), WindowSample()
    for start in range(0, 2500, 70):
        sample.add(windows.select(slice(start, start + 70)))
    assert (sample.count, len(no_windows())) == (2500, 0)
    assert sample.kept.start.tolist() == windows.start[::8].tolist()
