"""Runs with no noise, whose figures can be worked out by hand, and their windows."""

from dataclasses import replace

import numpy as np

from motions import G, Run, about, inverse, product, turned
from quat_euler_node.checks.imu.windows import Samples, steps_between, summarize, window_edges

UP = np.array([0.0, 0.0, 1.0])


def turning(spin, seconds, rate=10, heading=1.0):
    """Return a level IMU that turns at `spin` rad/s: a number, or a function of the time."""
    times = np.arange(round(seconds * rate) + 1) / rate
    spins = spin(times) if callable(spin) else np.full(len(times), float(spin))
    yaws = heading + np.concatenate([[0], np.cumsum(spins[1:] + spins[:-1])]) / (2 * rate)
    return Run(times + 1000, about(2, yaws), np.outer(spins, UP), np.tile(G * UP, (len(times), 1)))


def rest_then(spin, seconds):
    """Return a spin that is zero for the first seconds."""
    return lambda times: np.where(times > seconds, spin, 0.0)


def stepped(run, degrees, at, axis=2):
    """Return a run whose quaternion is off by an angle from a second on."""
    is_after = run.times - run.times[0] >= at - 1e-6
    return replace(run, q=product(about(axis, np.radians(degrees) * is_after), run.q))


def mounted(run, mount):
    """Return the run of a healthy IMU that has this rotation in the robot."""
    return Run(
        run.times, product(run.q, mount), turned(inverse(mount), run.gyro),
        turned(inverse(mount), run.force))


def part(run, which):
    return Run(run.times[which], run.q[which], run.gyro[which], run.force[which])


def joined(*runs):
    """Return the runs one after the other, at the first one's rate."""
    q, gyro, force = (
        np.concatenate([getattr(run, name) for run in runs]) for name in ('q', 'gyro', 'force'))
    period = runs[0].times[1] - runs[0].times[0]
    return Run(1000 + np.arange(len(q)) * period, q, gyro, force)


def samples_of(run):
    return Samples(run.times, run.q, run.gyro, run.force)


def windows_of(run):
    """Return the windows of a run, with the acceleration in g."""
    samples = replace(samples_of(run), accelerations=run.force / G)
    edges = window_edges(samples.times)
    samples = samples.select(slice(edges[-1] + 1))
    steps = steps_between(samples)
    return summarize(samples, steps, edges, steps.is_valid, np.ones(3, bool))


def blocks_of(run):
    edges = window_edges(run.times)
    starts, ends = edges[:-1:10], [*edges[10:-1:10], edges[-1]]
    return [windows_of(part(run, slice(a, b + 1))) for a, b in zip(starts, ends, strict=True)]
