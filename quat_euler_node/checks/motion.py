"""Following a sensor's motion in bounded memory, for a verdict on the latest or on all of it."""

from collections import deque
from dataclasses import replace

import numpy as np

from quat_euler_node.checks import wording
from quat_euler_node.checks.bias import BiasSource
from quat_euler_node.checks.config import SensorConfig
from quat_euler_node.checks.detectors import Detectors, GyroState
from quat_euler_node.checks.drift import Cause, Drift
from quat_euler_node.checks.gravity import GravityDetector
from quat_euler_node.checks.gyro import STANDARD_GYRO
from quat_euler_node.checks.judging import (
    CAUTIOUS_MARGIN,
    Evidence,
    Judgement,
    Outcome,
    agrees_with_gravity,
    agrees_with_gyro,
    judge,
)
from quat_euler_node.checks.jumps import JumpDetector
from quat_euler_node.checks.windows import (
    MIN_WINDOWS,
    Samples,
    Windows,
    WindowSample,
    no_windows,
    steps_between,
    summarize,
    window_edges,
)
from quat_euler_node.problems import Code, Problem

# Windows are worked on in blocks of about this many, because each call of numpy has a price.
BLOCK_WINDOWS = 10
MIN_BLOCK_WINDOWS = 8

# The watch judges by this many of the latest windows, which is 8 s. It raises no alarm before it
# has the second number, since a vehicle can dive or brake for some seconds.
LATEST_WINDOWS = 20
MIN_ALARM_WINDOWS = 15

# After this many windows with no turn, which is a minute, the earlier turns are forgotten.
MAX_IDLE_WINDOWS = 150

# A jump stays a doubt for this many blocks.
JUMP_BLOCKS = 2


class Motion:
    """The evidence from one sensor, and the watch's doubts about the latest of it."""

    def __init__(self, config: SensorConfig, keeps_all: bool = False) -> None:
        """Start with no evidence. A verdict on all of it needs `keeps_all`."""
        self.config = config
        self.has_own_times = True  # false while the times are arrivals, and not stamps
        self.doubts: list[Problem] = []
        self.first_contradiction: Problem | None = None
        self.jumps = JumpDetector()
        self.gravity = GravityDetector()
        self.detectors = Detectors(config, STANDARD_GYRO, keeps_all)
        self.all_turning, self.all_windows = WindowSample(), WindowSample()
        self.is_measured = np.zeros(3, bool)  # the axes on which the gyro has read anything
        self.has_whole_window = False
        self.seconds = 0.0
        self._keeps_all = keeps_all
        self._world_up = config.world_up
        self._waiting: Samples | None = None
        # The gyro's bias is taken out of these windows, but they are not calibrated.
        self._latest_turning = self._latest = no_windows()
        self._idle_windows = 0
        self._contradiction: Problem | None = None
        self._recent_jumps: deque[bool] = deque(maxlen=JUMP_BLOCKS)

    @property
    def has_gyro(self) -> bool:
        """Whether there has been an angular velocity to compare with."""
        return self.has_whole_window and bool(self.is_measured.any())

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

    def evidence(self, turning: Windows, any_kind: Windows, is_tilted: bool) -> Evidence:
        """Return some of the windows in the form in which they are judged."""
        return Evidence(
            turning, self.gravity.in_g(any_kind), self.gravity.unit == 1, is_tilted,
            self.has_own_times)

    def _digest(self, samples: Samples, edges: np.ndarray) -> None:
        steps = steps_between(samples)
        self.is_measured = self.is_measured | steps.gyro_turn.any(axis=0)
        found = self.jumps.find(samples, steps, self.detectors.gyro_model.scale)
        counts = steps.is_valid & ~(found.is_jump | found.is_first_fix)
        windows = summarize(samples, steps, edges, counts, self.is_measured)
        jump_turns = np.add.reduceat(steps.world_turn * found.is_jump[:, None], edges[:-1])
        self.has_whole_window = self.has_whole_window or bool(windows.is_whole.any())
        self.seconds += float(samples.times[-1] - samples.times[0])
        self.gravity.observe(windows)

        detectors = self.detectors
        calibrated = detectors.gyro_model.calibrate(self.gravity.in_g(windows))
        if self.is_measured.any():
            detectors.bias.observe(calibrated)
        self._keep(windows)
        judgement = self._judge_the_latest()
        if detectors is not self.detectors:
            calibrated = self.detectors.gyro_model.calibrate(self.gravity.in_g(windows))
        self.detectors.observe(calibrated, jump_turns)
        self._update_doubts(judgement, bool(found.is_jump.any()))

    def _keep(self, windows: Windows) -> None:
        is_turning = windows.is_turning
        self._latest = self._latest.followed_by(windows).select(slice(-LATEST_WINDOWS, None))
        if self._keeps_all:
            self.all_windows.add(windows)
        if not is_turning.any():
            self._idle_windows += len(windows)
            if self._idle_windows > MAX_IDLE_WINDOWS and not self._contradiction:
                self._latest_turning = self._latest.select(slice(0))
            return
        self._idle_windows = 0
        turning = self.detectors.gyro_model.without_bias(
            windows.select(is_turning), self.detectors.bias.bias)
        self._latest_turning = self._latest_turning.followed_by(turning).select(
            slice(-LATEST_WINDOWS, None))
        if self._keeps_all:
            self.all_turning.add(turning)

    def _judge_the_latest(self) -> Judgement | None:
        """Judge the latest windows, unless all is plainly well, and learn how to read the gyro."""
        model, is_tilted = self.detectors.gyro_model, bool(self.detectors.tilt.current)
        evidence = self.evidence(self._latest_turning, self._latest, is_tilted)
        has_turned = len(evidence.turning) >= MIN_WINDOWS
        agrees = agrees_with_gyro(model.calibrate(evidence.turning))
        if agrees and not is_tilted:
            agrees = agrees_with_gravity(model.calibrate(evidence.any_kind), self._world_up)
        if agrees and has_turned:
            self.detectors.gyro_state = GyroState.CONFIRMED
        if agrees and not is_tilted and (model is STANDARD_GYRO or not self.config.uses_gyro):
            return None

        judgement = judge(evidence, self.config, CAUTIOUS_MARGIN)
        if has_turned and not agrees:
            self._learn_the_gyro(judgement, evidence)
        return judgement

    def _learn_the_gyro(self, judgement: Judgement, evidence: Evidence) -> None:
        model = judgement.gyro_model
        if judgement.outcome is Outcome.AMBIGUOUS:
            model = judge(evidence, self.config).gyro_model
        elif judgement.outcome is Outcome.FITS and not model:
            model = STANDARD_GYRO
        if not model:
            return
        if not model.is_like(self.detectors.gyro_model):
            self.detectors = Detectors(self.config, model, self._keeps_all)
        self.detectors.gyro_state = GyroState.CONFIRMED

    def _update_doubts(self, judgement: Judgement | None, has_jumped: bool) -> None:
        detectors = self.detectors
        had_fault = any(doubt.code not in _LASTING for doubt in self.doubts)
        self._contradiction = self._next_contradiction(judgement)
        if had_fault and not (self._contradiction or detectors.freeze.current):
            detectors.drift.forget_recent()  # that fault explains whatever has slid
        self._recent_jumps.append(has_jumped and not had_fault)
        drift = None
        if self.has_gyro:
            track = detectors.drift.recent_track(detectors.bias.bias)
            drift = detectors.find_drift(track, self.has_own_times)

        if detectors.freeze.current:
            self.doubts = [wording.frozen(detectors.freeze.current)]
        elif self._contradiction and not (judgement and self.is_fast_drift(judgement, drift)):
            self.doubts = [self._contradiction]
            self.first_contradiction = self.first_contradiction or self._contradiction
        else:
            self.doubts = self._lasting_doubts(drift)

    def _next_contradiction(self, judgement: Judgement | None) -> Problem | None:
        if not judgement or judgement.outcome is Outcome.FITS:
            return None
        if not judgement.outcome.is_contradiction or len(self._latest) < MIN_ALARM_WINDOWS:
            return self._contradiction
        if judgement.outcome is Outcome.AMBIGUOUS and self.detectors.tilt.current:
            if not judgement.fails_gyro:
                return wording.tilted(self.detectors.tilt.current)
        if judgement.outcome is Outcome.AMBIGUOUS:
            # A cause that was sure stays so when the motion becomes too flat to show it.
            if self._contradiction and self._contradiction.fix:
                return self._contradiction
            return wording.unsure(judgement)
        return _as_one(wording.contradiction(judgement, self.config))

    def _lasting_doubts(self, drift: Drift | None) -> list[Problem]:
        doubts = []
        if drift and drift.cause is Cause.DRIFT:
            doubts.append(wording.drifting(drift))
        if any(self._recent_jumps) and self.jumps.last and self.config.is_imu and self.has_gyro:
            doubts.append(wording.jumped(self.jumps.last, self.jumps.count))
        return doubts

    def is_fast_drift(self, judgement: Judgement, drift: Drift | None) -> bool:
        """Return whether a contradiction is a heading that slides beside a gyro that rests."""
        if judgement.outcome is Outcome.EXPLAINED or judgement.fails_gravity or not drift:
            return False
        return drift.is_steady and self.detectors.bias.source is not BiasSource.UNKNOWN


# Doubts that do not explain a slide of the heading.
_LASTING = Code.DRIFT, Code.JUMP, Code.TILT


def _as_one(findings: list[Problem]) -> Problem:
    """Join findings, since their settings are of use only together."""
    fix = {name: value for finding in findings for name, value in finding.fix.items()}
    return replace(findings[0], text=' '.join(finding.text for finding in findings), fix=fix)
