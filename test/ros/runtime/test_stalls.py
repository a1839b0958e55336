"""A node that is slow, blocked or paused says so, and a simulation that is paused is no fault."""

from itertools import count
import re
import signal
from time import monotonic

from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticStatus
from rosgraph_msgs.msg import Clock

from quat_euler_node.ros.runtime import watchdog
from samples import imu

IMPATIENT = 'from quat_euler_node.ros.runtime import watchdog; watchdog.LIMIT = 4\n'


def before_publishing(code):
    """Return a prelude that runs some code for each `sample`."""
    return (
        'import ctypes, time; from quat_euler_node.ros.outputs.topics import Outputs\n'
        'publish = Outputs.publish\n'
        f'Outputs.publish = lambda self, sample: ({code}, publish(self, sample))')


def test_a_heavy_input_starves_no_source_timer_or_exit(robot):
    # However cheap a Path becomes, this makes each cost more than the time to the next.
    node = robot.start(
        prelude=before_publishing('sample.stamp[1] == 123456789 and time.sleep(0.15)'),
        sources={'path': {'field': 'poses[-1].pose.orientation'}, 'imu': {}})
    robot.peer('grow', 'path')
    robot.peer('count', 'imu', 200)
    robot.status(source='path', where=lambda values: int(values['converted']) > 10)
    before = robot.status(source='imu', where=lambda values: values['converted'] != '0').values
    after = robot.status(source='imu', where=lambda values: (
        int(values['converted']) > int(before['converted']) + 600)).values
    assert after['lost'] == before['lost']
    node.terminate()
    assert node.wait(5) == 0


def test_a_pause_is_timed_and_reported_and_ends_nothing(robot):
    node = robot.start(prelude=IMPATIENT)
    sending = [(robot.publisher(), imu(sec=None))]
    robot.status('OK', sending=sending)
    node.send_signal(signal.SIGSTOP)
    end = monotonic() + 6
    robot.wait(lambda: monotonic() > end)
    node.send_signal(signal.SIGCONT)
    status = robot.status('The node stalled for', sending=sending)
    assert status.level == DiagnosticStatus.WARN and 'fastdds_nonblocking.xml' in status.message
    assert float(status.values['longest stall (s)']) > 5.8
    assert re.search(r'stalled for \d+\.\d s: it was blocked, paused', robot.log)
    robot.status('OK', sending=sending)


def test_a_node_that_is_blocked_says_so_and_exits(robot):
    # PyDLL keeps the interpreter's lock during a call, as publish does.
    node = robot.start(prelude=IMPATIENT + before_publishing('ctypes.PyDLL(None).sleep(60)'))
    assert robot.wait(node.poll, [(robot.publisher(), imu())]) == watchdog.STATUS
    assert 'quat_euler_node: blocked for 4 s' in robot.log


def test_a_sensor_is_judged_by_simulated_time(robot):
    robot.start('-r', '/clock:=clock', use_sim_time=True)
    clock, sensor, steps = robot.publisher(Clock, 'clock'), robot.publisher(), count(10**9)

    def running(nanoseconds):
        start = next(steps) * 1000
        ticks = (divmod(start + n * nanoseconds, 10**9) for n in count())
        return [(clock, lambda: Clock(clock=Time(**dict(zip(
            ('sec', 'nanosec'), next(ticks), strict=True)))))]

    slowly = running(100_000)
    robot.status('OK', sending=[*slowly, (sensor, imu(sec=None))])
    assert [robot.status(sending=slowly).message for _ in range(4)] == ['OK'] * 4
    status = robot.status('paused: Simulated time stands still')
    assert status.level == DiagnosticStatus.WARN
    assert 'stopped' not in robot.log
    assert robot.status('stale', sending=running(20_000_000)).level == DiagnosticStatus.ERROR


def test_diagnostics_come_between_stalls_that_follow_each_other(robot):
    robot.start(prelude=before_publishing('time.sleep(1.1)'))
    sending = [(robot.publisher(), imu(sec=None))]
    first, second = (int(robot.status('stalled', '', sending).values['stalls']) for _ in 'ab')
    assert second - first <= 2
