"""Keeping a subscription matched to whoever publishes on a topic."""

from collections.abc import Callable, Collection
from functools import partial
from typing import NamedTuple

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from rclpy.subscription import Subscription

from quat_euler_node.messages.layout import Layout
from quat_euler_node.messages.readers import BytesReader
from quat_euler_node.messages.schema import from_class, load_class
from quat_euler_node.monitors.guard import Guard
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.ros.inputs.sequences import SequenceTracker
from quat_euler_node.ros.runtime.endpoints import qos_profile, subscribe
from quat_euler_node.ros.runtime.internals import unsubscribe
from quat_euler_node.settings import AUTO, SettingError, Settings

_RELIABILITY = {True: 'reliable', False: 'best_effort'}
_DURABILITY = {True: 'transient_local', False: 'volatile'}


class EndpointInfo(NamedTuple):
    """What a publisher offers, or a subscription asks for."""

    type: str
    reliable: bool
    latched: bool

    def describe_qos(self) -> str:
        """Name the two policies as ROS does."""
        return f'{_RELIABILITY[self.reliable]}, {_DURABILITY[self.latched]}'


class Matcher:
    """Follow the publishers of one topic, and hand on their serialized messages."""

    def __init__(
        self, node: Node, settings: Settings, on_message: Callable[[bytes], None],
        before_subscribing: Callable[[EndpointInfo, BytesReader], None], guard: Guard,
        latched_only: bool = False,
    ) -> None:
        """Prepare; `poll` does the subscribing. `latched_only` ignores other publishers."""
        self._node, self._settings = node, settings
        self._before_subscribing, self._latched_only = before_subscribing, latched_only
        self.sequences = SequenceTracker(on_message, guard)
        self.topic = node.resolve_topic_name(self._settings.topic)
        self.own_outputs: Collection[str] = ()
        self.publishers: dict[bytes, EndpointInfo] = {}  # by id, the oldest first
        self.subscribed: EndpointInfo | None = None
        self._error = ''
        self._subscription: Subscription | None = None
        self._last_type = ''
        self._was_silent = False
        self._readers: dict[str, BytesReader | str] = {}  # by type: a reader, or why not

    def poll(self, silent: bool, thorough: bool) -> None:
        """
        Look at the graph and subscribe anew if need be.

        :param silent: whether no message came of late.
        :param thorough: whether to ask who publishes even with no sign of a change. It is slow.
        """
        if self.topic in self.own_outputs:
            self._error = (
                "the input is the node's own output. Remap orientation and euler to different "
                'topics')
            return
        is_due = (
            thorough or silent != self._was_silent or not self.sequences.is_settled
            or (self.publishers and not (self.subscribed or self._error)))
        if not is_due and (self.publishers or not self._node.count_publishers(self.topic)):
            return
        self._was_silent = silent
        found = {
            bytes(info.endpoint_gid): EndpointInfo(
                info.topic_type,
                info.qos_profile.reliability != ReliabilityPolicy.BEST_EFFORT,
                info.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL)
            for info in self._node.get_publishers_info_by_topic(self._settings.topic)}
        newcomers = len(found.keys() - self.publishers.keys())
        self.publishers = {key: found[key] for key in self.publishers if key in found} | found
        self.sequences.settle(len(found), newcomers)
        if any(offer.latched for offer in found.values()):
            self.sequences.expect_replays()

        self._error = ''
        try:
            if self._settings.type:
                name = self._given_type()
            else:
                name = self._found_type(silent)
            if name:
                self._subscribe(self._request(name, may_latch=bool(newcomers) or silent))
        except SettingError as error:
            self._error = str(error)
            self.unsubscribe()

    @property
    def is_matched(self) -> bool:
        """Whether it is subscribed, and some publisher is there."""
        return bool(self.subscribed and self.publishers)

    def problems(self) -> list[Problem]:
        """Return why the settings do not fit the topic, if they do not."""
        if self._error:
            return [Problem(Code.BAD_SUBSCRIPTION, State.MISCONFIGURED, self._error)]
        return []

    def unsubscribe(self) -> None:
        """Stop reading, until the next poll."""
        if self._subscription:
            unsubscribe(self._node, self._subscription)
        self._subscription = self.subscribed = None

    def offered_types(self) -> list[str]:
        """Return the publishers' types, each once, in alphabetical order."""
        return sorted({offer.type for offer in self.publishers.values()})

    def _given_type(self) -> str:
        name = self._reader(self._settings.type).layout.schema.name
        types = self.offered_types()
        if types and name not in types:
            self._error = (
                f'type is {name}, but the topic carries {" and ".join(types)}. Correct type, or '
                'leave it unset')
        return name

    def _found_type(self, silent: bool) -> str:
        types = self.offered_types()
        if len(types) < 2:
            return ''.join(types)
        number = {2: 'two'}.get(len(types), 'several')
        self._error = (
            f'the topic has {number} types, {" and ".join(types)}. Stop or remap one publisher, '
            'or set type')
        oldest_first = (offer.type for offer in self.publishers.values())
        usable = [name for name in oldest_first if not isinstance(self._inspect(name), str)]
        if self.subscribed and self.subscribed.type in usable and not silent:
            return self.subscribed.type
        # A publisher that crashed stays on the graph for a while, so prefer its successor.
        if self._last_type in usable or len(set(usable)) == 1:
            return usable[-1]
        raise SettingError(self._error)

    def _request(self, name: str, may_latch: bool) -> EndpointInfo:
        """Ask for the most that every publisher of a type can give."""
        offers = [offer for offer in self.publishers.values() if offer.type == name]
        if not offers and self.subscribed:
            return self.subscribed
        if self._latched_only:
            return EndpointInfo(name, reliable=True, latched=True)
        reliable = all(offer.reliable for offer in offers)
        if self._settings.reliability == 'reliable' and not reliable:
            self._error = (
                'reliability is reliable, but a publisher is best_effort and cannot match. '
                'Set reliability to auto')
        if self._settings.reliability != AUTO:
            reliable = self._settings.reliability == 'reliable'
        latched = bool(offers) and all(offer.latched for offer in offers)
        request = EndpointInfo(name, reliable, latched)
        # A change loses samples, so a stream that flows is left alone. And latched publishers
        # send their history again, which only a message's info can tell from what is new.
        is_upgrade = self.subscribed and not self.subscribed.latched
        cannot_tell_history = request != self.subscribed and not self.sequences.has_info
        if (is_upgrade and not may_latch) or cannot_tell_history:
            return request._replace(latched=False)
        return request

    def _subscribe(self, request: EndpointInfo) -> None:
        reader, previous = self._reader(request.type), self.subscribed
        if request == previous:
            return
        self.unsubscribe()
        if previous and previous.type != request.type:
            return  # until the next poll: a process must let go of a topic's old type first
        self._last_type = request.type
        self._before_subscribing(request, reader)
        self.sequences.resubscribe(request.latched)
        try:
            self._subscription = subscribe(
                self._node, load_class(request.type), self._settings.topic,
                qos_profile(self._settings.depth, request.reliable, request.latched),
                self.sequences.take, self._count_lost)
        except Exception as error:  # rcl's error types are not public
            raise SettingError(
                f'cannot subscribe as {request.type} ({error}). Check that its package is built '
                'for this ROS, and that no other source reads the topic as another type'
            ) from None
        self.subscribed = request

    def _count_lost(self, count: int) -> None:
        self.sequences.reported_lost += count

    def _reader(self, name: str) -> BytesReader:
        reader = self._inspect(name)
        if isinstance(reader, str):
            raise SettingError(reader)
        return reader

    def _inspect(self, name: str) -> BytesReader | str:
        if name not in self._readers:
            try:
                message_class = load_class(name)
                self._readers[name] = BytesReader(
                    Layout(from_class(message_class), self._settings),
                    partial(deserialize_message, message_type=message_class))
            except SettingError as error:
                self._readers[name] = str(error)
        return self._readers[name]
