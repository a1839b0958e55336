"""quat_euler demo and quat_euler echo, over real DDS."""

import os
import pty
import re
import signal
import subprocess

from std_msgs.msg import String

from processes import CLI, TIMEOUT, command, run
from samples import imu


def test_the_demo_passes_a_pole_and_ends_by_itself():
    result = run(CLI, 'demo', '--seconds', 4)
    assert result.returncode == 0, result.stderr
    assert re.search(r' 60.00  attitude +90.00  bank +0.00 deg  at the pole', result.stdout)
    assert re.search(r'heading -120.00', result.stdout)
    assert not re.search(r'nan|\x1b', result.stdout)


def test_echo_in_a_pipe_shows_angles_rate_and_faults(robot):
    echo = robot.spawn(command(CLI, 'echo', f'{robot.namespace}/imu', '--convention', 'rpy'))
    robot.wait_for_log('roll       -  pitch       -  yaw       - deg    0.0 Hz  waiting')
    publisher = robot.publisher(topic='imu', reliable=False)
    line = r'roll  -10.00  pitch  -20.00  yaw   40.00 deg +[1-9][\d.]* Hz  age unknown  OK\n'
    robot.wait(lambda: re.search(line, robot.log), [(publisher, imu())])
    robot.wait_for_log(
        'dropping samples: orientation is all zeros', [(publisher, imu(q=(0, 0, 0, 0)))])
    echo.send_signal(signal.SIGINT)
    assert echo.wait(TIMEOUT) == 0
    assert '\x1b' not in robot.log


def test_echo_on_a_terminal_redraws_one_line(robot):
    ours, theirs = pty.openpty()
    os.set_blocking(ours, False)
    robot.spawn(command(CLI, 'echo', f'{robot.namespace}/orientation'), stdout=theirs)
    with open(ours, 'rb', buffering=0) as terminal, open(theirs):
        screen = bytearray()

        def is_drawn_twice():
            screen.extend(terminal.read(4096) or b'')
            return screen.count(b'\r\x1b[Kheading   40.00') > 1

        robot.wait(is_drawn_twice, [(robot.publisher(), imu())])
    assert b'\n' not in screen


def test_echo_ends_quietly_when_its_pipe_closes(robot):
    echo = robot.spawn(command(CLI, 'echo', f'{robot.namespace}/imu'), stdout=subprocess.PIPE)
    echo.stdout.close()
    assert echo.wait(TIMEOUT) == 0
    assert robot.log == ''


def test_echo_with_no_topic_lists_those_with_an_orientation(robot):
    robot.publisher(String, 'chatter')
    robot.publisher(topic='_hidden/imu')
    robot.publisher(topic='imu')
    echo = robot.spawn(command(CLI, 'echo', '--seconds', 60))
    robot.wait(lambda: re.search(rf'{robot.namespace}/imu +sensor_msgs/msg/Imu\n', robot.log))
    echo.send_signal(signal.SIGINT)
    assert echo.wait(TIMEOUT) == 0
    assert 'chatter' not in robot.log and 'hidden' not in robot.log


def test_echo_says_so_when_no_topic_holds_an_orientation():
    alone = 'import os; os.environ["ROS_DOMAIN_ID"] = "101"'  # no other test has this domain
    result = run(CLI, 'echo', '--seconds', 0.2, prelude=alone)
    assert result.returncode == 1 and 'No topic holds an orientation' in result.stderr
