"""What every format of file offers, and how it says that something is wrong."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
import errno
from pathlib import Path
from typing import NamedTuple

from quat_euler_node.bags.msg_path import MsgPath
from quat_euler_node.messages.schema import full_type_name

# A damaged file can have thousands of faults, and its note should stay one line.
_MAX_FAULTS_SHOWN = 3


class BagError(Exception):
    """A bag that cannot be read. The message says why."""


class DamageError(Exception):
    """Bytes that do not follow their format."""


class Definition(NamedTuple):
    """All that says how to read the messages of a type."""

    encoding: str  # of the messages: 'cdr', 'ros1', 'json', ...
    syntax: str = ''  # of the text: 'ros1msg', 'ros2msg', 'ros2idl', ...
    text: str = ''  # empty if the bag holds none
    msg_path: MsgPath | None = None  # where to look for what the text leaves undefined


@dataclass(eq=False)
class Connection:
    """One stream of messages in one file."""

    topic: str
    msgtype: str
    msgdef: Definition

    def __post_init__(self) -> None:
        """Spell the names as ROS 2 does."""
        self.topic = absolute(self.topic)
        self.msgtype = full_type_name(self.msgtype.replace('::', '/'))


class DamageLog:
    """What is wrong with one file. Unless it is being recovered, the first fault is an error."""

    def __init__(self, path: Path, recover: bool, summary: str = 'truncated or damaged') -> None:
        """Start with no faults. `summary` is what the file is called once it has any."""
        self.path, self.recover, self._summary = path, recover, summary
        self.found: list[str] = []

    def add(self, fault: str) -> None:
        """
        Record a fault.

        :raise BagError: if the file is not being recovered.
        """
        self.found.append(fault)
        if not self.recover:
            raise BagError(f'{self}. Give --recover to read what is left')

    @contextmanager
    def catching(self, prefix: str = '') -> Iterator[None]:
        """Leave the block at the first sign of damage, and add that as a fault."""
        try:
            yield
        except BagError:
            raise
        except Exception as error:  # damage shows in the errors of struct, sqlite, zstd and more
            if isinstance(error, OSError) and error.errno not in (None, errno.EIO):
                path = error.filename or self.path
                raise BagError(f'{path} cannot be read: {error.strerror}') from None
            reason = ' '.join(str(error).split()).rstrip('.') or type(error).__name__
            self.add(prefix + reason)

    def __str__(self) -> str:
        """Name the file and its first few faults."""
        shown = self.found[:_MAX_FAULTS_SHOWN]
        if len(self.found) > len(shown):
            shown.append(f'and {len(self.found) - len(shown):,} more')
        return f'{self.path} is {self._summary}: {"; ".join(shown)}'


class Storage(ABC):
    """
    One file of a recording.

    If it is being recovered, `open` reads all of it, so that `rows` meets no new fault.
    """

    MAGIC: bytes  # how a file of this format begins

    def __init__(self, path: Path, damage: DamageLog, scratch: Callable[[], Path]) -> None:
        """Take the file, a log for its damage, and a function that makes temporary folders."""
        self.path, self.damage, self.scratch = path, damage, scratch
        self.connections: dict[int, Connection] = {}
        self.counts: Counter[int] = Counter()  # of messages, by the key of their connection
        self.last_time = 0  # when the latest message was recorded; known only when recovering

    @abstractmethod
    def open(self) -> None:
        """Find the connections, and count their messages."""

    @abstractmethod
    def close(self) -> None:
        """Close the file, even if `open` failed."""

    @abstractmethod
    def rows(self, keys: set[int]) -> Iterable[tuple[int, int, bytes]]:
        """Return the key, the time and the bytes of these connections' messages, by time."""


def absolute(topic: str) -> str:
    """Return a topic's name with one slash before each of its parts."""
    return '/' + '/'.join(filter(None, topic.split('/')))
