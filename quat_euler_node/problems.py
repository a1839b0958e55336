"""
The one way to say that something is wrong.

Monitors, sources and checks return problems. The log, /diagnostics, the markers, `echo`, `export`
and `check` each show the same list in their own way.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum


class State(Enum):
    """The state of an input, in the words of its diagnostic message. The worst comes first."""

    MISCONFIGURED = 'misconfigured'
    STALE = 'stale'
    WAITING = 'waiting for a publisher'
    PAUSED = 'paused'
    DROPPING = 'dropping samples'
    LATE = 'late'
    DOUBTFUL = 'doubtful'
    STALLED = 'stalled'
    OK = 'OK'

    @property
    def is_error(self) -> bool:
        """Whether the level is ERROR. That of every other state but OK is WARN."""
        return self in (State.MISCONFIGURED, State.STALE)

    @property
    def is_silent(self) -> bool:
        """Whether this state means that no sample comes."""
        return self.is_error or self in (State.WAITING, State.PAUSED)


_WORST_FIRST = list(State)


class Code(Enum):
    """What kind of problem it is. Logic and tests go by this, and never by the text."""

    # This package.
    BUG = 'bug'
    CHECK_BEHIND = 'check_behind'

    # The subscription.
    BAD_SUBSCRIPTION = 'bad_subscription'
    MIXED_QOS = 'mixed_qos'
    NO_PUBLISHER = 'no_publisher'
    NO_SAMPLE_YET = 'no_sample_yet'
    NAME_NOT_FOUND = 'name_not_found'

    # Time.
    SILENT = 'silent'
    NO_VALID_SAMPLE = 'no_valid_sample'
    SIMULATION_PAUSED = 'simulation_paused'
    LATE = 'late'
    GAP = 'gap'
    RATE_FELL = 'rate_fell'
    NODE_STALLED = 'node_stalled'

    # Samples that are dropped. The diagnostic keys are made from these values.
    ZERO = 'zero'
    NOT_FINITE = 'non-finite'
    NO_ORIENTATION = 'no orientation'
    MISSING = 'missing'
    MALFORMED = 'malformed'

    # Samples that are lost.
    LOST_IN_TRANSPORT = 'lost_in_transport'
    LOST_IN_QUEUE = 'lost_in_queue'
    LOST_RESUBSCRIBING = 'lost_resubscribing'

    # The series of samples.
    NOT_NORMALIZED = 'not_normalized'
    ALTERNATING = 'alternating'
    DUPLICATED = 'duplicated'
    FRAME_CHANGED = 'frame_changed'
    STAMP_STUCK = 'stamp_stuck'
    VALUES_STUCK = 'values_stuck'
    RESTARTED = 'restarted'
    STATE_LOST = 'state_lost'
    STATE_NOT_SAVED = 'state_not_saved'
    ZERO_LOST = 'zero_lost'
    STOPPED = 'stopped'

    # What the samples and the settings mean.
    EARTH_FRAME = 'earth_frame'
    NED_FRAME = 'ned_frame'
    OPTICAL_FRAME = 'optical_frame'
    NOT_FROM_NORTH = 'not_from_north'
    NO_HEADING = 'no_heading'
    SETTING_UNUSED = 'setting_unused'
    NO_RATES = 'no_rates'

    # TF.
    TF_UNKNOWN_FRAME = 'tf_unknown_frame'
    TF_NOT_CONNECTED = 'tf_not_connected'
    TF_LOOP = 'tf_loop'
    TF_LINK_STOPPED = 'tf_link_stopped'
    TF_CLOCKS_DIFFER = 'tf_clocks_differ'
    TF_STATIC_AND_DYNAMIC = 'tf_static_and_dynamic'
    TF_CONFLICTING_PARENTS = 'tf_conflicting_parents'
    TF_CONFLICTING_PUBLISHERS = 'tf_conflicting_publishers'
    TF_INVALID_TRANSFORM = 'tf_invalid_transform'
    TF_ROUNDED_LENGTH = 'tf_rounded_length'
    TF_WRONG_LENGTH = 'tf_wrong_length'
    TF_STAMPS = 'tf_stamps'
    TF_TOO_MANY_FRAMES = 'tf_too_many_frames'
    TF_UNANSWERED = 'tf_unanswered'
    TF_MOUNT_NOT_FIXED = 'tf_mount_not_fixed'

    # The reference of relative_to.
    REFERENCE_BEHIND = 'reference_behind'
    REFERENCE_UNANSWERED = 'reference_unanswered'
    REFERENCE_CLOCK = 'reference_clock'

    # The findings of `check`. Each value is a `kind` in its JSON. Name each in a set below, too.
    MISPLACED = 'misplaced'
    INVERSE = 'inverse'
    Z_DOWN = 'z_down'
    WRONG_UP = 'wrong_up'
    RATE_UNIT = 'rate_unit'
    RATE_FRAME = 'rate_frame'
    GYRO_AXES = 'gyro_axes'
    FROZEN = 'frozen'
    DRIFT = 'drift'
    JUMP = 'jump'
    TILT = 'tilt'
    STAMPS = 'stamps'
    OPPOSITE = 'opposite'
    SCALE = 'scale'
    OFFSET = 'offset'
    UNEXPLAINED = 'unexplained'
    NOT_UNIT = 'not_unit'
    DROPOUTS = 'dropouts'
    LIMIT = 'limit'

    @property
    def is_finding(self) -> bool:
        """Whether `check` reports this as a finding, and not as a doubt beside its verdict."""
        return self in MOTION_FINDINGS or self in _MONITORS_FINDINGS


# These come from comparing the motion with a gyro, gravity or a reference. For `check` they are
# judged over the whole run, which overrules what the watch said meanwhile.
MOTION_FINDINGS = frozenset({
    Code.MISPLACED, Code.INVERSE, Code.Z_DOWN, Code.WRONG_UP, Code.RATE_UNIT, Code.RATE_FRAME,
    Code.GYRO_AXES, Code.FROZEN, Code.DRIFT, Code.JUMP, Code.TILT, Code.STAMPS, Code.OPPOSITE,
    Code.SCALE, Code.OFFSET, Code.UNEXPLAINED})

# These are findings if a monitor warned of them at any time. Any other doubt is shown as a doubt.
_MONITORS_FINDINGS = frozenset({Code.NOT_UNIT, Code.DROPOUTS, Code.LIMIT})


@dataclass(frozen=True)
class Problem:
    """One thing that is wrong. One with the state OK is worth a line in the log, and no more."""

    code: Code
    state: State
    text: str  # whole sentences: what was found, and what to do
    count: int = 0  # how often it has happened; the log tells of it again when this rises
    fix: Mapping[str, object] = field(default_factory=dict)  # settings to try
    details: str = ''  # for the log alone, such as a traceback
    limit: str = ''  # the name of the setting, if this is a broken limit
    is_lost_zero: bool = False  # which only a reset or a tare ends, and not a respawn

    @property
    def is_fault(self) -> bool:
        """Whether the angles must not be steered by. A lost sample or a past stall is no fault."""
        if self.state is State.DROPPING:
            return self.code in (Code.LIMIT, Code.NO_VALID_SAMPLE)
        return self.state not in (State.OK, State.STALLED)

    def describe(self) -> str:
        """Return the text, followed by the settings to try."""
        if self.fix:
            return f'{self.text} Try {launch_arguments(self.fix)}.'
        return self.text


def worst_state(problems: Iterable[Problem]) -> State:
    """Return the state that some problems add up to."""
    return min([problem.state for problem in problems], key=_WORST_FIRST.index, default=State.OK)


def launch_arguments(settings: Mapping[str, object]) -> str:
    """Return settings as they are typed for a launch file."""
    return ' '.join(f'{name}:={str(value).lower()}' for name, value in settings.items())
