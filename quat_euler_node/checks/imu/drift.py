"""A heading that slides away from its own gyro."""

from dataclasses import dataclass, replace
from enum import Enum
import math
from typing import NamedTuple

import numpy as np

from quat_euler_node.checks.imu.bias import MAX_BIAS, BiasEstimator, BiasSource
from quat_euler_node.checks.imu.sensors import SensorConfig
from quat_euler_node.checks.imu.vectors import dot, length
from quat_euler_node.checks.imu.windows import WINDOW_SECONDS, Windows
from quat_euler_node.checks.series import (
    DRIFT_DEG,
    DRIFT_SECONDS,
    Series,
    SeriesRecorder,
    Slide,
    largest_slide,
)
from quat_euler_node.core.axes import axes_named

# A healthy gyro's scale is within this share of the truth.
SCALE_ERROR = 0.05

# The seconds by which the quaternion and the gyro may be out of step. Odometry often gives the
# mean twist of the last second.
IMU_LAG, ODOMETRY_LAG = 0.1, 0.5

# The full range of a fast gyro in rad/s (2,000 deg/s). A higher reading is absurd.
MAX_RATE = 35.0

# The whole run is kept in this many points, which is one for each window for 55 minutes.
MAX_POINTS = 8192


class Cause(Enum):
    """What can be said about a slide."""

    DRIFT = 'no bias of the gyro explains it'
    BIAS_OR_DRIFT = 'it is steady and neither has rested, so it may be a bias'


class Drift(NamedTuple):
    """A slide that is too large for a healthy sensor."""

    slide: Slide
    cause: Cause
    is_steady: bool  # a constant rate explains most of it


@dataclass
class Track:
    """Sums from the start of the run, in degrees about the world's up."""

    heading: Series
    difference: Series  # the heading less the gyro with no bias; jumps are left out
    jumps: np.ndarray
    bias_effect: np.ndarray  # what a bias of 1 rad/s on each axis would add to the gyro
    lag_remainder: np.ndarray  # what a lag could have left behind for good
    noise_variance: np.ndarray
    lag_error: np.ndarray  # what a lag explains at each point; this alone is no sum

    @property
    def gyro(self) -> Series:
        """The gyro's integral. Where that is not known, it follows the heading."""
        values = self.heading.values - self.difference.values - self.jumps
        return replace(self.heading, values=values)

    @property
    def heading_error_deg(self) -> float:
        """The range of the difference between the heading and the gyro's integral."""
        return float(np.ptp(self.difference.values + self.jumps))

    def excess(self, slide: Slide) -> float:
        """Return the degrees of a slide that the flaws of a healthy sensor do not explain."""
        first, last = np.searchsorted(self.heading.times, [slide.start, slide.end])
        turned = abs(self.heading.values[last] - self.heading.values[first])
        explained = (
            SCALE_ERROR * turned + self.lag_error[first] + self.lag_error[last]
            + self.lag_remainder[last] - self.lag_remainder[first]
            + math.sqrt(self.noise_variance[last] - self.noise_variance[first]))
        return abs(slide.degrees) - float(explained)


# The columns that are recorded.
_HEADING, _DIFFERENCE, _JUMPS, _LAG_REMAINDER, _NOISE_VARIANCE = range(5)
_BIAS_EFFECT, _LAG_ERROR, _COLUMNS = slice(5, 8), 8, 9


class DriftDetector:
    """
    Follows the heading and the gyro's integral through calibrated windows.

    The bias is taken out only when a track is asked for, so a late rest corrects the whole run.
    """

    def __init__(self, config: SensorConfig, keeps_all: bool) -> None:
        """Start at zero. Only the last minute is kept, unless `keeps_all` is true."""
        self._up = config.world_up * axes_named(config.axes).handedness
        self._lag = ODOMETRY_LAG
        if config.is_imu:
            self._lag = IMU_LAG
        self._sums = np.zeros(_COLUMNS)
        self._last_rates = np.zeros(2)
        self._all: SeriesRecorder | None = None
        if keeps_all:
            self._all = SeriesRecorder(_COLUMNS, max_points=MAX_POINTS)
        self.forget_recent()

    def forget_recent(self) -> None:
        """Start the last minute afresh, as after another fault."""
        self._recent = SeriesRecorder(_COLUMNS, keep_seconds=DRIFT_SECONDS)

    def restart(self) -> None:
        """Put the next windows after the last, although their times may be earlier."""
        self._recent.restart()
        if self._all:
            self._all.restart()

    def observe(self, windows: Windows, jump_turns: np.ndarray) -> None:
        """Add the next windows, with the turn of each one's jumps about the world's axes."""
        gyro_turn = windows.gyro_turn
        is_plausible = dot(gyro_turn, gyro_turn) <= (MAX_RATE * windows.seconds) ** 2
        up = (self._up @ windows.rotation) * windows.is_measured * is_plausible[:, None]
        turn = windows.world_turn @ self._up

        # A lag puts the two apart by the turn of the last moments, of which three windows tell.
        rates = np.concatenate([self._last_rates, np.abs(turn) / WINDOW_SECONDS])
        self._last_rates = rates[-2:]
        lag_error = self._lag * np.maximum(np.maximum(rates[:-2], rates[1:-1]), rates[2:])
        at_gaps = self._lag * np.abs(rates[2:] - rates[:-2]) * ~windows.is_whole

        # The first row stays zero, and gives the point at which these windows start.
        changes = np.zeros((len(windows) + 1, _COLUMNS))
        changes[1:, _HEADING] = turn + windows.skipped_turn @ self._up
        changes[1:, _DIFFERENCE] = dot(windows.body_turn - gyro_turn, up)
        changes[1:, _JUMPS] = jump_turns @ self._up
        changes[1:, _LAG_REMAINDER] = at_gaps + self._coning_error(windows, turn)
        changes[1:, _NOISE_VARIANCE] = np.degrees(windows.gyro_noise ** 2 * is_plausible)
        changes[1:, _BIAS_EFFECT] = up * windows.seconds[:, None]
        points = self._sums + np.degrees(changes).cumsum(axis=0)
        points[1:, _LAG_ERROR] = np.degrees(lag_error)
        self._sums = points[-1]
        times = np.concatenate([windows.start[:1], windows.end])
        self._recent.add(times, points)
        if self._all:
            self._all.add(times, points)

    def _coning_error(self, windows: Windows, turn: np.ndarray) -> np.ndarray:
        """Return what a lag leaves behind in a sensor that swings about two axes at once."""
        tilt_rate = (windows.world_turn - turn[:, None] * self._up) / WINDOW_SECONDS
        change = length(tilt_rate - np.concatenate([tilt_rate[:1], tilt_rate[:-1]]))
        return IMU_LAG ** 2 / 2 * length(tilt_rate) * change

    def recent_track(self, estimator: BiasEstimator) -> Track | None:
        """Return the last minute, if there is any of it."""
        return _track(self._recent, estimator)

    def whole_track(self, estimator: BiasEstimator) -> Track | None:
        """Return the whole run, if it is kept and there is any of it."""
        if not self._all:
            return None
        return _track(self._all, estimator)


def find_drift(track: Track | None, estimator: BiasEstimator) -> Drift | None:
    """Return the largest slide within a minute, if that is too large."""
    if not track or np.ptp(track.difference.values) <= DRIFT_DEG:
        return None
    slide = largest_slide(track.difference)
    if track.excess(slide) <= DRIFT_DEG:
        return None
    unsteady = largest_slide(_without_steady_part(track))
    is_steady = track.excess(unsteady) <= DRIFT_DEG
    if is_steady and estimator.source is BiasSource.UNKNOWN:
        return Drift(slide, Cause.BIAS_OR_DRIFT, is_steady)
    return Drift(slide, Cause.DRIFT, is_steady)


def _without_steady_part(track: Track) -> Series:
    """Return the difference that is left by the constant bias that fits it best."""
    terms = np.column_stack([track.bias_effect, np.ones(len(track.bias_effect))])
    bias = np.linalg.lstsq(terms, track.difference.values, rcond=None)[0][:3]
    values = track.difference.values - track.bias_effect @ bias
    seconds = track.difference.times[-1] - track.difference.times[0]
    if np.ptp(track.bias_effect @ bias) > math.degrees(MAX_BIAS) * seconds:
        return track.difference
    return replace(track.difference, values=values)


def _track(recorder: SeriesRecorder, estimator: BiasEstimator) -> Track | None:
    series = recorder.series(max_gap=2 * max(WINDOW_SECONDS, recorder.interval))
    if not len(series):
        return None
    values = series.values
    difference = values[:, _DIFFERENCE] + values[:, _BIAS_EFFECT] @ estimator.bias
    if estimator.is_rough and np.ptp(values[:, _DIFFERENCE]) < np.ptp(difference):
        difference = values[:, _DIFFERENCE]
    return Track(
        heading=series.column(_HEADING),
        difference=Series(series.times, difference, series.segments),
        jumps=values[:, _JUMPS],
        bias_effect=values[:, _BIAS_EFFECT],
        lag_remainder=values[:, _LAG_REMAINDER],
        noise_variance=values[:, _NOISE_VARIANCE],
        lag_error=values[:, _LAG_ERROR])
