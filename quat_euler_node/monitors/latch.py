"""Faults that stay until a person clears them."""

from quat_euler_node.monitors.status import Status
from quat_euler_node.problems import Code, Problem, State


class Latch:
    """Holds what was lost for good and, if `on_fault` is stop, the first fault of any kind."""

    def __init__(self, stops: bool) -> None:
        """Start with nothing held."""
        self.held: dict[Code, str] = {}  # the texts
        self._stops = stops
        self._was_good = False

    def hold(self, code: Code, text: str) -> None:
        """Keep a fault, unless one of its kind is held already."""
        self.held.setdefault(code, text)

    def clear(self) -> None:
        """Let all the faults go. One that still holds is then a new one."""
        self._was_good = self._was_good or Code.STOPPED in self.held
        self.held.clear()

    def follow(self, status: Status) -> Status:
        """Take note of a status, and return it with the faults that are held."""
        if not status.faults:
            self._was_good = True
        elif self._was_good and self._stops:
            self.hold(Code.STOPPED, (
                'on_fault is stop, so a fault stays until a reset or a tare. The input was '
                f'{Status(status.faults).describe().rstrip(".")}.'))
        if not self.held:
            return status
        held = [Problem(code, State.DOUBTFUL, text) for code, text in self.held.items()]
        return Status([*status.problems, *held])
