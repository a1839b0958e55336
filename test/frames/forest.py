"""A chain that is fed serialized TF messages, on a clock that the test sets."""

from geometry_msgs.msg import TransformStamped, Vector3
from rclpy.serialization import serialize_message

from inputs import FakeClock, reader
from quat_euler_node.frames.listener import TransformListener
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.pipeline.input import Input
from quat_euler_node.settings import Settings
from rotations import yaw
from samples import quaternion


class Forest:

    def __init__(self, tf2, child='base', parent='map'):
        self._type, self.clock, self.samples = tf2.TFMessage, FakeClock(), []
        self.listener = TransformListener(self.clock.now)
        for is_static in True, False:
            self.listener.attach(reader(self._type, Settings()), is_static)
        settings = Settings(child_frame=child, parent_frame=parent, degrees=True)
        self.input = Input(settings, self.samples.append, self.clock, self.listener)

    def send(self, parent, child, stamp, q, position=(0.0, 0.0, 0.0), is_static=False):
        message = TransformStamped(child_frame_id=child)
        message.header.frame_id = parent
        message.header.stamp.sec, message.header.stamp.nanosec = divmod(stamp, 10**9)
        message.transform.rotation = quaternion(q=q)
        message.transform.translation = Vector3(**dict(zip('xyz', position, strict=True)))
        take = self.listener.take_static if is_static else self.listener.take
        take(serialize_message(self._type(transforms=[message])))

    def turn(self, link, seconds, degrees=0, is_static=False, now=None):
        """Send a link such as 'map odom', which comes at its stamp unless `now` is given."""
        self.clock.time = seconds if now is None else now
        self.send(*link.split(), round(seconds * 1e9), yaw(degrees), is_static=is_static)

    def headings(self):
        return [
            (sample.stamp[0] + sample.stamp[1] / 1e9, round(sample.angles[0], 6))
            for sample in self.samples]

    def blame(self):
        return self.input.explain_silence().text

    def problems(self):
        return self.input.review(Context(self.clock.time)).problems
