"""
Ending a process that is blocked forever, so that a respawn can replace it.

`publish` holds the interpreter's lock, so no thread or signal handler of the process itself could
do this. A small second process runs this file, and listens for a heartbeat.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
import os
import select
import signal
import sys
import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from subprocess import Popen

# Seconds without a heartbeat, not counting those in which the process was stopped.
LIMIT = 20

# The status with which the blocked process exits. It is Linux's number of SIGUSR2, the signal that
# the watchdog sends. Windows has no such signal, so only code that runs on Linux may name it.
STATUS = 12

# Seconds between two heartbeats. More would only wake the watchdog more often.
_HEARTBEAT_PERIOD = 1

_STDIN, _STDERR = 0, 2


@contextmanager
def watched() -> Iterator[Callable[[], None]]:
    """
    Yield a heartbeat function for the block to call, more often than every LIMIT seconds.

    The time before the first call does not count: starting may take any time, as when rmw_zenoh
    waits for its router. A signal that Python handles also starts the count, so that a process
    that is told to stop during such a wait does end.
    """
    if sys.platform != 'linux' or sys.gettrace() or 'pydevd' in sys.modules:
        yield lambda: None  # a Python debugger pauses a process without stopping it
        return
    import ctypes

    # A handler in C needs no lock, and also reaches a container's first process, unlike SIGKILL.
    libc = ctypes.CDLL(None)
    libc.signal(int(signal.SIGUSR2), libc._exit)
    watchdog = _start_watchdog()
    assert watchdog.stdin
    pipe = watchdog.stdin.fileno()
    os.set_blocking(pipe, False)
    previous_wakeup = signal.set_wakeup_fd(pipe, warn_on_full_buffer=False)
    next_heartbeat: float | None = None

    def heartbeat() -> None:
        nonlocal next_heartbeat
        now = time.monotonic()
        if next_heartbeat is None:
            signal.set_wakeup_fd(previous_wakeup)
        elif now < next_heartbeat:
            return
        next_heartbeat = now + _HEARTBEAT_PERIOD
        with suppress(OSError):  # the node does not depend on its watchdog
            os.write(pipe, b'.')

    try:
        yield heartbeat
    finally:
        signal.set_wakeup_fd(previous_wakeup)
        watchdog.kill()
        watchdog.communicate()


def _start_watchdog() -> 'Popen[bytes]':
    """
    Start the second process, with SIGINT and SIGTERM blocked from its first instruction on.

    systemd sends them to every process of a service. The watchdog needs neither: it ends when the
    node closes the pipe, and until then it guards the node's shutdown too.
    """
    import subprocess

    previous_mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
    try:
        return subprocess.Popen(
            [sys.executable, '-I', '-S', __file__, str(os.getpid()), str(LIMIT)],
            stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous_mask)


def _watch(pid: int, limit: int) -> None:
    """Return when the process closes the pipe. End it if its heartbeat stops."""
    select.select([_STDIN], [], [])  # until the first heartbeat
    # Seconds are counted one by one, so that a frozen container or a suspended machine adds none.
    silent_seconds = 0
    while silent_seconds < limit:
        readable, _, _ = select.select([_STDIN], [], [], 1)
        if readable:
            if not os.read(_STDIN, 4096):
                return
            silent_seconds = 0
        elif _is_stopped(pid):
            silent_seconds = 0
        else:
            silent_seconds += 1
    _report(
        f'quat_euler_node: blocked for {limit} s, probably in the middleware; exiting. '
        'Launch with respawn:=true to start again, and see docs/troubleshooting.md.\n')
    os.kill(pid, signal.SIGUSR2)


def _is_stopped(pid: int) -> bool:
    """Return whether a process is stopped, by SIGSTOP or by a debugger."""
    with open(f'/proc/{pid}/stat') as stat:
        after_name = stat.read().rpartition(')')[2]
    return after_name.split()[0] in ('T', 't')


def _report(text: str) -> None:
    """Write to standard error, unless that is a full pipe, which may be what blocks the node."""
    with suppress(OSError):
        _, writable, _ = select.select([], [_STDERR], [], 1)
        if writable:
            os.write(_STDERR, text.encode())


if __name__ == '__main__':
    with suppress(FileNotFoundError, ProcessLookupError):  # the process has ended meanwhile
        _watch(*map(int, sys.argv[1:]))
