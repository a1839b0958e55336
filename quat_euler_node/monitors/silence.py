"""An input from which no sample comes."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from quat_euler_node.messages.sample import Sample
from quat_euler_node.monitors.arrivals import DEFAULT_MAX_AGE, ArrivalHistory
from quat_euler_node.monitors.monitor import Context, Monitor
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import AUTO, Settings

PAUSED = 'Simulated time stands still. Is /clock published, and is the simulation running?'

_ADVICE = (
    'If this topic is silent on purpose, as goals and detections are, set max_age to none.')


class SilenceMonitor(Monitor):
    """Tells waiting, paused and stale apart. In a simulation, silence counts in simulated time."""

    def __init__(
        self, settings: Settings, arrivals: ArrivalHistory,
        explain: Callable[[], Problem | None] = lambda: None,
    ) -> None:
        """Take what knows why no sample comes although messages do, such as a missing frame."""
        super().__init__(settings)
        self._arrivals, self._explain = arrivals, explain
        self._timeout = arrivals.timeout  # at the last call
        self._was_overdue = False
        self._count = 0
        self._heard_at: float | None = None  # in real time: the last sample, or the match

    def problems(self, context: Context) -> list[Problem]:
        """Return why no sample comes, if none does."""
        arrivals = self._arrivals
        if arrivals.count != self._count or not context.is_matched or self._heard_at is None:
            self._count, self._heard_at = arrivals.count, context.wall
        real_silence = context.wall - self._heard_at
        silence = context.silence(max(arrivals.last, arrivals.connected_at), context.now)
        problem = self._present_silence(context, silence, real_silence)
        problem = problem or self._past_silence(context)
        self._was_overdue = silence > arrivals.timeout
        self._timeout = arrivals.timeout
        if problem is None:
            return []
        return [problem]

    def _present_silence(
        self, context: Context, silence: float, real_silence: float,
    ) -> Problem | None:
        arrivals = self._arrivals
        if not context.is_matched:
            text = ''
            if arrivals.count:
                text = 'The input has stopped: its publisher is gone.'
            return self._waiting(Code.NO_PUBLISHER, text)

        has_sent = arrivals.last >= arrivals.connected_at or (
            arrivals.count > 0 and arrivals.is_sporadic)
        if silence > arrivals.timeout:
            return self._explain() or self._stale(silence)
        if has_sent and arrivals.is_sporadic:
            return None
        if context.is_paused and real_silence > DEFAULT_MAX_AGE:
            text = PAUSED
            reason = self._explain()
            if reason:
                text = f'{PAUSED} {reason.text}'
            return Problem(Code.SIMULATION_PAUSED, State.PAUSED, text)
        if has_sent:
            return None
        reason = self._explain()
        if reason and reason.state is State.MISCONFIGURED and silence > DEFAULT_MAX_AGE:
            return reason
        return self._waiting(Code.NO_SAMPLE_YET, 'One is connected, but has sent no sample yet.')

    def _past_silence(self, context: Context) -> Problem | None:
        """Report a silence that became too long and then ended, both since the last call."""
        start, end = self._arrivals.longest_interval
        if self._was_overdue or start < self._arrivals.connected_at:
            return None
        silence = context.silence(start, end)
        if silence > self._timeout:
            return self._stale(silence)
        return None

    def _waiting(self, code: Code, text: str) -> Problem:
        """Return the state `waiting`. It is too early to call a missing frame an error."""
        reason = self._explain()
        if reason:
            return replace(reason, state=State.WAITING)
        return Problem(code, State.WAITING, text)

    def _stale(self, silence: float) -> Problem:
        text = f'A publisher is connected, but no sample came for {silence:.1f} s.'
        if self.settings.max_age == AUTO:
            text = f'{text} {_ADVICE}'
        else:
            text = f'{text} That is longer than max_age.'
        if not self._arrivals.count:
            return Problem(Code.NO_SAMPLE_YET, State.STALE, text)
        return Problem(Code.SILENT, State.STALE, f'The input has stopped. {text}')


class ValidSampleMonitor(Monitor):
    """Reports that samples come, but only invalid ones: from the start, or for too long."""

    def __init__(
        self, settings: Settings, arrivals: ArrivalHistory, last: Callable[[], Sample | None],
    ) -> None:
        """Take what gives the last valid sample."""
        super().__init__(settings)
        self._arrivals, self._last = arrivals, last

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield that, once it has lasted for as long as a silence may."""
        arrivals, last = self._arrivals, self._last()
        if last is None:
            if arrivals.count:
                yield Problem(Code.NO_VALID_SAMPLE, State.DROPPING, 'No sample has been valid.')
        elif arrivals.last > last.arrival:
            seconds = context.silence(last.arrival, context.now)
            if seconds > arrivals.timeout:
                text = f'No sample has been valid for {seconds:.1f} s.'
                yield Problem(Code.NO_VALID_SAMPLE, State.DROPPING, text)
