"""What every test shares: DDS kept on this machine, seeded properties, and the ROS fixtures."""

import os
import signal
from types import SimpleNamespace
import warnings

from hypothesis import settings
import pytest

from quat_euler_node.cli.__main__ import main
from quat_euler_node.monitors.guard import Guard
from quat_euler_node.ros.runtime.process import find_wheels, keep_to_this_machine

os.environ.pop('ROS_DOMAIN_ID', None)
if not keep_to_this_machine():
    warnings.warn("under rmw_zenoh, the tests' traffic reaches as far as its router", stacklevel=1)
find_wheels()

settings.register_profile('seeded', derandomize=True, deadline=None, database=None)
settings.load_profile('seeded')


@pytest.fixture(autouse=True)
def guarded_errors(monkeypatch):
    """Fail a test in which a guard has caught an error, unless it takes that from this list."""
    errors, note = [], Guard.note
    monkeypatch.setattr(Guard, 'note', lambda *both: (errors.append(both[1]), note(*both)))
    yield errors
    if errors:
        raise errors[0]


@pytest.fixture(scope='session')
def ros():
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    yield
    rclpy.shutdown()


@pytest.fixture
def robot(ros, tmp_path):
    from robot import Robot

    with Robot(tmp_path) as instance:
        yield instance


@pytest.fixture(scope='session')
def custom():
    return pytest.importorskip('quat_euler_test_msgs.msg', reason='`make test` builds these types')


@pytest.fixture(scope='session')
def tf2():
    return pytest.importorskip('tf2_msgs.msg', reason='`make test` builds these types')


@pytest.fixture(scope='session')
def px4():
    return pytest.importorskip('px4_msgs.msg', reason='`make test` builds these types')


@pytest.fixture
def cli(capsys):
    """Run the command in this process, which is many times quicker than starting one."""
    def call(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    handler = signal.getsignal(signal.SIGTERM)
    yield call
    signal.signal(signal.SIGTERM, handler)
