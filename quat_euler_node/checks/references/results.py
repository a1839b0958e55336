"""What the comparison with one reference gives."""

from dataclasses import dataclass, field
from enum import Enum

from quat_euler_node.checks.references.timelines import Clock, Timeline
from quat_euler_node.checks.series import Series, Slide
from quat_euler_node.core.conventions import Convention
from quat_euler_node.problems import Code, Problem, State


class Kind(Enum):
    """What a reference is."""

    ORIENTATION = 'orientation'  # its timeline has an unwrapped yaw
    GNSS = 'gnss'  # its timeline has latitude and unwrapped longitude
    OWN_TRACK = 'own track'  # its timeline has east and north, in the input's own world


@dataclass(frozen=True)
class Reference:
    """A topic to compare with."""

    topic: str
    kind: Kind
    timeline: Timeline

    @property
    def name(self) -> str:
        """What it is called within a sentence."""
        if self.kind is Kind.GNSS:
            return f'the course of {self.topic}'
        if self.kind is Kind.OWN_TRACK:
            return 'its own track'
        return self.topic


@dataclass(frozen=True)
class Heading:
    """The heading that is checked."""

    topic: str
    timeline: Timeline  # of REP 103's yaw, unwrapped, with all the settings applied
    convention: Convention  # in which figures are given
    offset_deg: float = 0.0  # the heading_offset_deg in use
    is_tared: bool = False

    @property
    def sign(self) -> int:
        """1 if the convention counts anticlockwise, as yaw does, and else -1."""
        return self.convention.signs[0]


class Outcome(Enum):
    """What a reference says about a heading."""

    AGREES = 'agrees'
    DISAGREES = 'disagrees'
    COPIES = 'copies'  # which proves nothing
    UNDECIDED = 'undecided'


@dataclass
class Figures:
    """The figures under `against` in the JSON. One that the motion does not determine is None."""

    scale: float | None = None
    offset_deg: float | None = None
    offset_uncertainty_deg: float | None = None
    drift_deg_per_min: float | None = None
    lag_s: float | None = None
    scatter_deg: float | None = None


@dataclass
class Result:
    """The comparison with one reference, in figures and in sentences."""

    reference: Reference
    clock: Clock
    outcome: Outcome = Outcome.UNDECIDED
    figures: Figures = field(default_factory=Figures)
    findings: list[Problem] = field(default_factory=list)
    evidence: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what to do, and what cannot be seen
    has_jumps: bool = False  # the heading stepped where the reference did not
    pair: Series | None = None  # the yaw of the input and of the reference, where both are known
    slide: Slide | None = None  # the drift that was found

    def has(self, code: Code) -> bool:
        """Return whether there is a finding of a kind."""
        return any(finding.code is code for finding in self.findings)

    def find(self, code: Code, text: str, **settings: object) -> None:
        """Add a finding."""
        self.outcome = Outcome.DISAGREES
        self.findings.append(Problem(code, State.DOUBTFUL, text, fix=settings))
