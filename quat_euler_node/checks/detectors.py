"""The detectors that follow a sensor through time, with one way to read its gyro."""

from enum import Enum

import numpy as np

from quat_euler_node.checks.bias import BiasEstimator, BiasSource
from quat_euler_node.checks.config import SensorConfig
from quat_euler_node.checks.drift import Drift, DriftDetector, Track, find_drift
from quat_euler_node.checks.freeze import FreezeDetector
from quat_euler_node.checks.gyro import GyroModel
from quat_euler_node.checks.judgement import Judgement, Outcome
from quat_euler_node.checks.stamps import TimeBase
from quat_euler_node.checks.tilt import TiltDetector
from quat_euler_node.checks.windows import Windows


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

    def is_fast_drift(self, judgement: Judgement, drift: Drift | None) -> bool:
        """Return whether a contradiction is only a steady slide that no bias explains."""
        if judgement.outcome is Outcome.EXPLAINED or judgement.fails_gravity or not drift:
            return False
        return drift.is_steady and self.bias.source is not BiasSource.UNKNOWN
