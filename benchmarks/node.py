"""The node against plain ones and C, over DDS between processes."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic

import rclpy

from benchmarks import relay
from benchmarks.reading import cost_of_watching
from benchmarks.report import Figures, interleave, verdict
from benchmarks.rig import Rig, contender

OURS, PLAIN = 'quat_euler_node', 'benchmarks.plain_node'
CPU, TRIP, RATE = 'CPU per message, us', 'round trip, us', 'messages/s'
MEMORY = 'resident memory, MB'


def run(rounds: int) -> None:
    """Measure cost, delay, throughput and memory."""
    rclpy.init()
    _against_the_others(rounds)
    _ten_sources(rounds)
    for sources, most in (1, 1), (100, 3):
        with contender(OURS, sources=sources) as rig:
            rig.idle(5)
            verdict(f'idle CPU with {sources} sources, % of a core', rig.idle(10), most=most)
    endure(1_000_000)
    rclpy.shutdown()


def _against_the_others(rounds: int) -> None:
    def measure(rig: Rig) -> Figures:
        cpu, trip = rig.paced(1000, 1)
        rate = rig.saturate(int(rig.saturate(500) / 2))  # about half a second's worth
        return {CPU: cpu, TRIP: trip, RATE: rate, MEMORY: rig.resident_mb()}

    programs = {
        'quat_euler_node': [OURS], 'plain node': [PLAIN],
        'plain node, EventsExecutor': [PLAIN, '--events']}
    with ExitStack() as stack:
        if program := relay.build(Path(stack.enter_context(TemporaryDirectory()))):
            programs['C relay'] = [program]
        else:
            print('The C relay is left out, as it could not be built.')
        ours, plain, events, *in_c = interleave({
            name: partial(measure, stack.enter_context(contender(*words)))
            for name, words in programs.items()}, rounds).values()
    for c in in_c:
        verdict('CPU per message at 1 kHz, against the C relay', ours[CPU] / c[CPU], most=1.65)
        verdict('messages/s, against the C relay', ours[RATE] / c[RATE], least=0.6)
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
    verdict('CPU per message, ten against one, at 1 kHz in all', ten_slow / one_fast, most=1.1)
    for rate, total in (1000, one_fast), (100, one_slow):
        share = cost_of_watching(rate, rounds) / total
        verdict(f"the watch's share of the CPU at {rate} Hz, %", 100 * share, most=3)


def endure(messages: int) -> None:
    """Send messages as fast as they are answered. A lost one is an error."""
    with contender(OURS) as rig:
        rig.saturate(50_000)
        before = rig.resident_mb()
        rig.saturate(messages)
        growth = rig.resident_mb() - before
        verdict(f'memory growth over {messages:,} messages, MB', growth, most=1)
        start = monotonic()
        rig.process.terminate()
        rig.process.wait(10)
        verdict('time to exit on SIGTERM, s', monotonic() - start, most=1)
