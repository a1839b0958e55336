"""An input that is fed serialized messages with no DDS, on a clock that the test sets."""

from quat_euler_node.messages.layout import Layout
from quat_euler_node.messages.readers import BytesReader
from quat_euler_node.messages.schema import Struct, from_class
from quat_euler_node.pipeline.input import Input
from quat_euler_node.settings import Settings


class FakeClock:

    def __init__(self, time=0.0):
        self.time = time

    def now(self):
        return self.time

    def stamp(self):
        return divmod(round(self.time * 1e9), 10**9)


def reader(message_type, settings):
    """Return a reader for a message class, or for a schema."""
    schema = message_type if isinstance(message_type, Struct) else from_class(message_type)
    return BytesReader(Layout(schema, settings), None)


def make_input(message_type, sink=lambda _: None, clock=None, keeps_evidence=False, **values):
    """Return an input. Give it messages with `.topic.feed`."""
    settings = Settings().updated(values)
    source = Input(settings, sink, clock or FakeClock(), keeps_evidence=keeps_evidence)
    source.topic.attach(reader(message_type, settings))
    return source
