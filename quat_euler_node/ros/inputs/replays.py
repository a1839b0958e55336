"""Telling the history that a latched publisher sends to a new subscription from what is new."""

from collections import deque
import math
from time import monotonic

# Latched publishers send their history to a new subscription within this many seconds.
_REPLAY_SECONDS = 3.0

# As many as the deepest queue holds.
_MAX_REMEMBERED = 5000


class ReplayFilter:
    """Remembers when the latest messages were sent."""

    def __init__(self) -> None:
        """Start with nothing seen."""
        self._sent: deque[int] = deque(maxlen=_MAX_REMEMBERED)
        self._replay_until = -math.inf
        self._last_repeat = math.inf  # its sequence number, or else the time when it was sent

    def begin(self) -> None:
        """Expect the history, because there is a new subscription."""
        if self._sent:
            self._replay_until = monotonic() + _REPLAY_SECONDS
            self._last_repeat = math.inf

    def is_repeat(self, sent: int, number: int | None) -> bool:
        """Return whether a message came before, or is older than one that did."""
        if monotonic() <= self._replay_until:
            rank = number or sent
            # One that was missed among those that were not is just as out of date.
            is_among_repeats = self._last_repeat < rank and sent < self._sent[-1]
            if is_among_repeats or sent < self._sent[0] or sent in self._sent:
                self._last_repeat = rank
                return True
        self._sent.append(sent)
        return False
