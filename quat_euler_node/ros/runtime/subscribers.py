"""Finding subscribers of the wrong type. They get nothing, and ROS tells neither side."""

from collections.abc import Iterator
from itertools import cycle, islice

from rclpy.node import Node

from quat_euler_node.escaping import escaped
from quat_euler_node.monitors.clock import TICK

# Each topic takes a search of the graph. So a review looks at a few at most, and fewer if that
# gets it round them all in about this many seconds.
_MAX_PER_REVIEW, _LAP = 10, 2.0


class SubscriberTypes:
    """Warns once of each wrong type on each topic that a node publishes."""

    def __init__(self, node: Node) -> None:
        """Take the publishers that the node has by now."""
        self._node = node
        types = {publisher.topic: _name_of(publisher.msg_type) for publisher in node.publishers}
        self._turns = cycle(types.items())
        self._per_review = min(1 + int(len(types) * TICK / _LAP), _MAX_PER_REVIEW)
        self._told: set[tuple[str, str]] = set()

    def review(self) -> Iterator[None]:
        """Look at the topics whose turn it is, one in each step."""
        node = self._node
        for topic, right in islice(self._turns, self._per_review):
            for subscriber in node.get_subscriptions_info_by_topic(topic):
                found = subscriber.topic_type
                if found != right and (topic, found) not in self._told:
                    self._told.add((topic, found))
                    node.get_logger().warning(escaped(
                        f'The node {subscriber.node_name} subscribes with the type {found}, so it '
                        f'gets nothing from {node.resolve_topic_name(topic)}. Use {right}.'))
            yield


def _name_of(message_class: type) -> str:
    package = message_class.__module__.partition('.')[0]
    return f'{package}/msg/{message_class.__name__}'
