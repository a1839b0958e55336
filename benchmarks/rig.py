"""A contender in a process of its own, and a driver that is cheaper than any contender."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count, repeat
from pathlib import Path
import signal
from statistics import median
import subprocess
import sys
from time import monotonic, sleep
from typing import NamedTuple

from geometry_msgs.msg import Vector3Stamped
import rclpy
from rclpy.impl.implementation_singleton import rclpy_implementation
from sensor_msgs.msg import Imu

from benchmarks import samples

IN_FLIGHT = 80  # below the depth of 100, so that no queue may overflow
_LIMIT = 1800  # seconds, after which an alarm ends a contender that was left behind
_namespaces = (f'/bench_{n}' for n in count())


class Traffic(NamedTuple):
    """A message type, and what yields one input's messages with whether each gets an answer."""

    kind: type
    messages: Callable[[], Iterator[tuple[bytes, bool]]]


IMU = Traffic(Imu, lambda: zip(samples.imus(), repeat(True)))


class Rig:
    """Sends serialized messages to a contender's inputs in turn, and takes its answers."""

    def __init__(
        self, process: subprocess.Popen, namespace: str, prefixes: Sequence[str], traffic: Traffic,
    ) -> None:
        """Connect to PREFIXorientation and PREFIXeuler, and wait until each input answers."""
        self.process = process
        self.node = node = rclpy.create_node('driver', namespace=namespace)
        self._messages = [traffic.messages() for _ in prefixes]
        self._inputs = [
            node.create_publisher(traffic.kind, f'{p}orientation', 100) for p in prefixes]
        self._outputs = [
            node.create_subscription(Vector3Stamped, f'{p}euler', print, 100, raw=True).handle
            for p in prefixes]
        self._wait_set = rclpy_implementation.WaitSet(
            len(prefixes), 0, 0, 0, 0, 0, node.context.handle)
        for lane in range(len(prefixes)):
            if not any(self._round_trip(lane, timeout=0.1) for _ in range(200)):
                raise RuntimeError('the contender does not answer')
        sleep(0.5)
        for lane in range(len(prefixes)):
            self._take(lane)

    def cpu(self) -> float:
        """Return the seconds that all the contender's threads have run."""
        tasks = Path(f'/proc/{self.process.pid}/task').iterdir()
        return sum(int((task / 'schedstat').read_text().split()[0]) for task in tasks) / 1e9

    def resident_mb(self) -> float:
        """Return the contender's resident memory."""
        status = Path(f'/proc/{self.process.pid}/status').read_text()
        return int(status.partition('VmRSS:')[2].split()[0]) * 1024 / 1e6

    def idle(self, seconds: float) -> float:
        """Return the percentage of a core used with no messages."""
        before = self.cpu()
        sleep(seconds)
        return 100 * (self.cpu() - before) / seconds

    def paced(self, rate: float, seconds: float, burst: int = 1) -> tuple[float, float]:
        """Send bursts at a rate. Return CPU per message and the median round trip, in us."""
        lanes, trips = len(self._inputs), []
        before, start = self.cpu(), monotonic()
        for n in range(int(rate * seconds)):
            sleep(max(0.0, start + n / rate - monotonic()))
            batch = [(n * burst + k) % lanes for k in range(burst)]
            sent = monotonic()
            due = sum(map(self._send, batch))
            for lane in batch:
                due -= due and self._receive(lane)
            trips.append(monotonic() - sent)
        return (self.cpu() - before) / (len(trips) * burst) * 1e6, median(trips) * 1e6

    def delays(self, rate: float, seconds: float) -> list[float]:
        """Send at a rate on each input, answered or not. Return each answer's delay in ms."""
        lanes = len(self._inputs)
        total, start = int(rate * seconds) * lanes, monotonic()
        unanswered: list[deque[float]] = [deque() for _ in range(lanes)]
        sent, delays = 0, []
        while len(delays) < total:
            wait = start + sent / rate / lanes - monotonic()
            if sent == total:
                wait = 1.0
            elif wait <= 0:
                unanswered[sent % lanes].append(monotonic())
                sent += self._send(sent % lanes)
                continue
            if monotonic() > start + seconds + 10:
                raise RuntimeError('a message was lost')
            self._wait_for(self._outputs, wait)
            for lane, times in enumerate(unanswered):
                if times:
                    for _ in range(self._take(lane)):
                        delays.append(1e3 * (monotonic() - times.popleft()))
        return delays

    def saturate(self, messages: int) -> float:
        """Keep the contender's queue filled. Return messages per second; any loss is an error."""
        sent = received = 0
        start = monotonic()
        while received < messages:
            while sent < min(received + IN_FLIGHT, messages):
                sent += self._send(0)
            received += self._receive(0)
        return messages / (monotonic() - start)

    def _round_trip(self, lane: int, timeout: float) -> int:
        while not self._send(lane):
            pass
        return self._wait(lane, timeout)

    def _send(self, lane: int) -> bool:
        data, is_answered = next(self._messages[lane])
        self._inputs[lane].handle.publish_raw(data)
        return is_answered

    def _receive(self, lane: int) -> int:
        if received := self._take(lane) or self._wait(lane, timeout=10):
            return received
        raise RuntimeError('a message was lost')

    def _wait(self, lane: int, timeout: float) -> int:
        self._wait_for([self._outputs[lane]], timeout)
        return self._take(lane)

    def _wait_for(self, outputs: Sequence[object], timeout: float) -> None:
        self._wait_set.clear_entities()
        for output in outputs:
            self._wait_set.add_subscription(output)
        self._wait_set.wait(int(timeout * 1e9))

    def _take(self, lane: int) -> int:
        taken = 0
        while self._outputs[lane].take_message(Vector3Stamped, True):
            taken += 1
        return taken


@contextmanager
def contender(
    program: str | Path, *arguments: str, sources: int = 0, traffic: Traffic = IMU,
) -> Iterator[Rig]:
    """Start a module or an executable, with `sources` inputs if any are asked for."""
    namespace = next(_namespaces)
    names = [f's{n}' for n in range(sources)]
    if names:
        arguments += '--ros-args', '-p', f'sources:=[{",".join(names)}]'
        for name in names:
            arguments += '-p', f'{name}.topic:={name}/orientation'
    with running(program, namespace, *arguments) as process:
        rig = Rig(process, namespace, [f'{name}/' for name in names] or [''], traffic)
        yield rig
        rig.node.destroy_node()


@contextmanager
def running(program: str | Path, namespace: str, *arguments: str) -> Iterator[subprocess.Popen]:
    """Run a module or an executable in a namespace, with its standard output in a pipe."""
    command = [sys.executable, '-m', program]
    if isinstance(program, Path):
        command = [program]
    command += [*arguments, '--ros-args', '--log-level', 'error', '-r', f'__ns:={namespace}']
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, preexec_fn=lambda: signal.alarm(_LIMIT),
    ) as process:
        try:
            yield process
        finally:
            process.terminate()  # a killed process leaves its shared memory behind
            with suppress(subprocess.TimeoutExpired):
                process.wait(3)
            process.kill()
