"""Keeping names that come from a recording or the network from controlling a terminal."""

import re
from typing import Any, TextIO

# The control characters but tab and newline; the marks that break a line or reverse its text; and
# the surrogates, which stand for raw bytes in the name of a file.
_UNSAFE = re.compile(r'[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]')


def escaped(text: str) -> str:
    """Return the text, with each character that a terminal would obey as Python writes it."""
    if text.rstrip('\n').isprintable():  # quicker, and every row of an export comes this way
        return text
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


class EscapingStream:
    """A text stream that escapes what is written. Our JSON and CSV have nothing to escape."""

    def __init__(self, stream: TextIO) -> None:
        """Wrap a stream."""
        self.unescaped = stream

    def __getattr__(self, name: str) -> Any:
        """Be the stream in all else."""
        return getattr(self.unescaped, name)

    def write(self, text: str) -> int:
        """Write the text, escaped."""
        return self.unescaped.write(escaped(text))

    def flush(self) -> None:
        """Flush the stream."""
        self.unescaped.flush()


def unescaped(stream: TextIO) -> TextIO:
    """Return a stream through which the cursor can be moved."""
    return getattr(stream, 'unescaped', stream)
