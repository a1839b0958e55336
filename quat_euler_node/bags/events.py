"""A recording's messages, each with what is to take it."""

from collections.abc import Callable, Iterator

from quat_euler_node.bags.bag import Bag, Connection
from quat_euler_node.bags.definitions import reader_for
from quat_euler_node.messages.layout import Stamp
from quat_euler_node.messages.readers import DeserializingReader
from quat_euler_node.settings import SettingError, Settings

# When a message was recorded, in nanoseconds; what is to take it; and its bytes.
BagEvent = tuple[int, Callable[[bytes], None], bytes]


class RecordingClock:
    """The time at which the message at hand was recorded."""

    def __init__(self) -> None:
        """Start at zero."""
        self.nanoseconds = 0

    def now(self) -> float:
        """Return it in seconds."""
        return self.nanoseconds / 1e9

    def stamp(self) -> Stamp:
        """Return it as a stamp."""
        return divmod(self.nanoseconds, 1_000_000_000)

    def play(self, event: BagEvent) -> None:
        """Move to an event's time, and hand over its message."""
        self.nanoseconds, take, data = event
        take(data)


def events(
    bag: Bag, topic: str, settings: Settings, attach: Callable[[DeserializingReader], None],
    take: Callable[[bytes], None],
) -> Iterator[BagEvent]:
    """Yield a topic's messages. Call `attach` with a reader whenever their type changes."""
    readers: dict[object, DeserializingReader] = {}
    current: Connection | None = None
    attached = None
    for connection, recorded, data in bag.messages(topic):
        if connection is not current:
            current, key = connection, (connection.msgtype, connection.msgdef)
            try:
                if key not in readers:
                    readers[key] = reader_for(connection, settings)
                if readers[key] is not attached:
                    attached = readers[key]
                    attach(attached)
            except SettingError as error:
                raise SettingError(f'{topic}: {error}') from None
        yield recorded, take, data
