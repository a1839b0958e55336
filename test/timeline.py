"""A live input on a fake clock: minutes of a robot's life, in milliseconds and with no DDS."""

import math
import struct

from sensor_msgs.msg import Imu

from inputs import reader
from quat_euler_node.messages.schema import from_class
from quat_euler_node.monitors.clock import TICK, LiveClock
from quat_euler_node.pipeline.live import LiveInput
from quat_euler_node.problems import State
from quat_euler_node.settings import Settings

EPOCH = 1_700_000_000
_IMU = from_class(Imu)


def packed_imu(stamp=0.0, heading=0.0, q=None, gyro=(0, 0, 0), force=(0, 0, 0), frame='imu',
               variances=(0, 0, 0)):
    """Return a serialized Imu. `stamp` is seconds, or a pair of seconds and nanoseconds."""
    if not isinstance(stamp, tuple):
        stamp = divmod(round(stamp * 1e6) * 1000, 10**9)
    half, name = math.radians(heading) / 2, frame.encode() + b'\0'
    q = q or (0, 0, math.sin(half), math.cos(half))
    layout = f'<4siII{len(name)}s{-(12 + len(name)) % 8}x4dd24xd24xd3d72x3d72x'
    return struct.pack(layout, b'\0\1\0\0', *stamp, len(name), name, *q, *variances, *gyro, *force)


class Timeline:
    """`time` is real time since the start, and `ros` is what the node's clock reads."""

    def __init__(self, latched=False, publishers=1, simulated=False, **values):
        self.time, self.ros, self.cpu = 0.0, float(EPOCH), 0.0
        self.speed = 1.0  # of ROS time
        self.latched, self.publishers = latched, publishers
        self.samples, self.statuses = [], []
        self.clock = LiveClock(
            lambda: round(self.ros * 1e6) * 1000, lambda: simulated, lambda: 'Advice.',
            lambda: 500 + self.time, lambda: self.cpu)
        settings = Settings().updated({'degrees': True, **values})
        self.input = LiveInput(settings, self.samples.append, self.clock)
        self.input.topic.attach(reader(_IMU, settings))
        self._next_tick = 0.01  # so that no tick falls on a sample
        self.wait(0.02)

    def wait(self, seconds, ticks=True):
        """Let time pass. With no ticks, the node is blocked meanwhile."""
        end = self.time + seconds
        while ticks and self._next_tick <= end:
            self._move_to(max(self._next_tick, self.time))
            self._next_tick = self.time + TICK
            self.clock.tick(is_working=self.input.last is not None)
            context = self.clock.context(self.publishers, self.publishers != 0, self.latched)
            self.statuses.append((self.time, self.input.review(context, self.clock.problems())))
        self._move_to(end)
        return self

    def send(self, age=0.0, **fields):
        fields.setdefault('stamp', self.ros - age)
        self.input.topic.feed(packed_imu(**fields))
        return self

    def stream(self, seconds, rate, fields=dict, **fixed):
        """Send at a rate, beginning one period from now. `fields` gives each sample's own."""
        for _ in range(round(seconds * rate)):
            self.wait(1 / rate).send(**fixed, **fields())
        return self

    @property
    def status(self):
        return self.input.status

    def value(self, key):
        return self.input.values()[key]

    def forget(self):
        """Forget the statuses so far."""
        self.statuses.clear()
        return self

    def states(self):
        """Return the states that have held, with each run of the same one counted once."""
        states = [status.state for _, status in self.statuses]
        return [state for n, state in enumerate(states) if not n or state is not states[n - 1]]

    def stayed_ok(self):
        return self.states() == [State.OK]

    def times(self, code):
        """Return the times of the ticks at which a problem changed the state."""
        return [time for time, _ in self._found(code)]

    def texts(self, code):
        return [problem.text for _, problem in self._found(code)]

    def _found(self, code):
        return [
            (time, problem) for time, status in self.statuses for problem in status.problems
            if problem.code is code and problem.state is not State.OK]

    def _move_to(self, time):
        self.ros += (time - self.time) * self.speed
        self.time = time


def running(seconds=3, rate=100, **options):
    """Return a timeline on which a healthy stream has come, and whose start is forgotten."""
    return Timeline(**options).stream(seconds, rate).wait(0.001).forget()
