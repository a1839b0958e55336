"""Problems as lines of the log: each is told when it begins or changes, and not too often."""

from collections.abc import Hashable, Iterable, Iterator
import math
from typing import Literal, NamedTuple

from quat_euler_node.monitors.status import by_key
from quat_euler_node.problems import Code, Problem, State

# Seconds between two lines about something that keeps changing, such as a count.
_THROTTLE = 5.0

# Seconds for which waiting is not worth a line. Every robot does it as it starts and as it stops.
_WAITING_DELAY = 1.5


class LogLine(NamedTuple):
    """Something that holds now, and its line for the log."""

    key: Hashable
    text: str
    level: Literal['info', 'warning', 'error'] = 'info'
    version: Hashable = None  # it is told again when this changes
    throttle: float = 0.0
    delay: float = 0.0  # the seconds for which it must hold before it is told
    state: State = State.OK  # of the problem that it tells of


def describe_with_state(problem: Problem) -> str:
    """Return a problem's text, after its state where that says something more, and its details."""
    text = f'{problem.describe()}\n{problem.details}'.strip()
    if problem.state in (State.DOUBTFUL, State.LATE):
        return f'{problem.state.value}: {text}'
    return text


def log_lines(problems: Iterable[Problem]) -> Iterator[LogLine]:
    """Yield a line for each problem."""
    for key, problem in by_key(problems).items():
        version = problem.count, tuple(problem.fix.items())
        line = LogLine(
            key, describe_with_state(problem), 'warning', version, _THROTTLE, state=problem.state)
        if problem.state is State.MISCONFIGURED or problem.code is Code.BUG:
            line = line._replace(key=(key, 'error'), level='error', version=problem.text)
        elif problem.state is State.WAITING:
            line = line._replace(key=(key, 'waiting'), version=problem.text, delay=_WAITING_DELAY)
        elif problem.code is Code.GAP:  # each one is told, and they cannot come fast
            line = line._replace(throttle=0.0)
        yield line


class LogThrottle:
    """Remembers what the log has been told."""

    def __init__(self) -> None:
        """Start with nothing told."""
        self._began_at: dict[Hashable, float] = {}  # of the lines that still hold
        self._versions: dict[Hashable, Hashable] = {}  # of those among them that were told
        self._told_at: dict[Hashable, float] = {}

    def select(self, lines: Iterable[LogLine], now: float) -> list[LogLine]:
        """Return the lines to tell now, given all that hold."""
        due = []
        began_at, self._began_at = self._began_at, {}
        versions, self._versions = self._versions, {}
        for line in lines:
            key = line.key
            self._began_at[key] = began_at.get(key, now)
            is_new = key not in versions or versions[key] != line.version
            has_lasted = now - self._began_at[key] >= line.delay
            if is_new and has_lasted and now - self._told_at.get(key, -math.inf) >= line.throttle:
                versions[key], self._told_at[key] = line.version, now
                due.append(line)
            if key in versions:
                self._versions[key] = versions[key]
        return due
