"""The limits in which a user says what a robot needs. Each holds also if `check` is false."""

from collections.abc import Iterator
import math

import numpy as np

from quat_euler_node.messages.batch import Batch
from quat_euler_node.monitors.meaning import heading_variance
from quat_euler_node.monitors.monitor import Context, Monitor
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import Settings

# A rate is measured over a second, but over at least and at most this many periods.
_MIN_PERIODS, _MAX_PERIODS = 10, 10_000

# Seconds by which rounding can make an interval longer.
_ROUNDING = 1e-6


class AngleLimitMonitor(Monitor):
    """Reports that an angle of a sample since the last call, or of the last one, is too large."""

    setting: str
    what: str  # the angle, as the subject of a sentence
    advice: str

    def __init__(self, settings: Settings) -> None:
        """Start with no sample."""
        super().__init__(settings)
        self._limit: float = getattr(settings, self.setting)
        self._last: Batch | None = None
        self._new = self._worst = math.nan

    def measure(self, batch: Batch) -> np.ndarray:
        """Return each sample's angle in degrees, or NaN where it has none."""
        raise NotImplementedError

    def observe(self, batch: Batch) -> None:
        """Keep the largest angle."""
        self._new = float(np.fmax.reduce(self.measure(batch), initial=self._new))
        self._last = batch.select([-1])

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield the broken limit, or that no sample has had the angle."""
        angle, self._new = self._new, math.nan
        if math.isnan(angle) and self._last:  # a new mount changes a latched sample too
            angle = float(self.measure(self._last)[0])
        self._worst = float(np.fmax(self._worst, angle))
        if angle > self._limit:
            yield Problem(Code.LIMIT, State.DOUBTFUL, (
                f'{self.what} is {angle:.1f}°, and {self.setting} is {self._limit:g} (the worst '
                f'so far: {self._worst:.1f}°). {self.advice}'), limit=self.setting)
        elif math.isnan(self._worst):
            yield Problem(Code.SETTING_UNUSED, State.OK, (
                f'{self.what} is not in the messages, so {self.setting} has no effect.'))


class TiltLimitMonitor(AngleLimitMonitor):
    """Compares the body's up with the vertical."""

    setting = 'max_tilt_deg'
    what = 'The tilt of the body'
    advice = 'It tips over, or its mount or axes are wrong.'

    def measure(self, batch: Batch) -> np.ndarray:
        """Return the tilts."""
        x, y, z, w = batch.last.converter.geometry.body_rotation(list(batch.quaternions.T))
        return np.degrees(2 * np.arctan2(np.hypot(x, y), np.hypot(z, w)))


class StddevLimitMonitor(AngleLimitMonitor):
    """Reads the variance about the vertical that each message states."""

    setting = 'max_stddev_deg'
    what = "The sensor's own standard deviation of heading"
    advice = 'Wait until the sensor has found its heading.'

    def measure(self, batch: Batch) -> np.ndarray:
        """Return the standard deviations. A variance of zero or less means unknown."""
        variances = np.array([heading_variance(sample, batch.axes) for sample in batch.samples])
        return np.degrees(np.sqrt(np.where(variances > 0, variances, np.nan)))


class IntervalLimitMonitor(Monitor):
    """Measures how long it takes for some number of valid samples to follow any one."""

    def __init__(self, settings: Settings, periods: int) -> None:
        """Start with no sample."""
        super().__init__(settings)
        self._periods = periods
        self._arrivals = np.empty(0)  # the latest, whose intervals are not complete
        self._longest = 0.0, 0.0  # its start and end, since the last call
        self._worst = 0.0

    def observe(self, batch: Batch) -> None:
        """Keep the longest interval."""
        arrivals = np.concatenate([self._arrivals, batch.arrivals])
        starts, ends = arrivals[:-self._periods], arrivals[self._periods:]
        if len(ends):
            n = np.argmax(ends - starts)
            if ends[n] - starts[n] > self._longest[1] - self._longest[0]:
                self._longest = float(starts[n]), float(ends[n])
        self._arrivals = arrivals[-self._periods:]

    def measure(self, context: Context) -> float:
        """Return the seconds of the longest interval since the last call, complete or not."""
        seconds = context.silence(*self._longest)
        if len(self._arrivals):
            seconds = max(seconds, context.silence(float(self._arrivals[0]), context.now))
        self._longest = 0.0, 0.0
        self._worst = max(self._worst, seconds)
        return seconds


class RateLimitMonitor(IntervalLimitMonitor):
    """Reports fewer valid samples than min_rate."""

    def __init__(self, settings: Settings) -> None:
        """Start with no sample."""
        self._limit = float(settings.min_rate)
        super().__init__(settings, min(max(math.ceil(self._limit), _MIN_PERIODS), _MAX_PERIODS))

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield the broken limit."""
        if self.measure(context) > self._periods / self._limit + _ROUNDING:
            yield Problem(Code.LIMIT, State.DROPPING, (
                f'Fewer valid samples come than min_rate, which is {self._limit:g} a second (the '
                f'worst so far: {self._periods / self._worst:.1f}). Check the driver, its CPU '
                'load and the network.'), limit='min_rate')


class GapLimitMonitor(IntervalLimitMonitor):
    """Reports a longer time than max_age with no valid sample. The node calls that `stale`."""

    def __init__(self, settings: Settings) -> None:
        """Start with no sample."""
        super().__init__(settings, periods=1)
        self._limit = float(settings.max_age)

    def problems(self, context: Context) -> Iterator[Problem]:
        """Yield the broken limit."""
        if self.measure(context) > self._limit + _ROUNDING:
            yield Problem(Code.LIMIT, State.STALE, (
                f'No valid sample came for up to {self._worst:.2f} s, and max_age is '
                f'{self._limit:g}.'), limit='max_age')
