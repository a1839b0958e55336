"""
Publishing in bursts while there is a backlog.

Each `publish` wakes a thread of every subscriber, which is most of what a message costs. A thread
that is still awake from the message before needs no waking, so a burst is much cheaper than the
same messages with a conversion between each two.
"""

from collections.abc import Callable

Publish = Callable[[bytes], None]

# A burst has at most this many messages, so that it fits into a subscriber's usual queue.
MAX_BURST = 10


class Outbox:
    """Publishes serialized messages in the order given: at once, unless it is told to hold."""

    def __init__(self) -> None:
        """Start empty, and not holding."""
        self._is_holding = False
        self._held: list[tuple[Publish, bytes]] = []

    def send(self, publish: Publish, data: bytes) -> None:
        """Call `publish` with the data, now or with the next burst."""
        if not self._is_holding:
            publish(data)
            return
        self._held.append((publish, data))
        if len(self._held) >= MAX_BURST:
            self.flush()

    def hold(self) -> None:
        """Collect the messages into bursts, until `release`."""
        self._is_holding = True

    def release(self) -> None:
        """Publish what is held, and all that follows at once."""
        self._is_holding = False
        self.flush()

    def flush(self) -> None:
        """Publish what is held. Call this before a publisher is destroyed."""
        for publish, data in self._held:
            publish(data)
        self._held.clear()
