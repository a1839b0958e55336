"""What is news for the log: each thing is said when it begins or changes, and not too often."""

from collections.abc import Hashable, Iterable
import math
from typing import Literal, NamedTuple

# Seconds between two lines about something that keeps changing, such as a count.
THROTTLE = 5.0


class Notice(NamedTuple):
    """Something that holds now, and its line for the log."""

    subject: Hashable
    text: str
    level: Literal['info', 'warning', 'error'] = 'warning'
    version: Hashable = None  # it is said again when this changes
    throttle: float = 0.0


class News:
    """Remember what has been said."""

    def __init__(self) -> None:
        """Start with nothing said."""
        self._versions: dict[Hashable, Hashable] = {}  # of the subjects that still hold
        self._times: dict[Hashable, float] = {}

    def among(self, notices: Iterable[Notice], now: float) -> list[Notice]:
        """Return the notices that are news, given all that hold now."""
        news, said, self._versions = [], self._versions, {}
        for notice in notices:
            subject = notice.subject
            is_old = subject in said and said[subject] == notice.version
            if not is_old and now - self._times.get(subject, -math.inf) >= notice.throttle:
                said[subject], self._times[subject] = notice.version, now
                news.append(notice)
            if subject in said:
                self._versions[subject] = said[subject]
        return news
