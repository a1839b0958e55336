"""
The scale, drift and lag of a heading against a reference, fitted together.

The model is  heading(t + lag) = scale * reference(t) + drift * t + constant.  Scale and lag come
from the turns of each second, since the errors of a heading add up over time. Neither source is
taken to be the exact one, so the line through the turns is a total least squares fit.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
import math
from typing import NamedTuple

import numpy as np

from quat_euler_node.checks.series import Deviation, Series, Slide, deviation, wrapped

# A scale further than this from 1 is a fault. Healthy wheel odometry is within a few percent.
SCALE_TOLERANCE = 0.1

# With a scale below this, or above its inverse, one of the two hardly turns at all.
_MIN_SCALE = 0.05

# One of the two must turn this far, beyond a steady rate, before a scale means anything. A healthy
# heading wanders by less.
MIN_TURN_DEG = 45.0

# The longest lag that is looked for, in seconds. A filter or a receiver has well under one.
MAX_LAG = 2.0
_LAG_STEP, _FINE_LAG_STEP = 0.25, 0.05

# A lag is known if being two steps off makes the misfit this many times as large.
_MIN_LAG_CONTRAST = 1.2

# Fits with a lower misfit are equally good, so the one with the shorter lag is taken.
_GOOD_MISFIT = 0.01

# The fewest turns, each from one point of a pair to the next, that decide anything.
MIN_TURNS = 8

# The scale's range is this many standard errors wide on each side. It is known if the direction of
# the line is known this well, which is about a quarter of a scale of 1.
_STANDARD_ERRORS = 3.0
_MAX_DIRECTION_ERROR = math.radians(7)

# A single turn may decide the line, but its error must stay finite.
_MAX_LEVERAGE = 0.99

# A drift is known if the ends of the scale's range change it by under half of it, or by under
# this many degrees a minute, which is a standard error of 10.
_MAX_DRIFT_ERROR = 30.0

# For a lag, the heading that much later and the reference as two columns. Every lag gives the same
# times, with NaN where a value is not known.
Pairing = Callable[[float], Series]


class Line(NamedTuple):
    """The line through the turns, with the reference's along x and the heading's along y."""

    direction: float  # in radians, within a right angle of x
    error: float  # how far the direction may be off
    misfit: float  # the variance across the line, over that along it
    turned_deg: tuple[float, float]  # how far heading and reference turned, beyond a steady rate

    @property
    def is_known(self) -> bool:
        """Whether the motion determines the scale, or at least shows that it is wrong."""
        if max(self.turned_deg) < MIN_TURN_DEG:
            return False
        return self.error <= _MAX_DIRECTION_ERROR or self.is_opposite or self.has_wrong_size

    @property
    def is_opposite(self) -> bool:
        """Whether both turn, and certainly in opposite directions."""
        lowest, highest = self.size_range
        return self.direction < 0 and lowest > _MIN_SCALE and highest < 1 / _MIN_SCALE

    @property
    def has_wrong_size(self) -> bool:
        """Whether one certainly turns further than the other, by more than is tolerated."""
        lowest, highest = self.size_range
        return lowest > 1 + SCALE_TOLERANCE or highest < 1 - SCALE_TOLERANCE

    @property
    def slopes(self) -> tuple[float, float]:
        """Those of each one's turns regressed on the other's. Their product is Pearson's r²."""
        covariance = (1 - self.misfit) * math.sin(2 * self.direction) / 2
        if not covariance:
            return 0.0, 0.0
        sine, cosine = math.sin(self.direction) ** 2, math.cos(self.direction) ** 2
        along_x, along_y = cosine + self.misfit * sine, sine + self.misfit * cosine
        return covariance / along_x, covariance / along_y

    @property
    def scale(self) -> float:
        """The degrees that the heading turns for one of the reference's."""
        return math.tan(self.direction)

    @property
    def size_range(self) -> tuple[float, float]:
        """The lowest and the highest that the scale may be, without its sign."""
        lowest = max(abs(self.direction) - self.error, 0.0)
        highest = min(abs(self.direction) + self.error, math.pi / 2)
        return math.tan(lowest), math.tan(highest)


@dataclass(frozen=True)
class HeadingFit:
    """How a heading follows a reference. A figure that the motion does not determine is None."""

    pair: Series  # the heading and the reference, with the lag taken out
    line: Line
    lag_s: float | None
    drift_deg_per_min: float | None
    scatter_deg: float
    slide: Slide  # the largest, with the scale that makes it smallest among those that fit


def fit_heading(pair_at: Pairing, is_course: bool = False) -> HeadingFit | None:
    """Fit the model, or return None if the two have too little time in common."""
    lag = _find_lag(pair_at)
    pair = pair_at(lag or 0.0)
    pair = pair.select(np.isfinite(pair.values).all(axis=1))
    if pair.is_joined.sum() < MIN_TURNS:
        return None
    line = fit_line(pair)
    if is_course:  # whose noise would count as turning
        line = line._replace(turned_deg=(line.turned_deg[0], min(line.turned_deg)))
    if line.is_known:
        scale, scales = line.scale, math.copysign(1, line.scale) * np.linspace(*line.size_range, 5)
    else:
        scale, scales = 1.0, np.linspace(1 - SCALE_TOLERANCE, 1 + SCALE_TOLERANCE, 5)
        lag = None

    drift, scatter = _trend(_scaled_deviation(pair, scale).difference)
    drifts = [drift_at_scale(pair, each) for each in scales[[0, -1]]]
    is_drift_known = np.ptp(drifts) / 2 <= max(_MAX_DRIFT_ERROR, abs(drift) / 2)
    # A scale above 1 magnifies the reference's own errors, which are no drift.
    slides = [_scaled_deviation(pair, each, max(1, abs(each))).slide for each in scales]
    slide = min(slides, key=lambda each: abs(each.degrees))
    if is_drift_known:
        return HeadingFit(pair, line, lag, drift, scatter, slide)
    if line.is_known and line.has_wrong_size:
        # No drift can be told apart from this fault, so none may take a share of it.
        plain = fit_line(pair, allows_drift=False)
        if plain.has_wrong_size and abs(plain.direction - line.direction) <= line.error:
            line = plain
    return HeadingFit(pair, line, lag, None, scatter, slide)


def fit_line(pair: Series, allows_drift: bool = True) -> Line:
    """Fit a line through the turns from each point to the next, less what a steady rate gives."""
    turns, seconds = np.diff(pair.values, axis=0), np.diff(pair.times)
    is_known = pair.is_joined & np.isfinite(turns).all(axis=1)
    turns, seconds = turns[is_known], seconds[is_known]
    if len(turns) < MIN_TURNS:
        return Line(math.pi / 4, math.pi / 2, 1.0, (0.0, 0.0))
    if allows_drift:
        turns = turns - np.outer(seconds, turns.sum(axis=0) / seconds.sum())
    heading_turned, reference_turned = np.ptp(np.cumsum(turns, axis=0), axis=0).tolist()

    points = turns[:, 1] + 1j * turns[:, 0]
    direction = float(np.angle(np.sum(points**2))) / 2
    points = points * np.exp(-1j * direction)
    along, across = points.real, points.imag
    energy = float(along @ along)
    if not energy:
        return Line(math.pi / 4, math.pi / 2, 1.0, (0.0, 0.0))
    misfit = float(across @ across) / energy
    # A large turn pulls the line towards itself, and so hides part of its own error.
    leverage = np.minimum(along**2 / energy, _MAX_LEVERAGE)
    standard_error = float(np.linalg.norm(along * across / (1 - leverage))) / energy
    # Noise that is all in one of the two turns the line by up to the misfit.
    error = misfit + _STANDARD_ERRORS * standard_error
    return Line(direction, error, misfit, (heading_turned, reference_turned))


def drift_at_scale(pair: Series, scale: float) -> float:
    """Return the drift in degrees a minute, if the scale is taken as known."""
    return _trend(_scaled_deviation(pair, scale).difference)[0]


def mean_direction(degrees: np.ndarray) -> float:
    """Return the circular mean of some angles."""
    return float(wrapped(np.angle(np.exp(1j * np.radians(degrees)).sum(), deg=True)))


def running_median(values: np.ndarray, reach: int = 2) -> np.ndarray:
    """Return the median of each value and of `reach` neighbours on each side."""
    padded = np.pad(values, reach, mode='reflect')
    return np.median(np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1), axis=1)


def _scaled_deviation(pair: Series, scale: float, unit: float = 1.0) -> Deviation:
    scaled = replace(pair, values=pair.values * [1, scale] / unit)
    return deviation(scaled.column(0), scaled.column(1))


def _trend(difference: Series) -> tuple[float, float]:
    """Return the slope in degrees a minute, and the scatter about it. Gaps count for nothing."""
    minutes = replace(difference, values=difference.times / 60).stitched().values
    slope, constant = np.polyfit(minutes, difference.values, 1)
    return float(slope), float(np.std(difference.values - slope * minutes - constant))


def _find_lag(pair_at: Pairing) -> float | None:
    """Return the lag at which the turns fit best, if they tell."""
    def misfits_at(lags: np.ndarray) -> np.ndarray:
        return np.array([fit_line(pair_at(lag)).misfit for lag in lags])

    reach = round(MAX_LAG / _LAG_STEP) + 2
    lags = np.arange(-reach, reach + 1) * _LAG_STEP
    misfits = misfits_at(lags)
    dips = {
        index: _lowest_point(lags[index - 1:index + 2], misfits[index - 1:index + 2])
        for index in range(2, len(lags) - 2)
        if misfits[index - 1] > misfits[index] <= misfits[index + 1]}
    if not dips:
        return None
    # A slalom fits as well half a period later, with the opposite sign.
    best = min(dips, key=lambda index: (dips[index][1] + _GOOD_MISFIT) * (1 + abs(lags[index])))
    lag, lowest = dips[best]
    if min(misfits[best - 2], misfits[best + 2]) < _MIN_LAG_CONTRAST * lowest:
        return None
    near = lag + np.array([-1, 0, 1]) * _FINE_LAG_STEP
    return _lowest_point(near, misfits_at(near))[0]


def _lowest_point(lags: np.ndarray, misfits: np.ndarray) -> tuple[float, float]:
    """Return the lowest point of the parabola through three points, or else the middle one."""
    before, middle, after = misfits.tolist()
    bend = before - 2 * middle + after
    if bend <= abs(before - after) / 2:  # it would lie beyond the outer two
        return float(lags[1]), middle
    shift = (before - after) / bend / 2
    lowest = middle - (before - after) * shift / 4
    return float(lags[1] + shift * (lags[2] - lags[1])), max(lowest, 0.0)
