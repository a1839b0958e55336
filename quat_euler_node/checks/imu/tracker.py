"""Following a sensor's motion in bounded memory, for a verdict on the latest or on all of it."""

from enum import Enum
import math

import numpy as np

from quat_euler_node.checks.imu.bias import MAX_REST_RATE, BiasEstimator, BiasSource
from quat_euler_node.checks.imu.drift import HeadingSums, KnownGyro, Trust
from quat_euler_node.checks.imu.explanations import Agreement, Observations, Selection
from quat_euler_node.checks.imu.freeze import FreezeDetector
from quat_euler_node.checks.imu.jumps import JumpDetector
from quat_euler_node.checks.imu.scores import compare_turns
from quat_euler_node.checks.imu.selection import (
    CAUTIOUS_MARGIN,
    STRICT_TURN_ERROR,
    agrees_with_gravity,
    agrees_with_gyro,
    select_hypothesis,
)
from quat_euler_node.checks.imu.sensors import STANDARD_GYRO, GravityDetector, SensorConfig
from quat_euler_node.checks.imu.tilt import TiltDetector
from quat_euler_node.checks.imu.vectors import length
from quat_euler_node.checks.imu.watch import MAX_LOGGED, FindingLog, Watch
from quat_euler_node.checks.imu.windows import (
    BIAS_ALLOWANCE,
    MIN_WINDOWS,
    REST_ALLOWANCE,
    Samples,
    Windows,
    WindowSample,
    merge,
    no_windows,
    steps_between,
    summarize,
    window_edges,
)
from quat_euler_node.checks.series import TimeBase
from quat_euler_node.problems import Code

# Windows are worked on in blocks of about this many, because each call of numpy has a price.
BLOCK_WINDOWS = 10
MIN_BLOCK_WINDOWS = 8

# The watch judges by this many of the latest windows, which is 8 s.
LATEST_WINDOWS = 20

# After this many windows with no turn, which is a minute, the earlier turns are forgotten.
MAX_IDLE_WINDOWS = 150

# A turn that is too slow for one window is followed until it has this angle, for up to 10 s.
SLOW_TURN, MAX_SLOW_WINDOWS = math.radians(5), 25

# So many samples that make no block have times that stand still.
MAX_WAITING = 20_000


class GyroData(Enum):
    """Whether there has been an angular velocity to compare with."""

    ABSENT = 'it has been zero or absent throughout'
    TOO_SLOW = 'it has never come fast enough to be integrated'
    USABLE = 'it has'


class Tracker:
    """The evidence from one sensor, and the watch's doubts about the latest of it."""

    def __init__(self, config: SensorConfig, keeps_all: bool = False) -> None:
        """Start with no evidence. A report on all of it needs `keeps_all`."""
        self.config = config
        self.time_base = TimeBase.STAMPS
        self.gyro_data = GyroData.ABSENT
        self.gyro = KnownGyro()
        self.has_agreed = False  # the gyro has turned, and agreed with the quaternion
        self.watch, self.log = Watch(config), FindingLog()
        self.jumps, self.freeze = JumpDetector(config.is_imu), FreezeDetector()
        self.gravity, self.tilt = GravityDetector(), TiltDetector(config.world_up)
        self.bias = BiasEstimator(config.world_up)
        self.all_turning, self.all_windows = WindowSample(), WindowSample()
        self.heading = HeadingSums(config)
        self.seconds = 0.0  # without the gaps
        self._keeps_all = keeps_all
        self._model = STANDARD_GYRO
        self._is_measured = np.zeros(3, bool)  # the axes on which the gyro has read anything
        self._waiting: Samples | None = None
        # These are not calibrated. The gyro's bias is taken out of those that turn.
        self._latest_turning = self._latest = self._slow = no_windows()
        self._idle_windows = 0

    def add(self, samples: Samples) -> None:
        """Add samples whose times follow on from the last."""
        if self._waiting and len(self._waiting) > MAX_WAITING:
            self.digest()
        if self._waiting and len(self._waiting) <= MAX_WAITING:
            samples = self._waiting.followed_by(samples)
        self._waiting = samples
        self.digest(MIN_BLOCK_WINDOWS)

    def digest(self, min_windows: int = 1) -> None:
        """Work on the samples that wait, as long as they make this many windows."""
        while self._waiting:
            edges = window_edges(self._waiting.times)
            if len(edges) <= min_windows:
                return
            if len(edges) > BLOCK_WINDOWS + MIN_BLOCK_WINDOWS:
                edges = edges[:BLOCK_WINDOWS + 1]
            block = self._waiting.select(slice(edges[-1] + 1))
            self._waiting = self._waiting.select(slice(edges[-1], None))
            self._digest(block, edges)

    def restart(self) -> None:
        """Use what has come so far. The next sample need not follow on from it."""
        self.digest()
        self._waiting = None
        self.jumps.restart()

    def observations(self, turning: Windows, any_kind: Windows, is_tilted: bool) -> Observations:
        """Return some of the windows in the form in which they vote."""
        return Observations(
            turning, self.gravity.in_g(any_kind), self.gravity.unit == 1, is_tilted,
            self.time_base)

    def _digest(self, samples: Samples, edges: np.ndarray) -> None:
        steps = steps_between(samples)
        self._is_measured = self._is_measured | steps.gyro_turn.any(axis=0)
        found = self.jumps.find(samples, steps, self._model.scale)
        counts = steps.is_valid & ~found.is_skipped
        windows = summarize(samples, steps, edges, counts, self._is_measured)
        if self.gyro_data is not GyroData.USABLE and self._is_measured.any():
            self.gyro_data = GyroData.TOO_SLOW
            if windows.is_whole.any():
                self.gyro_data = GyroData.USABLE
        self.seconds += float(windows.seconds.sum())
        for jump in found.jumps[:MAX_LOGGED]:
            self.log.add(Code.JUMP, jump.time, jump.time, jump.angle)

        self._detect(windows)
        self._keep(windows)
        selection = self._judge_the_latest()
        self.watch.update(selection, self.freeze.current, self.tilt.current)
        if self.watch.contradiction:
            self.log.add(Code.UNEXPLAINED, self._latest.start[0], self._latest.end[-1])
        if self.freeze.current:
            self._latest = no_windows()
        self.gyro = KnownGyro(self._model, self.bias.best_guess(), Trust.NEVER)
        if self.has_agreed or self.bias.has_rested:
            self.gyro = self.gyro._replace(trust=self.trust())
        if self._keeps_all:
            gyro = KnownGyro(self._model, self.bias.at_rest)
            self.heading.add(samples, steps, edges, found, gyro)

    def _detect(self, windows: Windows) -> None:
        self.gravity.observe(windows)
        calibrated = self._model.calibrate(self.gravity.in_g(windows))
        self.bias.observe(calibrated)
        self.tilt.observe(calibrated)
        for freeze in self.freeze.observe(calibrated, self.has_agreed):
            self.log.add(Code.FROZEN, *freeze)
            # That was no rest, and says nothing of the tilt.
            self.bias = BiasEstimator(self.config.world_up)
            self.tilt.forget_recent()
        if self.tilt.current:
            self.log.add(Code.TILT, *self.tilt.current)

    def trust(self) -> Trust:
        """Return when the gyro's integral can be believed, apart from its bias."""
        # If the rates are published, another unit or other axes would be a fault too.
        if self.time_base is TimeBase.STAMPS and (self.has_agreed or self.config.uses_gyro):
            return Trust.ALWAYS
        return Trust.AT_REST

    def _keep(self, windows: Windows) -> None:
        self._latest = self._latest.followed_by(windows).select(slice(-LATEST_WINDOWS, None))
        turning = self._turns(self._model.without_bias(windows, self.bias.at_rest.rate))
        if self._keeps_all:
            self.all_windows.add(windows)
            self.all_turning.add(turning)
        self._idle_windows += len(windows)
        if len(turning):
            self._idle_windows = 0
        elif self._idle_windows > MAX_IDLE_WINDOWS and not self.watch.doubt:
            self._latest_turning = no_windows()
        self._latest_turning = self._latest_turning.followed_by(turning).select(
            slice(-LATEST_WINDOWS, None))

    def _turns(self, windows: Windows) -> Windows:
        """Return the windows that vote by their turn: each fast one, and slow ones merged."""
        # A quaternion that moves beside a gyro that rests drifts, however it is read.
        gyro_turns = self._model.scale * length(windows.gyro_turn)
        turning = windows.select(
            windows.is_turning & (gyro_turns > REST_ALLOWANCE * windows.seconds))
        is_slow = windows.is_whole & ~windows.is_turning
        first = np.flatnonzero(np.append(True, ~is_slow))[-1]
        if first:
            self._slow = no_windows()
        slow = self._slow.followed_by(windows.select(slice(first, None)))
        while True:
            reached = np.flatnonzero(length(slow.body_turn.cumsum(axis=0)) > SLOW_TURN)
            if not len(reached):
                self._slow = slow.select(slice(-MAX_SLOW_WINDOWS, None))
                return turning
            turning = turning.followed_by(self._slow_turn(slow.select(slice(reached[0] + 1))))
            slow = slow.select(slice(reached[0] + 1, None))

    def _slow_turn(self, windows: Windows) -> Windows:
        """Merge a slow turn, if it agrees with the gyro or differs by more than any bias."""
        allowance = REST_ALLOWANCE
        if self.bias.source is BiasSource.UNKNOWN:
            allowance = BIAS_ALLOWANCE
        merged = merge(windows, allowance)
        calibrated = self._model.calibrate(merged)
        errors = compare_turns(calibrated.body_turn, calibrated)
        is_clear = errors.is_significant | (errors.relative < STRICT_TURN_ERROR)
        is_clear &= (merged.jitter < SLOW_TURN / 2) & (MAX_REST_RATE * merged.seconds < SLOW_TURN)
        return merged.select(is_clear & (length(calibrated.gyro_turn) > SLOW_TURN / 2))

    def _judge_the_latest(self) -> Selection | None:
        """Let the latest windows vote, unless all is plainly well, and learn the gyro's model."""
        model, is_tilted = self._model, bool(self.tilt.current)
        latest = self.observations(self._latest_turning, self._latest, is_tilted)
        has_turned = len(latest.turning) >= MIN_WINDOWS
        agrees = agrees_with_gyro(model.calibrate(latest.turning))
        if agrees and not is_tilted:
            agrees = agrees_with_gravity(model.calibrate(latest.any_kind), self.config.world_up)
        self.has_agreed |= agrees and has_turned
        if agrees and not is_tilted and (model is STANDARD_GYRO or not self.config.uses_gyro):
            return None

        selection = select_hypothesis(latest, self.config, CAUTIOUS_MARGIN)
        if has_turned and not agrees:
            self._learn_the_gyro(selection, latest)
        if self._model is not model and not self.config.uses_gyro:
            return None
        is_sure = selection.agreement is Agreement.EXPLAINED
        if self.has_agreed and not (self.config.is_imu or is_sure):
            return None  # a twist that lags fails quick turns, and its integral is watched anyway
        return selection

    def _learn_the_gyro(self, selection: Selection, latest: Observations) -> None:
        model = selection.gyro_model
        if selection.agreement is Agreement.AMBIGUOUS:
            # To guess the gyro's axes changes no angle, so it takes no more than `check` does.
            model = select_hypothesis(latest, self.config).gyro_model
        elif selection.agreement is Agreement.FITS and not model:
            model = STANDARD_GYRO
        if not model:
            return
        self.has_agreed = True
        if model.is_like(self._model):
            return
        # What the wrong model made of the sensor no longer holds. A freeze or a jump does.
        if not np.allclose(model.accelerometer_axes, self._model.accelerometer_axes):
            self.tilt = TiltDetector(self.config.world_up)
            self.log.entries[Code.TILT].clear()
        self.log.entries[Code.UNEXPLAINED].clear()
        self._model, self.bias = model, BiasEstimator(self.config.world_up)
