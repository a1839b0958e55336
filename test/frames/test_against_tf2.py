"""On seeded random trees, a chain gives what real tf2 gives, and at the same moment."""

from importlib.util import find_spec
import json
from pathlib import Path
import subprocess
import sys

from forest import Forest
import numpy as np
import pytest

from processes import TIMEOUT
from rotations import rotation_error


def ask_tf2(cases):
    python = [sys.executable] if find_spec('tf2_py') else ['/usr/bin/python3', '-I']
    if not Path(python[0]).exists() or subprocess.run(
            [*python, '-c', 'import tf2_py, geometry_msgs.msg'], timeout=TIMEOUT).returncode:
        pytest.skip("needs tf2_py: a sourced ROS's, or Debian's python3-tf2")
    return json.loads(subprocess.run(
        [*python, Path(__file__).with_name('real_tf2.py')], input=json.dumps(cases), text=True,
        stdout=subprocess.PIPE, check=True, timeout=2 * TIMEOUT).stdout)


def random_case(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(3, 12)
    parents = {n: int(rng.integers(max(0, n - 3), n)) for n in range(1, size)}
    child, parent = map(int, rng.choice(size, 2, replace=False))

    def ancestry(n):
        return [n, *ancestry(parents[n])] if n else [0]

    up, down = ancestry(child), ancestry(parent)
    path = [n for n in up if n not in down] + [n for n in reversed(down) if n not in up]
    moving = {n for n in parents if rng.random() < 0.6} | {rng.choice(path)}
    arrivals = []
    for n, above in parents.items():
        times = np.cumsum(rng.uniform(0.01, rng.choice([0.1, 0.6]), 30)) if n in moving else [0]
        delay, spread = rng.uniform(0, 0.5), rng.choice([0.001, 0.3, 3])
        q = rng.normal(size=4)
        for time in times:
            q = (q + rng.normal(size=4) * spread) * rng.choice([-1, 1])
            q /= np.linalg.norm(q)
            arrivals.append((time + delay, (
                f'f{above}', f'f{n}', int((time + 100) * 1e9), q.tolist(),
                rng.normal(size=3).tolist(), n not in moving)))
    pace = next(n for n in path if n in moving)
    return f'f{child}', f'f{parent}', f'f{pace}', [row for _, row in sorted(arrivals)]


def test_random_trees(tf2):
    cases = [random_case(seed) for seed in range(150)]
    answers = ask_tf2(cases)
    assert sum(map(len, answers)) > 2000
    for (child, parent, _, transforms), expected in zip(cases, answers, strict=True):
        forest, moments = Forest(tf2, child, parent), []
        for index, transform in enumerate(transforms):
            forest.send(*transform)
            moments += [index] * (len(forest.samples) - len(moments))
        assert moments == [row[0] for row in expected]
        for sample, (_, stamp, q, position) in zip(forest.samples, expected, strict=True):
            assert (sample.stamp, sample.view.frame) == (divmod(stamp, 10**9), parent)
            assert rotation_error(sample.view.quaternion(sample.data), q) < 1e-6
            assert sample.position() == pytest.approx(position, abs=1e-5)
