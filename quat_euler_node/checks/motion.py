"""Following a sensor's motion in bounded memory, for a verdict on all of it or on the latest."""

from dataclasses import replace

import numpy as np

from quat_euler_node.checks import verdicts, windows
from quat_euler_node.checks.judging import Outcome, Subject, is_plainly_sound, judge
from quat_euler_node.checks.readings import GYROS
from quat_euler_node.checks.verdicts import CONSISTENT, UNDECIDED, Verdict
from quat_euler_node.checks.windows import ENOUGH

# Windows are summed up this many at a time, because each call of numpy has a price.
_BATCH = 8

# How many windows count as the latest, and after how many a turn is too old to add to them.
LATEST, _OLD = 20, 150

# At least this many windows, spread evenly over all, are kept for the whole verdict.
_KEPT = 500

_NONE = np.zeros((0, windows.WIDTH))


class _Spread:
    """Every n-th of all the windows, with n doubling as they grow."""

    def __init__(self) -> None:
        self.rows, self.count, self._stride = _NONE, 0, 1

    def add(self, rows: np.ndarray) -> None:
        if len(new := rows[-self.count % self._stride::self._stride]):
            self.rows = np.concatenate([self.rows, new])
        self.count += len(rows)
        if len(self.rows) > 2 * _KEPT:
            self.rows, self._stride = self.rows[::2], self._stride * 2


class Motion:
    """The evidence from one sensor. `alarm` is the verdict on the latest, if that is a fault."""

    def __init__(self, subject: Subject, wants_gravity: bool, keeps_all: bool = False) -> None:
        """Start with no evidence. `keeps_all` is needed for `verdict`."""
        self.subject = subject
        self.alarm: Verdict | None = None
        self.is_well_timed = True  # false if the times are not the sensor's own
        self._wants_gravity = wants_gravity
        self._samples: list[float] = []
        self._starts, self._window_end = [0], -np.inf
        self.is_frozen = False
        self._rest = windows.Rest()
        self._turning = self._latest = _NONE
        self._since_turning = 0
        self._has_gyro = False
        self._in_degrees = not subject.uses_gyro  # until the turns tell
        self._all = (_Spread(), _Spread()) if keeps_all else None  # turning, and of any kind
        self._frozen: list[float | None] = [None, None]  # the gyro's reading, by its unit
        self._first_alarm: Verdict | None = None

    @property
    def turning_seconds(self) -> float:
        """For how long it has been seen to turn."""
        return (self._all[0].count if self._all else 0) * windows.WINDOW

    def add(self, sample: tuple[float, ...]) -> None:
        """Add the time, the quaternion, the angular velocity and the acceleration."""
        self._samples += sample
        if sample[0] >= self._window_end:
            self._window_end = sample[0] + windows.WINDOW
            if index := len(self._samples) // 11 - 1:
                self._starts.append(index)
            if len(self._starts) > _BATCH:
                self._digest()
                self._samples = list(sample)

    def interrupt(self) -> None:
        """Use what has come so far. The next sample need not follow on from it."""
        if len(self._starts) > 1:
            self._digest()
        self._samples, self._window_end = [], -np.inf

    def verdict(self) -> Verdict:
        """Return the verdict on all the motion."""
        assert self._all, 'keeps_all was not set'
        verdict = self._verdict(self._all[0].rows, self._all[1].rows)
        if (fastest := self._frozen[self._in_degrees]) is not None:
            return verdicts.frozen(fastest)
        if verdict.verdict == CONSISTENT and self._first_alarm:
            note = f'It mostly agrees, but for a while did not: {self._first_alarm.describe()}'
            return replace(verdict, verdict=UNDECIDED, notes=[note])
        return verdict

    def levelling_mount(self, axes: str) -> tuple[int, int, int] | None:
        """Return the mount in right angles that would level the sensor, if it keeps near one."""
        rows = self._all[1].rows if self._all else _NONE
        return verdicts.levelling_mount(rows, self.subject, axes)

    def _digest(self) -> None:
        *starts, end = self._starts
        self._starts = [0]
        samples = np.array(self._samples[:11 * end + 11]).reshape(-1, 11)
        with np.errstate(all='ignore'):  # absurd readings may overflow
            rows = windows.summarize(samples, starts)
        rows = rows[(np.abs(rows) < 1e30).all(axis=1)]
        self._rest.follow(rows)
        turning = rows[rows[:, windows.IS_TURNING] > 0]
        self._has_gyro = self._has_gyro or bool(rows[:, windows.HAS_GYRO].any())
        if self._all:
            self._all[0].add(turning)
            self._all[1].add(rows)

        self._since_turning = 0 if len(turning) else self._since_turning + len(rows)
        if self._since_turning > _OLD and not self.alarm:
            self._turning = _NONE
        self._turning = np.concatenate([self._turning, turning])[-LATEST:]
        self._latest = np.concatenate([self._latest, rows])[-LATEST:]
        self.alarm = self._judge_the_latest()
        if not (self._first_alarm or self.is_frozen):
            self._first_alarm = self.alarm

    def _judge_the_latest(self) -> Verdict | None:
        for unit, is_frozen in enumerate(self._rest.is_frozen):
            if is_frozen:
                self._frozen[unit] = self._rest.fastest
        was_frozen, self.is_frozen = self.is_frozen, self._rest.is_frozen[self._in_degrees]
        if self.is_frozen:
            return verdicts.frozen(self._rest.fastest)
        if is_plainly_sound(self._turning, self._latest, self.subject):
            self._in_degrees &= len(self._turning) < ENOUGH
            return None
        verdict = self._verdict(self._turning, self._latest)
        if verdict.is_contradicted:
            # Gravity alone must object for longer than a vehicle can dive.
            return verdict if len(self._latest) >= LATEST * 3 // 4 else None
        return self.alarm if verdict.verdict == UNDECIDED and not was_frozen else None

    def _verdict(self, turning: np.ndarray, rows: np.ndarray) -> Verdict:
        judgement = judge(turning, rows, self.subject)
        if judgement.turns >= ENOUGH:
            self._in_degrees = GYROS[judgement.best.gyro][0] != 1
        if judgement.outcome is Outcome.UNEXPLAINED and not self.is_well_timed:
            judgement = judgement._replace(outcome=Outcome.UNCLEAR)
        return verdicts.word(judgement, self.subject, rows, self._has_gyro, self._wants_gravity)
