"""The manual's lines for twist_mux, under the real one."""

from pathlib import Path
import re

from ament_index_python.packages import get_packages_with_prefixes
from geometry_msgs.msg import Twist, Vector3
import pytest

from samples import imu

PREFIX = get_packages_with_prefixes().get('twist_mux')
DOCS = Path(__file__).parents[2] / 'docs'


@pytest.mark.skipif(not PREFIX, reason='twist_mux is not installed')
def test_a_fault_or_a_dead_node_stops_the_navigation_and_not_the_joystick(robot, tmp_path):
    manual = ''.join(page.read_text(encoding='utf-8') for page in DOCS.glob('*.md'))
    (lines,) = re.findall(r'```yaml\ntwist_mux:(.*?)```', manual, re.DOTALL)
    (tmp_path / 'mux.yaml').write_text(f'{robot.namespace}/twist_mux:{lines}')
    robot.spawn([
        'timeout', '90', f'{PREFIX}/lib/twist_mux/twist_mux', '--ros-args', '-r',
        f'__ns:={robot.namespace}', '--params-file', tmp_path / 'mux.yaml', '-p',
        'use_stamped:=false'])
    node, sensor = robot.start(max_tilt_deg=30, check=False), robot.publisher()
    level, tipped = (sensor, imu(sec=None)), (sensor, imu((0, 0, 60), sec=None))
    navigation, joystick = robot.publisher(Twist, 'nav_vel'), robot.publisher(Twist, 'joy_vel')
    passed = robot.listen('cmd_vel_out', Twist, reliable=False)
    sent = []

    def command():
        sent.append(len(sent) + 1.0)
        return Twist(linear=Vector3(x=sent[-1]))

    def drives(*sending):
        passed.clear()
        robot.wait(lambda: passed, [*sending, (navigation, command)])

    def stops(*sending):
        """Wait until fifty commands in a row have not passed."""
        robot.wait(lambda: sent[-1] > passed[-1].linear.x + 50, [*sending, (navigation, command)])

    drives(level)
    stops(tipped)
    drives(level)
    node.kill()
    stops(level)
    robot.wait(lambda: passed[-1].angular.z == 1, [(joystick, Twist(angular=Vector3(z=1.0)))])
