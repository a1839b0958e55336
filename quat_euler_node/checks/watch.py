"""The doubts about a sensor's latest motion."""

from collections import deque
from dataclasses import replace
from enum import Enum

from quat_euler_node.checks import wording
from quat_euler_node.checks.config import SensorConfig
from quat_euler_node.checks.detectors import Detectors
from quat_euler_node.checks.drift import Cause, Drift
from quat_euler_node.checks.judgement import Judgement, Outcome
from quat_euler_node.problems import Problem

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
        self, judgement: Judgement | None, detectors: Detectors, drift: Drift | None,
        jump: Problem | None,
    ) -> None:
        """Take in a block. There is no judgement if the latest windows plainly agree."""
        if detectors.freeze.current:
            self.state, self.doubts = WatchState.FROZEN, [wording.frozen(detectors.freeze.current)]
            return
        contradiction = None
        if judgement and not detectors.is_fast_drift(judgement, drift):
            contradiction = self._contradiction(judgement, detectors)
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

    def _contradiction(self, judgement: Judgement, detectors: Detectors) -> Problem | None:
        if judgement.outcome is Outcome.FITS:
            return None
        earlier = None
        if self.state is WatchState.CONTRADICTED:
            earlier = self.doubts[0]
        if not judgement.outcome.is_contradiction or judgement.windows < MIN_ALARM_WINDOWS:
            return earlier
        tilt = detectors.tilt.current
        if tilt and judgement.is_due_to(tilt):
            return wording.tilted(tilt)
        if judgement.outcome is not Outcome.AMBIGUOUS:
            return _as_one(wording.contradiction(judgement, self._config))
        if earlier and earlier.fix:
            return earlier  # a sure cause stays so when the motion becomes too flat to show it
        return wording.unsure(judgement)


def _as_one(findings: list[Problem]) -> Problem:
    """Join findings, since their settings are of use only together."""
    fix = {name: value for finding in findings for name, value in finding.fix.items()}
    return replace(findings[0], text=' '.join(finding.text for finding in findings), fix=fix)
