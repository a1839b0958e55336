"""The heading against the integral of its own gyro: for the last minute, or for a whole run."""

from dataclasses import dataclass, replace
from enum import Enum
import math
from typing import NamedTuple

import numpy as np

from quat_euler_node.checks.imu.bias import MAX_BIAS, MAX_REST_RATE, SCALE_ERROR, Bias
from quat_euler_node.checks.imu.jumps import JumpSteps
from quat_euler_node.checks.imu.sensors import STANDARD_GYRO, GyroModel, SensorConfig
from quat_euler_node.checks.imu.vectors import length, rotation_matrices
from quat_euler_node.checks.imu.windows import (
    REST_ALLOWANCE,
    SLOT_SECONDS,
    WINDOW_SECONDS,
    Samples,
    Steps,
)
from quat_euler_node.checks.series import (
    DRIFT_DEG,
    DRIFT_SECONDS,
    Series,
    SeriesRecorder,
    Slide,
    largest_slide,
)

# The seconds by which the quaternion and the gyro may be out of step. Odometry often gives the
# mean twist of the last second, so the rates of that long count.
IMU_LAG, ODOMETRY_LAG = 0.1, 0.5
LAG_MEMORY_SECONDS, MAX_LAG_POINTS = 1.1, 20

# The full range of a fast gyro in rad/s (2,000 deg/s). A higher reading is absurd.
MAX_RATE = 35.0

# A gyro still rests if bumps have moved it by this many degrees.
MAX_BUMPS_DEG = 5.0

# The whole run is kept in this many points, which is one for each window for 55 minutes. A slide
# is looked for at so many of them, and where the difference changes most.
MAX_POINTS, MAX_ENDS = 8192, 200


class Trust(Enum):
    """When the gyro's integral can be believed."""

    NEVER = 'it has neither rested nor agreed with the quaternion'
    AT_REST = 'its unit, axes or clock are in doubt, but a gyro that rests does so in any'
    ALWAYS = 'it has rested or agreed'


class KnownGyro(NamedTuple):
    """What has been learned about a gyro. It never changes, so threads can share it."""

    model: GyroModel = STANDARD_GYRO
    bias: Bias = Bias(np.zeros(3))
    trust: Trust = Trust.NEVER


# The columns of a point, in degrees. The first ones are sums from the start of the run.
_HEADING, _JUMPS, _NOISE_VARIANCE = range(3)
_GYRO = slice(3, 6)  # about its own axes
_TURN = slice(6, 9)  # what each of the quaternion's axes adds to the heading
_BIAS_EFFECT = slice(9, 12)  # what a bias of 1 rad/s about each of them would add
_GYRO_EFFECT = slice(12, 21)  # what each of the gyro's axes would add, if it lay along each
_SECONDS, _WORLD_TURN = 21, slice(22, 25)
_LAG_REMAINDER = 25  # what a lag could have left behind for good
_GYRO_MOTION = 26  # how far the gyro has turned, beyond what it reads at rest
_FASTEST, _SLOWEST = 27, 28  # no sums: the signed rates of late, times the lag
_COLUMNS = 29


@dataclass
class Track:
    """The heading and its difference from the gyro, in degrees about the world's up."""

    heading: Series
    difference: Series  # the heading less the gyro with no bias; jumps are left out
    bias_error: float  # in degrees a second
    points: np.ndarray

    @property
    def jumps(self) -> np.ndarray:
        """The sum of the jumps."""
        return self.points[:, _JUMPS]

    @property
    def gyro(self) -> Series:
        """The gyro's integral. Where that is not known, it follows the heading."""
        values = self.heading.values - self.difference.values - self.jumps
        return replace(self.heading, values=values)

    @property
    def heading_error_deg(self) -> float:
        """The range of the difference between the heading and the gyro's integral."""
        return float(np.ptp(self.difference.values + self.jumps))

    def excess(self, end: int, with_jumps: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """Return the slide from each point to a later one, and what no healthy sensor explains."""
        first, last, times = self.points[:end + 1], self.points[end], self.heading.times
        change = last - first
        slides = self.difference.values[end] - self.difference.values[:end + 1]
        turned = change[:, _HEADING] - change[:, _JUMPS]
        explained = SCALE_ERROR * np.minimum(np.abs(turned), np.abs(turned - slides))
        explained += np.maximum(
            last[_FASTEST] - first[:, _SLOWEST], first[:, _FASTEST] - last[_SLOWEST])
        explained += change[:, _LAG_REMAINDER] + np.sqrt(change[:, _NOISE_VARIANCE])
        explained += self.bias_error * (times[end] - times[:end + 1])
        if with_jumps:
            slides = slides + change[:, _JUMPS]
        return slides, np.abs(slides) - explained

    def excess_at_rest(self, end: int, with_jumps: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """Return the same, but only for what the heading did while the gyro rested."""
        change, times = self.points[end] - self.points[:end + 1], self.heading.times
        slides = self.difference.values[end] - self.difference.values[:end + 1]
        gyro = change[:, _HEADING] - change[:, _JUMPS] - slides
        rests = np.abs(gyro) < math.degrees(MAX_REST_RATE) * (times[end] - times[:end + 1])
        rests &= change[:, _GYRO_MOTION] < MAX_BUMPS_DEG
        if with_jumps:
            slides = slides + change[:, _JUMPS]
        # What only the gyro does is its bias, and what both do may be a slow turn.
        turned = slides + gyro
        slides = np.where(np.abs(turned) < np.abs(slides), turned, slides)
        return slides, np.abs(slides) * rests

    def turned(self, slide: Slide) -> float:
        """Return the range of the heading during a slide."""
        times = self.heading.times
        return float(np.ptp(self.heading.values[(times >= slide.start) & (times <= slide.end)]))


class HeadingSums:
    """
    Follows the heading and the gyro's integral.

    The gyro's unit, axes and bias apply only when a track is asked for. So what is learned late
    corrects all that came before.
    """

    def __init__(self, config: SensorConfig, keep_seconds: float = math.inf) -> None:
        """Start at zero."""
        self.up = config.world_up * config.handedness
        self.is_measured = np.zeros(3, bool)  # the axes on which the gyro has read anything
        self._lag = ODOMETRY_LAG
        if config.is_imu:
            self._lag = IMU_LAG
        self._sums = np.zeros(_COLUMNS)
        self._rates = np.zeros((0, 3))  # of late: the time, the heading's and the gyro's
        self._tilt_rate = np.zeros((1, 3))
        self._keep_seconds = keep_seconds
        self.clear()

    def clear(self) -> None:
        """Forget the points so far."""
        self._recorder = SeriesRecorder(_COLUMNS, self._keep_seconds, MAX_POINTS)

    def add(
        self, samples: Samples, steps: Steps, edges: np.ndarray, found: JumpSteps, gyro: KnownGyro,
    ) -> None:
        """Add a point at each edge, of which the last is the last sample."""
        self.is_measured = self.is_measured | steps.gyro_turn.any(axis=0)
        counts = steps.is_valid & ~found.is_skipped & self.is_measured.any()
        counts &= steps.gyro_speed * gyro.model.scale < MAX_RATE
        ups = self.up @ rotation_matrices(samples.quaternions)
        up, turn = (ups[:-1] + ups[1:]) / 2, steps.world_turn @ self.up
        rows = np.zeros((len(steps), _COLUMNS))
        rows[:, _NOISE_VARIANCE], rows[:, _SECONDS] = steps.gyro_variance, steps.seconds
        rows[:, _GYRO], rows[:, _TURN] = steps.gyro_turn, up * steps.body_turn
        rows[:, _BIAS_EFFECT], rows[:, _WORLD_TURN] = up * steps.seconds[:, None], steps.world_turn
        rows[:, _GYRO_EFFECT] = (steps.gyro_turn[:, :, None] * up[:, None, :]).reshape(-1, 9)
        rows[~counts] = 0.0
        rows[:, _HEADING], rows[:, _JUMPS] = turn, turn * found.is_jump
        changes = np.add.reduceat(rows, edges[:-1])
        is_whole = np.logical_and.reduceat(counts, edges[:-1])
        times = samples.times[edges]
        self._add_allowances(changes, times[1:], is_whole, gyro)

        changes = np.degrees(changes)
        points = np.concatenate([self._sums[None], self._sums + changes.cumsum(axis=0)])
        points[1:, _FASTEST:] = changes[:, _FASTEST:]
        self._sums = points[-1]
        self._recorder.add(times, points)

    def track(self, gyro: KnownGyro) -> Track:
        """Return what has been kept. Something must have been added."""
        series = self._recorder.series(max_gap=2 * max(WINDOW_SECONDS, self._recorder.interval))
        points = series.values
        # The variance is in the gyro's unit, and only one of its factors is in degrees so far.
        points[:, _NOISE_VARIANCE] *= math.degrees(gyro.model.scale ** 2)
        raw = self._difference(points, gyro.model)
        difference = raw + points[:, _BIAS_EFFECT] @ gyro.bias.rate
        if gyro.bias.is_rough and np.ptp(raw) < np.ptp(difference):
            difference = raw
        return Track(
            series.column(_HEADING), Series(series.times, difference, series.segments),
            math.degrees(gyro.bias.error), points)

    def _difference(self, rows: np.ndarray, model: GyroModel) -> np.ndarray:
        # An axis that never reads anything is not measured, as in planar odometry.
        weights = np.zeros(_COLUMNS)
        if model.is_in_world:
            weights[_TURN], weights[_GYRO] = 1.0, -model.scale * model.gyro_axes @ self.up
        else:
            weights[_TURN] = model.measured_axes(self.is_measured)
            weights[_GYRO_EFFECT] = -model.scale * model.gyro_axes.ravel()
        return rows @ weights

    def _add_allowances(
        self, changes: np.ndarray, times: np.ndarray, is_whole: np.ndarray, gyro: KnownGyro,
    ) -> None:
        """Fill in the last columns, which allow for lag and tell of rests."""
        seconds = np.maximum(changes[:, _SECONDS], SLOT_SECONDS)
        world_rate = changes[:, _WORLD_TURN] / seconds[:, None]
        rate = world_rate @ self.up
        gyro_rate = rate - self._difference(changes, gyro.model) / seconds
        self._rates = rates = np.concatenate(
            [self._rates[-MAX_LAG_POINTS:], np.array([times, rate, gyro_rate]).T])
        ages = times[:, None] - rates[:, 0]
        is_recent = ((ages >= 0) & (ages < LAG_MEMORY_SECONDS))[:, :, None]
        fastest = self._lag * np.where(is_recent, rates[:, 1:], -np.inf).max(axis=(1, 2))
        slowest = self._lag * np.where(is_recent, rates[:, 1:], np.inf).min(axis=(1, 2))

        # A lag leaves something behind at a gap, and in a sensor that swings about two axes.
        tilt_rate = np.concatenate([self._tilt_rate[-1:], world_rate - rate[:, None] * self.up])
        coning = IMU_LAG ** 2 / 2 * length(tilt_rate[1:]) * length(tilt_rate[1:] - tilt_rate[:-1])
        self._tilt_rate = tilt_rate

        turn = changes[:, _GYRO] @ gyro.model.gyro_axes * gyro.model.scale
        at_rest = REST_ALLOWANCE * seconds + gyro.model.scale * changes[:, _NOISE_VARIANCE] ** 0.5
        motion = length(turn - seconds[:, None] * gyro.bias.rate) - at_rest
        changes[:, _LAG_REMAINDER] = coning + (fastest - slowest) * ~is_whole
        changes[:, _GYRO_MOTION] = np.maximum(motion, 0.0)
        changes[:, _FASTEST], changes[:, _SLOWEST] = fastest, slowest


def find_drift(track: Track, at_rest: bool = False) -> Slide | None:
    """Return the worst slide that is too large: within a minute, or else while the gyro rests."""
    times, worst, found = track.heading.times, DRIFT_DEG, None
    if np.ptp(track.difference.values) <= DRIFT_DEG:
        return None
    steepest = int(np.searchsorted(times, largest_slide(track.difference).end))
    for end in steepest, *range(len(times) - 1, 0, -1 - len(times) // MAX_ENDS):
        if at_rest:
            slides, excess = track.excess_at_rest(end)
        else:
            slides, excess = track.excess(end)
            excess[times[:end + 1] < times[end] - DRIFT_SECONDS] = 0.0
        start = excess.argmax()
        if excess[start] > worst:
            worst = excess[start]
            found = Slide(float(slides[start]), float(times[start]), float(times[end]))
    return found


def is_steady(track: Track, is_unit_known: bool) -> bool:
    """Return whether no drift is left by the constant bias that fits best."""
    effect, times = track.points[:, _BIAS_EFFECT], track.difference.times
    terms = np.column_stack([effect, np.ones(len(effect))])
    steady = effect @ np.linalg.lstsq(terms, track.difference.values, rcond=None)[0][:3]
    if is_unit_known and np.ptp(steady) > math.degrees(MAX_BIAS) * np.ptp(times):
        return False  # which in deg/s could still be a bias
    rest = replace(track.difference, values=track.difference.values - steady)
    return not find_drift(replace(track, difference=rest))
