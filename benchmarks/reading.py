"""Large messages and busy TF, read in place against deserializing them. No DDS."""

from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from itertools import count, islice
import random
from time import process_time
import tracemalloc

from geometry_msgs.msg import PoseArray
from nav_msgs.msg import Path
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import Imu

from benchmarks import samples
from benchmarks.report import Figures, interleave, show
from quat_euler_node.frames.listener import TransformListener
from quat_euler_node.messages.layout import Layout
from quat_euler_node.messages.readers import BytesReader
from quat_euler_node.messages.schema import from_class, load_class
from quat_euler_node.monitors.clock import TICK
from quat_euler_node.monitors.monitor import Context
from quat_euler_node.pipeline.input import Input
from quat_euler_node.settings import Settings

COST = 'us per message'


class _Clock:
    """A clock that is set by hand."""

    time = 0.0

    def now(self) -> float:
        return self.time

    def stamp(self) -> tuple[int, int]:
        return 0, 0


def run(rounds: int) -> None:
    """Time each kind of message, from its bytes to its angles."""
    for kind, field in (Path, 'poses[-1].pose.orientation'), (PoseArray, 'poses[-1].orientation'):
        growing = (samples.poses(length, kind is Path) for length in count(10_000))
        source = input_for(kind, field=field)
        what = f'last of a {kind.__name__} of 10,000'
        _compare(what, kind, source.topic.feed, growing, rounds)
        assert source.counts.converted == source.counts.samples > 0

    data = samples.poses(100_000, is_stamped=True)
    source = input_for(Path, field='poses[-1].pose.orientation')
    tracemalloc.start()
    source.topic.feed(data)
    show('extra memory for a Path of 100,000, over its size',
            tracemalloc.get_traced_memory()[1] / len(data))
    tracemalloc.stop()

    if not find_spec('tf2_msgs'):
        print('TF is left out: tf2_msgs is missing, and building it takes cmake and a compiler.')
        return
    kind, listener = load_class('tf2_msgs/msg/TFMessage'), TransformListener(process_time)
    listener.attach(_reader(kind, Settings()), is_static=False)
    edge = input_for(kind, child_frame='base_link')
    chain = Input(Settings(parent_frame='map', child_frame='base_link'), id, _Clock(), listener)
    _compare('an edge among 100 transforms', kind, edge.topic.feed, _shuffled(), rounds)
    _compare('a chain among 100 transforms', kind, listener.take, _shuffled(), rounds)
    assert edge.counts.converted == chain.counts.converted > 0


def input_for(kind: type, clock: _Clock | None = None, **values: object) -> Input:
    """Return an input that reads one type, and whose samples go nowhere."""
    source = Input(Settings().updated(values), id, clock or _Clock())
    source.topic.attach(_reader(kind, source.settings))
    return source


def cost_of_checking(rate: float, rounds: int) -> float:
    """Return the microseconds that `check` adds to an Imu message, with a review at each tick."""
    def contender(check: bool) -> Callable[[], Figures]:
        clock = _Clock()
        source, numbers = input_for(Imu, clock, check=check), count()

        def take(data: bytes) -> None:
            number = next(numbers)
            clock.time = number / rate
            source.topic.feed(data)
            if number % round(rate * TICK) == 0:
                source.review(Context(clock.time, publishers=1))

        return partial(_time, take, samples.imus(rate), 10_000)

    on, off = interleave({
        f'check {check}, {rate} Hz': contender(check) for check in (True, False)}, rounds).values()
    return on[COST] - off[COST]


def _reader(kind: type, settings: Settings) -> BytesReader:
    layout = Layout(from_class(kind), settings)
    return BytesReader(layout, partial(deserialize_message, message_type=kind))


def _shuffled() -> Iterator[bytes]:
    links, rng = [*samples.LINKS, *(('odom', f'tag_{n * n}') for n in range(70))], random.Random(0)
    return (samples.transforms(rng.sample(links, 100), n) for n in count())


def _compare(
    what: str, kind: type, take: Callable[[bytes], None], messages: Iterator[bytes], rounds: int,
) -> None:
    ours, theirs = interleave({
        'in place': partial(_time, take, messages, 100),
        'deserialized': partial(_time, lambda data: deserialize_message(data, kind), messages, 2),
    }, rounds).values()
    show(f'{what}, times as fast', theirs[COST] / ours[COST])


def _time(take: Callable[[bytes], object], messages: Iterator[bytes], number: int) -> Figures:
    batch = list(islice(messages, number))
    start = process_time()
    for data in batch:
        take(data)
    return {COST: (process_time() - start) / number * 1e6}
