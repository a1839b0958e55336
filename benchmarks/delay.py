"""The delay of the angles against the plain node's, with every other output subscribed."""

from contextlib import ExitStack
from functools import partial
from itertools import repeat

import numpy as np
import rclpy
from sensor_msgs.msg import Imu

from benchmarks import samples
from benchmarks.node import OURS, PLAIN
from benchmarks.report import show
from benchmarks.rig import Rig, Traffic, contender, running

RATE = 100  # of each source
_SECONDS = 20  # of a round, which has a new process. A fault is found after a third of it.
_PERCENTILES = 99, 99.9


def run(rounds: int) -> None:
    """Measure one source and ten. The percentiles are those of all the rounds together."""
    rclpy.init()
    for sources in 1, 10:
        results = {name: ([], []) for name in ('plain', 'no pictures', 'healthy', 'faulty')}
        for _ in range(min(rounds, 3)):
            for name, (delays, cpu) in results.items():
                with ExitStack() as stack:
                    rig = _start(stack, name, sources)
                    before = rig.cpu()
                    delays += rig.delays(RATE, _SECONDS)
                    cpu.append(100 * (rig.cpu() - before) / _SECONDS)
        _report(sources, results)
    rclpy.shutdown()


def _start(stack: ExitStack, name: str, sources: int) -> Rig:
    messages = partial(samples.imus, RATE, is_inverse=name == 'faulty')
    traffic = Traffic(Imu, lambda: zip(messages(), repeat(True)))
    if name == 'plain':
        return stack.enter_context(contender(PLAIN, sources=sources, traffic=traffic))
    rig = stack.enter_context(contender(OURS, sources=sources, traffic=traffic))
    wanted = ['--no-markers'] * (name == 'no pictures')
    recorder = stack.enter_context(
        running('benchmarks.recorder', rig.node.get_namespace(), str(sources), *wanted))
    assert recorder.stdout and recorder.stdout.readline(), 'the recorder has not connected'
    return rig


def _report(sources: int, results: dict[str, tuple[list[float], list[float]]]) -> None:
    tails = {name: np.percentile(delays, _PERCENTILES) for name, (delays, _) in results.items()}
    load = {name: float(np.median(cpu)) for name, (_, cpu) in results.items()}
    for name, (first, second) in tails.items():
        print(f'  {sources:2} x {name:<12} 99%: {first:6.2f} ms   99.9%: {second:6.2f} ms   '
              f'CPU: {load[name]:5.1f}% of a core')
    for name in 'healthy', 'faulty':
        for percentile, ours, plain in zip(_PERCENTILES, tails[name], tails['plain'], strict=True):
            show(f"{sources} {name}: {percentile}% of the delay, less plain's, ms", ours - plain)
    show(f'{sources}: faults and pictures add, % of a core', load['faulty'] - load['no pictures'])
