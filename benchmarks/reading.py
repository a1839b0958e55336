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
from benchmarks.report import Figures, interleave, verdict
from quat_euler_node.frames.feed import Feed
from quat_euler_node.messages.layout import Layout
from quat_euler_node.messages.readers import BytesReader
from quat_euler_node.messages.schema import from_class, load_class
from quat_euler_node.pipeline import Pipeline
from quat_euler_node.settings import Settings

COST = 'us per message'


def run(rounds: int) -> None:
    """Time each kind of message, from its bytes to its angles."""
    for kind, field in (Path, 'poses[-1].pose.orientation'), (PoseArray, 'poses[-1].orientation'):
        growing = (samples.poses(length, kind is Path) for length in count(10_000))
        pipeline = pipeline_for(kind, field=field)
        _compare(f'last of a {kind.__name__} of 10,000', kind, pipeline.feed, growing, rounds, 20)
        assert pipeline.converted == pipeline.samples > 0

    data = samples.poses(100_000, is_stamped=True)
    pipeline = pipeline_for(Path, field='poses[-1].pose.orientation')
    tracemalloc.start()
    pipeline.feed(data)
    verdict('extra memory for a Path of 100,000, over its size',
            tracemalloc.get_traced_memory()[1] / len(data), most=4)
    tracemalloc.stop()

    if not find_spec('tf2_msgs'):
        print('TF is left out: tf2_msgs is missing, and building it takes cmake and a compiler.')
        return
    kind, feed = load_class('tf2_msgs/msg/TFMessage'), Feed(process_time)
    feed.attach(_reader(kind, Settings()), is_static=False)
    edge = pipeline_for(kind, child_frame='base_link')
    chain = Pipeline(Settings(parent_frame='map', child_frame='base_link'), id, tf=feed)
    _compare('an edge among 100 transforms', kind, edge.feed, _shuffled(), rounds, 10)
    _compare('a chain among 100 transforms', kind, feed.take, _shuffled(), rounds, 10)
    assert edge.converted == chain.converted > 0


def pipeline_for(kind: type, **values: object) -> Pipeline:
    """Return a pipeline that reads one type, and whose readings go nowhere."""
    pipeline = Pipeline(Settings().updated(values), id)
    pipeline.attach(_reader(kind, pipeline.settings))
    return pipeline


def cost_of_watching(rate: float, rounds: int) -> float:
    """Return the microseconds that `check` adds to an Imu message."""
    on, off = interleave({
        f'check {check}, {rate} Hz': partial(
            _time, pipeline_for(Imu, check=check).feed, samples.imus(rate), 10_000)
        for check in (True, False)}, rounds).values()
    return on[COST] - off[COST]


def _reader(kind: type, settings: Settings) -> BytesReader:
    layout = Layout(from_class(kind), settings)
    return BytesReader(layout, partial(deserialize_message, message_type=kind))


def _shuffled() -> Iterator[bytes]:
    links, rng = [*samples.LINKS, *(('odom', f'tag_{n * n}') for n in range(70))], random.Random(0)
    return (samples.transforms(rng.sample(links, 100), n) for n in count())


def _compare(
    what: str, kind: type, take: Callable[[bytes], None], messages: Iterator[bytes], rounds: int,
    least: float,
) -> None:
    ours, theirs = interleave({
        'in place': partial(_time, take, messages, 100),
        'deserialized': partial(_time, lambda data: deserialize_message(data, kind), messages, 2),
    }, rounds).values()
    verdict(f'{what}, times as fast', theirs[COST] / ours[COST], least=least)


def _time(take: Callable[[bytes], object], messages: Iterator[bytes], number: int) -> Figures:
    batch = list(islice(messages, number))
    start = process_time()
    for data in batch:
        take(data)
    return {COST: (process_time() - start) / number * 1e6}
