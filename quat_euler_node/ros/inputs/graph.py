"""Which topics on the ROS graph hold an orientation."""

from collections.abc import Sequence
from functools import cache
from threading import Thread
from time import monotonic

from rclpy.node import Node

from quat_euler_node.messages.finding import is_corrected_imu, is_orientation_type
from quat_euler_node.messages.schema import from_class, load_class
from quat_euler_node.ros.runtime.process import is_ordinary_client
from quat_euler_node.settings import SettingError

NOTHING_FOUND = 'No topic holds an orientation; check the publisher and ROS_DOMAIN_ID.'
_HIDDEN = (
    'A discovery server hides topics from an ordinary client: start this process with '
    'ROS_SUPER_CLIENT=TRUE, or set type.')

# With no input, the graph is searched after this long, and then at ever longer intervals.
_FIRST_SURVEY, _LONGEST_INTERVAL = 3.5, 30.0


class Survey:
    """The topics to offer to the inputs that get nothing."""

    def __init__(self, node: Node) -> None:
        """Start the wait for the first look."""
        self._node, self._start = node, monotonic()
        self._next = self._start + _FIRST_SURVEY
        self._found: list[tuple[str, str]] | None = None

    def describe(self, topic: str, now: float) -> str:
        """Say what there is besides `topic`, or nothing before the first look is over."""
        if now > self._next:
            self._next = now + min(now - self._start, _LONGEST_INTERVAL)
            # Importing every type on a robot's graph would hold up the other inputs.
            Thread(target=self._sift, args=(published_topics(self._node),), daemon=True).start()
        if self._found is None:
            return ''
        found = ', '.join(f'{name} ({kind})' for name, kind in self._found if name != topic)
        others = ''
        if found:
            others = f'These topics hold an orientation: {found}'
        if any(name == topic for name, _ in self._found):
            return f'no input has come, although the topic has a publisher. {others}'.strip()
        if is_ordinary_client():
            return f'no input has come. {_HIDDEN}'
        return f'no input has come. {others or NOTHING_FOUND}'

    def _sift(self, topics: list[tuple[str, str]]) -> None:
        self._found = with_orientation(topics)


def published_topics(node: Node) -> list[tuple[str, str]]:
    """Return the name and type of each topic that has a publisher, and is not hidden."""
    return sorted(
        (topic, name) for topic, names in node.get_topic_names_and_types() for name in names
        if '/_' not in topic and node.count_publishers(topic))


def with_orientation(topics: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    """Keep the topics that hold a sensor's orientation. This imports the types, so it is slow."""
    names = {topic for topic, _ in topics}
    return [
        (topic, name) for topic, name in topics
        if _holds_orientation(name) and not is_corrected_imu(topic, names)]


@cache
def _holds_orientation(type_name: str) -> bool:
    try:
        return is_orientation_type(from_class(load_class(type_name)))
    except SettingError:
        return False
