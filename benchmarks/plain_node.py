"""The converter that teams write for themselves: typed messages and transforms3d."""

from contextlib import suppress
import sys

from geometry_msgs.msg import Vector3Stamped
import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from sensor_msgs.msg import Imu
from transforms3d.euler import quat2euler


def main() -> None:
    """Spin on the stock executor or, with --events, on the EventsExecutor."""
    rclpy.init()
    node = rclpy.create_node('plain')
    sources = node.declare_parameter('sources', ['']).value
    for name in sources:
        _add_input(node, f'{name}/'.lstrip('/'))
    if '--events' not in sys.argv:
        rclpy.spin(node)
        return
    from rclpy.experimental import EventsExecutor

    executor = EventsExecutor()
    executor.add_node(node)
    while rclpy.ok():  # with no timeout, Jazzy's keeps a core busy and delivers nothing
        executor.spin_until_future_complete(rclpy.Future(), timeout_sec=60)


def _add_input(node: Node, prefix: str) -> None:
    publisher = node.create_publisher(Vector3Stamped, f'{prefix}euler', 100)

    def convert(imu: Imu) -> None:
        q, out = imu.orientation, Vector3Stamped(header=imu.header)
        out.vector.x, out.vector.y, out.vector.z = quat2euler((q.w, q.x, q.y, q.z), 'rzyx')
        publisher.publish(out)

    node.create_subscription(Imu, f'{prefix}orientation', convert, 100)


if __name__ == '__main__':
    with suppress(ExternalShutdownException):
        main()
