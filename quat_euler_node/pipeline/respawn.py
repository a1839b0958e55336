"""
What a respawned node carries on with: tares, revolutions, held faults and changed parameters.

The launch file makes a file for them that lasts as long as the launch, and names it in a variable.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
import json
import math
import os
from pathlib import Path
import time
from typing import Any, NamedTuple

from quat_euler_node.pipeline.live import LiveInput
from quat_euler_node.problems import Code, Problem, State
from quat_euler_node.settings import SETTINGS, parsing

VARIABLE = 'QUAT_EULER_RESPAWN_FILE'

# What the file holds before the first process has started.
FRESH = 'null'

# Continuous angles are saved when they have moved by this many revolutions. To carry on, it is
# enough to know them to within half of one.
_SAVE_STEP = 1 / 36

# Their rates are measured over at least this many seconds.
_MIN_INTERVAL = 0.1

# No angle or rate in a file that is not damaged is this large.
_MAX_ANGLE = 1e100

# A tare and a count of revolutions hold only while these settings stay as they were.
_MEANING = (
    'topic', 'field', 'child_frame', 'parent_frame', 'body_frame', 'fields_hold', 'order',
    'inverse', 'axes', 'convention', 'relative_to')

_CLEAR = 'To clear this, reset or tare the input, or set its heading_offset_deg.'
_MISCOUNTED = (
    'The body was turning when the node was respawned, so the continuous angles may be wrong by '
    f'whole revolutions. {_CLEAR}')

_Pair = tuple[float, float]


class Position(NamedTuple):
    """The two outer angles of a continuous series, in their unit."""

    angles: _Pair
    rates: _Pair  # per second
    time: float  # in seconds since the epoch

    def scaled(self, factor: float) -> 'Position':
        """Return the same in another unit."""
        return Position(
            _pair(angle * factor for angle in self.angles),
            _pair(rate * factor for rate in self.rates), self.time)

    def is_turning(self, revolution: float) -> bool:
        """Return whether the angles change so fast that a respawn could miss a revolution."""
        return math.hypot(*self.rates) > _SAVE_STEP * revolution

    def leads_to(self, later: 'Position', revolution: float) -> bool:
        """Return whether the rates agree with the count of revolutions in a later position."""
        if not self.is_turning(revolution):
            return True
        for before, after, rate in zip(self.angles, later.angles, self.rates, strict=True):
            expected = before + rate * (later.time - self.time)
            has_moved = abs(after - before) > _SAVE_STEP * revolution
            if has_moved and abs(after - expected) > revolution / 2:
                return False
        return True


class SavedInput(NamedTuple):
    """The state of one input."""

    tare_deg: float | None = None
    position: Position | None = None
    revolution: float | None = None  # in the unit of the position
    settings: Mapping[str, object] = {}  # those that give the angles their meaning
    held: Mapping[str, str] = {}  # the texts of the faults that stay, by their codes


class RespawnFile:
    """The state of one node, with that of each input by its name."""

    def __init__(self, path: str, clock: Callable[[], float] = time.time) -> None:
        """Read what the process before this one left, if there was one."""
        self.parameters: dict[str, Any] = {}
        self.is_respawn = False
        self._path, self._clock = Path(path), clock
        self._latest: dict[str, Position] = {}  # of the inputs that have had a sample
        self._inputs: dict[str, SavedInput] = {}
        self._written: object = None
        self._read_error = self._write_error = ''
        try:
            self._read()
        except OSError as error:
            self._read_error = error.strerror or str(error)
        except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
            self._read_error = 'it is damaged'

    def restore(self, source_name: str, target: LiveInput) -> str:
        """Give an input its saved state. Return that in words, or nothing if it has none."""
        saved, parts = self._inputs.pop(source_name, SavedInput()), []
        if self._read_error:
            target.latch.hold(Code.STATE_LOST, self._describe_loss(self._read_error))
        for code, text in saved.held.items():
            target.latch.hold(Code(code), text)
        present = _meaning(target)
        changed = [name for name, value in saved.settings.items() if present.get(name) != value]
        if (saved.tare_deg is not None or saved.position) and changed:
            target.latch.hold(Code.STATE_LOST, (
                f'The node was respawned with another {" and ".join(changed)}, so its tare or its '
                f'count of revolutions is lost. {_CLEAR}'))
            return ''
        if saved.tare_deg is not None:
            target.pipeline.wants_tare = False
            target.calibration.set_tare(saved.tare_deg)
            parts.append(f'the tare of {saved.tare_deg:.2f} deg')
        if saved.position and target.converter.unwrapper:
            revolution = target.converter.geometry.revolution
            position = saved.position.scaled(revolution / (saved.revolution or revolution))
            self._inputs[source_name] = SavedInput(position=position)
            target.converter.unwrapper.resume(position.angles)
            parts.append(
                'the count of revolutions, which is right if the body turned by less than 170 deg '
                'meanwhile')
        return ' and '.join(parts)

    def save(self, parameters: Mapping[str, Any], inputs: Mapping[str, LiveInput]) -> None:
        """Write the state, if it has changed. The file is whole and true, or else not there."""
        for name, value in parameters.items():
            self.parameters[name] = _parse(name, value)
        for source_name, each in inputs.items():
            position = self._position(source_name, each)
            held = {code.value: text for code, text in each.latch.held.items()}
            for problem in each.own_problems:
                if problem.is_lost_zero:
                    held[Code.ZERO_LOST.value] = problem.text
            self._inputs[source_name] = SavedInput(
                each.calibration.tare_deg, position, each.converter.geometry.revolution,
                _meaning(each), held)
        state = {'parameters': dict(self.parameters), 'inputs': dict(self._inputs)}
        if state == self._written:
            return
        partial = self._path.with_name(f'{self._path.name}.partial')
        try:
            partial.write_text(json.dumps(state))
            partial.replace(self._path)
        except OSError as error:
            self._written, self._write_error = None, error.strerror or str(error)
            with suppress(OSError):  # this needs no room, and the next process notices it
                os.truncate(self._path, 0)
        else:
            self._written, self._write_error = state, ''

    def problems(self) -> list[Problem]:
        """Return that the state cannot be kept."""
        if not self._write_error:
            return []
        return [Problem(Code.STATE_NOT_SAVED, State.DOUBTFUL, (
            f'The state for a respawn cannot be written to {self._path} ({self._write_error}), '
            'so a respawn would change the heading. Make room there, or launch with TMPDIR set '
            'to a writable folder.'))]

    def _describe_loss(self, cause: str) -> str:
        return (
            f'The state for a respawn could not be read from {self._path} ({cause}). So a tare, '
            'a count of revolutions, a fault or a parameter set at run time may be lost. '
            f'{_CLEAR}')

    def _position(self, name: str, source: LiveInput) -> Position | None:
        """Return the continuous angles to save: the saved ones, as long as those will do."""
        saved = self._inputs.get(name, SavedInput()).position
        if not (source.converter.unwrapper and source.last):
            return saved
        revolution = source.converter.geometry.revolution
        new = Position(source.converter.unwrapper.position(), (0.0, 0.0), self._clock())
        before = self._latest.get(name)
        if before is None:
            if saved and not saved.leads_to(new, revolution):
                source.latch.hold(Code.STATE_LOST, _MISCOUNTED)
            self._latest[name] = new
        elif new.time - before.time >= _MIN_INTERVAL:
            seconds = new.time - before.time
            first = (new.angles[0] - before.angles[0]) / seconds
            last = (new.angles[1] - before.angles[1]) / seconds
            self._latest[name] = new = new._replace(rates=(first, last))
        else:
            new = new._replace(rates=before.rates)
        if saved is None or saved.is_turning(revolution) or new.is_turning(revolution):
            return new
        if math.dist(new.angles, saved.angles) < _SAVE_STEP * revolution:
            return saved
        return new

    def _read(self) -> None:
        state = json.loads(self._path.read_text())
        if state is None:
            return
        parameters = {name: _parse(name, value) for name, value in state['parameters'].items()}
        inputs = {name: _saved_input(*values) for name, values in state['inputs'].items()}
        if 'lost' in state:  # format version 3 kept these faults beside the inputs
            lost = dict.fromkeys(state['miscounted'], _MISCOUNTED)
            if state['lost']:
                text = self._describe_loss(state['lost'])
                lost |= {name: text for name in inputs if name not in state['accepted']}
            for name, text in lost.items():
                inputs[name] = inputs[name]._replace(held={Code.STATE_LOST.value: text})
        self.parameters, self._inputs, self.is_respawn = parameters, inputs, True


def _meaning(source: LiveInput) -> dict[str, object]:
    return {name: getattr(source.settings, name) for name in _MEANING}


def _saved_input(*values: Any) -> SavedInput:
    """Return an input's state from the values in a file, each checked. Raise if one is wrong."""
    tare_deg, position, revolution, settings, held = SavedInput(*values)
    if tare_deg is not None:
        tare_deg = parsing.number(tare_deg)
    if position is not None:
        angles, rates, saved_at = position
        position = Position(_pair(angles), _pair(rates), parsing.number(saved_at))
    if len(values) < 2 or revolution not in (None, 360, math.tau):
        raise ValueError(values)
    texts = {Code(code).value: parsing.text(text) for code, text in held.items()}
    return SavedInput(tare_deg, position, revolution, {**settings}, texts)


def _pair(values: Any) -> _Pair:
    first, last = map(parsing.number_in(-_MAX_ANGLE, _MAX_ANGLE).clean, values)
    return first, last


def _parse(name: str, value: object) -> Any:
    """Return the clean value of a parameter such as imu.mount_rpy_deg."""
    setting = SETTINGS[name.rpartition('.')[2]]
    if not setting.live:
        raise ValueError(name)
    return setting.parse(value, name)
