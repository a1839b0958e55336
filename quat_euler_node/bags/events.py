"""A recording's messages, each with what is to take it."""

from collections.abc import Callable, Iterable, Iterator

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


class Subscription:
    """What takes the messages of one recorded topic."""

    def __init__(
        self, topic: str, attach: Callable[[Connection], None], take: Callable[[bytes], None],
    ) -> None:
        """Call `attach` before the messages of each connection. It may raise SettingError."""
        self.topic, self.take, self._attach = topic, take, attach
        self.connection: Connection | None = None
        self.ends_play = True  # if it cannot be read; else only its own messages are left out
        self.error = ''

    def connect(self, connection: Connection) -> None:
        """Take the messages that follow to be of this connection."""
        self.connection = connection
        try:
            self._attach(connection)
        except SettingError as error:
            if not self.skip(error):
                raise SettingError(f'{self.topic}: {error}') from None

    def skip(self, error: Exception) -> bool:
        """Take no more messages, and return whether the other topics are to go on."""
        self.error, self.take = str(error), lambda _: None
        return not self.ends_play


def subscribe(
    topic: str, settings: Settings, attach: Callable[[DeserializingReader], None],
    take: Callable[[bytes], None],
) -> Subscription:
    """Return a subscription that calls `attach` with a reader whenever the type changes."""
    readers: dict[object, DeserializingReader] = {}
    attached = None

    def connect(connection: Connection) -> None:
        nonlocal attached
        key = connection.msgtype, connection.msgdef
        if key not in readers:
            readers[key] = reader_for(connection, settings)
        if readers[key] is not attached:
            attached = readers[key]
            attach(attached)

    return Subscription(topic, connect, take)


def events(bag: Bag, subscriptions: Iterable[Subscription]) -> Iterator[BagEvent]:
    """Yield the messages of some topics in the order of recording, reading the files once."""
    def skips_misfit(topic: str, error: Exception) -> bool:
        return all(each.skip(error) for each in by_topic[topic])

    by_topic: dict[str, list[Subscription]] = {}
    for each in subscriptions:
        by_topic.setdefault(each.topic, []).append(each)
    for connection, recorded, data in bag.messages(*by_topic, skips_misfit=skips_misfit):
        for each in by_topic[connection.topic]:
            if connection is not each.connection:
                each.connect(connection)
            yield recorded, each.take, data
