"""A chain as teams follow it: a listener that feeds tf2 or, with no tf2, only deserializes."""

from contextlib import suppress
from importlib.util import find_spec

from geometry_msgs.msg import Vector3Stamped
import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.time import Time
from tf2_msgs.msg import TFMessage
from transforms3d.euler import quat2euler


def main() -> None:
    """Answer each message that moves base_link."""
    rclpy.init()
    node = rclpy.create_node('plain')
    publisher = node.create_publisher(Vector3Stamped, 'euler', 100)
    buffer = None
    if find_spec('tf2_py'):
        from tf2_py import BufferCore

        buffer = BufferCore()

    def listen(message: TFMessage) -> None:
        for found in message.transforms:
            if buffer:
                buffer.set_transform(found, 'plain')
            if found.child_frame_id == 'base_link':
                if buffer and buffer.can_transform_core('map', 'base_link', Time())[0]:
                    found = buffer.lookup_transform_core('map', 'base_link', Time())
                q, out = found.transform.rotation, Vector3Stamped(header=found.header)
                out.vector.x, out.vector.y, out.vector.z = quat2euler((q.w, q.x, q.y, q.z), 'rzyx')
                publisher.publish(out)

    node.create_subscription(TFMessage, 'orientation', listen, 100)
    rclpy.spin(node)


if __name__ == '__main__':
    with suppress(ExternalShutdownException):
        main()
