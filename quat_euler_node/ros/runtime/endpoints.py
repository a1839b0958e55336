"""Creating subscriptions and publishers, in ways that suit every rclpy."""

from collections.abc import Callable, Mapping
from functools import partial

from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription

try:
    from rclpy import event_handler as events
except ImportError:  # Humble
    from rclpy import qos_event as events

_RELIABILITY = {True: ReliabilityPolicy.RELIABLE, False: ReliabilityPolicy.BEST_EFFORT}
_DURABILITY = {True: DurabilityPolicy.TRANSIENT_LOCAL, False: DurabilityPolicy.VOLATILE}


def qos_profile(depth: int, reliable: bool = True, latched: bool = False) -> QoSProfile:
    """Return a keep-last profile."""
    return QoSProfile(
        depth=depth, reliability=_RELIABILITY[reliable], durability=_DURABILITY[latched])


def advertise(node: Node, message_class: type, topic: str, qos: QoSProfile) -> Publisher:
    """Create a publisher with no event handlers, each of which would add to every wait."""
    return node.create_publisher(
        message_class, topic, qos,
        event_callbacks=events.PublisherEventCallbacks(use_default_callbacks=False))


def subscribe(
    node: Node, message_class: type, topic: str, qos: QoSProfile,
    take: Callable[[bytes, Mapping[str, int] | None], None], on_lost: Callable[[int], None],
) -> Subscription:
    """Give `take` each serialized message and, if the executor passes it on, what rcl knows."""
    def take_with_or_without_info(data: bytes, info: Mapping[str, int] | None = None) -> None:
        take(data, info)

    callback = take
    # Humble's executors pass no info, and the EventsExecutor raises SystemError when it tries.
    if not hasattr(Subscription, 'CallbackType') or 'EventsExecutor' in str(type(node.executor)):
        callback = take_with_or_without_info
    create = partial(node.create_subscription, message_class, topic, callback, qos, raw=True)
    handlers = partial(events.SubscriptionEventCallbacks, use_default_callbacks=False)
    try:
        return create(event_callbacks=handlers(
            message_lost=lambda event: on_lost(event.total_count_change)))
    except events.UnsupportedEventTypeError:
        return create(event_callbacks=handlers())
