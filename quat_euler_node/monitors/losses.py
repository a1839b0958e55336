"""Samples that were sent and never taken."""

from collections.abc import Callable, Iterator, Mapping

from quat_euler_node.monitors.monitor import Context, Monitor, RecentEvent
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import Settings

_TEXTS = {
    Code.LOST_IN_TRANSPORT: (
        'The middleware lost {:,} messages on the way. Check the network, and the load on both '
        'ends; a best-effort publisher sends nothing twice.'),
    Code.LOST_IN_QUEUE: (
        "{:,} messages were lost because the node's own queue overflowed. Raise its depth "
        'setting, or give it more CPU.'),
    Code.LOST_RESUBSCRIBING: (
        '{:,} messages were lost while the subscription changed. Give all publishers one QoS.'),
}


class LossMonitor(Monitor):
    """Reports where messages went missing. A past loss stays in the list, with the state OK."""

    def __init__(self, settings: Settings, losses: Callable[[], Mapping[Code, int]]) -> None:
        """Take what gives the counts so far."""
        super().__init__(settings)
        self._losses = losses
        self._events = {code: RecentEvent(RecentEvent.SHORT) for code in _TEXTS}

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield each place of loss."""
        for code, count in self._losses().items():
            state = State.OK
            if self._events[code].is_recent(count, context.wall):
                state = State.DROPPING
            yield Problem(code, state, _TEXTS[code].format(count), count)

    def values(self) -> Mapping[str, object]:
        """Return the counts."""
        losses = self._losses()
        return {
            'lost': sum(losses.values()),
            'lost by middleware': losses.get(Code.LOST_IN_TRANSPORT, 0)}
