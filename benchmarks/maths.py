"""The conversion alone, against scipy and transforms3d."""

from collections.abc import Callable
from functools import partial
from timeit import timeit
import tracemalloc

import numpy as np
from scipy.spatial.transform import Rotation
from transforms3d.euler import quat2euler

from benchmarks.report import Figures, interleave, show
from quat_euler_node import Converter

ROWS = 1_000_000


def run(rounds: int) -> None:
    """Time a million quaternions, and one."""
    converter = Converter()
    rows = np.random.default_rng(0).normal(size=(ROWS, 4))
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    q = tuple(rows[0].tolist())

    def nanoseconds(call: Callable[[], object], calls: int, per: int = 1) -> Figures:
        return {'ns per quaternion': timeit(call, number=calls) / calls / per * 1e9}

    results = interleave({
        'Converter, array': partial(nanoseconds, partial(converter, rows), 3, ROWS),
        'scipy': partial(nanoseconds, lambda: Rotation.from_quat(rows).as_euler('ZYX'), 1, ROWS),
        'Converter, one': partial(nanoseconds, partial(converter, q), 100_000),
        'transforms3d': partial(nanoseconds, partial(quat2euler, q, 'rzyx'), 50_000),
    }, rounds)
    array, scipy, one, transforms3d = (result['ns per quaternion'] for result in results.values())
    show('a million quaternions, times as fast as scipy', scipy / array)
    show('one quaternion, times as fast as transforms3d', transforms3d / one)

    tracemalloc.start()
    extra = -converter(rows).nbytes + tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    show('memory beside input and result, MB', extra / 1e6)
