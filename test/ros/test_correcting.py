"""The settings that correct a source, and the tare, in a running node."""

from itertools import count

from geometry_msgs.msg import Vector3
import pytest
from std_srvs.srv import Trigger

from samples import TURN_DEG, imu, quaternion, xyz


def test_misplaced_and_inverse_quaternions_are_read(robot):
    x, y, z, w = *xyz(quaternion()), quaternion().w
    sent = {'first': (w, x, y, z), 'inverse': (-x, -y, -z, w), 'both': (-y, -z, w, -x)}
    robot.start(degrees=True, sources={
        'first': {'fields_hold': 'wxyz'}, 'inverse': {'inverse': True, 'order': 'wxyz'},
        'both': {'fields_hold': 'yzwx', 'inverse': True}})
    for name, q in sent.items():
        assert xyz(robot.answer(imu(q=q), name, f'{name}/euler')) == pytest.approx(TURN_DEG)
    robot.wait_for_log('order has no effect on sensor_msgs/msg/Imu. For fields named x, y, z and '
                       'w, set fields_hold')


def test_a_flag_beside_a_moving_quaternion_points_to_its_setting(robot):
    robot.start(degrees=True, sources={
        'moves': {}, 'rests': {}, 'taken': {'ignore_covariance_flag': True}})
    flag, headings = {'orientation_covariance': [-1.0] + [0.0] * 8}, count()
    sending = [
        (robot.publisher(topic='moves'), lambda: imu((next(headings), 0, 0), **flag)),
        (robot.publisher(topic='rests'), imu(**flag))]
    robot.status('set ignore_covariance_flag', 'moves', sending)
    assert 'ignore_cov' not in robot.status('dropping', 'rests', sending).message
    assert xyz(robot.answer(imu(**flag), 'taken', 'taken/euler')) == pytest.approx(TURN_DEG)


@pytest.mark.parametrize(('settings', 'sign'), [({}, 1), ({'inverse': True}, -1)])
def test_rates_can_come_from_the_quaternion(robot, settings, sign):
    robot.start(degrees=True, rates_from='quaternion', **settings)
    rates, seconds = robot.listen('euler/rates'), count(1)

    def turning():
        sec = next(seconds)
        return imu((7 * sec, 0, 0), sec, angular_velocity=Vector3(x=57.0))

    robot.wait(lambda: len(rates) > 60, [(robot.publisher(), turning)])
    assert all(xyz(rate) == pytest.approx((7 * sign, 0, 0), abs=1e-9) for rate in rates)


def test_a_tare_at_start_and_by_service_holds_and_shows(robot):
    robot.start(degrees=True, heading_offset_deg=5, sources={'a': {'tare': True}, 'b': {}})
    publishers = {name: robot.publisher(topic=name) for name in 'ab'}
    received = {name: robot.listen(f'{name}/euler') for name in 'ab'}

    def sending(heading):
        return [(each, imu((heading, 20, -10), sec=None)) for each in publishers.values()]

    def expect(heading, *wanted):
        robot.wait(lambda: all(
            got and xyz(got[-1]) == pytest.approx((value, 20, -10))
            for got, value in zip(received.values(), wanted, strict=True)), sending(heading))

    refusal = robot.call(Trigger, 'tare')
    assert not refusal.success and 'no sample has come' in refusal.message
    expect(40, 5, 45)
    expect(70, 35, 75)
    assert [robot.status('OK', name, sending(70)).values['tare (deg)'] for name in 'ab'] == [
        '-40', 'none']
    assert robot.call(Trigger, 'b/tare', sending(70)).success
    expect(80, 45, 15)
    assert robot.call(Trigger, 'tare', sending(80)).success
    expect(81, 6, 6)
