"""A chain that is fed serialized TF messages, on a clock that the test sets."""

from geometry_msgs.msg import TransformStamped, Vector3
from rclpy.serialization import serialize_message

from quat_euler_node.frames.feed import Feed
from quat_euler_node.messages.layout import Layout
from quat_euler_node.messages.readers import BytesReader
from quat_euler_node.messages.schema import from_class
from quat_euler_node.pipeline import Pipeline
from quat_euler_node.settings import Settings
from rotations import yaw
from samples import quaternion


class Forest:

    def __init__(self, tf2, child='base', parent='map'):
        self._type, self.now, self.readings = tf2.TFMessage, 0.0, []
        self.feed = Feed(lambda: self.now)
        for is_static in True, False:
            layout = Layout(from_class(self._type), Settings())
            self.feed.attach(BytesReader(layout, None), is_static)
        settings = Settings(child_frame=child, parent_frame=parent, degrees=True)
        self.pipeline = Pipeline(settings, self.readings.append, tf=self.feed)

    def send(self, parent, child, stamp, q, position=(0.0, 0.0, 0.0), is_static=False):
        message = TransformStamped(child_frame_id=child)
        message.header.frame_id = parent
        message.header.stamp.sec, message.header.stamp.nanosec = divmod(stamp, 10**9)
        message.transform.rotation = quaternion(q=q)
        message.transform.translation = Vector3(**dict(zip('xyz', position, strict=True)))
        take = self.feed.take_static if is_static else self.feed.take
        take(serialize_message(self._type(transforms=[message])))

    def turn(self, link, seconds, degrees=0, is_static=False, now=None):
        """Send a link such as 'map odom', which comes at its stamp unless `now` is given."""
        self.now = seconds if now is None else now
        self.send(*link.split(), round(seconds * 1e9), yaw(degrees), is_static=is_static)

    def headings(self):
        return [
            (reading.stamp[0] + reading.stamp[1] / 1e9, round(reading.angles[0], 6))
            for reading in self.readings]

    def blame(self):
        return self.pipeline.obstacle().text
