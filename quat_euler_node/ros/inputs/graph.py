"""Which topics on the ROS graph hold an orientation."""

from collections.abc import Iterable
from functools import cache

from rclpy.node import Node

from quat_euler_node.messages.finding import is_orientation_type
from quat_euler_node.messages.schema import from_class, load_class
from quat_euler_node.settings import SettingError

NOTHING_FOUND = 'No topic holds an orientation; check the publisher and ROS_DOMAIN_ID.'


def published_topics(node: Node) -> list[tuple[str, str]]:
    """Return the name and type of each topic that has a publisher."""
    return sorted(
        (topic, name) for topic, names in node.get_topic_names_and_types() for name in names
        if node.count_publishers(topic))


def with_orientation(topics: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    """Keep the topics whose type holds an orientation. This imports the types, so it is slow."""
    return [(topic, name) for topic, name in topics if _holds_orientation(name)]


@cache
def _holds_orientation(type_name: str) -> bool:
    try:
        return is_orientation_type(from_class(load_class(type_name)))
    except SettingError:
        return False
