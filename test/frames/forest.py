"""An input that is fed serialized TF messages, on a clock that the test sets."""

from functools import cache
import math
import struct

from rclpy.serialization import serialize_message

from inputs import FakeClock, reader
from quat_euler_node.frames.listener import TransformListener
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.pipeline.input import Input
from quat_euler_node.pipeline.live import LiveInput
from quat_euler_node.settings import Settings

# Simulations advance in steps of 50 ms, and the input is reviewed at every fourth.
STEPS_PER_SECOND, STEPS_PER_REVIEW = 20, 4


def about_z(degrees):
    half = math.radians(degrees) / 2
    return 0.0, 0.0, math.sin(half), math.cos(half)


@cache
def _names(parent, child):
    """Return the two frame names as they follow the stamp of a message's first transform."""
    body = bytes(12)
    for name in parent, child:
        body += bytes(-len(body) % 4)
        body += struct.pack(f'<I{len(name) + 1}s', len(name) + 1, name.encode())
    return (body + bytes(-len(body) % 8))[12:]


def tf_message(parent, child, stamp, q, position=(0.0, 0.0, 0.0)):
    """Return a serialized TFMessage with one transform, much faster than rclpy would."""
    start = b'\0\1\0\0' + struct.pack('<IiI', 1, *divmod(stamp, 10**9))
    return start + _names(parent, child) + struct.pack('<7d', *position, *q)


class Forest:
    """A chain or, with body_frame, an input of `message_type` whose mount comes from TF."""

    def __init__(self, tf2, child='base', parent='map', live=False, message_type=None, **values):
        self.clock, self.samples, self.is_latched = FakeClock(), [], False
        self.listener = TransformListener(self.clock.now)
        for is_static in True, False:
            self.listener.attach(reader(tf2.TFMessage, Settings()), is_static)
        if not message_type:
            values.update(child_frame=child, parent_frame=parent)
        settings = Settings(degrees=True).updated(values)
        kind = LiveInput if live else Input
        self.input = kind(settings, self.samples.append, self.clock, self.listener)
        if message_type:
            self.input.topic.attach(reader(message_type, settings))

    def send(self, parent, child, stamp, q, position=(0.0, 0.0, 0.0), is_static=False):
        take = self.listener.take_static if is_static else self.listener.take
        take(tf_message(parent, child, stamp, q, position))

    def turn(self, link, seconds, degrees=0, is_static=False, now=None):
        """Send a link such as 'map odom', which comes at its stamp unless `now` is given."""
        self.clock.time = seconds if now is None else now
        self.send(*link.split(), round(seconds * 1e9), about_z(degrees), is_static=is_static)

    def fix(self, link, degrees=0):
        """Send a static link."""
        self.send(*link.split(), 0, about_z(degrees), is_static=True)

    def feed(self, message):
        self.input.topic.feed(serialize_message(message))

    def run(self, start, end, *links):
        """Send each (link, period, lead of its stamps), and return the status of each review."""
        statuses = []
        for step in range(round(start * STEPS_PER_SECOND), round(end * STEPS_PER_SECOND)):
            self.clock.time = now = step / STEPS_PER_SECOND
            for link, period, lead in links:
                if step % round(period * STEPS_PER_SECOND) == 0:
                    self.turn(link, now + lead, now=now)
            if step % STEPS_PER_REVIEW == 0:
                statuses.append(self.status())
        return statuses

    def headings(self):
        return [
            (round(sample.stamp[0] + sample.stamp[1] / 1e9, 9), round(sample.angles[0], 6))
            for sample in self.samples]

    def blame(self):
        return self.input.explain_silence()

    def status(self):
        is_latched = self.is_latched or self.input.source.is_static
        return self.input.review(Context(self.clock.time, is_latched=is_latched))

    def problems(self):
        return self.status().problems

    def found(self):
        """Return the code and the state of each problem."""
        return [(problem.code, problem.state) for problem in self.problems()]
