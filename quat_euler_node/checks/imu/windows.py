"""
A sensor's motion, summed over short windows.

A step is the time from one sample to the next. A turn is a rotation vector in radians: its
direction is the axis and its length the angle. The turns of a window are the sums of its steps,
and so compare directly with the integral of the gyro.
"""

from dataclasses import dataclass, replace
from functools import cache
import math
from typing import TypeVar

import numpy as np

from quat_euler_node.checks.imu.vectors import dot, length, rotation_matrices, rotation_steps, yaw

AnyTable = TypeVar('AnyTable', bound='Table')


class Table:
    """The base of a dataclass whose fields are all arrays with one entry for each row."""

    def __len__(self) -> int:
        """Return the number of rows."""
        return len(next(iter(vars(self).values())))

    def select(self: AnyTable, rows: np.ndarray | slice | int) -> AnyTable:
        """Return some of the rows, or the values of one."""
        return type(self)(*[column[rows] for column in vars(self).values()])

    def followed_by(self: AnyTable, other: AnyTable) -> AnyTable:
        """Return these rows and then the other's."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*[np.concatenate(pair) for pair in pairs])


# Long against a filter's lag and the noise in the stamps, and short against a robot's movements.
WINDOW_SECONDS = 0.4

# The fewest windows that decide anything. A bump or a kerb lasts for one or two.
MIN_WINDOWS = 8

# Drivers stamp samples in bursts. So within a slot of this length, they are taken to be evenly
# spaced, and each has the same weight.
SLOT_SECONDS = 0.036

# Over a longer step the gyro cannot be integrated. This allows for 4 Hz with uneven stamps.
MAX_STEP_SECONDS = 0.3

# The bias in rad/s that a consumer gyro may have (about 5 deg/s), and what may be left of it once
# it has been seen at rest.
BIAS_ALLOWANCE = 0.1
REST_ALLOWANCE = 0.02

# A gyro sample is absurd if it alone turns by this much, and is so many times its neighbours.
# Odometry that differentiates its yaw gives such a sample where the yaw wraps.
MIN_SPIKE_ANGLE = math.radians(10)
MIN_SPIKE_RATIO = 5.0

# No gyro or accelerometer reads this much in any unit.
MAX_READING = 1e6

# A quaternion is uneven because of noise, or because it is updated less often than the gyro. More
# unevenness than this much noise, plus the turn of this many seconds, is no excuse.
MAX_QUATERNION_NOISE = math.radians(10)
MAX_HOLD_SECONDS = 1.5

# A step that is held back is all of a window's error, so the tolerance must be a little more.
JITTER_MARGIN = 1.1


@dataclass
class Samples(Table):
    """Samples as the settings read them, at times that never fall. What is absent is zero."""

    times: np.ndarray  # seconds
    quaternions: np.ndarray  # of length 1, after fields_hold and inverse
    angular_velocities: np.ndarray
    accelerations: np.ndarray


@dataclass
class Steps(Table):
    """What happened from each sample to the next."""

    seconds: np.ndarray  # its even share of its slot
    slot_seconds: np.ndarray  # it took no longer than this
    body_turn: np.ndarray
    world_turn: np.ndarray
    gyro_turn: np.ndarray  # in the gyro's own unit and axes
    gyro_speed: np.ndarray  # the length of the larger of its two readings
    gyro_variance: np.ndarray  # what noise may add to its turn, squared
    is_valid: np.ndarray  # there is no gap, and no absurd gyro sample


@dataclass
class Windows(Table):
    """The sums and means of each window. Only valid steps without a jump count for the turns."""

    start: np.ndarray
    end: np.ndarray
    seconds: np.ndarray  # of the steps that count
    is_whole: np.ndarray  # all its steps count
    quaternion: np.ndarray  # the first one
    rotation: np.ndarray  # the mean of the rotation matrices
    acceleration: np.ndarray  # the mean, in the accelerometer's own unit and axes
    # The means of the acceleration's parts times the rotation matrix, over the window's whole
    # block. They give the mean acceleration in the world, however the quaternion is read.
    block_products: np.ndarray
    body_turn: np.ndarray  # the quaternion's turn, about the sensor's axes
    world_turn: np.ndarray  # the same about the world's axes
    skipped_turn: np.ndarray  # that of the steps that do not count, about the world's axes
    yaw_change: np.ndarray
    jitter: np.ndarray  # how far the quaternion's unevenness could have changed its turn
    gyro_turn: np.ndarray
    gyro_noise: np.ndarray  # how far noise could have changed the gyro's turn
    bias_allowance: np.ndarray  # the bias in rad/s that the gyro may have
    is_measured: np.ndarray  # for each axis, whether the gyro has ever read anything but zero

    @property
    def world_acceleration(self) -> np.ndarray:
        """The mean over the block, about the world's axes. In any motion, that is gravity."""
        return np.einsum('njij->ni', self.block_products.reshape(-1, 3, 3, 3))

    @property
    def tolerance(self) -> np.ndarray:
        """The turn that means nothing."""
        return np.maximum(self.bias_allowance * self.seconds, self.jitter)

    @property
    def is_turning(self) -> np.ndarray:
        """Whether the quaternion clearly turned, and there is a gyro to compare it with."""
        has_gyro = self.is_whole & self.gyro_turn.any(axis=1)
        return has_gyro & (length(self.body_turn) > self.tolerance)


def window_edges(times: np.ndarray) -> np.ndarray:
    """Return the first sample of each window, which is also the last of the window before."""
    # Without the small addition, rounding would put a sample that is on an edge on either side.
    numbers = np.floor((times - times[0]) / WINDOW_SECONDS + 1e-3)
    return _first_of_each(numbers)


def steps_between(samples: Samples) -> Steps:
    """Return the steps between two or more samples."""
    times = samples.times - samples.times[0]
    starts = _first_of_each(np.maximum(np.ceil(times[1:] / SLOT_SECONDS), 1))
    ends = np.concatenate([starts[1:], [len(times) - 1]])
    sizes, durations = ends - starts, times[ends] - times[starts]
    seconds, slot_seconds = (durations / sizes).repeat(sizes), durations.repeat(sizes)

    is_number = (np.abs(samples.angular_velocities) < MAX_READING).all(axis=1)
    gyro = np.where(is_number[:, None], samples.angular_velocities, 0.0)
    speed = length(gyro)
    around = np.concatenate([[0.0], speed, [0.0]])
    is_spike = speed > MIN_SPIKE_RATIO * np.maximum(around[:-2], around[2:])
    is_spike &= speed * (times[-1] / len(seconds)) > MIN_SPIKE_ANGLE
    is_good = is_number & ~is_spike
    speed[~is_number] = MAX_READING

    # Noise shows in how the mean of a slot changes. Vibration, which adds up to no turn, does not.
    means = np.add.reduceat(gyro[1:], starts) / sizes[:, None]
    changes = means - np.concatenate([gyro[None, :sizes[0]].sum(axis=1) / sizes[0], means[:-1]])
    body_turn, world_turn = rotation_steps(samples.quaternions)
    return Steps(
        seconds, slot_seconds, body_turn, world_turn,
        gyro_turn=(gyro[:-1] + gyro[1:]) * (seconds[:, None] / 2),
        gyro_speed=np.maximum(speed[:-1], speed[1:]),
        gyro_variance=dot(changes, changes).repeat(sizes) * slot_seconds * seconds,
        is_valid=is_good[:-1] & is_good[1:] & (slot_seconds < MAX_STEP_SECONDS))


def summarize(
    samples: Samples, steps: Steps, edges: np.ndarray, counts: np.ndarray, is_measured: np.ndarray,
) -> Windows:
    """
    Sum up the windows between some edges, of which the last is the last sample.

    :param counts: for each step, whether it counts.
    :param is_measured: for each axis, whether the gyro has ever read anything but zero.
    """
    starts, ends = edges[:-1], edges[1:]

    def total(values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, starts)

    weights = counts[:, None].astype(float)
    body_steps = steps.body_turn * weights
    world_turn, gyro_turn = total(steps.world_turn * weights), total(steps.gyro_turn * weights)
    rotations = rotation_matrices(samples.quaternions)
    accelerations = samples.accelerations[:-1]
    accelerations = np.where(np.abs(accelerations) < MAX_READING, accelerations, 0.0)
    products = accelerations.T @ rotations[:-1].reshape(-1, 9) / len(steps)
    sizes, yaws = ends - starts, yaw(rotations[edges])
    max_jitter = MAX_QUATERNION_NOISE + length(gyro_turn) * (MAX_HOLD_SECONDS / WINDOW_SECONDS)
    return Windows(
        start=samples.times[starts],
        end=samples.times[ends],
        seconds=total(steps.seconds * counts),
        is_whole=np.logical_and.reduceat(counts, starts),
        quaternion=samples.quaternions[starts],
        rotation=total(rotations[:-1]) / sizes[:, None, None],
        acceleration=total(accelerations) / sizes[:, None],
        block_products=products[None].repeat(len(starts), axis=0),
        body_turn=total(body_steps),
        world_turn=world_turn,
        skipped_turn=total(steps.world_turn) - world_turn,
        yaw_change=(yaws[1:] - yaws[:-1] + math.pi) % math.tau - math.pi,
        jitter=np.minimum(_jitter(body_steps, starts), max_jitter),
        gyro_turn=gyro_turn,
        # The changes of white noise are 1.4 times the noise, so this is almost three sigma.
        gyro_noise=2 * np.sqrt(total(steps.gyro_variance * counts)),
        bias_allowance=np.full(len(starts), BIAS_ALLOWANCE),
        is_measured=is_measured[None, :].repeat(len(starts), axis=0))


def merge(windows: Windows, bias_allowance: float) -> Windows:
    """Return one long window for the turns of some whole windows in a row."""
    sums = {
        name: getattr(windows, name).sum(axis=0, keepdims=True)
        for name in ('seconds', 'body_turn', 'world_turn', 'yaw_change', 'gyro_turn')}
    return replace(
        windows.select(slice(-1, None)), **sums, start=windows.start[:1],
        rotation=windows.rotation.mean(axis=0, keepdims=True),
        jitter=windows.jitter.max(keepdims=True), gyro_noise=length(windows.gyro_noise[None]),
        bias_allowance=np.array([bias_allowance]))


@cache
def no_windows() -> Windows:
    """Return a table with no rows."""
    samples = Samples(np.arange(2.0), np.eye(4)[:2], np.zeros((2, 3)), np.zeros((2, 3)))
    one = summarize(
        samples, steps_between(samples), np.arange(2), np.ones(1, bool), np.ones(3, bool))
    return one.select(slice(0))


def _first_of_each(numbers: np.ndarray) -> np.ndarray:
    """Return the index at which each run of equal numbers starts."""
    return np.concatenate([[True], numbers[1:] > numbers[:-1]]).nonzero()[0]


def _jitter(turns: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Return the largest change from step to step. Uneven steps cost a window at most that."""
    changes = np.concatenate([length(turns[1:] - turns[:-1]), [0.0]])
    largest = JITTER_MARGIN * np.maximum.reduceat(changes, starts)
    # A window has few steps, so its own may all be even by chance.
    return np.maximum(largest, np.sort(largest)[len(largest) // 2])


class WindowSample:
    """Every n-th of all the windows so far. n doubles whenever there are too many."""

    # This many give a share to within a few percent.
    MAX_KEPT = 600

    def __init__(self) -> None:
        """Start with none."""
        self.kept = no_windows()
        self.count = 0
        self._stride = 1

    def add(self, windows: Windows) -> None:
        """Add the next windows."""
        first = -self.count % self._stride
        self.kept = self.kept.followed_by(windows.select(slice(first, None, self._stride)))
        self.count += len(windows)
        if len(self.kept) > self.MAX_KEPT:
            self.kept = self.kept.select(slice(None, None, 2))
            self._stride *= 2
