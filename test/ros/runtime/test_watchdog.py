"""The watchdog ends a blocked process and no other, and what is Linux's stays on Linux."""

from contextlib import suppress
import os
from pathlib import Path
import signal
import subprocess
import sys

import pytest

from processes import CLI, NODE, TIMEOUT, run
from quat_euler_node.ros.runtime import watchdog

on_linux = pytest.mark.skipif(sys.platform != 'linux', reason='only Linux has the watchdog')

# block() keeps the interpreter's lock and outlasts signals, as a call into the middleware does.
SETUP = """
import ctypes, os, signal, sys, time
from quat_euler_node.ros.runtime import watchdog
from quat_euler_node.ros.runtime.process import StopSignals
signal.alarm(60)
watchdog.LIMIT = 1
def block():
    ctypes.PyDLL(None).system(b'exec sleep 40 >/dev/null 2>&1 </dev/null')
with StopSignals() as signals, watchdog.watched() as heartbeat:
"""

# This takes away the signals, functions and modules that Windows lacks.
AS_ON_WINDOWS = """
import os
kept = 'SIGABRT SIGFPE SIGILL SIGINT SIGSEGV SIGTERM SIG_DFL SIG_IGN'.split()
for name in [name for name in dir(signal) if name.startswith('SIG') and name not in kept]:
    delattr(signal, name)
del signal.pthread_sigmask, signal.alarm, os.set_blocking
sys.modules.update(dict.fromkeys(['fcntl', 'resource', 'termios']))
"""


@pytest.fixture
def start():
    """Run some statements under the watchdog."""
    started = []

    def call(statements):
        started.append(subprocess.Popen(
            [sys.executable, '-u', '-c', f'{SETUP}    {statements}'], start_new_session=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True))
        return started[-1]

    yield call
    for process in started:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def ending(process):
    _, errors = process.communicate(timeout=TIMEOUT)
    return process.returncode, errors


def watchdog_of(process):
    for file in Path('/proc').glob('[0-9]*/stat'):
        with suppress(OSError):  # of a process that has just ended
            _, parent, *_ = file.read_text().rpartition(')')[2].split()
            if int(parent) == process.pid:
                return int(file.parent.name)
    raise AssertionError('the process has no child')


@on_linux
def test_a_start_that_takes_longer_than_the_limit_is_not_ended(start):
    assert ending(start('time.sleep(2.5); heartbeat()')) == (0, '')


@on_linux
def test_a_start_that_never_ends_does_end_after_a_signal(start):
    status, errors = ending(start('os.kill(os.getpid(), signal.SIGTERM); block()'))
    assert status == watchdog.STATUS and 'blocked for 1 s' in errors


@on_linux
def test_signals_to_both_processes_print_no_traceback_and_the_watch_goes_on(start):
    process = start('print(); input(); heartbeat(); block()')
    process.stdout.readline()
    for number in signal.SIGINT, signal.SIGTERM:
        os.kill(watchdog_of(process), number)
    _, errors = process.communicate('\n', timeout=TIMEOUT)
    (line,) = errors.splitlines()
    assert process.returncode == watchdog.STATUS == 12 and 'blocked for 1 s' in line


@on_linux
def test_the_node_itself_still_gets_signals(start):
    process = start('os.kill(os.getpid(), signal.SIGINT); print(signals.received())')
    assert process.communicate(timeout=TIMEOUT) == ('True\n', '')


@on_linux
@pytest.mark.parametrize('statements', ['', 'heartbeat(); '])
def test_the_watchdog_ends_with_a_process_that_is_killed(start, statements):
    # The output ends only when the watchdog has closed it too.
    process = start(f'{statements}os.kill(os.getpid(), signal.SIGKILL)')
    assert ending(process) == (-signal.SIGKILL, '')


@pytest.mark.parametrize(('module', 'words', 'expected'), [
    (NODE, ['--help'], 'heading_offset_deg'),
    (CLI, ['--help'], 'export'),
    (CLI, ['convert', 0, 0, 1, 0, '--degrees'], '180'),
])
def test_the_executables_need_nothing_that_windows_lacks(module, words, expected):
    result = run(module, *words, prelude=AS_ON_WINDOWS)
    assert (result.returncode, result.stderr) == (0, '') and expected in result.stdout


def test_on_another_system_there_is_no_watchdog(monkeypatch):
    monkeypatch.setattr(sys, 'platform', 'win32')
    monkeypatch.delattr(subprocess, 'Popen')
    with watchdog.watched() as heartbeat:
        assert heartbeat() is None
