"""The node against the plain one, over DDS between processes."""

from functools import partial
from time import monotonic

import rclpy

from benchmarks.report import Figures, interleave, verdict
from benchmarks.rig import contender

OURS, PLAIN = 'quat_euler_node', 'benchmarks.plain_node'
CPU, TRIP, RATE = 'CPU per message, us', 'round trip, us', 'messages/s'
IDLE, MEMORY = 'idle CPU, %', 'resident memory, MB'


def run(rounds: int) -> None:
    """Measure cost, delay, throughput and memory."""
    rclpy.init()
    ours, plain, events = interleave({
        'quat_euler_node': partial(_measure, OURS),
        'plain node': partial(_measure, PLAIN),
        'plain node, EventsExecutor': partial(_measure, PLAIN, '--events'),
    }, rounds).values()
    verdict('CPU per message at 1 kHz, against the plain node', ours[CPU] / plain[CPU], most=0.45)
    verdict('the same, against EventsExecutor', ours[CPU] / events[CPU], most=0.85)
    verdict('messages/s, against the plain node', ours[RATE] / plain[RATE], least=4)
    verdict('round trip, against the plain node', ours[TRIP] / plain[TRIP], most=1)
    verdict('idle CPU, % of a core', ours[IDLE], most=1)
    verdict('resident memory above the plain node, MB', ours[MEMORY] - plain[MEMORY], most=10)

    one_fast, ten_fast, one_slow, ten_slow = (figures[CPU] for figures in interleave({
        'one source, 1 kHz': partial(_cost, sources=1, rate=1000),
        'ten in step, 1 kHz each': partial(_cost, sources=10, rate=1000, burst=10),
        'one source, 100 Hz': partial(_cost, sources=1, rate=100),
        'ten in turn, 100 Hz each': partial(_cost, sources=10, rate=1000),
    }, rounds).values())
    verdict('CPU per message, ten against one, at 1 kHz each', ten_fast / one_fast, most=1)
    verdict('CPU per message, ten against one, at 100 Hz each', ten_slow / one_slow, most=1)
    verdict('CPU per message, ten against one, at 1 kHz in all', ten_slow / one_fast, most=1)

    with contender(OURS) as rig:
        rig.saturate(50_000)
        before = rig.resident_mb()
        rig.saturate(1_000_000)
        verdict('memory growth over a million messages, MB', rig.resident_mb() - before, most=1)
        start = monotonic()
        rig.process.terminate()
        rig.process.wait(10)
        verdict('time to exit on SIGTERM, s', monotonic() - start, most=1)
    rclpy.shutdown()


def _measure(*command: str) -> Figures:
    with contender(*command) as rig:
        rig.paced(1000, 0.5)
        cpu, trip = rig.paced(1000, 3)
        rate = rig.saturate(int(2 * rig.saturate(2000)))  # about two seconds' worth
        return {CPU: cpu, TRIP: trip, RATE: rate, IDLE: rig.idle(2), MEMORY: rig.resident_mb()}


def _cost(sources: int, rate: float, burst: int = 1) -> Figures:
    with contender(OURS, sources=sources) as rig:
        rig.paced(rate, 0.5, burst)
        return {CPU: rig.paced(rate, 3, burst)[0]}
