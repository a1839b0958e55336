"""Keeping a bug in a check or an optional output from ending the angles."""

from collections.abc import Hashable
import traceback
from types import TracebackType

from quat_euler_node.problems import Code, Problem, State

# An error's message may hold data of any size.
_MAX_MESSAGE = 200


class Guard:
    """Turns an exception in a `with` block into a problem that stays. It serves many blocks."""

    def __init__(self, what: str, state: State) -> None:
        """Take what the blocks do, as the subject of a sentence, and the state if one fails."""
        self._what, self._state = what, state
        self._problems: dict[Hashable, Problem] = {}  # by the line of code that raised

    def __enter__(self) -> None:
        """Begin a block."""

    def __exit__(self, _: object, error: BaseException | None, __: TracebackType | None) -> bool:
        """End a block. Let a signal or an exit through."""
        if not isinstance(error, Exception):
            return False
        self.note(error)
        return True

    def note(self, error: Exception) -> None:
        """Keep an error, unless the same line has raised one before."""
        *_, (frame, line) = traceback.walk_tb(error.__traceback__)
        place = frame.f_code, line
        if place not in self._problems:
            text = (
                f'{self._what} has failed ({type(error).__name__}: {str(error)[:_MAX_MESSAGE]}). '
                'This is a bug in quat_euler_node; please report it, with the log.')
            details = ''.join(traceback.format_exception(error))
            self._problems[place] = Problem(Code.BUG, self._state, text, details=details)

    def clear(self) -> None:
        """Forget the errors so far."""
        self._problems.clear()

    def problems(self) -> list[Problem]:
        """Return the errors so far."""
        return list(self._problems.values())
