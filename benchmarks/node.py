"""The node against plain ones and C, over DDS between processes."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic

import rclpy
from sensor_msgs.msg import Imu

from benchmarks import relay
from benchmarks.reading import cost_of_checking
from benchmarks.report import Figures, interleave, show
from benchmarks.rig import Rig, contender

OURS, PLAIN = 'quat_euler_node', 'benchmarks.plain_node'
CPU, TRIP, RATE = 'CPU per message, us', 'round trip, us', 'messages/s'
MEMORY = 'resident memory, MB'


def run(rounds: int) -> None:
    """Measure cost, delay, throughput and memory."""
    rclpy.init()
    _against_the_others(rounds)
    _corrected_imu(rounds)
    _ten_sources(rounds)
    for sources in 1, 100:
        with contender(OURS, sources=sources) as rig:
            rig.idle(5)
            show(f'idle CPU with {sources} sources, % of a core', rig.idle(10))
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
        show('CPU per message at 1 kHz, against the C relay', ours[CPU] / c[CPU])
        show('messages/s, against the C relay', ours[RATE] / c[RATE])
    show('CPU per message at 1 kHz, against the plain node', ours[CPU] / plain[CPU])
    show('the same, against EventsExecutor', ours[CPU] / events[CPU])
    show('messages/s, against the plain node', ours[RATE] / plain[RATE])
    show('round trip, against the plain node', ours[TRIP] / plain[TRIP])
    show('resident memory above the plain node, MB', ours[MEMORY] - plain[MEMORY])


def _corrected_imu(rounds: int) -> None:
    def cost(rig: Rig) -> Figures:
        return {CPU: rig.paced(1000, 1)[0]}

    with contender(OURS) as without, contender(OURS) as subscribed:
        # The driver takes none of these. A queue that overflows costs the publisher nothing.
        imus = subscribed.node.create_subscription(Imu, 'euler/imu', print, 100, raw=True)
        subscribed.paced(1000, 1)
        assert imus.handle.take_message(Imu, True), 'euler/imu has not connected'
        alone, with_imu = (figures[CPU] for figures in interleave({
            'euler alone': partial(cost, without), 'with euler/imu': partial(cost, subscribed),
        }, rounds).values())
    show('CPU per message at 1 kHz, with euler/imu against without', with_imu / alone)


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
    show('CPU per message, ten against one, at 1 kHz each', ten_fast / one_fast)
    show('CPU per message, ten against one, at 100 Hz each', ten_slow / one_slow)
    show('CPU per message, ten against one, at 1 kHz in all', ten_slow / one_fast)
    for rate, total in (1000, one_fast), (100, one_slow):
        share = cost_of_checking(rate, rounds) / total
        show(f"the checks' share of the CPU at {rate} Hz, %", 100 * share)


def endure(messages: int) -> None:
    """Send messages as fast as they are answered. A lost one is an error."""
    with contender(OURS) as rig:
        rig.saturate(50_000)
        before = rig.resident_mb()
        rig.saturate(messages)
        growth = rig.resident_mb() - before
        show(f'memory growth over {messages:,} messages, MB', growth)
        start = monotonic()
        rig.process.terminate()
        rig.process.wait(10)
        show('time to exit on SIGTERM, s', monotonic() - start)
