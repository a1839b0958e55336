"""
Ending a process that is blocked for good, so that a respawn can replace it.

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

# Seconds without a heartbeat, not counting those in which the process was stopped.
LIMIT = 20

# The status with which the blocked process exits.
STATUS = signal.SIGUSR2


@contextmanager
def watched() -> Iterator[Callable[[], None]]:
    """Yield a function for the block to call, more often than every LIMIT seconds."""
    if sys.platform != 'linux' or sys.gettrace() or 'pydevd' in sys.modules:
        yield lambda: None  # a Python debugger pauses a process without stopping it
        return
    import ctypes
    import subprocess

    # A handler in C needs no lock, and also reaches a container's first process, unlike SIGKILL.
    libc = ctypes.CDLL(None)
    libc.signal(int(STATUS), libc._exit)
    dog = subprocess.Popen(
        [sys.executable, '-I', '-S', __file__, str(os.getpid()), str(LIMIT)],
        stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True)
    assert dog.stdin
    pipe, due = dog.stdin.fileno(), 0.0
    os.set_blocking(pipe, False)

    def beat() -> None:
        nonlocal due
        if (now := time.monotonic()) > due:
            due = now + 1
            with suppress(OSError):  # the node does not depend on its watchdog
                os.write(pipe, b'.')

    try:
        yield beat
    finally:
        dog.kill()
        dog.communicate()


def _watch(pid: int, limit: int) -> None:
    # Seconds are counted one by one, so that a frozen container or a suspended machine adds none.
    silent = 0
    while silent < limit:
        if select.select([0], [], [], 1)[0]:
            if not os.read(0, 4096):
                return
            silent = 0
        else:
            with open(f'/proc/{pid}/stat') as stat:
                is_stopped = stat.read().rpartition(')')[2].split()[0] in 'Tt'
            silent = 0 if is_stopped else silent + 1
    with suppress(OSError):
        if select.select([], [2], [], 1)[1]:  # a full pipe may be the very thing that blocks it
            os.write(2, (
                f'quat_euler_node: blocked for {limit} s, probably in the middleware; exiting. '
                'Launch with respawn:=true to start again, and see docs/faults.md.\n').encode())
    os.kill(pid, STATUS)


if __name__ == '__main__':
    with suppress(FileNotFoundError, ProcessLookupError):  # it has ended meanwhile
        _watch(*map(int, sys.argv[1:]))
