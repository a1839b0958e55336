"""The node against the plain one, over DDS between processes."""

from functools import partial
from time import monotonic

import rclpy

from benchmarks.report import Figures, interleave, verdict
from benchmarks.rig import Rig, contender

OURS, PLAIN = 'quat_euler_node', 'benchmarks.plain_node'
CPU, TRIP, RATE = 'CPU per message, us', 'round trip, us', 'messages/s'
MEMORY = 'resident memory, MB'


def run(rounds: int) -> None:
    """Measure cost, delay, throughput and memory."""
    rclpy.init()
    _against_the_plain_node(rounds)
    _ten_sources(rounds)
    _endurance()
    rclpy.shutdown()


def _against_the_plain_node(rounds: int) -> None:
    def measure(rig: Rig) -> Figures:
        cpu, trip = rig.paced(1000, 1)
        rate = rig.saturate(int(rig.saturate(500) / 2))  # about half a second's worth
        return {CPU: cpu, TRIP: trip, RATE: rate, MEMORY: rig.resident_mb()}

    with contender(OURS) as a, contender(PLAIN) as b, contender(PLAIN, '--events') as c:
        ours, plain, events = interleave({
            'quat_euler_node': partial(measure, a),
            'plain node': partial(measure, b),
            'plain node, EventsExecutor': partial(measure, c),
        }, rounds).values()
    verdict('CPU per message at 1 kHz, against the plain node', ours[CPU] / plain[CPU], most=0.45)
    verdict('the same, against EventsExecutor', ours[CPU] / events[CPU], most=0.85)
    verdict('messages/s, against the plain node', ours[RATE] / plain[RATE], least=4)
    verdict('round trip, against the plain node', ours[TRIP] / plain[TRIP], most=1)
    verdict('resident memory above the plain node, MB', ours[MEMORY] - plain[MEMORY], most=10)


def _ten_sources(rounds: int) -> None:
    def cost(rig: Rig, rate: float, burst: int = 1) -> Figures:
        return {CPU: rig.paced(rate, 1, burst)[0]}

    with contender(OURS, sources=1) as one, contender(OURS, sources=10) as ten:
        one_fast, ten_slow, ten_fast, one_slow = (figures[CPU] for figures in interleave({
            'one source, 1 kHz': partial(cost, one, 1000),
            'ten in turn, 100 Hz each': partial(cost, ten, 1000),
            'ten in step, 1 kHz each': partial(cost, ten, 1000, burst=10),
            'one source, 100 Hz': partial(cost, one, 100),
        }, rounds).values())
    verdict('CPU per message, ten against one, at 1 kHz each', ten_fast / one_fast, most=1)
    verdict('CPU per message, ten against one, at 100 Hz each', ten_slow / one_slow, most=1)
    verdict('CPU per message, ten against one, at 1 kHz in all', ten_slow / one_fast, most=1)


def _endurance() -> None:
    with contender(OURS) as rig:
        verdict('idle CPU, % of a core', rig.idle(10), most=1)
        rig.saturate(50_000)
        before = rig.resident_mb()
        rig.saturate(1_000_000)
        verdict('memory growth over a million messages, MB', rig.resident_mb() - before, most=1)
        start = monotonic()
        rig.process.terminate()
        rig.process.wait(10)
        verdict('time to exit on SIGTERM, s', monotonic() - start, most=1)
