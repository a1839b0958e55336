"""The detectors that follow a sensor through time, and the doubts about its latest motion."""

from collections import deque
from dataclasses import replace
from enum import Enum

import numpy as np

from quat_euler_node.checks.imu import wording
from quat_euler_node.checks.imu.bias import BiasEstimator, BiasSource
from quat_euler_node.checks.imu.drift import Cause, Drift, DriftDetector, Track, find_drift
from quat_euler_node.checks.imu.explanations import Agreement, Selection
from quat_euler_node.checks.imu.freeze import FreezeDetector
from quat_euler_node.checks.imu.sensors import GyroModel, SensorConfig
from quat_euler_node.checks.imu.tilt import TiltDetector
from quat_euler_node.checks.imu.windows import Windows
from quat_euler_node.checks.series import TimeBase
from quat_euler_node.problems import Problem


class GyroState(Enum):
    """Whether the gyro's unit and axes are known."""

    ASSUMED = 'it has not turned enough to tell'
    CONFIRMED = 'it has turned, and agreed with the quaternion'


class Detectors:
    """If the gyro turns out to have another unit or other axes, these are all made anew."""

    def __init__(self, config: SensorConfig, gyro_model: GyroModel, keeps_all: bool) -> None:
        """Start with nothing seen."""
        self.gyro_model = gyro_model
        self.gyro_state = GyroState.ASSUMED
        self._world_up = config.world_up
        self.bias = BiasEstimator(config.world_up)
        self.freeze = FreezeDetector()
        self.tilt = TiltDetector(config.world_up)
        self.drift = DriftDetector(config, keeps_all)

    def observe(self, calibrated: Windows, jump_turns: np.ndarray) -> None:
        """Show the next windows to all but the bias estimator, which has to come first."""
        self.freeze.observe(calibrated, self.gyro_state is GyroState.CONFIRMED)
        self.tilt.observe(calibrated)
        self.drift.observe(calibrated, jump_turns)
        if self.freeze.current:  # which is no rest, and says nothing of the tilt
            self.bias = BiasEstimator(self._world_up)
            self.tilt.forget_recent()

    def find_drift(self, track: Track | None, time_base: TimeBase) -> Drift | None:
        """Return the drift in a track, if the gyro's integral can be believed."""
        # A gyro that rests does so in any unit, about any axes, and by any clock.
        is_believed = self.gyro_state is GyroState.CONFIRMED and time_base is TimeBase.STAMPS
        if is_believed or self.bias.source is BiasSource.GYRO_RESTED:
            return find_drift(track, self.bias)
        return None

    def is_fast_drift(self, selection: Selection, drift: Drift | None) -> bool:
        """Return whether a contradiction is only a steady slide that no bias explains."""
        if selection.agreement is Agreement.EXPLAINED or selection.fails_gravity or not drift:
            return False
        return drift.is_steady and self.bias.source is not BiasSource.UNKNOWN


# A contradiction needs this many windows, since a vehicle can dive or brake for some seconds.
MIN_ALARM_WINDOWS = 15

# A jump stays a doubt for this many blocks of windows.
JUMP_BLOCKS = 2


class WatchState(Enum):
    """The fault that explains all else, if there is one."""

    AGREEING = 'there is none, so a drift or a jump is a fault of its own'
    CONTRADICTED = 'the quaternion contradicts the gyro or gravity'
    FROZEN = 'the quaternion is frozen'


class Watch:
    """Turns what is found in each block of windows into doubts that last as long as the fault."""

    def __init__(self, config: SensorConfig) -> None:
        """Start with no doubt."""
        self.state = WatchState.AGREEING
        self.doubts: list[Problem] = []
        self.first_contradiction: Problem | None = None
        self._config = config
        self._jumps: deque[Problem | None] = deque(maxlen=JUMP_BLOCKS)

    def update(
        self, selection: Selection | None, detectors: Detectors, drift: Drift | None,
        jump: Problem | None,
    ) -> None:
        """Take in a block. There is no selection if the latest windows plainly agree."""
        if detectors.freeze.current:
            self.state, self.doubts = WatchState.FROZEN, [wording.frozen(detectors.freeze.current)]
            return
        contradiction = None
        if selection and not detectors.is_fast_drift(selection, drift):
            contradiction = self._contradiction(selection, detectors)
        if contradiction:
            self.state, self.doubts = WatchState.CONTRADICTED, [contradiction]
            self.first_contradiction = self.first_contradiction or contradiction
        elif self.state is WatchState.AGREEING:
            self._jumps.append(jump)
            self.doubts = [jump for jump in self._jumps if jump][-1:]
            if drift and drift.cause is Cause.DRIFT:
                self.doubts.append(wording.drifting(drift))
        else:
            # The fault that has ended explains whatever slid or jumped meanwhile.
            self.state, self.doubts = WatchState.AGREEING, []
            self._jumps.clear()
            detectors.drift.forget_recent()

    def _contradiction(self, selection: Selection, detectors: Detectors) -> Problem | None:
        if selection.agreement is Agreement.FITS:
            return None
        earlier = None
        if self.state is WatchState.CONTRADICTED:
            earlier = self.doubts[0]
        if not selection.agreement.is_contradiction or selection.windows < MIN_ALARM_WINDOWS:
            return earlier
        tilt = detectors.tilt.current
        if tilt and selection.is_due_to(tilt):
            return wording.tilted(tilt)
        if selection.agreement is not Agreement.AMBIGUOUS:
            return _as_one(wording.contradiction(selection, self._config))
        if earlier and earlier.fix:
            return earlier  # a sure cause stays so when the motion becomes too flat to show it
        return wording.unsure(selection)


def _as_one(findings: list[Problem]) -> Problem:
    """Join findings, since their settings are of use only together."""
    fix = {name: value for finding in findings for name, value in finding.fix.items()}
    return replace(findings[0], text=' '.join(finding.text for finding in findings), fix=fix)
