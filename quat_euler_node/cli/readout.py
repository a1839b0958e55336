"""A live line of angles: redrawn in place on a terminal, and plain lines in a pipe."""

from collections.abc import Sequence
import shutil
import sys
from time import monotonic
from typing import TextIO

from quat_euler_node.escaping import escaped, unescaped

_CLEAR_LINE = '\r\x1b[K'

# By the setting `degrees`.
UNITS, _DIGITS = {True: 'deg', False: 'rad'}, {True: 2, False: 4}


def format_angles(names: Sequence[str], angles: Sequence[float] | None, degrees: bool) -> str:
    """Return the angles in columns of a steady width, with dashes where there are none."""
    digits, unit = _DIGITS[degrees], UNITS[degrees]
    values = ['-'] * 3
    if angles:
        # Adding zero turns -0.0 into 0.0.
        values = [f'{round(angle, digits) + 0.0:7.{digits}f}' for angle in angles]
    columns = (f'{name} {value:>7}' for name, value in zip(names, values, strict=True))
    return f'{"  ".join(columns)} {unit}'


class Readout:
    """The live line on standard output or another file, and notes above it on standard error."""

    def __init__(self, period: float = 0.5, file: TextIO | None = None) -> None:
        """Print a line every `period` seconds where the output is no terminal."""
        self._file = unescaped(file or sys.stdout)
        self._is_terminal = self._file.isatty()
        self._period = period
        self._next = 0.0

    def __enter__(self) -> 'Readout':
        """Return the read-out."""
        return self

    def __exit__(self, *_: object) -> None:
        """Leave the last line standing."""
        if self._is_terminal:
            print(file=self._file)

    def show(self, line: str) -> None:
        """Replace the live line."""
        line = escaped(line).replace('\n', ' ')
        if self._is_terminal:
            width = shutil.get_terminal_size().columns - 1  # a wrapped line cannot be redrawn
            print(_CLEAR_LINE + line[:width], file=self._file, end='', flush=True)
        elif monotonic() >= self._next:
            self._next = monotonic() + self._period * 0.95  # callers' timers may be a bit early
            print(line, file=self._file, flush=True)

    def note(self, text: str) -> None:
        """Print a line that stays."""
        if self._is_terminal:
            print(_CLEAR_LINE, file=self._file, end='', flush=True)
        print(text, file=sys.stderr, flush=True)
