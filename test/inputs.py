"""An input that is fed serialized messages with no DDS, on a clock that the test sets."""

from concurrent.futures import Executor, Future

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


class InlineWorker(Executor):
    """Does each job at once, or holds them all until `resume`."""

    def __init__(self):
        self.is_busy = False
        self._jobs = []

    def submit(self, function):
        future = Future()
        self._jobs.append((future, function))
        if not self.is_busy:
            self.resume()
        return future

    def resume(self):
        self.is_busy = False
        while self._jobs:
            future, function = self._jobs.pop(0)
            try:
                future.set_result(function())
            except Exception as error:
                future.set_exception(error)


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
