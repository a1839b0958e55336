"""The doubts about a sensor's latest motion, and the log of all that has been found."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from quat_euler_node.checks.imu import wording
from quat_euler_node.checks.imu.explanations import Agreement, Selection
from quat_euler_node.checks.imu.freeze import Freeze
from quat_euler_node.checks.imu.sensors import SensorConfig
from quat_euler_node.checks.imu.tilt import Tilt
from quat_euler_node.problems import Code, Problem

# A contradiction needs this many windows, since a vehicle can dive or brake for some seconds.
MIN_ALARM_WINDOWS = 15

# The log keeps the times of so many findings of each kind.
MAX_LOGGED = 100


class Logged(NamedTuple):
    """One finding of a detector."""

    start: float
    end: float
    size: float  # an angle in radians, or for a freeze the gyro's highest reading


class FindingLog:
    """What was found and when. It outlives the detectors, which start afresh as they learn."""

    def __init__(self) -> None:
        """Start empty."""
        self.entries: dict[Code, list[Logged]] = defaultdict(list)

    def add(self, code: Code, start: float, end: float, size: float = 0.0) -> None:
        """Add a finding, or extend the last of its kind if the two overlap."""
        entries = self.entries[code]
        if entries and start < entries[-1].end:
            last = entries.pop()
            start, size = last.start, max(size, last.size)
        entries.append(Logged(start, end, size))
        if len(entries) > MAX_LOGGED:
            entries.remove(min(entries, key=lambda entry: entry.size))


class Watch:
    """Turns what is found in each block of windows into a doubt that lasts as the fault does."""

    def __init__(self, config: SensorConfig) -> None:
        """Start with no doubt."""
        self.contradiction: Problem | None = None
        self.doubt: Problem | None = None
        self._config = config

    def update(
        self, selection: Selection | None, freeze: Freeze | None, tilt: Tilt | None,
    ) -> None:
        """Take in a block. There is no selection if the latest windows plainly agree."""
        if freeze:  # which explains all else
            self.contradiction, self.doubt = None, wording.frozen(*freeze)
        else:
            self.contradiction = self.doubt = self._contradiction(selection, tilt)

    def _contradiction(self, selection: Selection | None, tilt: Tilt | None) -> Problem | None:
        if not selection or selection.agreement is Agreement.FITS:
            return None
        earlier = self.contradiction
        if not selection.agreement.is_contradiction or selection.windows < MIN_ALARM_WINDOWS:
            return earlier
        if tilt and selection.is_due_to_tilt(tilt.angle):
            return wording.off_gravity(tilt.angle, selection, self._config)
        if selection.agreement is not Agreement.AMBIGUOUS:
            return _as_one(wording.contradiction(selection, self._config))
        if earlier and earlier.fix:
            return earlier  # a sure cause stays so when the motion becomes too flat to show it
        return wording.unsure(selection)


def _as_one(findings: list[Problem]) -> Problem:
    """Join findings, since their settings are of use only together."""
    fix = {name: value for finding in findings for name, value in finding.fix.items()}
    return replace(findings[0], text=' '.join(finding.text for finding in findings), fix=fix)
