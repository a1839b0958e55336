"""`quat_euler check --against` on live topics, over real DDS."""

from itertools import count
import json
import subprocess

from geometry_msgs.msg import PoseStamped
import numpy as np
import pytest
from sensor_msgs.msg import NavSatFix
from std_msgs.msg import String

from drives import EXACT, car
from processes import CLI, command
from recordings import needs_bags
from samples import header, quaternion

# Each message is this many seconds of the drive, so it plays ten times as fast as it was.
_PERIOD = 0.2


def sending(robot, offset=0, scale=1):
    """Return what publishes a drive: a pose that is `offset` off, odometry, and fixes."""
    drive = car(0, seconds=900)
    times = np.arange(drive.times[0], drive.times[-1], _PERIOD)
    yaws = np.interp(times, drive.times, drive.yaw)
    places = np.interp(times, drive.times, drive.positions)
    fix_times, fixes = drive.fixes(**EXACT)

    def series(make):
        indexes = count()

        def next_message():
            index = next(indexes)
            message = make(index)
            message.header = header(frame='odom')
            stamp = message.header.stamp
            stamp.sec, stamp.nanosec = divmod(round(times[index] * 1e9), 10**9)
            return message

        return next_message

    def pose(index, yaw):
        message = PoseStamped()
        message.pose.orientation = quaternion((yaw + drive.random.normal(0, 0.2), 0, 0))
        message.pose.position.x, message.pose.position.y = places[index].real, places[index].imag
        return message

    def fix(index):
        latitude, longitude = (np.interp(times[index], fix_times, column) for column in fixes.T)
        message = NavSatFix(latitude=latitude, longitude=longitude)
        message.status.status = 0
        return message

    return [
        (robot.publisher(PoseStamped, 'pose'), series(lambda n: pose(n, yaws[n] - offset))),
        (robot.publisher(PoseStamped, 'odom'), series(lambda n: pose(n, yaws[n] * scale))),
        (robot.publisher(NavSatFix, 'fix', reliable=False), series(fix))]


def check(robot, messages, references, *flags):
    against = [f'--against={robot.namespace}/{name}' for name in references]
    process = robot.spawn(
        command(CLI, 'check', '--topic', f'{robot.namespace}/pose', '--json', *against, *flags),
        stdout=subprocess.PIPE)
    robot.wait(lambda: process.poll() is not None, messages)
    return process


@needs_bags
def test_all_three_kinds_of_reference_and_a_plot(robot, tmp_path):
    plot = tmp_path / 'check.png'
    messages = sending(robot, offset=40, scale=2)
    process = check(robot, messages, ['odom', 'fix', 'pose'], '--plot', plot)
    report = json.load(process.stdout)
    odom, fix, track = report['against']
    assert process.returncode == 3 and plot.read_bytes().startswith(b'\x89PNG')
    assert [finding['kind'] for finding in report['findings']] == ['scale', 'offset']
    assert report['settings'] == {'heading_offset_deg': pytest.approx(40, abs=1)}
    assert odom['scale'] == pytest.approx(0.5, abs=0.03)
    assert (fix['offset_deg'], track['offset_deg']) == pytest.approx((40, 40), abs=1)


def test_a_wrong_topic_is_an_error_that_lists_those_that_would_do(robot):
    robot.publisher(String, 'chatter')
    process = check(robot, sending(robot), ['chatter', 'fix'])
    assert process.returncode == 1 and 'std_msgs/msg/String, is no NavSatFix' in robot.log
    assert f'{robot.namespace}/fix  sensor_msgs/msg/NavSatFix' in robot.log
