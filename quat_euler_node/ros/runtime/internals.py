"""
Every use of rclpy's non-public interfaces.

The stock executor builds a new wait set, a task and a coroutine for each message, which costs
more than the middleware and the conversion together.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import chain
from time import monotonic_ns
from typing import Any

from rclpy.impl import implementation_singleton
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.subscription import Subscription

from quat_euler_node.ros.runtime.outbox import Outbox

# How long one subscription is served before all else is, whatever its messages cost.
_SLICE_NS = 10_000_000

# Each entity in a wait set adds to the cost of every wait. So while messages come fast, only the
# subscriptions are waited on, for this long at a time or until a timer is due.
_BUSY_NS = 50_000_000

# The same holds until a timer that is due this soon, as between two slices of a review.
_SOON_NS = 5_000_000

_LONGEST_WAIT_NS = 250_000_000


def parameter_overrides(node: Node) -> dict[str, Any]:
    """Return the values given to a node, including those for names that it never declares."""
    return {name: parameter.value for name, parameter in node._parameter_overrides.items()}


def direct_calls(publisher: Publisher) -> tuple[Callable[[bytes], None], Callable[[], int]]:
    """Return a publisher's functions to publish bytes and count subscribers, unwrapped."""
    try:
        return publisher.handle.publish_raw, publisher.handle.get_subscription_count
    except AttributeError:
        return publisher.publish, publisher.get_subscription_count


def unsubscribe(node: Node, subscription: Subscription) -> None:
    """
    Take a subscription from its node, so that it ends with the last reference to it.

    Destroying it would pull it from under an executor that waits on it in another thread.
    """
    if not hasattr(node, '_subscriptions'):
        node.destroy_subscription(subscription)
        return
    node._subscriptions.remove(subscription)
    for handler in subscription.event_handlers:
        node.remove_waitable(handler)


def entities(nodes: Sequence[Node]) -> list[list[Any]]:
    """Return the nodes' subscriptions, timers, services and waitables."""
    kinds = 'subscriptions', 'timers', 'services', 'waitables'
    return [[*chain(*(getattr(node, kind) for node in nodes))] for kind in kinds]


class WaitSets:
    """Reused wait sets for nodes that have no clients, guard conditions or async callbacks."""

    def __init__(self, nodes: Sequence[Node], outbox: Outbox) -> None:
        """Size the wait sets for the entities that the nodes have now."""
        self._outbox = outbox
        self.entities = entities(nodes)
        subscriptions, self._timers, self._services, self._waitables = self.entities
        self._handles = [subscription.handle for subscription in subscriptions]
        self._takers = {
            s.handle.pointer: (s.handle.take_message, s.msg_type, s.raw, s.callback)
            for s in subscriptions}
        self._last_message = self._last_full_wait = 0

        make = implementation_singleton.rclpy_implementation.WaitSet
        context = nodes[0].context.handle
        events = sum(waitable.get_num_entities().num_events for waitable in self._waitables)
        self._narrow = make(max(len(subscriptions), 1), 0, 0, 0, 0, 0, context)
        self._full = make(
            len(subscriptions), 0, len(self._timers), 0, len(self._services), events, context)

    def spin_once(self, is_stopping: Callable[[], bool]) -> bool:
        """Wait for work and do it. Return whether it could have changed the entities."""
        now, due = monotonic_ns(), self._until_a_timer()
        if due < _SOON_NS and now - self._last_full_wait < _BUSY_NS:
            self._serve_subscriptions(now + due)
            return not is_stopping() and self._run_timers()
        had_messages = self._wait_for_anything()
        self._last_full_wait = monotonic_ns()
        if is_stopping():  # the other nodes stop too, and a timer would report that as a fault
            return False
        if self._run_others():
            return True
        if had_messages:
            now = monotonic_ns()
            if now - self._last_message < _BUSY_NS // 2:
                self._serve_subscriptions(now + self._until_a_timer())
            self._last_message = monotonic_ns()
        return False

    def _until_a_timer(self) -> int:
        """Return the nanoseconds until a timer is due, but at most those of a busy time."""
        return int(min([_BUSY_NS, *(timer.time_until_next_call() for timer in self._timers)]))

    def _wait_for_anything(self) -> bool:
        full = self._full
        full.clear_entities()
        for handle in self._handles:
            full.add_subscription(handle)
        for timer in self._timers:
            full.add_timer(timer.handle)
        for service in self._services:
            full.add_service(service.handle)
        for waitable in self._waitables:
            waitable.add_to_wait_set(full)
        full.wait(_LONGEST_WAIT_NS)
        return self._drain(full)

    def _serve_subscriptions(self, deadline: int) -> None:
        narrow, handles = self._narrow, self._handles
        add_subscription = narrow.add_subscription
        while True:
            narrow.clear_entities()
            for handle in handles:
                add_subscription(handle)
            narrow.wait(max(deadline - monotonic_ns(), 0))
            self._drain(narrow)
            if monotonic_ns() >= deadline:
                return

    def _drain(self, wait_set: Any) -> bool:
        ready = wait_set.get_ready_entities('subscription')
        self._outbox.begin_round()
        for pointer in ready:
            take, message_type, raw, callback = self._takers[pointer]
            end = monotonic_ns() + _SLICE_NS
            while taken := take(message_type, raw):
                if raw:  # an input, which also wants what rcl knows of the message
                    data, info = taken
                    callback(data, info)
                else:
                    callback(taken[0])
                if monotonic_ns() > end:
                    break
                self._outbox.hold()  # the first is published at once; any others are a backlog
            self._outbox.release()
        self._outbox.end_round()
        return bool(ready)

    def _run_others(self) -> bool:
        full = self._full
        for waitable in self._waitables:
            if waitable.is_ready(full):
                with suppress(StopIteration):
                    waitable.execute(waitable.take_data()).send(None)
        ready = full.get_ready_entities('service')
        if ready:
            for service in self._services:
                if service.handle.pointer in ready:
                    self._answer(service)
        return self._run_timers() or bool(ready)

    def _answer(self, service: Any) -> None:
        request, header = service.handle.service_take_request(service.srv_type.Request)
        if header is not None:
            service.send_response(service.callback(request, service.srv_type.Response()), header)

    def _run_timers(self) -> bool:
        ready = [timer for timer in self._timers if timer.is_ready()]
        for timer in ready:
            timer.handle.call_timer()
            timer.callback()
        return bool(ready)
