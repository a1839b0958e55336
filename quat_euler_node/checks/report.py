"""The one result of a check, whether by a sensor's own gyro and gravity or by a reference."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from quat_euler_node.checks.references.fit import Line
from quat_euler_node.checks.references.timelines import Reference
from quat_euler_node.checks.series import Series, Slide, TimeBase
from quat_euler_node.core.quaternions import Triple
from quat_euler_node.problems import Code, Problem, State

# An offset from the course that is this certain is not worth more driving.
_FINAL_UNCERTAINTY_DEG = 3.0


class Verdict(Enum):
    """The verdict in one word."""

    CONSISTENT = 'consistent'
    INCONSISTENT = 'inconsistent'
    UNDECIDED = 'undecided'


class Reason(Enum):
    """Why a verdict is `undecided`."""

    NO_GYRO = 'no gyro'
    TOO_LITTLE_MOTION = 'too little motion'
    POOR_FIT = 'poor fit'
    CONTRADICTS_GRAVITY = 'contradicts gravity'
    BIAS_OR_DRIFT = 'bias or drift'
    PASSING_FAULT = 'passing fault'
    UNDERMINED = 'not one fresh stream'
    UNREADABLE = 'unreadable'
    STOPPED = 'stopped'
    CUT_SHORT = 'cut short'
    REFERENCE = 'the reference does not tell'


class Event(NamedTuple):
    """When a finding happened, on the times of the report's series."""

    code: Code
    start: float
    end: float


@dataclass
class Timing:
    """How many samples came, and how steadily the valid ones did. These are keys in the JSON."""

    samples: int = 0
    invalid_samples: int = 0
    rate_hz: float | None = None
    gaps: int = 0
    longest_gap_s: float = 0.0


@dataclass
class Report:
    """What a check found. All texts are whole sentences."""

    findings: list[Problem] = field(default_factory=list)
    reasons: dict[Reason, str] = field(default_factory=dict)  # what keeps it from being consistent
    evidence: list[str] = field(default_factory=list)
    advice: list[str] = field(default_factory=list)  # the caveats that change what to do
    caveats: list[str] = field(default_factory=list)  # what was not checked, or is worth knowing
    heading_error_deg: float | None = None
    has_gravity: bool = False  # an accelerometer showed which way is up
    is_final: bool = False  # more motion is unlikely to change the result
    turning_seconds: float = 0.0
    up_in_sensor: Triple | None = None  # the mean of the world's up; None if it is in doubt

    # In degrees, anticlockwise about the world's up. The gyro's bias is taken out.
    heading: Series | None = None
    gyro: Series | None = None
    events: list[Event] = field(default_factory=list)

    # What `check` adds for a whole topic. The findings and the evidence then include `against`'s.
    topic: str = ''
    source: str = ''  # its name in a parameter file
    timing: Timing = field(default_factory=Timing)
    against: Sequence['Comparison'] = ()
    doubts: list[Problem] = field(default_factory=list)  # of the other monitors
    hints: list[str] = field(default_factory=list)
    suggestions: list[str] = field(default_factory=list)  # of references to add
    north: list[str] = field(default_factory=list)  # what is not known about it

    @property
    def verdict(self) -> Verdict:
        """The verdict in one word."""
        if self.findings:
            return Verdict.INCONSISTENT
        if self.reasons or any(each.reasons for each in self.against):
            return Verdict.UNDECIDED
        return Verdict.CONSISTENT

    @property
    def settings(self) -> dict[str, object]:
        """The settings that fix the findings."""
        return {name: value for finding in self.findings for name, value in finding.fix.items()}

    @property
    def open_questions(self) -> list[str]:
        """Why it, or a reference, does not decide."""
        return [text for each in (self, *self.against) for text in each.reasons.values()]

    @property
    def notes(self) -> list[str]:
        """What to do, and what could not be seen."""
        others = (note for each in self.against for note in each.notes)
        return list(dict.fromkeys([*self.reasons.values(), *self.advice, *self.caveats, *others]))

    def has(self, code: Code) -> bool:
        """Return whether there is a finding of a kind."""
        return any(finding.code is code for finding in self.findings)


@dataclass
class RobotReport:
    """The reports of several inputs."""

    inputs: list[Report]
    sources: int = 0  # so many of the first are a parameter file's, and must all pass
    left_out: dict[str, list[str]] = field(default_factory=dict)  # topics, by what they are

    @property
    def verdict(self) -> Verdict:
        """The verdict in one word."""
        verdicts = [report.verdict for report in self.inputs]
        if Verdict.INCONSISTENT in verdicts:
            return Verdict.INCONSISTENT
        if Verdict.UNDECIDED in verdicts[:self.sources] or Verdict.CONSISTENT not in verdicts:
            return Verdict.UNDECIDED
        return Verdict.CONSISTENT

    def describe_left_out(self) -> list[str]:
        """Return a sentence for each kind of topic that was not checked."""
        return [f'Left out, {why}: {", ".join(names)}.' for why, names in self.left_out.items()]


@dataclass
class Figures:
    """The figures under `against` in the JSON. One that the motion does not determine is None."""

    scale: float | None = None
    offset_deg: float | None = None
    offset_uncertainty_deg: float | None = None
    drift_deg_per_min: float | None = None
    lag_s: float | None = None
    scatter_deg: float | None = None


@dataclass(kw_only=True)
class Comparison(Report):
    """The report of one reference, with its figures."""

    reference: Reference
    time_base: TimeBase
    figures: Figures = field(default_factory=Figures)
    is_copy: bool = False  # so that their agreement proves nothing
    aside: str = ''  # its outcome, if that does not count for the verdict
    suspect: str = ''  # the name of the one that is probably at fault, if something tells
    has_jumps: bool = False  # the heading stepped where the reference did not
    pair: Series | None = None  # the yaw of the input and of the reference, where both are known
    line: Line | None = None  # through the turns of that pair
    mirror_offset_deg: float | None = None  # the yaw plus an opposite course, if that is steady
    slide: Slide | None = None  # the drift that was found

    @property
    def outcome(self) -> str:
        """The verdict, in the words for a reference."""
        if self.reasons:
            return 'undecided'
        if self.aside:
            return self.aside
        if self.findings:
            return 'disagrees'
        return 'copies' if self.is_copy else 'agrees'

    @property
    def turns_otherwise(self) -> bool:
        """Whether they differ by more than an offset."""
        return bool(self.findings) and not self.has(Code.OFFSET)

    @property
    def needs_more(self) -> bool:
        """Whether a live check should go on for this reference."""
        uncertainty = self.figures.offset_uncertainty_deg or 0.0
        return bool(self.reasons) or uncertainty > _FINAL_UNCERTAINTY_DEG

    def find(self, code: Code, text: str, **settings: object) -> None:
        """Add a finding."""
        self.findings.append(Problem(code, State.DOUBTFUL, text, fix=settings))

    def set_aside(self, outcome: str) -> None:
        """Keep what it says as notes, which neither decide nor call for anything."""
        texts = [*(finding.text for finding in self.findings), *self.notes]
        self.aside, self.caveats = outcome, texts
        self.findings, self.reasons, self.advice = [], {}, []

    def leave_open(self, text: str) -> None:
        """Say why this reference cannot decide."""
        self.reasons[Reason.REFERENCE] = text
