"""
The order of publishing while there is a backlog: the angles first, and in bursts.

Each `publish` wakes a thread of every subscriber, which is most of what a message costs. A thread
that is still awake from the message before needs no waking, so a burst is much cheaper than the
same messages with a conversion between each two.
"""

from collections import defaultdict
from collections.abc import Callable

Publish = Callable[[bytes], None]

# A burst has at most this many messages, so that it fits into a subscriber's usual queue.
MAX_BURST = 10


class Outbox:
    """Publishes each topic's serialized messages in order: at once, unless it is told to wait."""

    def __init__(self) -> None:
        """Start empty, and not holding."""
        self._is_holding = self._is_in_round = False
        self._held: list[tuple[Publish, bytes]] = []
        self._optional: dict[Publish, list[bytes]] = defaultdict(list)

    def send(self, publish: Publish, data: bytes) -> None:
        """Call `publish` with the data, now or with the next burst."""
        if not self._is_holding:
            publish(data)
            return
        self._held.append((publish, data))
        if len(self._held) >= MAX_BURST:
            self._publish_held()

    def send_optional(self, publish: Publish, data: bytes) -> None:
        """Do the same, but in a round only after the angles of all the inputs."""
        if not self._is_in_round:
            publish(data)
            return
        self._optional[publish].append(data)
        if len(self._optional[publish]) >= MAX_BURST:
            self.flush()

    def begin_round(self) -> None:
        """Take note that the inputs that have messages are served now, one after the other."""
        self._is_in_round = True

    def hold(self) -> None:
        """Collect the angles into bursts, until `release`."""
        self._is_holding = True

    def release(self) -> None:
        """Publish the angles that are held, and those that follow at once."""
        self._is_holding = False
        self._publish_held()

    def end_round(self) -> None:
        """Publish all that waits, and all that follows at once."""
        self._is_holding = self._is_in_round = False
        self.flush()

    def flush(self) -> None:
        """Publish all that waits. Call this before a publisher is destroyed."""
        self._publish_held()
        for publish, messages in self._optional.items():
            for data in messages:
                publish(data)
        self._optional.clear()

    def _publish_held(self) -> None:
        for publish, data in self._held:
            publish(data)
        self._held.clear()
