"""Following a sensor's motion in bounded memory, for a verdict on the latest or on all of it."""

from enum import Enum

import numpy as np

from quat_euler_node.checks.imu import wording
from quat_euler_node.checks.imu.explanations import Agreement, Observations, Selection
from quat_euler_node.checks.imu.jumps import JumpDetector
from quat_euler_node.checks.imu.selection import (
    CAUTIOUS_MARGIN,
    agrees_with_gravity,
    agrees_with_gyro,
    select_hypothesis,
)
from quat_euler_node.checks.imu.sensors import STANDARD_GYRO, GravityDetector, SensorConfig
from quat_euler_node.checks.imu.watch import Detectors, GyroState, Watch, WatchState
from quat_euler_node.checks.imu.windows import (
    MIN_WINDOWS,
    Samples,
    Windows,
    WindowSample,
    no_windows,
    steps_between,
    summarize,
    window_edges,
)
from quat_euler_node.checks.series import MAX_GAP, TimeBase

# Windows are worked on in blocks of about this many, because each call of numpy has a price.
BLOCK_WINDOWS = 10
MIN_BLOCK_WINDOWS = 8

# The watch judges by this many of the latest windows, which is 8 s.
LATEST_WINDOWS = 20

# After this many windows with no turn, which is a minute, the earlier turns are forgotten.
MAX_IDLE_WINDOWS = 150


class GyroData(Enum):
    """Whether there has been an angular velocity to compare with."""

    ABSENT = 'it has been zero or absent throughout'
    TOO_SLOW = 'it has never come fast enough to be integrated'
    USABLE = 'it has'


class Tracker:
    """The evidence from one sensor, and the watch's doubts about the latest of it."""

    def __init__(self, config: SensorConfig, keeps_all: bool = False) -> None:
        """Start with no evidence. A verdict on all of it needs `keeps_all`."""
        self.config = config
        self.time_base = TimeBase.STAMPS
        self.gyro_data = GyroData.ABSENT
        self.watch = Watch(config)
        self.jumps = JumpDetector()
        self.gravity = GravityDetector()
        self.detectors = Detectors(config, STANDARD_GYRO, keeps_all)
        self.all_turning, self.all_windows = WindowSample(), WindowSample()
        self.seconds = 0.0
        self._keeps_all = keeps_all
        self._is_measured = np.zeros(3, bool)  # the axes on which the gyro has read anything
        self._waiting: Samples | None = None
        # These are not calibrated. The gyro's bias is taken out of those that turn.
        self._latest_turning = self._latest = no_windows()
        self._idle_windows = 0

    def add(self, samples: Samples) -> None:
        """Add samples whose times follow on from the last."""
        if self._waiting:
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
        self.detectors.bias.interrupt()
        self.detectors.drift.restart()

    def evidence(self, turning: Windows, any_kind: Windows, is_tilted: bool) -> Observations:
        """Return some of the windows in the form in which they are judged."""
        return Observations(
            turning, self.gravity.in_g(any_kind), self.gravity.unit == 1, is_tilted,
            self.time_base)

    def _digest(self, samples: Samples, edges: np.ndarray) -> None:
        steps = steps_between(samples)
        self._is_measured = self._is_measured | steps.gyro_turn.any(axis=0)
        found = self.jumps.find(samples, steps, self.detectors.gyro_model.scale)
        counts = steps.is_valid & ~(found.is_jump | found.is_first_fix)
        windows = summarize(samples, steps, edges, counts, self._is_measured)
        jump_turns = np.add.reduceat(steps.world_turn * found.is_jump[:, None], edges[:-1])
        if self.gyro_data is not GyroData.USABLE and self._is_measured.any():
            self.gyro_data = GyroData.TOO_SLOW
            if windows.is_whole.any():
                self.gyro_data = GyroData.USABLE
        intervals = np.diff(samples.times)  # a long one is a gap, or a step of the clock
        self.seconds += float(intervals[intervals <= MAX_GAP].sum())
        self.gravity.observe(windows)

        detectors = self.detectors
        calibrated = detectors.gyro_model.calibrate(self.gravity.in_g(windows))
        if self.gyro_data is GyroData.USABLE:
            detectors.bias.observe(calibrated)
        self._keep(windows)
        selection = self._judge_the_latest()
        if detectors is not self.detectors:
            calibrated = self.detectors.gyro_model.calibrate(self.gravity.in_g(windows))
        self.detectors.observe(calibrated, jump_turns)
        self._update_the_watch(selection, bool(found.is_jump.any()))

    def _keep(self, windows: Windows) -> None:
        is_turning = windows.is_turning
        self._latest = self._latest.followed_by(windows).select(slice(-LATEST_WINDOWS, None))
        if self._keeps_all:
            self.all_windows.add(windows)
        if not is_turning.any():
            self._idle_windows += len(windows)
            if self._idle_windows > MAX_IDLE_WINDOWS and self.watch.state is WatchState.AGREEING:
                self._latest_turning = self._latest.select(slice(0))
            return
        self._idle_windows = 0
        turning = self.detectors.gyro_model.without_bias(
            windows.select(is_turning), self.detectors.bias.bias)
        self._latest_turning = self._latest_turning.followed_by(turning).select(
            slice(-LATEST_WINDOWS, None))
        if self._keeps_all:
            self.all_turning.add(turning)

    def _judge_the_latest(self) -> Selection | None:
        """Judge the latest windows, unless all is plainly well, and learn how to read the gyro."""
        model, is_tilted = self.detectors.gyro_model, bool(self.detectors.tilt.current)
        evidence = self.evidence(self._latest_turning, self._latest, is_tilted)
        has_turned = len(evidence.turning) >= MIN_WINDOWS
        agrees = agrees_with_gyro(model.calibrate(evidence.turning))
        if agrees and not is_tilted:
            agrees = agrees_with_gravity(model.calibrate(evidence.any_kind), self.config.world_up)
        if agrees and has_turned:
            self.detectors.gyro_state = GyroState.CONFIRMED
        if agrees and not is_tilted and (model is STANDARD_GYRO or not self.config.uses_gyro):
            return None

        selection = select_hypothesis(evidence, self.config, CAUTIOUS_MARGIN)
        if has_turned and not agrees:
            self._learn_the_gyro(selection, evidence)
        return selection

    def _learn_the_gyro(self, selection: Selection, evidence: Observations) -> None:
        model = selection.gyro_model
        if selection.agreement is Agreement.AMBIGUOUS:
            # To guess the gyro's axes changes no angle, so it takes no more than `check` does.
            model = select_hypothesis(evidence, self.config).gyro_model
        elif selection.agreement is Agreement.FITS and not model:
            model = STANDARD_GYRO
        if not model:
            return
        if not model.is_like(self.detectors.gyro_model):
            self.detectors = Detectors(self.config, model, self._keeps_all)
        self.detectors.gyro_state = GyroState.CONFIRMED

    def _update_the_watch(self, selection: Selection | None, has_jumped: bool) -> None:
        detectors, drift, jump = self.detectors, None, None
        if self.gyro_data is GyroData.USABLE:
            track = detectors.drift.recent_track(detectors.bias)
            drift = detectors.find_drift(track, self.time_base)
            # Localization may correct odometry, so there a jump is only counted.
            if has_jumped and self.jumps.last and self.config.is_imu:
                jump = wording.jumped(self.jumps.last, self.jumps.count)
        self.watch.update(selection, detectors, drift, jump)
        if self.watch.state is WatchState.FROZEN:
            self._latest = self._latest.select(slice(0))
