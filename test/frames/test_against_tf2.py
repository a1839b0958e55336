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
from rotations import rotation_error, yaw

ORIGIN = 0.0, 0.0, 0.0


def ask_tf2(cases):
    python = [sys.executable] if find_spec('tf2_py') else ['/usr/bin/python3', '-I']
    if not Path(python[0]).exists() or subprocess.run(
            [*python, '-c', 'import tf2_py, geometry_msgs.msg'], timeout=TIMEOUT).returncode:
        pytest.skip("needs tf2_py: a sourced ROS's, or Debian's python3-tf2")
    return json.loads(subprocess.run(
        [*python, Path(__file__).with_name('real_tf2.py')], input=json.dumps(cases), text=True,
        stdout=subprocess.PIPE, check=True, timeout=2 * TIMEOUT).stdout)


def disturbed(rng, arrival, stamp, last_arrival):
    """Make one transform in twenty late, and give one in fifty a stamp from long ago."""
    chance, delay = rng.random(), rng.uniform(1.1, 3)
    if chance < 0.05 and arrival + delay < last_arrival:
        return arrival + delay, stamp
    if chance > 0.98:
        return arrival, stamp - rng.uniform(20, 90)
    return arrival, stamp


def random_case(seed, is_disturbed):
    rng = np.random.default_rng(seed)
    size = rng.integers(3, 12)
    parents = {n: int(rng.integers(max(0, n - 3), n)) for n in range(1, size)}
    child, parent = map(int, rng.choice(size, 2, replace=False))

    def ancestry(n):
        return [n, *ancestry(parents[n])] if n else [0]

    up, down = ancestry(child), ancestry(parent)
    path = [n for n in up if n not in down] + [n for n in reversed(down) if n not in up]
    dynamic = {n for n in parents if rng.random() < 0.6} | {rng.choice(path)}
    arrivals = []
    for n, above in parents.items():
        times = np.cumsum(rng.uniform(0.01, rng.choice([0.1, 0.6]), 30)) if n in dynamic else [0]
        delay, spread = rng.uniform(0, 0.5), rng.choice([0.001, 0.3, 3])
        q = rng.normal(size=4)
        for time in times:
            q = (q + rng.normal(size=4) * spread) * rng.choice([-1, 1])
            q /= np.linalg.norm(q)
            arrival, stamp = time + delay, time + 100
            if is_disturbed and n in dynamic and time > times[0]:
                arrival, stamp = disturbed(rng, arrival, stamp, times[-1] + delay)
            arrivals.append((arrival, (
                f'f{above}', f'f{n}', int(stamp * 1e9), q.tolist(),
                rng.normal(size=3).tolist(), n not in dynamic)))
    trigger = next(n for n in path if n in dynamic)
    return f'f{child}', f'f{parent}', f'f{trigger}', [row for _, row in sorted(arrivals)]


def one_late_transform(late_child):
    """Return two links at 50 Hz, of which one lags, and a transform that comes 1.5 s late."""
    rows = []
    for n in range(250):
        for parent, child, lag, speed in ('odom', 'base', 0, 1), ('map', 'odom', 0.4, 0.3):
            lag += 1.5 * (n == 100 and child == late_child)
            q = yaw(40 * np.sin(n * speed / 10)).tolist()
            rows.append((n / 50 + lag, (parent, child, (5000 + n) * 20_000_000, q, ORIGIN, False)))
    return 'base', 'map', 'base', [row for _, row in sorted(rows)]


def answer(tf2, child, parent, transforms):
    """Return the samples, and after which transform each one came."""
    forest, moments = Forest(tf2, child, parent), []
    for index, transform in enumerate(transforms):
        forest.send(*transform)
        moments += [index] * (len(forest.samples) - len(moments))
    forest.input.finish()
    return forest.samples, moments


def assert_same(samples, expected, parent):
    for sample, (_, stamp, q, position) in zip(samples, expected, strict=True):
        assert (sample.stamp, sample.view.frame) == (divmod(stamp, 10**9), parent)
        assert rotation_error(sample.view.quaternion(sample.data), q) < 1e-6
        assert sample.position() == pytest.approx(position, abs=1e-5)


def test_the_same_answers_come_at_the_same_moments(tf2):
    cases = [random_case(seed, is_disturbed=False) for seed in range(150)]
    cases += [one_late_transform('base'), one_late_transform('odom')]
    answers = ask_tf2(cases)
    assert sum(map(len, answers)) > 2000 and len(answers[-1]) == len(answers[-2]) == 250
    for (child, parent, _, transforms), expected in zip(cases, answers, strict=True):
        samples, moments = answer(tf2, child, parent, transforms)
        assert moments == [row[0] for row in expected]
        assert_same(samples, expected, parent)


def test_late_and_stray_transforms_give_the_same_answers(tf2):
    """After two in a row, a chain waits to see if the clock has jumped. So moments may differ."""
    cases = [random_case(seed, is_disturbed=True) for seed in range(150, 200)]
    answers = ask_tf2(cases)
    assert sum(map(len, answers)) > 600
    for (child, parent, _, transforms), expected in zip(cases, answers, strict=True):
        samples, _ = answer(tf2, child, parent, transforms)
        samples.sort(key=lambda sample: sample.stamp)
        assert_same(samples, sorted(expected, key=lambda row: row[1]), parent)
