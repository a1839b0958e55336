"""What each hypothesis predicts, how rare it is, and how its fit is measured."""

from dataclasses import replace
from itertools import permutations

from exact import mounted, turning, windows_of
import numpy as np
import pytest

from motions import FAULTS, UNFIXABLE, about, inverse, simulate, turned
from quat_euler_node.checks.imu.hypotheses import (
    UPS,
    GyroFrame,
    Hypothesis,
    hypothesis_table,
    rarity,
)
from quat_euler_node.checks.imu.scores import (
    compare_turns,
    error_points,
    fit,
    posture_points,
    predict,
)
from quat_euler_node.checks.imu.sensors import SensorConfig
from quat_euler_node.core.axes import axes_named

GIVEN = Hypothesis('xyzw', False, 'enu')
TABLE = hypothesis_table(SensorConfig())
HAND = simulate('hand', 0, seconds=6, rate=50)


@pytest.mark.parametrize('config', [
    SensorConfig(), SensorConfig('yzwx', inverse=True, axes='ned')])
def test_each_order_predicts_what_the_quaternion_gives_when_it_is_read_so(config):
    def read(fields_hold, is_inverse):
        q = HAND.q[:, [fields_hold.index(part) for part in 'xyzw']]
        return windows_of(replace(HAND, q=inverse(q) if is_inverse else q))

    table, given = hypothesis_table(config), read(config.fields_hold, config.inverse)
    turns = predict(table.turn_maps, np.hstack([given.body_turn, given.world_turn] * 2)[:, :9])
    ups = predict(table.up_maps, given.rotation)
    readings = {key: read(*key) for key in {each[:2] for each in table.hypotheses}}
    assert len(readings) == 2 * len(list(permutations('xyzw')))
    for each, turn, up in zip(table.hypotheses, turns, ups, strict=True):
        true = readings[each[:2]]
        expected = true.world_turn if each.gyro_frame is GyroFrame.WORLD else true.body_turn
        assert each.is_heading_mirrored or np.allclose(turn, expected)
        assert np.allclose(up, UPS[each.up] @ true.rotation)


@pytest.mark.parametrize('name', UPS)
def test_each_up_has_axes_in_which_the_identity_is_level(name):
    config = SensorConfig(axes=name)
    assert axes_named(name).handedness == 1
    assert tuple(config.world_up) == UPS[name] == pytest.approx(tuple(config.level_up(name)))


def test_the_mount_and_left_handed_axes_say_where_up_is_in_a_level_robot():
    assert SensorConfig(mount_rpy_deg=(90, 0, 0)).level_up('enu') == pytest.approx([0, 1, 0])
    assert SensorConfig().level_up('unity') == pytest.approx([0, 1, 0])


@pytest.mark.parametrize(('changes', 'points'), [
    ({}, 0), ({'fields_hold': 'wxyz', 'up': 'ned'}, 1.5), ({'fields_hold': 'yzwx'}, 1.6),
    ({'fields_hold': 'zyxw', 'inverse': True}, 4), ({'up': 'y_up'}, 2.5),
    ({'gyro_frame': GyroFrame.WORLD}, 1.2), ({'gyro_frame': GyroFrame.MISWIRED}, 2.3),
    ({'fields_hold': 'wxyz', 'gyro_frame': GyroFrame.SWAPPED}, 4.3),
    ({'is_heading_mirrored': True}, 1), ({'is_accelerometer_miswired': True}, 2.7)])
def test_mistakes_add_up(changes, points):
    hypothesis = GIVEN._replace(**changes)
    assert rarity(hypothesis, GIVEN) == pytest.approx(points)
    assert TABLE.rarity[TABLE.hypotheses.index(hypothesis)] == pytest.approx(points)


def test_only_what_a_type_allows_is_tried():
    assert TABLE.hypotheses[0] == GIVEN and TABLE.rarity.max() <= 5.6
    tried = hypothesis_table(SensorConfig(is_array=True, is_imu=False)).hypotheses
    assert {each.fields_hold for each in tried} == {'xyzw', 'wxyz'}
    assert {each.up for each in tried} == {'enu'}
    assert GyroFrame.SWAPPED not in {each.gyro_frame for each in tried}


def fitted(run, **changes):
    windows = windows_of(run)
    return fit(TABLE, windows, windows), TABLE.hypotheses.index(GIVEN._replace(**changes))


@pytest.mark.parametrize(('roll', 'points'), [(44, 0), (47, 0.3), (133, 0.3), (136, 1.2)])
def test_a_robot_is_seldom_on_its_side_and_more_seldom_on_its_back(roll, points):
    windows = windows_of(mounted(turning(0.5, 2), about(0, np.radians(roll))))
    assert posture_points(TABLE, windows)[0] == points


def test_an_error_that_is_twice_as_large_costs_two_points():
    found, _ = fitted(turning(0.5, 2))
    for name in 'size_error', 'axis_error', 'tilt_error':
        doubled = replace(found, **{name: 2 * getattr(found, name)})
        assert error_points(doubled) - error_points(found) == pytest.approx(2)


def test_a_turn_error_is_relative_to_both_sizes_and_needs_to_be_significant():
    run = turning(0.5, 0.4)
    windows = windows_of(replace(run, gyro=run.gyro * 4))
    errors = compare_turns(windows.body_turn, windows)
    assert (errors.rate[0], errors.relative[0]) == pytest.approx((1.5, 1.5))
    assert (errors.misses(1.49), errors.misses(1.51)) == (1, 0)
    for bias, misses in (0.099, 0), (0.101, 1):
        windows = windows_of(replace(run, gyro=run.gyro + np.array([bias, 0, 0])))
        assert compare_turns(windows.body_turn, windows).misses(0) == misses


def test_an_axis_that_is_not_measured_is_not_compared():
    windows = replace(windows_of(turning(0.5, 0.4)), is_measured=np.array([[False, True, True]]))
    predicted = windows.body_turn + np.array([1, 0, 0])
    assert compare_turns(predicted, windows).rate[0] == pytest.approx(0)


def test_the_mean_errors_allow_for_a_bias_and_have_floors():
    run = turning(1, 4)
    leaning = turned(about(0, np.radians(10)), run.force)
    found, index = fitted(replace(run, gyro=run.gyro * 1.3, force=leaning))
    errors = found.size_error[index], found.axis_error[index], np.degrees(found.tilt_error[index])
    assert errors == pytest.approx((0.3, 0.01, 12), abs=1e-4)
    found, index = fitted(replace(run, gyro=run.gyro + np.array([0.3, 0, 0])))
    assert found.axis_error[index] == pytest.approx(0.01 + 0.2 / np.hypot(1, 0.3))


@pytest.mark.parametrize(('fault', 'changes'), [
    ('right-forward-up sensors', {'gyro_frame': GyroFrame.SWAPPED}),
    ('sensors at 50 degrees', {'gyro_frame': GyroFrame.ROTATED}),
    ('gyro y negated', {'gyro_frame': GyroFrame.MISWIRED}),
    ('acceleration x and y swapped', {'is_accelerometer_miswired': True}),
    ('yaw negated', {'is_heading_mirrored': True}),
    ('world rates', {'gyro_frame': GyroFrame.WORLD})])
def test_a_fault_fits_its_hypothesis_as_well_as_a_healthy_run_fits_the_settings(fault, changes):
    put_in = UNFIXABLE.get(fault) or FAULTS[fault][0]
    (healthy, given), (found, index) = fitted(HAND), fitted(put_in(HAND), **changes)
    for name in 'size_error', 'axis_error', 'tilt_error':
        assert getattr(found, name)[index] < 1.5 * getattr(healthy, name)[given]
